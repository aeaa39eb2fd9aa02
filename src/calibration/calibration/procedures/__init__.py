"""Procedures, by name. A new procedure is one class and one entry here."""

from calibration.procedures.base import Procedure
from calibration.procedures.experiments import CounterTorque, LockedAngles, Weights
from calibration.procedures.mvc import Mvc, OtherArm

PROCEDURES: dict[str, type[Procedure]] = {
    "mvc": Mvc,
    "locked_angles": LockedAngles,
    "weights": Weights,
    "counter_torque": CounterTorque,
    "mirror": OtherArm,
}
