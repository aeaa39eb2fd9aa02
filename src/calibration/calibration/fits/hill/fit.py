"""A Hill calibration from trials with a reference torque."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import nnls

from assist_controller.hill.geometry import Geometry
from assist_controller.hill.model import BOUNDS, HillModel, excitation, levels_of
from calibration.balance import ASSUMED_BALANCE_POINT
from calibration.failure import CalibrationFailed, Code
from calibration.fits.hill.joint import MOST_BALANCE_SHIFT, fit_jointly, scaled_to
from calibration.fits.hill.levels import muscle_levels
from calibration.fits.hill.published import fit_published
from calibration.fits.hill.samples import Samples
from calibration.fits.measured import Measured, measure
from calibration.fits.scoring import folds, r_squared, require_good
from calibration.settings import CalibrationSettings
from emg_driver.trial import Trial
from orthosis_common.activity import samples_per_step
from orthosis_common.arrays import Floats
from orthosis_common.calibration_file import Calibration, MuscleLevels
from orthosis_common.joints import JointReading

_FEWEST_SECONDS = 3.0
_MOST_ROWS = 2000
_LONGEST_SHIFT_SECONDS = 0.2
_MODEL_THIGH = 0.396
_ANGLE_IF_UNKNOWN = math.radians(70)


def fit_hill(
    trials: Sequence[Trial],
    settings: CalibrationSettings,
    base: Calibration | None = None,
    *,
    daily: bool = False,
) -> Calibration:
    """A base adds its levels and its table. A daily fit takes the geometry from it, and nothing else."""
    if base:
        settings = replace(settings, muscles=tuple(base.muscles))
    scale = (
        base.model["scale"]
        if base
        else settings.thigh_length / _MODEL_THIGH
        if settings.profile == "knee"
        else 1.0
    )
    geometry, same = Geometry(settings.muscles, scale), np.ones(len(settings.muscles))
    prior = HillModel(
        geometry, geometry.force, -same, same, same, settings.force_velocity, settings.pennation
    )
    measured = [measure(trial, settings) for trial in trials]
    levels = base.muscles if base and not daily else muscle_levels(measured, geometry.direction, settings)
    fixed = None if all(trial.has("angle_deg") for trial in trials) else _ANGLE_IF_UNKNOWN
    series = [_Series(part, levels, settings, fixed) for part in measured]
    if sum(part.seconds for part in series) < _FEWEST_SECONDS:
        raise CalibrationFailed(
            Code.NO_DATA, "under 3 s of the trial has a reference torque; record for longer"
        )

    def shifted(seconds: float) -> Samples:
        samples = Samples.joined([part.shifted(seconds) for part in series])
        return samples[:: math.ceil(len(samples) / _MOST_ROWS)]

    longest = _LONGEST_SHIFT_SECONDS * settings.fit_delay
    shift = min(
        np.arange(-_LONGEST_SHIFT_SECONDS, longest + 1e-3, 0.01), key=lambda s: _misfit(prior, shifted(s))
    )
    if base:
        shift = base.model["shift"]
    # The envelope's own lag can be taken out of a fit, but not out of live control.
    aligned, causal = shifted(shift), shifted(max(shift, 0.0))
    earlier = []
    if base and daily:
        prior = HillModel.of(base.model, settings.muscles)
    elif base:
        table = Samples.of_table(base.model["table"])
        table = table[table.stand_up == 0]
        # A row of the table stands for many steps.
        earlier = [table] * max(1, len(aligned) // len(table))

    def learn(
        samples: Samples, jointly: bool, balance: bool = settings.fit_balance
    ) -> tuple[HillModel, dict[int, float]]:
        samples = Samples.joined([samples, *earlier])
        if jointly:
            return fit_jointly(prior if daily else scaled_to(prior, samples), samples, daily, balance)
        return fit_published(prior, samples, daily), {}

    def held_out(jointly: bool, balance: bool = settings.fit_balance) -> tuple[float, float]:
        """R2 and RMS error, run causally on stretches that the fit never saw."""
        truth, predicted = [], []
        for fold in folds(len(aligned), 3):
            model, shifts = learn(aligned[np.r_[: fold.start, fold.stop : len(aligned)]], jointly, balance)
            truth.append(causal[fold].rebalanced(shifts).torque)
            predicted.append(causal[fold].predicted(model))
        known, guessed = np.concatenate(truth), np.concatenate(predicted)
        return r_squared(known, guessed), float(np.sqrt(np.mean((known - guessed) ** 2)))

    scores = {jointly: held_out(jointly) for jointly in {False, settings.refine}}
    jointly = min(scores, key=lambda key: scores[key][1])
    require_good("the Hill model", scores[jointly][0], settings)
    model, shifts = learn(aligned, jointly)
    quality = {
        "held_out_r2": scores[jointly][0],
        "held_out_rms": scores[jointly][1],
        "published_held_out_rms": scores[False][1],
    }
    if shifts:
        quality["fixed_balance_held_out_rms"] = held_out(True, False)[1]
        quality["balance_point_cm"] = 100 * (ASSUMED_BALANCE_POINT + float(np.mean(list(shifts.values()))))
    data: dict[str, Any] = {
        "scale": scale,
        "shift": round(float(shift), 2),
        "delay": round(max(float(shift), 0.0), 2),
        "fixed_angle": fixed,
        "force_velocity": model.force_velocity,
        "pennation": model.pennation,
        "refined": jointly,
        "muscles": {
            name: {key: float(f"{getattr(model, key)[index]:.4g}") for key in BOUNDS}
            for index, name in enumerate(settings.muscles)
        },
        "table": Samples.joined([aligned.rebalanced(shifts), *earlier[:1]]).table(),
    }
    if base and daily:
        data["table"] = base.model["table"]
    return replace(
        settings.new_calibration("hill", levels, trials),
        model=data,
        quality={name: round(value, 3) for name, value in quality.items()},
        warnings=_warnings(data, shifts),
    )


class _Series:
    """One trial's steps."""

    def __init__(
        self,
        part: Measured,
        levels: dict[str, MuscleLevels],
        settings: CalibrationSettings,
        fixed: float | None,
    ) -> None:
        activity, trial = part.activity, part.trial
        self._step_seconds = samples_per_step(activity.rate_hz) / activity.rate_hz
        joints = [JointReading(fixed)] * len(activity.sample) if fixed else trial.joint_at(activity.sample)
        rows, none = trial.rows_at(activity.sample), np.zeros(len(trial.sample))
        self._samples = Samples(
            excitation(activity.envelope, *levels_of(levels, settings.muscles)),
            *np.array([(joint.angle, settings.proximal_angle(joint), joint.velocity) for joint in joints]).T,
            part.torque,
            *(trial.columns.get(name, none)[rows] for name in ("stand_up", "per_balance")),
        )
        # The same steps serve every shift, so that their errors compare.
        width = 2 * math.ceil(_LONGEST_SHIFT_SECONDS / self._step_seconds) + 1
        clear = np.convolve(part.good, np.ones(width), "same") == width
        self._rows = np.flatnonzero(clear[: len(rows)] & np.isfinite(part.torque))
        self.seconds = len(self._rows) * self._step_seconds

    def shifted(self, seconds: float) -> Samples:
        """With the excitation of so much earlier."""
        earlier = self._rows - round(seconds / self._step_seconds)
        return replace(self._samples[self._rows], excited=self._samples.excited[earlier])


def _misfit(model: HillModel, samples: Samples) -> float:
    torques: Floats = model.torques(samples.excited, samples.posture(model))
    return float(nnls(torques, samples.torque)[1])


def _warnings(data: dict[str, Any], shifts: dict[int, float]) -> list[str]:
    # A linear activation and no passive force are ordinary.
    suspect = {"force": BOUNDS["force"], "shape": BOUNDS["shape"][:1], "slack": BOUNDS["slack"]}
    lines = [
        f"the {key} of {name} is at its bound of {bound:g}; check that electrode and repeat at more angles"
        for name, values in data["muscles"].items()
        for key, bounds in suspect.items()
        for bound in bounds
        if math.isclose(values[key], bound, rel_tol=0.005)
    ]
    if any(abs(shift) > 0.99 * MOST_BALANCE_SHIFT for shift in shifts.values()):
        lines.append("a balance point is at its bound; check body_mass, shank_length and the ankle's sensor")
    if data["fixed_angle"]:
        lines.append("without angle_deg the model takes the joint to stand still; add that column")
    return lines
