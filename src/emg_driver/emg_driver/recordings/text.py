"""Delimited text as people and devices save it, read piece by piece."""

import itertools
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from emg_driver.channels import plain_name
from emg_driver.recordings.base import Channel, Chunk, Recording
from emg_driver.recordings.dialects import apply_dialect
from emg_driver.recordings.layout import MOST_HEAD_LINES, encoding_of, find_layout, is_blank, number, split
from emg_driver.units import SECONDS
from orthosis_common.errors import InputError

_LONGEST_LINE = 100_000
_MARKER_COLUMNS = ("marker", "markers", "marker_channel")


class TextRecording(Recording):
    def __init__(self, path: Path) -> None:
        self._path, self._encoding = path, encoding_of(path)
        with self._open() as stream:
            head = list(itertools.islice(iter(lambda: stream.readline(_LONGEST_LINE), ""), MOST_HEAD_LINES))
        if any(len(line) == _LONGEST_LINE or line.count("\0") > 8 for line in head[:20]):
            raise InputError(f"{path} is not a table, nor of a known kind; save it as CSV")
        self._layout = layout = find_layout(head, path)
        apply_dialect(layout, head[: layout.first_row])
        clocks = [column for column in range(len(layout.names)) if layout.is_time(column)]
        if len(clocks) > 1:
            # Beside a column named time, a bare "t" is a channel.
            clocks = [
                column for column in clocks if len(layout.names[column]) > 1 or layout.names[column] == "X"
            ] or clocks
        for column, name in enumerate(layout.names):
            layout.numeric[column] &= plain_name(name) not in (*_MARKER_COLUMNS, "label")
        # Numbers first, so that a channel's number is its place in `orthosis inspect`.
        named = (column for column, name in enumerate(layout.names) if name and column not in clocks)
        self._columns = sorted(named, key=lambda column: not layout.numeric[column])
        # Where each signal has a time column of its own, it stands to the left.
        self._clocks = [
            max((clock for clock in clocks if clock < column), default=clocks[0]) if clocks else None
            for column in self._columns
        ]
        self._own_clocks = len(clocks) > 1
        self.channels = [
            Channel(
                layout.names[column], layout.units[column], layout.rates[column], 0, layout.numeric[column]
            )
            for column in self._columns
        ]
        if self._own_clocks:
            self._tell_clocks_apart(head)

    def markers(self) -> list[tuple[float, str]]:
        found: list[tuple[float, str]] = []
        for index, channel in enumerate(self.channels):
            if plain_name(channel.name) in _MARKER_COLUMNS:
                row = 0
                for chunk in self.chunks([index], itertools.repeat(20_000)):
                    texts = chunk.columns[0]
                    time = (
                        (row + np.arange(len(texts))) / (channel.rate_hz or math.nan)
                        if chunk.time is None
                        else chunk.time
                    )
                    found += [
                        (float(at), str(text))
                        for at, text in zip(time, texts, strict=True)
                        if text and number(text) != 0
                    ]
                    row += len(texts)
        return found

    def chunks(self, wanted: Sequence[int], rows: Iterator[int]) -> Iterator[Chunk]:
        clock, line_number = self._clocks[wanted[0]], self._layout.first_row
        columns = [self._columns[index] for index in wanted] + ([] if clock is None else [clock])
        texts = {self._columns[index] for index in wanted if not self.channels[index].numeric}
        with self._open() as stream:
            lines = itertools.islice(stream, line_number, None)
            while piece := list(itertools.islice(lines, next(rows))):
                values = (None if texts else self._quickly(piece, columns)) or self._carefully(
                    piece, line_number, columns, texts
                )
                line_number += len(piece)
                if self._own_clocks:
                    values = [column[np.isfinite(values[-1])] for column in values]
                if len(values[0]):
                    yield Chunk(None if clock is None else values.pop() * self._seconds(clock), values)

    def _open(self) -> TextIO:
        return self._path.open(encoding=self._encoding, errors="replace")

    def _tell_clocks_apart(self, head: list[str]) -> None:
        """Time columns that agree in the first rows are one clock."""
        rows = [split(line, self._layout.separator) for line in head[self._layout.first_row :][:5]]
        for index, (channel, clock) in enumerate(zip(self.channels, self._clocks, strict=True)):
            assert clock is not None
            times = tuple(tuple(row[clock : clock + 1]) for row in rows)
            self.channels[index] = Channel(
                channel.name, channel.unit, channel.rate_hz, hash(times), channel.numeric
            )

    def _seconds(self, clock: int) -> float:
        unit = self._layout.units[clock]
        if unit and unit.casefold() not in SECONDS:
            raise InputError(f"{self._path} gives time in '{unit}'; use s, ms or us")
        return SECONDS.get(unit.casefold(), 1.0)

    def _quickly(self, lines: list[str], columns: list[int]) -> list[NDArray[Any]] | None:
        """NumPy's parser, for a piece whose rows are all whole and plain."""
        separator, text = self._layout.separator, "".join(lines)
        if separator != " " and text.count(separator) != len(lines) * (len(self._layout.names) - 1):
            return None
        if separator != "," and "," in text:
            lines = text.replace(",", ".").splitlines()
        try:
            return list(np.loadtxt(lines, delimiter=separator.strip(" ") or None, usecols=columns, ndmin=2).T)
        except ValueError:
            return None

    def _carefully(
        self, lines: list[str], before: int, columns: list[int], texts: set[int]
    ) -> list[NDArray[Any]]:
        width, rows = len(self._layout.names), []
        for line, text in enumerate(lines, before + 1):
            if not is_blank(cells := split(text, self._layout.separator)):
                if len(cells) > width and "".join(cells[width:]).strip():
                    raise InputError(
                        f"{self._path} line {line} has {len(cells)} values under {width} headings; "
                        "mend the row"
                    )
                rows.append((line, cells + [""] * (width - len(cells))))
        values = []
        for column in columns:
            if column in texts:
                values.append(np.array([cells[column].strip() for _, cells in rows], object))
                continue
            numbers = [number(cells[column]) for _, cells in rows]
            if None in numbers:
                line, cells = rows[numbers.index(None)]
                name = self._layout.names[column]
                raise InputError(
                    f"{self._path} line {line}: {name} is {cells[column][:40]!r}, not a number; mend it"
                )
            values.append(np.array(numbers, float))
        return values
