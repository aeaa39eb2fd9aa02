"""The true sample rate, by this computer's clock."""

import math

_WINDOW_SECONDS = 2.0


class RateMeter:
    """Compares the least delayed block of the first two seconds with that of the latest two."""

    def __init__(self, nominal_hz: float) -> None:
        self.rate_hz = math.nan
        self._nominal_hz = nominal_hz
        self._first: tuple[float, int] | None = None
        self._earliest = (math.inf, 0.0, 0)
        self._window_end: float | None = None

    def note(self, samples: int, now: float) -> None:
        """So many samples had been taken when a block arrived."""
        self._window_end = self._window_end or now + _WINDOW_SECONDS
        self._earliest = min(self._earliest, (now - samples / self._nominal_hz, now, samples))
        if now >= self._window_end:
            _, time, count = self._earliest
            self._first = self._first or (time, count)
            if time - self._first[0] > 2 * _WINDOW_SECONDS:
                self.rate_hz = (count - self._first[1]) / (time - self._first[0])
            self._earliest, self._window_end = (math.inf, 0.0, 0), None
