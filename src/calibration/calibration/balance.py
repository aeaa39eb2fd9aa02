"""The knee's torque in a slow stand-up, by statics. The body's centre of mass is over the balance point."""

import numpy as np

from orthosis_common.arrays import Floats

ASSUMED_BALANCE_POINT = 0.04
"""Metres ahead of the ankle."""
# Shares of the body's mass, for both legs together (Winter's table). The feet rest on the floor.
TRUNK, THIGHS, SHANKS = 0.678, 0.2, 0.093
CENTRE_FROM_ABOVE = 0.433
_GRAVITY = 9.81


def torque_per_balance(body_mass: float) -> float:
    """How much one knee's flexion torque rises per metre that the balance point lies further forward."""
    return _GRAVITY * body_mass * (TRUNK + THIGHS + SHANKS) / 2


def stand_up_torque(
    ankle: Floats, body_mass: float, shank_length: float, balance_point: float = ASSUMED_BALANCE_POINT
) -> Floats:
    """Of one knee, so negative. `ankle` is the shank's forward tilt from upright."""
    carried = body_mass * (TRUNK + THIGHS + SHANKS * (1 - CENTRE_FROM_ABOVE))
    return (
        torque_per_balance(body_mass) * balance_point - _GRAVITY * carried * shank_length * np.sin(ankle) / 2
    )
