"""Whether an electrode has become so weak that one movement would read as the other.

A rise of gain is not looked for: tone looks the same, and is far more common.
"""

import math
from collections.abc import Sequence

from assist_controller.methods.placement import misfit_by
from assist_controller.methods.plane import Plane
from orthosis_common.arrays import Floats

_LOOK_SECONDS = 0.1
_FIRST_SECONDS, _REST_SECONDS = 1.0, 3.0
_LEVEL_SECONDS, _PEAK_SECONDS = 0.5, 120.0
# More than so many times the calibrated rest is tone or an effort.
_MOST_AT_REST = 1.5
_WEAK_GAIN = 0.7
# How far a pattern may move toward the other, as a share of the way; less once a misfit stands.
_MOST_SHIFT, _MOST_SHIFT_IN_A_MISFIT = 0.33, 0.2


class _Electrode:
    """Its rest and its loudest effort, as shares of the calibration's."""

    def __init__(self, rest: float, loudest: float) -> None:
        self._usual_rest, self._usual_peak = max(rest, 1e-30), max(loudest, 1e-30)
        self._rest, self._level, self._peak = 1.0, 0.0, 0.0

    def note(self, amplitude: float, seconds: float, weight_as_rest: float) -> None:
        self._level += (amplitude / self._usual_peak - self._level) * seconds / (seconds + _LEVEL_SECONDS)
        self._peak = max(self._peak * (1 - seconds / _PEAK_SECONDS), self._level)
        if (now := amplitude / self._usual_rest) < _MOST_AT_REST:
            self._rest += weight_as_rest * (now - self._rest)

    @property
    def gain(self) -> float:
        """The rest also falls when tone goes, so a full effort clears the electrode."""
        return min(max(self._rest, self._peak), 1.0)


class GainWatch:
    def __init__(self, plane: Plane, amplitudes: Floats, muscles: Sequence[str]) -> None:
        """A row for rest, then one for each movement."""
        self._plane, self._muscles, self._efforts = plane, muscles, amplitudes[1:].tolist()
        self._electrodes = list(map(_Electrode, amplitudes[0].tolist(), amplitudes.max(axis=0).tolist()))
        self._unseen = self._rested = 0.0
        self.misfit = ""
        """Why the calibration no longer fits, with the remedy; empty while it does."""

    def note(self, amplitudes: list[float], resting: bool, seconds: float) -> None:
        self._unseen += seconds
        if self._unseen < _LOOK_SECONDS or len(self._efforts) < 2:
            return
        seconds, self._unseen = self._unseen, 0.0
        self._rested = min(self._rested + seconds * resting, _REST_SECONDS)
        for electrode, amplitude in zip(self._electrodes, amplitudes, strict=True):
            electrode.note(amplitude, seconds, seconds / self._rested if resting else 0.0)
        if self._rested >= _FIRST_SECONDS:
            self._judge([electrode.gain for electrode in self._electrodes])

    def _judge(self, gains: list[float]) -> None:
        if min(gains) > _WEAK_GAIN or not any(self._misleads(own, gains) for own in (0, 1)):
            self.misfit = ""
        elif not self.misfit:
            muscle = self._muscles[gains.index(min(gains))]
            self.misfit = misfit_by(f"{muscle} is so weak that one movement would read as the other")

    def _misleads(self, own: int, gains: list[float]) -> bool:
        today = [gain * usual for gain, usual in zip(gains, self._efforts[own], strict=True)]
        place = self._plane.read_step(today, [0.0] * len(today))[0][:2]
        to_own, to_other = (math.dist(place, self._plane.points[column]) for column in (own, 1 - own))
        shift = _MOST_SHIFT_IN_A_MISFIT if self.misfit else _MOST_SHIFT
        return to_own > shift * (to_own + to_other) and to_other < math.hypot(*place)
