"""A rise of the envelope counts once it has lasted, which gives the checks time to speak first."""

import numpy as np

from orthosis_common.arrays import Bools, Floats

_CONFIRMING_STEPS = 3
_DOUBTFUL_STEPS = 10


class Confirmation:
    def __init__(self, channels: int, stretch: int) -> None:
        self._confirming = stretch * (_CONFIRMING_STEPS - 1) + 1
        self._past: Floats = np.zeros((stretch * _DOUBTFUL_STEPS - 1, channels))
        self._last: Floats = np.zeros((1, channels))

    def __call__(self, envelope: Floats, doubtful: Bools, tonal: Bools | None) -> Floats:
        """A doubtful rise must last longer, and a tonal one does not count."""
        past, last = self._past, self._last
        joined = np.concatenate([past, envelope])
        recent = np.lib.stride_tricks.sliding_window_view(joined, len(past) + 1, axis=0)
        confirmed = np.where(doubtful, recent.min(axis=2), recent[..., -self._confirming :].min(axis=2))
        if tonal is not None:
            for row, channel in np.argwhere(tonal).tolist():
                before = confirmed[row - 1, channel] if row else last[-1, channel]
                confirmed[row, channel] = min(confirmed[row, channel], before)
        self._past, self._last = joined[len(envelope) :], confirmed
        return confirmed
