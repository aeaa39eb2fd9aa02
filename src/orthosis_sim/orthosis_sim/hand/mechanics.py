"""Twenty finger joints, each on a Bowden cable with slack, from a geared motor with friction."""

import numpy as np

from orthosis_common.arrays import Floats

FINGERS = ("thumb", "index", "middle", "ring", "little")
JOINTS = (
    *(f"thumb_{joint}" for joint in ("abduction", "cmc", "mcp", "ip")),
    *(f"{finger}_{joint}" for finger in FINGERS[1:] for joint in ("abduction", "mcp", "pip", "dip")),
)
BENDS = np.tile([0.0, 1.0, 1.0, 1.0], len(FINGERS))
_RELAXED = np.radians(15) * BENDS
_CABLE, _FINGER_STIFFNESS, _FINGER_DAMPING = 12.0, 0.12, 0.02
_MOTOR_INERTIA, _MOTOR_DAMPING, _FRICTION = 2e-3, 0.02, 0.08


class Hand:
    def __init__(self, load: float, friction: float) -> None:
        """Both are factors on the usual."""
        self.angle, self.motor_angle = _RELAXED.copy(), _RELAXED.copy()
        self.velocity, self.motor_velocity, self.cable_torque = (np.zeros(len(JOINTS)) for _ in range(3))
        self.slack = np.full(len(JOINTS), np.radians(0.75))
        """To either side."""
        self._stiffness, self._friction = load * _FINGER_STIFFNESS, friction * _FRICTION

    def advance(self, motor_torque: Floats, muscle_torque: Floats, seconds: float) -> None:
        stretch = self.motor_angle - self.angle
        self.cable_torque = _CABLE * (stretch - np.minimum(np.maximum(stretch, -self.slack), self.slack))
        # A finger is too light for its inertia to count.
        self.velocity = (
            self.cable_torque + muscle_torque - self._stiffness * (self.angle - _RELAXED)
        ) / _FINGER_DAMPING
        self.angle = self.angle + self.velocity * seconds
        drag = _MOTOR_DAMPING * self.motor_velocity + self._friction * np.tanh(self.motor_velocity / 0.07)
        self.motor_velocity = self.motor_velocity + (motor_torque - self.cable_torque - drag) * (
            seconds / _MOTOR_INERTIA
        )
        self.motor_angle = self.motor_angle + self.motor_velocity * seconds
