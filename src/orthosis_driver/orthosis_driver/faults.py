"""A reason to stop the motor, in words for the person beside the patient."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    cause: str
    message: str
    remedy: str
    upstream: bool = False
    """The device and its sensors are sound, so they can be trusted to ramp the torque down."""

    def __str__(self) -> str:
        return f"{self.message}; {self.remedy}"
