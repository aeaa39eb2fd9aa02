"""A quick search for steps in which a channel breaks off, so that only those need a close look."""

import math

import numpy as np

from emg_processing.windows import Window, by_step
from orthosis_common.arrays import Bools, Floats

_USUAL_STEPS = 12
_SHARP, _SHARP_UNCALIBRATED = 6.0, 15.0
_SUDDEN = 2.0
_WORTH_MENDING = 0.4


class BreakSearch:
    def __init__(self, mains_hz: float, rate_hz: float, step: int) -> None:
        self._step = step
        # Three samples foretell the next, if there is nothing but an offset and hum.
        self._weight = 1 + 2 * math.cos(2 * math.pi * (mains_hz or 50.0) / rate_hz)
        self._kept = _USUAL_STEPS * step
        self._samples: Floats | None = None
        self._peaks = Window(_USUAL_STEPS)

    def __call__(
        self, samples: Floats, full_effort: Floats, calibrated: bool, closely: bool
    ) -> tuple[Bools, Bools] | None:
        """Per step and channel: a break that stands out, and one that is large enough to matter.

        None if none stands out, unless it is to look closely.
        """
        before = np.tile(samples[0], (self._kept, 1)) if self._samples is None else self._samples
        joined = np.concatenate([before, samples])
        self._samples, newest = joined[-self._kept :], joined[self._kept - 3 :]
        moves = newest[1:] - newest[:-1]
        surprise = np.abs(newest[3:] - newest[:-3] - self._weight * moves[1:-1])
        recent = self._peaks.view(peaks := np.maximum.reduce(by_step(surprise, self._step), 1))
        # Written so that a lost sample counts.
        large = ~(peaks <= (_WORTH_MENDING * full_effort if calibrated else 0.0))
        sharp = large & ~(peaks <= _SUDDEN * recent[-2])
        if np.count_nonzero(sharp):
            factor = _SHARP if calibrated else _SHARP_UNCALIBRATED
            sharp[sharp] = ~(peaks[sharp] <= factor * _usual(recent[:, sharp]))
        if np.count_nonzero(moves) < moves.size:
            # Hum that stands still has no edge.
            frozen = by_step((moves[2:] == 0) & (moves[1:-1] == 0), self._step).any(axis=1)
            rows, channels = np.nonzero(frozen)
            earlier = joined[self._step * rows + np.arange(self._kept)[:, None], channels]
            swing = np.partition(np.abs(np.diff(earlier, axis=0)), self._kept // 2, axis=0)[self._kept // 2]
            sharp[frozen] |= swing > _usual(recent[:, frozen])
        return (sharp, large | sharp) if closely or sharp.any() else None


def _usual(peaks: Floats) -> Floats:
    return np.partition(peaks, _USUAL_STEPS // 4, axis=0)[_USUAL_STEPS // 4]
