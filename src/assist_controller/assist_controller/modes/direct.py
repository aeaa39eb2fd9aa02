"""Modes in which the patient leads the movement."""

import math

import numpy as np

from assist_controller.modes.base import Demand, Mode, Situation
from orthosis_common.joints import clamp

# A spring or a gain that acts late pumps energy in; this takes it out again. N m s/rad at full gain.
_DAMPING = 0.5


class FreeRun(Mode):
    needs_calibration = False

    def demand(self, now: Situation) -> Demand:
        return Demand()


class Proportional(Mode):
    needs_estimate = True

    def demand(self, now: Situation) -> Demand:
        ratio, most = now.settings.support_ratio, now.settings.assist_torque
        torque = ratio * (now.intent.torque_estimate - _DAMPING * now.joint.velocity)
        return Demand(clamp(torque, -most, most), support=min(1.0, ratio))


class Resist(Mode):
    needs_calibration = False

    def demand(self, now: Situation) -> Demand:
        return Demand(-now.settings.resistance * now.joint.velocity)


class Gravity(Mode):
    needs_calibration = False

    def demand(self, now: Situation) -> Demand:
        return Demand(now.settings.support * now.arm_weight, support=now.settings.support)


class Curve(Mode):
    needs_calibration = False

    def demand(self, now: Situation) -> Demand:
        settings = now.settings
        torque = float(
            np.interp(math.degrees(now.joint.angle), settings.curve_angles_deg, settings.curve_torques)
        )
        damped = torque - _DAMPING * now.joint.velocity + now.brake
        return Demand(settings.support * damped, support=settings.support)
