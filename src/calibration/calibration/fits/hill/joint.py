"""All muscles and the balance points at once, held near what physiology expects."""

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from assist_controller.hill.model import BOUNDS, HillModel
from calibration.fits.hill.samples import Samples
from orthosis_common.arrays import Floats

# How far each may stray for the cost of one deviation. Force is on a logarithmic scale.
_SPREADS = {"force": 0.7, "shape": 1.0, "slack": 0.05, "passive": 0.7}
_BALANCE_SPREAD, MOST_BALANCE_SHIFT = 0.02, 0.06
# Neighbouring steps say much the same, so a trial counts as this many observations, each this uncertain.
_OBSERVATIONS, _RELATIVE_ERROR = 300, 0.3
_NUDGE = 1e-5


def scaled_to(prior: HillModel, samples: Samples) -> HillModel:
    """The literature's muscles, with the flexors and the extensors each as strong as the torque asks."""
    silent = replace(prior, passive=np.zeros_like(prior.passive))
    torques, direction = silent.torques(samples.excited, samples.posture(prior)), prior.geometry.direction
    groups = np.column_stack([torques[:, direction == sign].sum(axis=1) for sign in (1, -1)])
    flexors, extensors = np.clip(np.linalg.lstsq(groups, samples.torque, rcond=None)[0], 0.02, 20)
    return replace(prior, force=prior.force * np.where(direction > 0, flexors, extensors))


def fit_jointly(
    prior: HillModel, samples: Samples, keep_geometry: bool, fit_balance: bool
) -> tuple[HillModel, dict[int, float]]:
    """The model, and how far forward of the assumed one each stand-up's balance point lay."""
    names = [name for name in _SPREADS if not (keep_geometry and name in ("slack", "passive"))]
    numbers = np.unique(samples.stand_up[samples.stand_up > 0]) if fit_balance else np.empty(0)
    balance = (samples.stand_up[:, None] == numbers) * samples.per_balance[:, None] * _BALANCE_SPREAD
    muscles, posture = len(prior.force), samples.posture(prior)
    count = muscles * len(names)
    weight = np.sqrt(_OBSERVATIONS / len(samples)) / (
        _RELATIVE_ERROR * max(float(np.std(samples.torque)), 1e-9)
    )

    def model_at(point: Floats) -> HillModel:
        moves = {
            name: move * _SPREADS[name]
            for name, move in zip(names, point[:count].reshape(-1, muscles), strict=True)
        }
        values = {name: getattr(prior, name) + move for name, move in moves.items()}
        return replace(prior, **values | {"force": prior.force * np.exp(moves["force"])})

    def residuals(point: Floats) -> Floats:
        error = model_at(point).torques(samples.excited, posture).sum(axis=1) - samples.torque
        return np.concatenate([weight * (error - balance @ point[count:]), point])

    def jacobian(point: Floats) -> Floats:
        # A parameter moves one muscle's torque only, so one nudge serves all muscles.
        here, kinds = model_at(point).torques(samples.excited, posture), np.arange(len(point)) // muscles
        slopes = [
            (model_at(point - _NUDGE * (kinds == kind)).torques(samples.excited, posture) - here) / -_NUDGE
            for kind in range(len(names))
        ]
        return np.vstack([weight * np.hstack([*slopes, -balance]), np.eye(len(point))])

    def bound(side: int) -> Floats:
        moves = [
            np.log(BOUNDS[name][side] / prior.force)
            if name == "force"
            else BOUNDS[name][side] - getattr(prior, name)
            for name in names
        ]
        shift = np.full(len(numbers), (2 * side - 1) * MOST_BALANCE_SHIFT / _BALANCE_SPREAD)
        return np.concatenate(
            [*(move / _SPREADS[name] for name, move in zip(names, moves, strict=True)), shift]
        )

    low, high = bound(0), bound(1)
    start = np.clip(0.0, low + 1e-3, high - 1e-3)
    point = least_squares(residuals, start, jacobian, (low, high), ftol=1e-3, max_nfev=25).x
    return model_at(point), dict(
        zip(numbers.astype(int).tolist(), (point[count:] * _BALANCE_SPREAD).tolist(), strict=True)
    )
