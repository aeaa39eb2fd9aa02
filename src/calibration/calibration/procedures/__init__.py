"""Procedures, by name. A new procedure is one class and one entry here."""

from calibration.procedures.base import Procedure
from calibration.procedures.mvc import Mvc

PROCEDURES: dict[str, type[Procedure]] = {"mvc": Mvc}
