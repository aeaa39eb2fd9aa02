"""Delimited text as people save it: any usual encoding, separator, decimal mark and title rows."""

import codecs
import csv
import itertools
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orthosis_common.arrays import Floats
from orthosis_common.errors import InputError

_MAX_BYTES = 2 * 1024**3
_MAX_TITLE_ROWS = 50
_CHUNK_ROWS = 20_000
_NO_VALUE = {"", "na", "n/a", "#n/a", "null"}
_HEADING = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]])?", re.DOTALL)


@dataclass(frozen=True)
class Table:
    headings: list[str]
    columns: dict[str, NDArray[Any]]
    units: dict[str, str]


def read_table(path: Path, key: str, numbers: Collection[str], texts: Collection[str] = ()) -> Table:
    """Read the named columns that exist below the first row with the heading `key`. No others are parsed."""
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"{path} is larger than 2 GB; split it")
        with path.open(encoding=_encoding(path), errors="replace") as stream:
            header_line, separator, header = _find_header(stream, key, path)
            headings = [_split_heading(cell) for cell in header]
            names = [name for name, _ in headings]
            wanted = {
                name: names.index(plain_name(name))
                for name in (key, *numbers, *texts)
                if plain_name(name) in names
            }
            for name in wanted:
                if names.count(plain_name(name)) > 1:
                    raise InputError(f"{path} has two columns named {name}; rename one")
            parts: dict[str, list[NDArray[Any]]] = {name: [] for name in wanted}
            rows = _data_rows(stream, separator, header_line, len(header), path)
            while chunk := list(itertools.islice(rows, _CHUNK_ROWS)):
                for name, index in wanted.items():
                    cells = [(line, row[index]) for line, row in chunk]
                    parts[name].append(_labels(cells) if name in texts else _numbers(cells, name, path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from error
    except csv.Error as error:
        raise InputError(f"{path} is not a table ({error}); save it as CSV") from error
    if not parts[key]:
        raise InputError(f"{path} has a header but no rows; record the trial again")
    columns = {name: np.concatenate(part) for name, part in parts.items()}
    return Table(names, columns, {name: headings[index][1] for name, index in wanted.items()})


def plain_name(name: str) -> str:
    return re.sub(r"[\s-]+", "_", name.strip().casefold())


def _encoding(path: Path) -> str:
    with path.open("rb") as stream:
        start = stream.read(65536)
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


def _split_heading(cell: str) -> tuple[str, str]:
    match = _HEADING.fullmatch(cell.strip().lstrip("#\ufeff").strip(' "'))
    assert match
    return plain_name(match[1]), (match[2] or "").strip()


def _find_header(lines: Iterator[str], key: str, path: Path) -> tuple[int, str, list[str]]:
    for number, line in enumerate(itertools.islice(lines, _MAX_TITLE_ROWS), 1):
        for separator in ",;\t|":
            cells = next(csv.reader([line.replace("\0", "")], delimiter=separator, skipinitialspace=True), [])
            while cells and not cells[-1].strip():
                cells.pop()
            if len(cells) > 1 and any(_split_heading(cell)[0] == key for cell in cells):
                return number, separator, cells
    raise InputError(
        f"{path} has no header row with a '{key}' column and one per muscle; save it as such a CSV"
    )


def _data_rows(
    lines: Iterator[str], separator: str, header_line: int, width: int, path: Path
) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    for row in reader:
        if not "".join(row).strip("\x1a \t\xa0") or row[0].startswith("#"):
            continue
        line = header_line + reader.line_num
        if len(row) > width and "".join(row[width:]).strip():
            raise InputError(f"{path} line {line} has {len(row)} values under {width} headings; mend the row")
        yield line, row + [""] * (width - len(row))


def _labels(cells: list[tuple[int, str]]) -> NDArray[np.str_]:
    return np.array([plain_name(cell) for _, cell in cells])


def _numbers(cells: list[tuple[int, str]], name: str, path: Path) -> Floats:
    values = np.empty(len(cells))
    for index, (line, cell) in enumerate(cells):
        try:
            values[index] = float(cell.replace(",", ".").replace("\u2212", "-"))
        except ValueError:
            if cell.strip().casefold() not in _NO_VALUE:
                raise InputError(
                    f"{path} line {line}: {name} is {cell[:40]!r}, not a number; mend it"
                ) from None
            values[index] = np.nan
    return values
