"""A patient who tries to reach an angle with what strength they have, and eases off when helped."""

import math

from orthosis_common.cues import Cue, JointSetup
from orthosis_common.joints import approach, clamp

_HEALTHY_FLEXION, _HEALTHY_EXTENSION = 40.0, 30.0
_HIGHEST_VOLUNTARY_EFFORT = 0.85
_RECRUITMENT_SECONDS, _FORCE_SECONDS = 0.015, 0.05
_REACH_SPEED = math.radians(70)
_GOALS = {"flex": math.radians(110), "extend": math.radians(8)}
EXERCISE = (("flex", 3.5), ("rest", 1.5), ("extend", 3.5), ("rest", 1.5))
CYCLE_SECONDS = sum(seconds for _, seconds in EXERCISE)


class Patient:
    def __init__(self, strength: float, activity: str) -> None:
        self.strength = strength
        self.cue: Cue | None = None
        self.spastic = False
        self.excitation = [0.0, 0.0]
        """Of biceps and triceps: what the EMG shows."""
        self.movement = "rest"
        self._activation = [0.0, 0.0]
        self._plan = self._learned = self._reflex = 0.0
        self.begin(activity)

    def begin(self, activity: str) -> None:
        self._activity, self._clock = activity, 0.0

    def torque(self, angle: float, velocity: float, seconds: float) -> float:
        """Advance by so many seconds, and give the muscles' torque."""
        effort = self._effort(angle, velocity, seconds)
        for muscle, command in enumerate((max(effort, 0.0), max(-effort, 0.0))):
            self.excitation[muscle] += (command - self.excitation[muscle]) * seconds / _RECRUITMENT_SECONDS
            self._activation[muscle] += (
                (self.excitation[muscle] - self._activation[muscle]) * seconds / _FORCE_SECONDS
            )
        # Muscles are strongest in mid-range, and weaker the faster they shorten.
        capacity = self.strength * (0.75 + 0.25 * math.sin(angle))
        flexion = _HEALTHY_FLEXION * self._activation[0] * clamp(1 - velocity / 12, 0, 1.3)
        extension = _HEALTHY_EXTENSION * self._activation[1] * clamp(1 + velocity / 12, 0, 1.3)
        return capacity * (flexion - extension) + self._catch(angle, velocity)

    def _catch(self, angle: float, velocity: float) -> float:
        """A spastic arm locks against a stretch from the moment that it moves briskly."""
        if not self.spastic:
            self._reflex = 0.0
        elif not self._reflex and abs(velocity) > math.radians(12):
            self._reflex = angle
        return -60 * (angle - self._reflex) - 3 * velocity if self._reflex else 0.0

    def _effort(self, angle: float, velocity: float, seconds: float) -> float:
        cue = self.cue
        if cue and cue.joint == JointSetup.TORQUE:
            self.movement = cue.movement
            return self._reach(cue.angle, angle, velocity, seconds)
        self._clock += seconds
        self.movement = cue.movement if cue else self._own_movement()
        if self.movement not in _GOALS or cue:
            self._plan, self._learned = angle, 0.0
            return cue.effort * {"flex": 1, "extend": -1}.get(cue.movement, 0) if cue else 0.0
        return self._reach(_GOALS[self.movement], angle, velocity, seconds)

    def _own_movement(self) -> str:
        if self._activity != "exercise":
            return self._activity
        into_cycle = self._clock % CYCLE_SECONDS
        for movement, seconds in EXERCISE:
            into_cycle -= seconds
            if into_cycle < 0:
                return movement
        return "rest"

    def _reach(self, goal: float, angle: float, velocity: float, seconds: float) -> float:
        before, self._plan = self._plan, approach(self._plan, goal, _REACH_SPEED * seconds)
        error, most = self._plan - angle, self.strength * _HEALTHY_FLEXION
        self._learned = clamp(self._learned + 8 * error * seconds, -most / 2, most)
        wanted = 6 * error + 0.6 * ((self._plan - before) / seconds - velocity) + self._learned
        return clamp(wanted / most, -_HIGHEST_VOLUNTARY_EFFORT, _HIGHEST_VOLUNTARY_EFFORT)
