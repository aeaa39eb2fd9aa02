"""Modes whose torque follows from the present moment alone."""

from assist_controller.modes.base import Situation


class FreeRun:
    support = velocity = 0.0

    def torque(self, now: Situation) -> float:
        return 0.0
