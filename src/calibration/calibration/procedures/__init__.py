"""Procedures, by name. A new procedure is one class and one entry here."""

from calibration.procedures.base import Procedure
from calibration.procedures.experiments import CounterTorque, LockedAngles, Weights
from calibration.procedures.fingers import Fingers
from calibration.procedures.isometric import Daily, Isometric
from calibration.procedures.mvc import Mvc, OtherArm
from calibration.procedures.stand_up import StandUp

PROCEDURES: dict[str, type[Procedure]] = {
    "mvc": Mvc,
    "locked_angles": LockedAngles,
    "weights": Weights,
    "counter_torque": CounterTorque,
    "mirror": OtherArm,
    "isometric": Isometric,
    "stand_up": StandUp,
    "daily": Daily,
    "fingers": Fingers,
}
