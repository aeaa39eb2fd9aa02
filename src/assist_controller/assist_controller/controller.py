"""One control step: muscle activity and joint state in, a command out."""

import math
from dataclasses import dataclass

from assist_controller.methods import METHODS
from assist_controller.methods.base import Intent, Method
from assist_controller.modes import MODES
from assist_controller.modes.base import Demand, Mode, Situation
from assist_controller.modes.positioned import Cued
from assist_controller.settings import ControllerSettings
from orthosis_common.activity import STEP_SECONDS, Step
from orthosis_common.calibration_file import Calibration
from orthosis_common.cues import Cue
from orthosis_common.errors import InputError, suggest
from orthosis_common.joints import Body, JointCommand, JointReading, clamp, with_neighbours

Reason = tuple[str, str, str]
"""A cause, a message and a remedy."""


@dataclass(frozen=True)
class Output:
    intent: Intent
    support: float
    command: JointCommand


class Controller:
    def __init__(self, settings: ControllerSettings) -> None:
        self.settings = settings
        self.ranges = [(-math.inf, math.inf)]
        self._joint = JointReading()
        self._calibration: Calibration | None = None
        self._method: Method | None = None
        self._cue: Cue | None = None
        self._time: float | None = None
        self._torque = 0.0
        self.restart()

    def calibrate(self, calibration: Calibration) -> None:
        if calibration.method not in METHODS:
            raise InputError(
                f"the calibration has the unknown method '{calibration.method}'; {suggest('', METHODS)}"
            )
        if calibration.side != self.settings.side:
            raise InputError(
                f"the calibration is for the {calibration.side} side; calibrate again or set side:="
            )
        try:
            self._method = METHODS[calibration.method](self.settings, calibration)
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"the calibration's model is damaged ({error}); calibrate again") from error
        self._calibration = calibration

    def apply(self, settings: ControllerSettings) -> None:
        """Take changed parameters without a jump in torque."""
        if (reason := self._unready(settings)) and not self._unready(self.settings):
            raise InputError("; ".join(reason[1:]))
        changed, self.settings = settings.mode != self.settings.mode, settings
        if changed and not self._cue:
            self._mode = self._new_mode()
        self._blend, self._torque_before = 0.0, self._torque

    def follow(self, cue: Cue | None) -> None:
        """A calibration's cue takes the place of the mode."""
        self._cue = cue
        if cue and isinstance(self._mode, Cued):
            self._mode.cue = cue
        elif cue or isinstance(self._mode, Cued):
            self._mode = self._new_mode()
            self._blend, self._torque_before = 0.0, self._torque

    def restart(self) -> None:
        """Forget where the joint was being held or led to."""
        self._mode = self._new_mode()
        self._blend, self._torque_before = 1.0, 0.0

    def unready(self) -> Reason | None:
        """Why the mode cannot assist."""
        return None if self._cue else self._unready(self.settings)

    def sense(self, body: Body) -> None:
        self._joint = with_neighbours(body, self.settings.joints[0])

    def step(self, step: Step) -> Output:
        if self._calibration and self._time is not None and step.time <= self._time:
            # A new stream: the method's timers refer to the old one.
            self.calibrate(self._calibration)
        seconds = STEP_SECONDS if self._time is None else clamp(step.time - self._time, 0.0, 0.1)
        self._time, joint = step.time, self._joint
        intent = self._method.update(step, joint, seconds, self.settings) if self._method else Intent()
        now = Situation(seconds, step, intent, joint, self.ranges[0], self.settings)
        demand = Demand() if self.unready() else self._mode.demand(now)
        joints, velocity = self.settings.joints, (demand.velocity,)
        self._blend = min(1.0, self._blend + seconds / self.settings.blend_time)
        if demand.position is None:
            self._torque = self._blend * demand.torque + (1 - self._blend) * self._torque_before
            command = JointCommand(joints, torque=(self._torque,), velocity=velocity)
        else:
            self._torque = joint.torque
            command = JointCommand(joints, position=(demand.position,), velocity=velocity)
        return Output(intent, demand.support, command)

    def _new_mode(self) -> Mode:
        return Cued(self._cue) if self._cue else MODES[self.settings.mode]()

    def _unready(self, settings: ControllerSettings) -> Reason | None:
        mode, method = MODES[settings.mode], self._method
        if method is None:
            remedy = "run 'orthosis calibrate' or set calibration:="
            return ("not_calibrated", "there is no calibration", remedy) if mode.needs_calibration else None
        remedy = "run 'orthosis calibrate counter_torque'"
        if mode.needs_estimate and not method.estimates_torque:
            return "no_support_model", f"mode {settings.mode} needs a support model", remedy
        if settings.adapt and not method.can_adapt:
            return "no_support_model", "adapt needs an RLS support model of structure lags", remedy
        return None
