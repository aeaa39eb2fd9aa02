"""A regular clock from a file's time column."""

from pathlib import Path

import numpy as np

from emg_driver.settings import MAX_RATE_HZ
from orthosis_common.arrays import Floats, Ints
from orthosis_common.errors import InputError


def rate_of(time: Floats) -> tuple[float, float]:
    """The rate, and the longest interval that is no loss."""
    intervals = np.diff(time)
    # Rounded time stamps make intervals differ by one last digit.
    typical = float(np.median(intervals))
    rounded = (intervals > 1.5 * typical).mean() > 0.05 and np.percentile(intervals, 99.9) < 2.01 * typical
    longest = (2.01 if rounded else 1.5) * typical
    return float(f"{1 / intervals[intervals <= longest].mean():.6g}"), longest


class Clock:
    """Gives each row its sample index, piece by piece. The first piece shows the rate."""

    def __init__(
        self, first_time: Floats | None, stated_hz: float | None, given_hz: float, path: Path
    ) -> None:
        self._path, self._rows = path, 0
        self._last: tuple[float, int] | None = None
        if first_time is None:
            self.rate_hz = stated_hz or given_hz
            if not self.rate_hz:
                raise InputError(
                    f"{path} does not say its sample rate; set emg_rate_hz:=, or add a time column"
                )
        else:
            if len(first_time) < 2:
                raise InputError(f"{path} has only one row; record the trial again")
            self._require_rising(first_time)
            measured, self._longest = rate_of(first_time)
            self.rate_hz = stated_hz if stated_hz and abs(stated_hz / measured - 1) < 0.01 else measured
        if not 10 <= self.rate_hz <= MAX_RATE_HZ * 1.001:
            raise InputError(
                f"{path} has a rate of {self.rate_hz:g} Hz, outside 10 to {MAX_RATE_HZ:g} Hz; "
                "resample it or, if time is in milliseconds, head the column 'time (ms)'"
            )

    def __call__(self, time: Floats | None, rows: int) -> tuple[Ints, Floats]:
        if time is None:
            sample = self._rows + np.arange(rows)
            self._rows += rows
            return sample, sample / self.rate_hz
        before, index = self._last or (time[0] - 1 / self.rate_hz, -1)
        intervals = self._require_rising(np.append(before, time))
        if intervals.max() > 3600:
            raise InputError(f"{self._path}: time jumps by {intervals.max():g} s; split the file there")
        advances = np.where(intervals <= self._longest, 1, np.rint(intervals * self.rate_hz)).astype(np.int64)
        sample = index + np.cumsum(advances)
        self._last = float(time[-1]), int(sample[-1])
        return sample, time

    def _require_rising(self, time: Floats) -> Floats:
        if len(absent := np.flatnonzero(~np.isfinite(time))):
            row = f"the row after {time[absent[0] - 1]:g} s" if absent[0] else "the first row"
            raise InputError(f"{self._path}: {row} has no time; fill it in, or delete the row")
        intervals = np.diff(time)
        if len(wrong := np.flatnonzero(intervals <= 0)):
            raise InputError(
                f"{self._path}: time does not rise after {time[wrong[0]]:g} s; sort the rows, "
                "or save time with more decimals"
            )
        return intervals
