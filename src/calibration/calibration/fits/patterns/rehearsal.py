"""The trigger as it would run live, on repetitions that its classifier never saw."""

from collections.abc import Callable, Mapping

import numpy as np

from assist_controller.methods.classifier import DIRECTIONS, Classifier
from assist_controller.methods.decider import Decider, Habits
from assist_controller.methods.plane import Plane
from assist_controller.settings import ControllerSettings
from calibration.fits.patterns.examples import Examples
from orthosis_common.arrays import Bools, Floats, Ints

Learner = Callable[[Bools], Classifier]
"""Gives the classifier for some of the steps."""

_LOW_PERCENTILE = 2
# Later efforts may fall this many times as far short of the pattern as the lowest that were seen.
_ROOM_FOR_STRENGTH = 1.3
_ROOM_FOR_LIKENESS = 3.0
_HIGHEST_LIKENESS = 0.88
_RELEASE_FALLS = (0.45, 0.3, 0.25, 0.2, 0.16)
# An earlier release must gain this much balanced accuracy, counted from so long after the cue.
_WORTHWHILE = 0.01
_PROMPT_SECONDS = 0.5
_MOST_STEPS_TO_CHOOSE = 20_000


class Rehearsal:
    def __init__(self, examples: Examples, learn: Learner, settings: ControllerSettings) -> None:
        self._examples, self._settings = examples, settings
        self.classifier = learn(examples.steady)
        self.plane = Plane(self.classifier)
        planes = {fold: Plane(learn(examples.fold != fold)) for fold in np.unique(examples.fold).tolist()}
        # The level decides nothing by itself, and must not jump from fold to fold.
        self._held_out = held_out = self.plane.read(examples.heading, examples.lead)
        for fold, plane in planes.items():
            rows = examples.fold == fold
            held_out.place[rows], _, held_out.strength[rows], held_out.likeness[rows] = plane.read(
                examples.heading[rows], examples.lead[rows]
            )
        readings = zip(*map(np.ndarray.tolist, held_out), strict=True)
        self._steps = list(
            zip(
                readings,
                map(planes.__getitem__, examples.fold),
                examples.seconds.tolist(),
                examples.readable,
                strict=True,
            )
        )

    def habits(self) -> dict[str, Habits]:
        examples, found = self._examples, {}
        for column, name in enumerate(examples.movements):
            own = examples.steady & (examples.pattern == column + 1)
            weak = np.percentile(self._held_out.strength[own, column], _LOW_PERCENTILE)
            unlike = np.percentile(self._held_out.likeness[own, column], _LOW_PERCENTILE)
            found[name] = Habits(
                round(min(1 - _ROOM_FOR_STRENGTH * (1 - float(weak)), 1.0), 3),
                round(min(1 - _ROOM_FOR_LIKENESS * (1 - float(unlike)), _HIGHEST_LIKENESS), 3),
                0.0,
            )
        return self._with_release(found)

    def _with_release(self, habits: dict[str, Habits]) -> dict[str, Habits]:
        examples = self._examples
        counted = examples.steady | ((examples.pattern >= 0) & (examples.age >= _PROMPT_SECONDS))
        counted[_MOST_STEPS_TO_CHOOSE:] = False

        def accuracy(tried: Mapping[str, Habits]) -> float:
            read = self._read(tried, _MOST_STEPS_TO_CHOOSE)
            return float(np.mean(self._shares(read, counted & examples.readable).diagonal()))

        if (needed := accuracy(habits) + _WORTHWHILE) >= 1:
            return habits
        tried = [
            {name: own._replace(release_fall=fall) for name, own in habits.items()} for fall in _RELEASE_FALLS
        ]
        scores = list(map(accuracy, tried))
        return tried[int(np.argmax(scores))] if max(scores) > needed else habits

    def confusion(self, habits: Mapping[str, Habits]) -> Floats:
        """For rest and each movement, the share of its steps that read as each."""
        return self._shares(self._read(habits, len(self._steps)), self._examples.steady)

    def _read(self, habits: Mapping[str, Habits], steps: int) -> Ints:
        decider, read = Decider(self.plane, habits), np.zeros(len(self._steps), int)
        rows = {0: 0} | {DIRECTIONS[name]: row for row, name in enumerate(self._examples.movements, 1)}
        for index, (reading, plane, seconds, readable) in enumerate(self._steps[:steps]):
            if readable:
                decider.plane = plane
                read[index] = rows[decider.update(reading, seconds, self._settings)]
            else:
                decider.interrupt()
        return read

    def _shares(self, read: Ints, counted: Bools) -> Floats:
        count, pattern = len(self._examples.movements) + 1, self._examples.pattern
        steps = np.bincount((count * pattern + read)[counted], minlength=count**2).reshape(count, count)
        return steps / np.maximum(steps.sum(axis=1, keepdims=True), 1)
