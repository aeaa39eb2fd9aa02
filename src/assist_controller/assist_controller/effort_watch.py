"""Notices efforts that are faint or go unread, and a rest far above the calibration's. It only warns."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from orthosis_common.model.activity import Step
from orthosis_common.storage.calibration_file import Calibration

# It judges means over this long.
_BIN_SECONDS = 0.25
# An effort is this many times the calibrated rest and the recent one, and this share of the maximum.
_CLEAR_RATIO = 1.4
_LEAST_ACTIVATION = 0.08
_QUIET_FALL = 0.3
_QUIET_RISE = 0.02
# So many more efforts must stay below this activation unread than are read, with no firm one for so long.
_FAINT_EFFORTS = 6
_FAINT_ACTIVATION = 0.35
_FIRM_ACTIVATION = 0.5
_FAINT_SECONDS = 45.0
# So many firm efforts must read as rest, each for longer than a slow muscle takes to relax, within so long.
_UNREAD_EFFORTS = 3
_UNREAD_SECONDS = 2.0
_UNREAD_WITHIN_SECONDS = 90.0
_HEARD_SECONDS = 12.0
_HIGHEST_REST = 2.2
_REMEDY = "run 'orthosis calibrate daily', or 'orthosis fit --update' on a new round"


class EffortWatch:
    def __init__(self, muscles: Sequence[str], calibration: Calibration) -> None:
        self._muscles = list(muscles)
        levels = [calibration.muscles[name] for name in muscles]
        self._root = 1 / calibration.exponent
        self._rest, maximum = np.array([(level.rest, level.maximum) for level in levels]).T ** self._root
        self._clear = np.maximum(
            _CLEAR_RATIO * self._rest, self._rest + _LEAST_ACTIVATION * (maximum - self._rest)
        )
        self._loud = np.maximum(_HIGHEST_REST * self._rest, self._clear)
        self._quiet, self._quietest = self._rest, np.full(len(levels), np.inf)
        self._bin: list[list[float]] = []
        self._binned = self._heard = self._triggered = 0.0
        self._span = maximum - self._rest
        self._effort: list[tuple[float, float]] = []
        self._faint, self._firm_at = 0, 0.0
        self._unread_for, self._unread_at = 0.0, deque([-math.inf] * _UNREAD_EFFORTS, _UNREAD_EFFORTS)
        self.warning = ""

    def note(self, step: Step, triggered: bool, seconds: float) -> None:
        if any(step.quality):
            self._bin, self._binned, self._triggered = [], 0.0, 0.0
            return
        self._bin.append(step.envelope)
        self._binned += seconds
        if triggered:
            self._triggered += seconds
        if self._binned >= _BIN_SECONDS:
            self._judge()
            self._bin, self._binned, self._triggered = [], 0.0, 0.0

    def _judge(self) -> None:
        level = (np.array([*map(sum, zip(*self._bin, strict=True))]) / len(self._bin)) ** self._root
        strongest = float(((level - self._rest) / self._span).max())
        self._count_unread(strongest)
        if (level > np.maximum(self._clear, _CLEAR_RATIO * self._quiet)).any():
            self._effort.append((strongest, self._triggered / self._binned))
        elif self._effort:
            activation, triggered = np.mean(self._effort, axis=0)
            if activation >= _FIRM_ACTIVATION:
                self._faint, self._firm_at = 0, self._heard
            elif triggered >= 0.5:
                self._faint = max(self._faint - 1, 0)
            elif activation < _FAINT_ACTIVATION:
                self._faint += 1
            self._effort = []
        self._heard += self._binned
        self._quiet = self._quiet + np.where(level < self._quiet, _QUIET_FALL, _QUIET_RISE) * (
            level - self._quiet
        )
        self._quietest = np.minimum(self._quietest, level)
        loud = np.flatnonzero(self._quietest > self._loud)
        if len(loud) and self._heard > _HEARD_SECONDS:
            self.warning = (
                f"the calibration may no longer fit, as {self._muscles[loud[0]]} never comes near its "
                f"calibrated rest; {_REMEDY}"
            )
        elif self._faint >= _FAINT_EFFORTS and self._heard - self._firm_at > _FAINT_SECONDS:
            self.warning = f"the efforts stay far below the calibration's, and seldom trigger; {_REMEDY}"
        elif self._heard - self._unread_at[0] < _UNREAD_WITHIN_SECONDS:
            self.warning = f"the calibration may no longer fit, as firm efforts read as rest; {_REMEDY}"
        else:
            self.warning = ""

    def _count_unread(self, activation: float) -> None:
        before, unread = self._unread_for, self._binned - self._triggered
        self._unread_for = before + unread if activation >= _FIRM_ACTIVATION else 0.0
        if before < _UNREAD_SECONDS <= self._unread_for:
            self._unread_at.append(self._heard)
