"""Turns blocks of any size, with gaps, into whole control steps. A lost sample is NaN."""

import math
from typing import NamedTuple

import numpy as np

import orthosis_kernel as kernel
from emg_processing.windows import step_means
from orthosis_common.arrays import Floats, Ints
from orthosis_common.tuples import maker

_MOST_PATCHED_STEPS = 50


class Steps(NamedTuple):
    newest_sample: Ints
    samples: Floats
    missing: Floats
    """The share of each step that is lost."""


_steps_of = maker(Steps)


class StepCutter:
    """Steps end at fixed sample indices, so the result does not depend on how the stream was cut."""

    def __init__(self, step: int, channels: int) -> None:
        self._step = step
        self._pending: Floats = np.empty((0, channels))
        self._end: int | None = None

    def push(self, first_sample: int, samples: Floats) -> Steps | None:
        # Live, a block is nearly always one whole step.
        if (
            first_sample == self._end
            and len(samples)
            and not (len(samples) % self._step or len(self._pending))
        ):
            quick = kernel.KERNEL and samples.dtype.char == "f" and samples.flags.c_contiguous
            if steps := quick and kernel.KERNEL.whole_steps(first_sample, samples, self._step):
                self._end = first_sample + len(samples)
                return _steps_of(steps)
        if self._end is None:
            self._end = -(-first_sample // self._step) * self._step
        gap = first_sample - self._end
        parts = [self._pending, samples[max(0, -gap) :]]
        if gap > 0:
            rows = min(gap, _MOST_PATCHED_STEPS * self._step + gap % self._step)
            parts.insert(1, np.full((rows, samples.shape[1]), np.nan))
        self._end = max(self._end, first_sample + len(samples))
        joined = np.ascontiguousarray(np.concatenate(parts), float)
        count = len(joined) // self._step
        whole, self._pending = joined[: count * self._step], joined[count * self._step :]
        if not count:
            return None
        newest = self._end - len(self._pending) - 1 - self._step * np.arange(count - 1, -1, -1)
        if math.isfinite(np.add.reduce(whole, None)):
            return Steps(newest, whole, np.zeros((count, whole.shape[1])))
        missing = ~np.isfinite(whole)
        return Steps(newest, np.where(missing, np.nan, whole), step_means(missing, self._step))
