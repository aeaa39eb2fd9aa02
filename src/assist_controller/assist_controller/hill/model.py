"""From excitation and posture to torque, for one instant or for a whole trial at once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from assist_controller.hill.geometry import Geometry
from orthosis_common.arrays import Floats
from orthosis_common.calibration_file import MuscleLevels

# The curves' constants are Thelen's (2003), for young adults.
_ACTIVE_WIDTH, _PASSIVE_SHAPE, _PASSIVE_STRAIN = 0.45, 5.0, 0.6
_FASTEST, _CURVATURE, _MOST_ECCENTRIC = 10.0, 0.25, 1.4
_SHORTEST, _LONGEST = 0.3, 1.6
_MOST_EXCITATION = 2.0

BOUNDS = {"force": (1.0, 5e4), "shape": (-5.0, -0.01), "slack": (0.85, 1.25), "passive": (0.0, 3.0)}


def excitation(envelope: Floats, rest: Floats, maximum: Floats) -> Floats:
    """The paper's u/R. A movement may pass the maximum of the calibration."""
    return np.minimum(np.maximum((envelope - rest) / (maximum - rest), 0.0), _MOST_EXCITATION)


def levels_of(muscles: Mapping[str, MuscleLevels], order: Sequence[str]) -> tuple[Floats, Floats]:
    rest, maximum = np.array([(muscles[name].rest, muscles[name].maximum) for name in order]).T
    return rest, maximum


def activation(excited: Floats, shape: Floats) -> Floats:
    return np.expm1(shape * excited) / np.expm1(shape)


@dataclass(frozen=True)
class Posture:
    """Each has a last axis for the muscles."""

    length: Floats
    moment_arm: Floats
    speed_factor: Floats


@dataclass(frozen=True)
class HillModel:
    geometry: Geometry
    force: Floats
    shape: Floats
    slack: Floats
    passive: Floats
    """A factor on the passive force of the literature's muscle."""
    force_velocity: bool
    pennation: bool

    def posture(self, angle: Floats, proximal: Floats, velocity: Floats) -> Posture:
        length, arm = self.geometry.at(angle, proximal)
        if not self.force_velocity:
            return Posture(length, arm, np.ones_like(arm))
        stretch = arm * velocity[..., None] / (-_FASTEST * self.geometry.fibre_length)
        faster = np.abs(stretch)
        shortening = np.maximum(1 - faster, 0.0) / (1 + faster / _CURVATURE)
        lengthening = _MOST_ECCENTRIC - (_MOST_ECCENTRIC - 1) / (1 + 5 * faster / _CURVATURE)
        return Posture(length, arm, np.where(stretch < 0, shortening, lengthening))

    def capacity(self, posture: Posture) -> tuple[Floats, Floats]:
        """Along the tendon: the share of its force that a fully active muscle has, and the passive force."""
        geometry = self.geometry
        fibre = np.maximum(
            (posture.length - self.slack * geometry.slack_length) / geometry.fibre_length, _SHORTEST
        )
        along: Floats | float = 1.0
        if self.pennation:
            slanted = np.hypot(fibre, np.sin(geometry.pennation))
            fibre, along = slanted, fibre / slanted
        strain = np.minimum(fibre, _LONGEST) - 1
        active = np.exp(strain * strain / -_ACTIVE_WIDTH) * posture.speed_factor
        passive = np.expm1(_PASSIVE_SHAPE / _PASSIVE_STRAIN * np.maximum(strain, 0.0)) / math.expm1(
            _PASSIVE_SHAPE
        )
        return along * active, along * passive * self.passive * geometry.force

    def torques(self, excited: Floats, posture: Posture) -> Floats:
        """Of each muscle."""
        active, passive = self.capacity(posture)
        return (self.force * activation(excited, self.shape) * active + passive) * posture.moment_arm

    @staticmethod
    def of(data: Mapping[str, Any], muscles: Sequence[str]) -> "HillModel":
        values = {key: np.array([data["muscles"][name][key] for name in muscles], float) for key in BOUNDS}
        for key, (low, high) in BOUNDS.items():
            if not ((low <= values[key]) & (values[key] <= high)).all():
                raise ValueError(f"a muscle's {key} is outside {low:g} to {high:g}")
        if not (0.3 <= data["scale"] <= 2 and 0 <= data["delay"] <= 0.5):
            raise ValueError("its scale or delay is impossible")
        options = {key: bool(data[key]) for key in ("force_velocity", "pennation")}
        return HillModel(Geometry(muscles, data["scale"]), **values, **options)
