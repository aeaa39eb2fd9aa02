"""Trial tables: a recording with one column per muscle, on a regular clock."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emg_driver.settings import MAX_RATE_HZ
from emg_driver.table import Table, read_table
from orthosis_common.arrays import Floats, Ints
from orthosis_common.errors import InputError
from orthosis_common.joints import JointReading
from orthosis_common.stream import Block, StreamInfo, columns_of

_SENSOR_COLUMNS = ("angle_deg", "interaction_torque", "hip_angle_deg", "ankle_angle_deg")
_VELOCITY_SECONDS = 0.03
_SECONDS = {"": 1.0, "s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "μs": 1e-6}
_MICROVOLTS = {"v": 1e6, "mv": 1e3, "uv": 1.0, "μv": 1.0}


@dataclass(frozen=True)
class Trial:
    name: str
    info: StreamInfo
    sample: Ints
    """Each row's index on the regular clock. It jumps where rows were lost."""
    time: Floats
    emg: Floats
    columns: dict[str, NDArray[Any]] = field(default_factory=dict)
    """Sensors and truth, by column name."""

    def blocks(self, size: int) -> Iterator[Block]:
        edges = [0, *(np.flatnonzero(np.diff(self.sample) > 1) + 1), len(self.sample)]
        for run_start, run_end in itertools.pairwise(edges):
            for start in range(run_start, run_end, size):
                yield Block(int(self.sample[start]), self.emg[start : min(start + size, run_end)])

    def rows_at(self, samples: Ints) -> Ints:
        """The newest row at or before each sample index."""
        return np.searchsorted(self.sample, samples, side="right") - 1

    def joint_at(self, samples: Ints) -> list[JointReading]:
        """The joint as it was known at each sample; as in a JointReading() for what the trial lacks."""
        rows, earlier = (
            self.rows_at(samples),
            self.rows_at(np.maximum(samples - round(_VELOCITY_SECONDS * self.info.rate_hz), self.sample[0])),
        )
        angle, torque, hip, ankle = self._sensors
        elapsed = np.maximum(self.sample[rows] - self.sample[earlier], 1) / self.info.rate_hz
        velocity = (angle[rows] - angle[earlier]) / elapsed
        columns = (angle[rows], velocity, torque[rows], hip[rows], ankle[rows])
        return list(map(JointReading, *(column.tolist() for column in columns)))

    @cached_property
    def _sensors(self) -> tuple[Floats, ...]:
        angle, torque, hip, ankle = (
            _hold_last(self.columns[name]) if self.has(name) else np.full(len(self.sample), absent)
            for name, absent in zip(_SENSOR_COLUMNS, (0.0, 0.0, np.nan, np.nan), strict=True)
        )
        return np.radians(angle), torque, np.radians(hip), np.radians(ankle)

    def has(self, column: str) -> bool:
        return column in self.columns and bool(np.isfinite(self.columns[column]).any())


def _hold_last(values: Floats) -> Floats:
    """A slower sensor leaves empty cells between its readings."""
    known = np.isfinite(values)
    return values[np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax()))]


def read_trial(path: Path, muscles: Sequence[str], *, truth: bool = False, partial: bool = False) -> Trial:
    """`truth` also reads reference_torque and label. `partial` lets some of the muscles be missing."""
    numbers = (*muscles, *_SENSOR_COLUMNS, *(["reference_torque"] if truth else []))
    table = read_table(path, "time", numbers, ["label"] if truth else [])
    present = tuple(muscle for muscle in muscles if muscle in table.columns)
    if not present or (len(present) < len(muscles) and not partial):
        columns_of(muscles, table.headings, str(path))
    time = table.columns["time"] * _time_scale(table, path)
    rate_hz, sample = _regular_clock(time, path)
    scales = [_MICROVOLTS.get(table.units[muscle].casefold()) for muscle in present]
    with np.errstate(over="ignore"):
        # emg/raw carries float32, and offline results must equal live ones.
        emg = np.column_stack(
            [
                (table.columns[m] * (scale or 1.0)).astype(np.float32)
                for m, scale in zip(present, scales, strict=True)
            ]
        )
    others = {name: column for name, column in table.columns.items() if name not in ("time", *present)}
    return Trial(
        path.name, StreamInfo(rate_hz, present, "uV" if all(scales) else ""), sample, time, emg, others
    )


def _time_scale(table: Table, path: Path) -> float:
    unit = table.units["time"]
    if unit.casefold() not in _SECONDS:
        raise InputError(f"{path} gives time in '{unit}'; use s, ms or us")
    return _SECONDS[unit.casefold()]


def _regular_clock(time: Floats, path: Path) -> tuple[float, Ints]:
    intervals = np.diff(time)
    if not len(intervals):
        raise InputError(f"{path} has only one row; record the trial again")
    if len(wrong := np.flatnonzero(~(intervals > 0) | np.isinf(intervals))):
        raise InputError(
            f"{path}: time does not rise after {time[wrong[0]]:g} s (row {wrong[0] + 1}); "
            "sort the rows, or save time with more decimals"
        )
    # Rounded time stamps make intervals differ by one last digit, which is no loss.
    typical = float(np.median(intervals))
    longer = intervals > 1.5 * typical
    regular = np.ones_like(longer) if longer.mean() > 0.05 and intervals.max() < 2.01 * typical else ~longer
    period = float(intervals[regular].mean())
    rate_hz = float(f"{1 / period:.6g}")
    if not 10 <= rate_hz <= MAX_RATE_HZ * 1.001:
        raise InputError(
            f"{path} has a rate of {rate_hz:g} Hz, outside 10 to {MAX_RATE_HZ:g} Hz; "
            "resample it or, if time is in milliseconds, head the column 'time (ms)'"
        )
    if intervals.max() > 3600:
        raise InputError(f"{path}: time jumps by {intervals.max():g} s; split the file there")
    advances = np.where(regular, 1, np.rint(intervals / period)).astype(np.int64)
    return rate_hz, np.concatenate([[0], np.cumsum(advances)])
