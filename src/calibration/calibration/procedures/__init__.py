"""Procedures, by name. Each takes the goal's options."""

from collections.abc import Callable, Mapping

from calibration.procedures.base import Procedure
from calibration.procedures.mvc import mvc
from calibration.settings import CalibrationSettings

PROCEDURES: dict[str, Callable[[Mapping[str, str], CalibrationSettings], Procedure]] = {"mvc": mvc}
