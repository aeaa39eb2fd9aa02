"""One control step: muscle activity and joint state in, a command out."""

import math
from dataclasses import dataclass

from assist_controller.methods import METHODS
from assist_controller.methods.base import Intent, Method
from assist_controller.modes import MODES
from assist_controller.modes.base import Situation
from assist_controller.settings import ControllerSettings
from orthosis_common.activity import STEP_SECONDS, Step
from orthosis_common.calibration_file import Calibration
from orthosis_common.errors import InputError, suggest
from orthosis_common.joints import JointCommand, JointReading, clamp


@dataclass(frozen=True)
class Output:
    intent: Intent
    support: float
    command: JointCommand


class Controller:
    def __init__(self, settings: ControllerSettings) -> None:
        self.settings = settings
        self.range = (-math.inf, math.inf)
        self._calibration: Calibration | None = None
        self._method: Method | None = None
        self._time: float | None = None
        self._torque = 0.0
        self.restart()

    def calibrate(self, calibration: Calibration) -> None:
        if calibration.method not in METHODS:
            raise InputError(
                f"the calibration has the unknown method '{calibration.method}'; {suggest('', METHODS)}"
            )
        self._method = METHODS[calibration.method](self.settings, calibration)
        self._calibration = calibration

    def apply(self, settings: ControllerSettings) -> None:
        """Take changed parameters without a jump in torque."""
        if settings.mode != self.settings.mode:
            self._mode = MODES[settings.mode]()
        self.settings = settings
        self._blend, self._torque_before = 0.0, self._torque

    def restart(self) -> None:
        """Forget where the joint was being held or led to."""
        self._mode = MODES[self.settings.mode]()
        self._blend, self._torque_before = 1.0, 0.0

    def unready(self) -> tuple[str, str, str] | None:
        """Why this mode cannot assist: a cause, a message and a remedy."""
        if self._method is None and self.settings.mode != "free_run":
            return (
                "not_calibrated",
                "there is no calibration",
                "run 'orthosis calibrate mvc' or set calibration:=",
            )
        return None

    def step(self, step: Step, joint: JointReading) -> Output:
        if self._calibration and self._time is not None and step.time <= self._time:
            # A new stream: the method's timers refer to the old one.
            self.calibrate(self._calibration)
        seconds = STEP_SECONDS if self._time is None else clamp(step.time - self._time, 0.0, 0.1)
        self._time = step.time
        intent = self._method.update(step, joint, self.settings) if self._method else Intent()
        torque = (
            0.0
            if self.unready()
            else self._mode.torque(Situation(seconds, intent, joint, self.range, self.settings))
        )
        self._blend = min(1.0, self._blend + seconds / self.settings.blend_time)
        self._torque = self._blend * torque + (1 - self._blend) * self._torque_before
        return Output(
            intent,
            self._mode.support,
            JointCommand(self.settings.joints, torque=(self._torque,), velocity=(self._mode.velocity,)),
        )
