"""The trigger by this person's own patterns."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from assist_controller.methods.base import Intent, Method
from assist_controller.methods.classifier import DIRECTIONS, Classifier
from assist_controller.methods.decider import Decider, Habits
from assist_controller.methods.gains import GainWatch
from assist_controller.methods.onset import ahead_of_step, anticipated, lead, lead_steps
from assist_controller.methods.placement import PlacementWatch
from assist_controller.methods.plane import Plane
from assist_controller.settings import ControllerSettings
from orthosis_common.arrays import Floats
from orthosis_common.model.activity import Activity, Step
from orthosis_common.model.device import Trait
from orthosis_common.model.joints import JointReading
from orthosis_common.storage.calibration_file import Calibration

MODEL = "classifier"
"""Its entry in a calibration's model."""
_Read = tuple[list[float], Sequence[list[float]]]
"""A step's amplitudes, and their Reading, as lists."""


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
        self._order = [settings.muscles.index(name) for name in calibration.muscles]
        self._root, self._lag = 1 / calibration.exponent, float(calibration.model[MODEL].get("lag_steps", 0))
        if not 0 <= self._lag < math.inf:
            raise ValueError("its lag is not a count of steps")
        self._before = self._earlier = [math.inf] * len(self._order)
        self._classifier = Classifier.of(calibration.model[MODEL], len(self._order))
        habits = habits_of(calibration.model[MODEL])
        self._plane, self._lead = Plane(self._classifier), lead_steps(calibration.signal)
        self._decider = Decider(self._plane, habits)
        self._foreseen: Iterator[_Read] = iter(())
        self._placement = PlacementWatch(self._classifier.amplitudes)
        self._gains = GainWatch(self._plane, self._classifier.amplitudes, list(calibration.muscles))
        self._rows = {0: 0} | {
            DIRECTIONS[name]: row for row, name in enumerate(self._classifier.movements, 1)
        }
        self.directions = tuple(DIRECTIONS[name] for name in habits)

    def foresee(self, activity: Activity, seconds: Floats) -> None:
        amplitudes = activity.envelope[:, self._order] ** self._root
        heard = np.where(activity.quality.any(axis=1, keepdims=True), np.inf, amplitudes)
        past = np.vstack([self._earlier, self._before, heard])
        headings = anticipated(amplitudes, past[1:-1], past[:-2], self._lag)
        readings = self._plane.read(headings, lead(amplitudes, past[:-2], self._lead))
        self._foreseen = zip(
            amplitudes.tolist(), zip(*map(np.ndarray.tolist, readings), strict=True), strict=True
        )

    def update(self, step: Step, joint: JointReading, seconds: float, settings: ControllerSettings) -> Intent:
        foreseen = next(self._foreseen, None)
        if any(step.quality):
            self._decider.interrupt()
            self._before = self._earlier = [math.inf] * len(self._order)
            return Intent()
        amplitude, reading = foreseen or self._read(step)
        self._before, self._earlier = amplitude, self._before
        trigger = self._decider.update(reading, seconds, settings)
        self._placement.note(amplitude, self._rows[trigger], seconds)
        self._gains.note(amplitude, not trigger, seconds)
        self.misfit = self._placement.misfit or self._gains.misfit
        if self.misfit or self._placement.in_doubt:
            return Intent()
        return Intent(trigger, sudden=self._decider.sudden)

    def _read(self, step: Step) -> _Read:
        # Another program's message may hold anything.
        amplitudes = [max(step.envelope[index], 0.0) ** self._root for index in self._order]
        ahead = ahead_of_step(amplitudes, self._before, self._earlier, self._lag, self._lead)
        return amplitudes, self._plane.read_step(*ahead)
