"""Where a text file's table begins, and what its columns are called."""

import codecs
import csv
import re
from dataclasses import dataclass, field
from pathlib import Path

from emg_driver.units import SECONDS, in_microvolts
from orthosis_common.errors import InputError

MOST_HEAD_LINES = 400
_SEPARATORS = "\t;,| "
_HEADING = re.compile(r"(.*?)\s*(?:[(\[]([^(\[]*)[)\]])?", re.DOTALL)
_TIME = re.compile(r"times?|t|zeit|tiempo|temps|.* time series|time[_ ](s|sec|ms|us)", re.IGNORECASE)
_RATE = re.compile(r"([\d.,]+) ?hz", re.IGNORECASE)
_NO_VALUE = {"", "na", "n/a", "#n/a", "null", "none", "-"}


@dataclass
class Layout:
    separator: str
    first_row: int
    """Counting lines from 0."""
    names: list[str]
    units: list[str]
    rates: list[float | None]
    named: bool
    """Whether the names are the file's own."""
    numeric: list[bool] = field(default_factory=list)

    def is_time(self, column: int) -> bool:
        name = self.names[column]
        return bool(_TIME.fullmatch(name)) or (name == "X" and self.units[column] in SECONDS)


def encoding_of(path: Path) -> str:
    with path.open("rb") as stream:
        start = stream.read(65536)
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start.count(0) > len(start) / 3:
        return "utf-16-le" if start[0] else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        # Beyond ASCII only the micro and degree signs matter, on which the usual code pages agree.
        return "cp1252"
    return "utf-8-sig"


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    return next(csv.reader([line.replace("\0", "")], delimiter=separator, skipinitialspace=True), [])


def is_blank(cells: list[str]) -> bool:
    return not "".join(cells).strip("\x1a \t\xa0") or cells[0].startswith("#")


def number(cell: str) -> float | None:
    """NaN for an empty cell, and None for text."""
    try:
        return float(cell.replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        return float("nan") if cell.strip().casefold() in _NO_VALUE else None


def _count_numbers(cells: list[str]) -> int:
    return sum(bool(cell.strip()) and number(cell) is not None for cell in cells)


def _is_data(cells: list[str]) -> bool:
    texts = sum(number(cell) is None for cell in cells)
    return not is_blank(cells) and _count_numbers(cells) >= max(1, texts)


def _heading(cell: str) -> tuple[str, str]:
    match = _HEADING.fullmatch(cell.strip().lstrip("#\ufeff").strip(' "'))
    assert match
    unit = match[2] or (match[1][5:] if re.fullmatch(r"time[_ ]\w+", match[1], re.IGNORECASE) else "")
    return match[1], unit.strip()


def find_layout(lines: list[str], path: Path) -> Layout:
    layout = _under_a_time_heading(lines) or _without_time(lines)
    if layout is None:
        raise InputError(
            f"{path} has no header row or rows of numbers; "
            "save it as CSV with a time column and one per muscle"
        )
    rows = [
        cells for line in lines[layout.first_row :] if not is_blank(cells := split(line, layout.separator))
    ]
    if not rows:
        raise InputError(f"{path} has a header but no rows; record the trial again")
    for column in range(len(layout.names)):
        filled = [cells[column] for cells in rows if column < len(cells) and cells[column].strip()]
        layout.numeric.append(2 * _count_numbers(filled) >= len(filled))
    return layout


def _under_a_time_heading(lines: list[str]) -> Layout | None:
    """The last such heading before the numbers, as a title above it may speak of time too."""
    found = None
    for index, line in enumerate(lines):
        if found and _is_data(split(line, found.separator)) and index == found.first_row:
            break
        for separator in _SEPARATORS:
            cells = split(line, separator)
            if len(cells) > 1 and not _count_numbers(cells[:1]):
                layout = _headed(lines, index, separator)
                following = next(
                    (line for line in lines[layout.first_row :] if not is_blank(split(line, separator))), None
                )
                fits = following is None or (
                    len(split(following, separator)) > 1 and _count_numbers(split(following, separator))
                )
                if fits and len(layout.names) > 1 and any(map(layout.is_time, range(len(layout.names)))):
                    found = layout
                    break
    return found


def _headed(lines: list[str], header: int, separator: str) -> Layout:
    """With the rows of units or rates that may follow the names."""
    cells = split(lines[header], separator)
    while cells and not cells[-1].strip():
        cells.pop()
    headings = [_heading(cell) for cell in cells]
    layout = Layout(
        separator, header + 1, [n for n, _ in headings], [u for _, u in headings], [None] * len(cells), True
    )
    for line in lines[header + 1 : header + 5]:
        row = [cell.strip(" []()") for cell in split(line, separator)][: len(cells)]
        if any(rates := [_RATE.fullmatch(cell) for cell in row]):
            layout.rates[: len(row)] = [number(rate[1]) if rate else None for rate in rates]
        elif not _count_numbers(row) and any(
            cell in SECONDS or in_microvolts(cell)[1] == "uV" for cell in row
        ):
            layout.units[: len(row)] = row
        elif not (is_blank(row) or all(re.fullmatch(r"([\d.,e-]+ s|-+)?", cell) for cell in row)):
            break
        layout.first_row += 1
    return layout


def _without_time(lines: list[str]) -> Layout | None:
    """The separator is the one that makes numbers of the last lines."""
    last = [line for line in lines if line.strip(" \t\r\n,;")][-5:]
    for separator in _SEPARATORS:
        if (
            last
            and separator in last[-1].strip()
            and all(_is_data(split(line, separator)) for line in last[-3:])
        ):
            break
    else:
        separator = ","
    rows = [split(line, separator) for line in lines]
    filled = [index for index, cells in enumerate(rows) if not is_blank(cells)]
    data = [index for index in filled if _is_data(rows[index])]
    if not data or data[-1] != filled[-1]:
        return None
    width = max(len(split(lines[index].rstrip(" \t\r\n,;"), separator)) for index in data[-20:])
    first = next(index for index in data if 2 * _count_numbers(rows[index]) > width)
    above = [index for index in range(first) if rows[index] and "".join(rows[index]).strip()][-2:]
    for header in above:
        layout = _headed(lines, header, separator)
        preamble = re.match(r"%|Channel \d+: |# ?EndOfHeader", lines[header])
        if len(layout.names) == width and layout.first_row >= first and not preamble:
            return layout
    return Layout(separator, first, [str(n + 1) for n in range(width)], [""] * width, [None] * width, False)
