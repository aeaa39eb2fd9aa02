"""A quick calibration of the simulated patient."""

from dataclasses import replace
from functools import cache
from typing import Any

from emg_orthosis._loop import Loop
from orthosis_common.storage.calibration_file import Calibration

_QUICK: dict[str, dict[str, Any]] = {
    "mvc": {"repetitions": 1, "countdown": 0},
    "mirror": {"repetitions": 1, "countdown": 0},
    "isometric": {"repetitions": 1},
    "fingers": {"repetitions": 2, "effort": 1.5, "pause": 1.2},
}


def calibration_for(profile: str = "elbow", **parameters: Any) -> Calibration:
    loop = Loop(profile, **parameters)
    procedure = next(iter(loop.device.procedures))
    return replace(loop.calibrate(procedure, **_QUICK[procedure]), source="simulation")


@cache
def usual_calibration(profile: str) -> Calibration:
    """Made once and shared, so it is only to be read."""
    return calibration_for(profile)
