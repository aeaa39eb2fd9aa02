"""What the controller needs of a mode."""

import math
from dataclasses import dataclass
from typing import Protocol

from assist_controller.methods.base import Intent
from assist_controller.settings import ControllerSettings
from orthosis_common.joints import JointReading


@dataclass(frozen=True)
class Situation:
    seconds: float
    """Since the step before."""
    intent: Intent
    joint: JointReading
    range: tuple[float, float]
    settings: ControllerSettings

    @property
    def arm_weight(self) -> float:
        """The torque that carries the forearm here, with the upper arm hanging."""
        return self.settings.arm_weight_torque * math.sin(self.joint.angle)


class Mode(Protocol):
    """Turns intent into a set torque."""

    support: float
    velocity: float
    """At which the mode leads the joint; 0 where the patient does."""

    def torque(self, now: Situation) -> float: ...
