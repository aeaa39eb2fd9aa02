"""From readings of a person's patterns to a steady trigger."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from assist_controller.methods.classifier import DIRECTIONS
from assist_controller.methods.plane import Plane
from assist_controller.settings import ControllerSettings

# Evidence sums the margins, between 0 and 1: a clear effort fills it quickly, and a faint one slowly.
_EVIDENCE_PER_SECOND = 2.4
_FASTEST_GAIN = 8.3
_SPEED_OF_LOSS = 0.51
_LOSS_IF_RULED_OUT = 7.0
# People let go for a moment between two movements, so a quick fall of the log level counts against an effort.
_HARMLESS_FALL = 0.37
_LOSS_BY_FALL = 21.0
_ON, _UNDECIDED, _OFF = 0.67, 0.5, 0.25
_LEVEL_SECONDS = 0.14
# What one step's log level exceeds this by needs no smoothing to count as a rise.
_NOISE_OF_LEVEL = 0.4
# An effort begins with a rise above the recent log level. What lingers from the one before does not.
_RECENT_SECONDS = 0.58
_RISE = 0.16
_RISE_OF_A_FAINT_PATTERN = 0.57
_GAIN_BY_RISE = 7.7
_MOST_COUNTED_RISE = 0.3
# Once the evidence has stood for so long, the least rise will do.
_PATIENCE_SECONDS = 1.4
_LEAST_RISE = 0.01
# Noise can break a faint effort, which goes on if it is back at its level this soon.
_LONGEST_PAUSE_SECONDS = 1.0
# The envelope needs this long to show what was there from the start. Only a full effort counts then.
_START_SECONDS = 0.2
_FULL_STRENGTH = 0.8
# Tone comes and goes. Rest follows it, up to a share of the way to the nearest pattern.
_TONE_SECONDS = 3.8
_MOST_TONE = 0.49
# Farther than this, it would swallow an effort that builds up slowly.
_MOST_TONE_DEVIATIONS = 2.5
_TONE_IN_EFFORTS = 0.33
_RELAXED_SECONDS = 0.3
# Changes of the log level that are too large for noise, and so need no waiting.
_SUDDEN_RISE = 1.1
_SUDDEN_FALL = 0.5
_CLEAR_MARGIN = 1.0
# Between patterns more alike than this, the first moment of a rise cannot tell.
_MOST_OVERLAP = 0.65
_HELD_RISE_SECONDS = 0.25
_HELD_FALL_SECONDS = 3.0
_LEAST_STRENGTH = 0.1
# The evidence itself takes the remainder to turn round.
_SHARE_OF_REVERSAL_TIME = 0.4


class Habits(NamedTuple):
    """How a person makes one movement."""

    weak_strength: float
    """What a weak moment of their effort still reaches. The thresholds are shares of it."""
    least_likeness: float
    release_fall: float
    """A fall of the log level by this much ends the effort of a muscle that is slow to relax; or 0."""


class _Movement:
    def __init__(self, plane: Plane, column: int, habits: Habits) -> None:
        self.column, self.direction, self._habits = column, DIRECTIONS[plane.movements[column]], habits
        self._rest = self._recent = self._held = plane.rest_levels[column]
        self._rise = min(_RISE, _RISE_OF_A_FAINT_PATTERN * (plane.effort_levels[column] - self._rest))
        self._distinct = plane.overlap < _MOST_OVERLAP
        self.interrupt(active=False)

    def interrupt(self, active: bool) -> None:
        if active:
            # So that it may go on at once.
            self._recent = self._rest
        self._level, self.evidence, self._sure_for, self._paused = math.nan, 0.0, 0.0, math.inf
        self.begins = self.ends = self.sudden = False

    def start_from(self, reading: Sequence[list[float]]) -> None:
        self._level = self._held = reading[1][self.column]
        is_effort = self._habits.weak_strength > 0 and reading[2][self.column] > _FULL_STRENGTH
        self._recent = self._rest if is_effort else self._level

    def note(
        self,
        reading: Sequence[list[float]],
        margin: float,
        active: bool,
        seconds: float,
        settings: ControllerSettings,
    ) -> None:
        column, (weak, least_likeness, release_fall) = self.column, self._habits
        level, strength = reading[1][column], reading[2][column]
        if math.isnan(self._level):
            # What comes back after a muted step is no sudden rise.
            self._level = level
        change = level - self._level
        self._level = level = self._level + change * seconds / (seconds + _LEVEL_SECONDS)
        self._recent += (level - self._recent) * seconds / (seconds + _RECENT_SECONDS)
        rise, fall = max(level, reading[1][column] - _NOISE_OF_LEVEL) - self._recent, self._held - level
        self._held -= fall * seconds / (seconds + (_HELD_FALL_SECONDS if fall > 0 else _HELD_RISE_SECONDS))

        gain = min(_EVIDENCE_PER_SECOND * margin, _FASTEST_GAIN)
        if not active:
            gain += _GAIN_BY_RISE * max(min(rise - self._rise, _MOST_COUNTED_RISE), -_MOST_COUNTED_RISE)
        if gain < 0:
            gain *= _SPEED_OF_LOSS
        if change < -_HARMLESS_FALL:
            gain += _LOSS_BY_FALL * (change + _HARMLESS_FALL)
        # A faint pattern is at times lost in the noise, so its habits rule nothing out.
        faded = weak > 0 and strength < settings.off_threshold * weak
        unlike = least_likeness > 0 and reading[3][column] < least_likeness
        if faded or unlike:
            gain = min(gain, -_LOSS_IF_RULED_OUT)
        self.sudden = change > _SUDDEN_RISE
        if (self.sudden and unlike) or (faded and change < -_SUDDEN_FALL):
            evidence = 0.0
        elif self.sudden and margin > _CLEAR_MARGIN and self._distinct and not faded:
            evidence = 1.0
        else:
            evidence = max(min(self.evidence + gain * seconds, 1.0), 0.0)
        self.evidence, self._sure_for = evidence, self._sure_for + seconds if evidence > _ON else 0.0
        self._paused = 0.0 if active else self._paused + seconds
        resumes = self._paused < _LONGEST_PAUSE_SECONDS and evidence == 1 and level > self._held - _LEAST_RISE
        self.begins = (
            evidence > _ON
            and (
                resumes or rise > self._rise * max(1 - self._sure_for / _PATIENCE_SECONDS, 0.0) + _LEAST_RISE
            )
            and strength > max(settings.on_threshold * weak, _LEAST_STRENGTH)
        )
        # Written so that NaN ends an effort.
        self.ends = not evidence >= _OFF or 0 < release_fall < self._held - level

    def begin(self) -> None:
        self._held = self._level

    def end(self) -> None:
        if self._habits.release_fall:
            self._recent, self._sure_for = max(self._recent, self._held), 0.0


class Decider:
    """A movement without habits never triggers."""

    def __init__(self, plane: Plane, habits: Mapping[str, Habits]) -> None:
        self.plane = plane
        """That of the next reading. A rehearsal has one for each fold."""
        self._movements = [
            _Movement(plane, column, habits[name])
            for column, name in enumerate(plane.movements)
            if name in habits
        ]
        self._active: _Movement | None = None
        self._tone = 0.0, 0.0
        nearest = min(math.hypot(*plane.points[one.column]) for one in self._movements)
        self._most_tone = min(_MOST_TONE * nearest, _MOST_TONE_DEVIATIONS)
        self._last_direction, self._rested, self._starting = 0, math.inf, _START_SECONDS

    @property
    def sudden(self) -> bool:
        """Whether the present effort is still in a steep rise."""
        return bool(self._active and self._active.sudden)

    def interrupt(self) -> None:
        """For a step that cannot be read."""
        for movement in self._movements:
            movement.interrupt(movement is self._active)
        self._active = None

    def update(self, reading: Sequence[list[float]], seconds: float, settings: ControllerSettings) -> int:
        """`reading` is a Reading of one step, as lists."""
        if self._starting > 0:
            self._starting -= seconds
            for movement in self._movements:
                movement.start_from(reading)
            return 0
        self._rested += seconds
        active, share = self._active, settings.on_threshold / ControllerSettings.on_threshold
        if active:
            share = min(share, settings.off_threshold / ControllerSettings.off_threshold)
        # The plane goes about with the root of an effort.
        margins = self.plane.margins(reading[0], self._tone, _TONE_IN_EFFORTS, math.sqrt(share))
        likely = []
        for movement in self._movements:
            movement.note(reading, margins[movement.column], movement is active, seconds, settings)
            if movement.evidence >= _UNDECIDED:
                likely.append(movement)
        if active:
            if active.ends or any(one.evidence > active.evidence for one in self._movements):
                active.end()
                self._active = None
        elif not likely:
            if self._rested > _RELAXED_SECONDS:
                self._follow_tone(reading[0], seconds)
        elif len(likely) == 1 and likely[0].begins:
            may_reverse = self._rested > _SHARE_OF_REVERSAL_TIME * settings.reversal_time
            if may_reverse or likely[0].direction == self._last_direction:
                self._active = likely[0]
                self._active.begin()
        if not self._active:
            return 0
        self._last_direction, self._rested = self._active.direction, 0.0
        return self._last_direction

    def _follow_tone(self, place: list[float], seconds: float) -> None:
        (x, y), gain = self._tone, seconds / _TONE_SECONDS
        x, y = x + gain * (place[0] - x), y + gain * (place[1] - y)
        size = math.hypot(x, y)
        kept = self._most_tone / size if size > self._most_tone else 1.0
        self._tone = kept * x, kept * y
