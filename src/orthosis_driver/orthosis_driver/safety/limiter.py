"""Shapes what is asked of one joint into what the patient's limits allow."""

import math

from orthosis_common.model.joints import approach, clamp
from orthosis_driver.hardware import JointSample, Setpoint
from orthosis_driver.safety.taper import Taper
from orthosis_driver.settings import JointLimits, SupervisorSettings

_RANGE_CHANGE_SPEED = math.radians(30)


class Limiter:
    """Starts from zero torque at the present angle, so a new one is made at every enable."""

    def __init__(self, limits: JointLimits) -> None:
        self.limits = limits
        self._torque = 0.0
        self._angle: float | None = None
        self._low_end, self._high_end = Taper(), Taper()

    def follow(self, wanted: JointLimits, seconds: float, settings: SupervisorSettings) -> None:
        """Move the limits in force toward changed ones."""
        if wanted is not self.limits and wanted != self.limits:
            self.limits = JointLimits(
                approach(self.limits.low, wanted.low, _RANGE_CHANGE_SPEED * seconds),
                approach(self.limits.high, wanted.high, _RANGE_CHANGE_SPEED * seconds),
                approach(self.limits.torque, wanted.torque, settings.max_torque_rate * seconds),
                wanted.speed,
            )

    def fall_back(self, torque: float, joint: JointSample) -> Setpoint:
        """At once to a lesser torque at the present angle, from which it then starts anew."""
        self._torque, self._angle = math.copysign(min(abs(torque), abs(self._torque)), torque), None
        return Setpoint(self._torque, clamp(joint.angle, self.limits.low, self.limits.high))

    def torque(
        self, wanted: float, joint: JointSample, seconds: float, settings: SupervisorSettings
    ) -> Setpoint:
        if self._angle is not None:
            self._torque, self._angle = joint.torque, None
        limits, stiffness = self.limits, settings.taper_stiffness
        most_flexion = self._high_end.most(
            wanted, limits.high - joint.angle, joint.velocity, limits.torque, stiffness, seconds
        )
        most_extension = self._low_end.most(
            -wanted, joint.angle - limits.low, -joint.velocity, limits.torque, stiffness, seconds
        )
        self._torque = clamp(
            approach(self._torque, wanted, settings.max_torque_rate * seconds), -most_extension, most_flexion
        )
        return Setpoint(self._torque)

    def position(
        self, wanted: float, joint: JointSample, seconds: float, settings: SupervisorSettings
    ) -> Setpoint:
        start = joint.angle if self._angle is None else self._angle
        moved = approach(start, wanted, self.limits.speed * seconds)
        self._angle = clamp(moved, self.limits.low, self.limits.high)
        self._torque = min(abs(self._torque) + settings.max_torque_rate * seconds, self.limits.torque)
        return Setpoint(self._torque, self._angle)
