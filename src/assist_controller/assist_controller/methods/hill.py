"""The Hill model's torque, and a threshold trigger from the most active muscle each way."""

from collections import deque

import numpy as np

from assist_controller.hill.model import HillModel, excitation, levels_of
from assist_controller.methods.base import Intent
from assist_controller.methods.threshold import Trigger
from assist_controller.settings import ControllerSettings
from orthosis_common.activity import Step
from orthosis_common.arrays import Floats
from orthosis_common.calibration_file import Calibration
from orthosis_common.joints import JointReading


class HillMethod:
    estimates_torque, can_adapt = True, False

    def __init__(self, settings: ControllerSettings, calibration: Calibration) -> None:
        self._model = HillModel.of(calibration.model, settings.muscles)
        self._levels = levels_of(calibration.muscles, settings.muscles)
        self._delay = float(calibration.model["delay"])
        fixed = calibration.model["fixed_angle"]
        self._fixed = None if fixed is None else JointReading(float(fixed))
        self._directions = self._model.geometry.direction.tolist()
        self._past: deque[tuple[float, Floats]] = deque()
        self._trigger = Trigger()

    def update(self, step: Step, joint: JointReading, seconds: float, settings: ControllerSettings) -> Intent:
        past, joint = self._past, self._fixed or joint
        past.append((step.time, excitation(np.array(step.envelope), *self._levels)))
        while len(past) > 1 and past[1][0] < step.time - self._delay + seconds / 2:
            past.popleft()
        posture = self._model.posture(
            *map(np.array, (joint.angle, settings.proximal_angle(joint), joint.velocity))
        )
        strongest = {1.0: 0.0, -1.0: 0.0}
        for direction, level in zip(self._directions, step.activation, strict=True):
            strongest[direction] = max(strongest[direction], level)
        trigger = self._trigger.update(strongest[1], strongest[-1], step, settings)
        return Intent(trigger, float(self._model.torques(past[0][1], posture).sum()))
