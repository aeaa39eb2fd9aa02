"""The trigger by this person's own patterns."""

import math
from collections.abc import Mapping
from typing import Any

import orthosis_kernel as kernel
from assist_controller.methods.base import Intent, Method
from assist_controller.methods.classifier import DIRECTIONS, Classifier
from assist_controller.methods.decider import Habits
from assist_controller.methods.gains import GainWatch
from assist_controller.methods.placement import PlacementWatch
from assist_controller.methods.plane import Plane
from assist_controller.methods.trigger import Trigger
from assist_controller.settings import ControllerSettings
from orthosis_common.model.activity import Step
from orthosis_common.model.device import Trait
from orthosis_common.model.joints import JointReading
from orthosis_common.storage.calibration_file import Calibration

MODEL = "classifier"
"""Its entry in a calibration's model."""
_INTENTS = {
    (trigger, sudden): Intent(trigger, sudden=sudden) for trigger in (-1, 0, 1) for sudden in (False, True)
}


def habits_of(data: Mapping[str, Any]) -> dict[str, Habits]:
    found = {
        name: Habits(*(float(values[field]) for field in Habits._fields))
        for name, values in dict(data["habits"]).items()
    }
    if not (
        found
        and found.keys() <= set(data["means"]) - {"rest"}
        and math.isfinite(sum(map(sum, found.values())))
    ):
        raise ValueError("its habits do not fit its movements")
    return found


class PatternMethod(Method):
    needs = (Trait.HINGE,)

    def __init__(self, settings: ControllerSettings, calibration: Calibration) -> None:
        model, count = calibration.model[MODEL], len(calibration.muscles)
        classifier, habits = Classifier.of(model, count), habits_of(model)
        plane = Plane(classifier)
        trigger = Trigger(plane, habits, float(model.get("lag_steps", 0)), calibration, settings.muscles)
        self._read = kernel.twin_of(trigger, "trigger", count)
        self._placement = PlacementWatch(classifier.amplitudes)
        self._gains = GainWatch(plane, classifier.amplitudes, list(calibration.muscles))
        self._rows = {0: 0} | {DIRECTIONS[name]: row for row, name in enumerate(classifier.movements, 1)}
        self.directions = tuple(DIRECTIONS[name] for name in habits)

    def update(self, step: Step, joint: JointReading, seconds: float, settings: ControllerSettings) -> Intent:
        muted = any(step.quality)
        amplitude, trigger, sudden = self._read(None if muted else step.envelope, seconds, settings)
        if not muted:
            self._placement.note(amplitude, self._rows[trigger], seconds)
            self._gains.note(amplitude, not trigger, seconds)
            self.misfit = self._placement.misfit or self._gains.misfit
        return _INTENTS[(0, False) if self.misfit or self._placement.in_doubt else (trigger, sudden)]
