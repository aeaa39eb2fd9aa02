"""Signs that what passed the filters is not muscle, judged against the calibrated maximum."""

import math

import numpy as np

from emg_processing.windows import Window, step_means
from orthosis_common.arrays import Bools, Floats

_BEYOND_MUSCLE = 10.0
_WORTH_NOTICE = 0.2
# Ratios to the filtered power. Muscle gives about 2 for the first pair and under 1 for the second.
_SURE_HUM, _POSSIBLE_HUM = 0.08, 0.5
_SURE_JOLT, _POSSIBLE_JOLT = 6.0, 1.5


class _Delay:
    """A delay by a fraction of a mains cycle that is exact for the mains frequency at any rate."""

    def __init__(self, cycles: float, mains_hz: float, rate_hz: float) -> None:
        whole, fraction = divmod(cycles * rate_hz / mains_hz, 1)
        turn = 2 * math.pi * mains_hz / rate_hz
        self._newer, self._older = (
            math.sin(turn * part) / math.sin(turn) for part in (1 - fraction, fraction)
        )
        self._window = Window(int(whole) + 2)

    def __call__(self, samples: Floats) -> Floats:
        joined = self._window.extend(samples)
        return self._older * joined[: len(samples)] + self._newer * joined[1 : len(samples) + 1]


class ArtefactCheck:
    """A notch needs 100 ms or more to swallow new hum, and a high-pass rings on a jolt.

    Both are told from muscle by comparing the signal with itself one mains cycle earlier: hum then
    cancels, and a jolt leaves a shift of the mean that muscle activity does not.
    """

    def __init__(self, mains_hz: float, rate_hz: float, step: int) -> None:
        self._step = step
        self._cycle, self._half_cycle = (_Delay(cycles, mains_hz or 50.0, rate_hz) for cycles in (1, 0.5))
        self._previous_cycle = Window(round(rate_hz / (mains_hz or 50.0)) + 1)
        span = max(3, math.ceil(20 / step))
        self._earlier_power = Window(span + 15)
        self._power, self._unrepeated, self._shift = Window(span), Window(span), Window(2)

    def __call__(self, raw: Floats, band: Floats, power: Floats, full_power: Floats) -> tuple[Bools, Bools]:
        """Which steps are surely an artefact, and which are doubtful."""
        recent_power, earlier_power = self._power.mean(power), self._earlier_power.mean(power)
        unrepeated = self._unrepeated.mean(step_means((band - self._cycle(band)) ** 2, self._step))
        mirrored = self._half_cycle(band)
        shift = self._shift.mean(step_means(raw - self._previous_cycle.extend(raw)[: len(raw)], self._step))

        noticeable, beyond = (
            recent_power > _WORTH_NOTICE**2 * full_power,
            power > _BEYOND_MUSCLE**2 * full_power,
        )
        if not np.count_nonzero(noticeable):
            return beyond, noticeable
        unmirrored, shift = step_means((band + mirrored) ** 2, self._step), shift**2
        # The notches also ring when an effort ends, but far below that effort's power.
        new_hum = (unrepeated < _SURE_HUM * recent_power) & (recent_power > earlier_power)
        jolt = shift > np.maximum(_SURE_JOLT * np.maximum(recent_power, earlier_power), 3 * full_power)
        sure = (noticeable & (new_hum | jolt)) | beyond
        doubtful = (unmirrored < _POSSIBLE_HUM * power) | (shift > _POSSIBLE_JOLT * recent_power)
        return sure, noticeable & doubtful
