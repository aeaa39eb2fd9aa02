"""A thigh's muscles as curves of torque against angle. Each seed gives another person.

They are no Hill model, and two deep muscles have no electrode, so a calibration can never be exact.
"""

import numpy as np

from orthosis_common.arrays import Floats

NAMES = (
    "rectus_femoris",
    "vastus_medialis",
    "vastus_lateralis",
    "semimembranosus",
    "semitendinosus",
    "biceps_femoris",
    "gastrocnemius_medialis",
    "gastrocnemius_lateralis",
)
# A healthy adult's N m, the best angle in rad, and how far the hip moves that. The deep ones come last.
_TYPICAL = np.array(
    [
        (-42, 1.0, 0.3),
        (-50, 1.15, 0),
        (-72, 1.15, 0),
        (36, 0.3, 0.35),
        (14, 0.5, 0.35),
        (28, 0.3, 0.35),
        (8, 0.2, 0),
        (4, 0.2, 0),
        (-50, 1.15, 0),
        (18, 0.6, 0),
    ]
).T
_FORCE_SECONDS = 0.05


class Muscles:
    def __init__(self, random: np.random.Generator) -> None:
        count = _TYPICAL.shape[1]
        self._peak = _TYPICAL[0] * random.uniform(0.8, 1.2, count)
        self._best = _TYPICAL[1] + random.uniform(-0.15, 0.15, count)
        self._width = random.uniform(0.9, 1.3, count)
        self._emg_exponent: Floats = np.asarray(random.uniform(1.0, 1.4, count))
        self._co_contraction = random.uniform(0.02, 0.12)
        # The vasti do less in a seated effort, and the two-joint rectus less in standing up.
        self._recruitment = {
            hanging: np.minimum(np.array([*extensors, *[1.0] * 7]) * random.uniform(0.9, 1.1, count), 1.0)
            for hanging, extensors in ((True, (1.0, 0.8, 0.8)), (False, (0.7, 1.0, 1.0)))
        }
        self._excitation, self._activation = np.zeros(count), np.zeros(count)

    def emg(self) -> Floats:
        return self._excitation[: len(NAMES)] ** self._emg_exponent[: len(NAMES)]

    def extensor_activity(self) -> float:
        return float(self._activation[self._peak < 0].mean())

    def _capacity(self, angle: float, hip: float, velocity: float) -> Floats:
        from_best = (angle - self._best - _TYPICAL[2] * hip) / self._width
        return self._peak * np.exp(-(from_best**2)) * (1 - 0.08 * np.sign(self._peak) * velocity)

    def most_extension(self, angle: float, hip: float) -> float:
        return -float(self._capacity(angle, hip, 0.0) @ self._pattern(-1.0, False))

    def torque(
        self, effort: float, hanging: bool, angle: float, hip: float, velocity: float, seconds: float
    ) -> float:
        """Advance with an effort from -1, full extension, to +1. At a healthy adult's strength."""
        self._excitation += (self._pattern(effort, hanging) - self._excitation) * min(1.0, seconds / 0.02)
        self._activation += (self._excitation - self._activation) * seconds / _FORCE_SECONDS
        return float(self._capacity(angle, hip, velocity) @ self._activation)

    def _pattern(self, effort: float, hanging: bool) -> Floats:
        return abs(effort) * np.where(
            self._peak * effort > 0, self._recruitment[hanging], self._co_contraction
        )
