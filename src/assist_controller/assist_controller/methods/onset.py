"""Takes the envelope's lag out of a sudden rise, and out of the patterns' evidence."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from assist_controller.methods.classifier import COMPRESSION
from orthosis_common.arrays import Floats
from orthosis_common.model.activity import STEP_SECONDS

# Steady activity hardly ever raises the envelope by this factor in one step.
_LEAP = 1.4
_RISE = 1.15
_SHARE_OF_A_FIRST_LEAP = 0.2
# Below it, a step holds too few samples to go by.
_LEAST_RATE_HZ = 600.0
# The amplitude falls half as fast as the power, whose time constant is `envelope_time`.
_LEAD_IN_TIME_CONSTANTS = 1.42


def _is_single_pole(signal: Mapping[str, Any]) -> bool:
    """Only the fast envelope's lag can be undone. `signal` is a calibration's."""
    return (signal.get("input"), signal.get("envelope")) == ("raw", "fast")


def lead_steps(signal: Mapping[str, Any]) -> float:
    return (
        _LEAD_IN_TIME_CONSTANTS * signal["envelope_time"] / STEP_SECONDS if _is_single_pole(signal) else 0.0
    )


def lead(amplitude: Floats, earlier: Floats, steps: float) -> Floats:
    """How far the compressed amplitude goes in so many steps, at its pace over the last two.

    It is noisy, but the noise cancels in a sum. `earlier` is infinite where that step was not heard.
    """
    earlier = np.where(earlier < np.inf, earlier, amplitude)
    return steps / 2 * (amplitude**COMPRESSION - earlier**COMPRESSION)


def lag_steps(signal: Mapping[str, Any], rate_hz: float) -> float:
    if not _is_single_pole(signal) or rate_hz < _LEAST_RATE_HZ:
        return 0.0
    return round(1 / math.expm1(STEP_SECONDS / signal["envelope_time"]), 2)


def anticipated(amplitude: Floats, before: Floats, earlier: Floats, lag: float) -> Floats:
    """Where the amplitude is heading, from the two steps before. It is the same but in a sudden rise."""
    leaps = amplitude > _LEAP * before
    if not (
        lag
        and np.count_nonzero(goes_on := (amplitude > _RISE * before) & (leaps | (before > _LEAP * earlier)))
    ):
        return amplitude
    # A glitch leaps once, and an effort goes on rising.
    share = np.where(before > _LEAP * earlier, 1.0, _SHARE_OF_A_FIRST_LEAP)
    return np.sqrt(amplitude**2 + share * lag * np.where(goes_on, amplitude**2 - before**2, 0.0))
