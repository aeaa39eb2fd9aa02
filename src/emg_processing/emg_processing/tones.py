"""Tells hum that has just begun from an effort, before any notch has found it."""

import math
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from emg_processing.lines import HARMONICS, LOWEST_HZ, MAINS_HZ, folded
from emg_processing.windows import Window, step_means
from orthosis_common.arrays import Bools, Floats

_RISE = 4.0
_BEFORE_STEPS = 6
_LONG_LOOKS_EVERY = 3
# The notches ring at the start of a stream, which is muted anyway.
_STARTING_STEPS = 33


# Muscle fills about so wide a band, however high the rate.
_MUSCLE_FROM_HZ, _MUSCLE_BAND_HZ = 28.0, 110.0
_SURE_CHANCE = 1e-6
_MOST_LEFT = 0.3
# Orders of harmonics that are fitted together, and whether they may swell or be a little off.
_FAMILIES = (
    *(((order,), swelling) for order in HARMONICS[:7] for swelling in (False, True)),
    ((1, 3), False),
    ((1, 3), True),
    ((1, 2, 3, 5), True),
)


class _Look(NamedTuple):
    steps: int
    since: int
    """It judges a rise that began within this many steps."""
    chance: float
    """That muscle fits the mains frequency as well. Each other family is given a quarter of it."""


# The longer a rise has lasted, the more is asked of it. By the end of the last look, a notch has found it.
_LOOKS = (_Look(2, 4, 0.1), _Look(4, 8, 0.02), _Look(8, 16, 0.002), _Look(16, 32, 0.0), _Look(16, 64, 0.0))


class ToneCheck:
    def __init__(self, rate_hz: float, step: int, stretch: int) -> None:
        self._rate_hz, self._step, self._stretch = rate_hz, step, stretch
        self._steps = 0
        self._longest = stretch * _LOOKS[-1].steps * step
        self._samples = Window(self._longest - step + 1)
        self._history = Window(stretch * (_LOOKS[-1].since + _BEFORE_STEPS))
        # Rows that give the mean in each look, and then before the rise that each look judges.
        self._means = np.zeros((2 * len(_LOOKS), self._history.length))
        for index, look in enumerate(_LOOKS):
            self._means[index, -stretch * look.steps :] = 1
            self._means[len(_LOOKS) + index, : -stretch * look.since][-stretch * _BEFORE_STEPS :] = 1
        self._means /= self._means.sum(axis=1, keepdims=True)

    def __call__(self, notched: Floats, power: Floats, noticeable: Floats) -> tuple[Bools, Bools] | None:
        """Which steps are surely hum, and which may be. None if nothing rose above `noticeable`."""
        samples, (count, channels) = self._samples.extend(notched), power.shape
        history = self._history.view(np.concatenate([power, step_means(notched, self._step)], axis=1))
        now, before = self._means.dot(history.reshape(len(history), -1)).reshape(2, len(_LOOKS), count, -1)
        rising = now[..., :channels] > np.maximum(_RISE * before[..., :channels], noticeable)
        first, self._steps = self._steps, self._steps + count
        if np.count_nonzero(rising):
            rising[-1] &= ~rising[-2]
            rising[-2:, (first + np.arange(count)) % _LONG_LOOKS_EVERY > 0] = False
        if not np.count_nonzero(rising):
            return None
        sure, doubtful = np.zeros((2, *power.shape), bool)
        for index in np.flatnonzero(rising.any(axis=(1, 2))).tolist():
            look, (rows, columns) = _LOOKS[index], np.nonzero(rising[index])
            length = self._stretch * look.steps * self._step
            places = self._step * rows[:, None] + np.arange(self._longest - length, self._longest)
            # A short look cannot tell its own offset from the tone.
            level = (before if look.chance else now)[index, rows, channels + columns]
            certain, possible = self._tonal(samples[places, columns[:, None]] - level[:, None], look.chance)
            sure[rows[certain], columns[certain]] = True
            doubtful[rows[possible], columns[possible]] = True
        sure[: max(0, _STARTING_STEPS - first)] = False
        return sure, doubtful

    def fits(self) -> list["_Fits"]:
        """Of every look, for the kernel."""
        return [_fits(self._stretch * look.steps * self._step, self._rate_hz, look.chance) for look in _LOOKS]

    def _tonal(self, spans: Floats, chance: float) -> Bools:
        waves, bases, shares = _fits(spans.shape[1], self._rate_hz, chance)
        total, fitted = (spans**2).sum(axis=1), bases @ waves.dot(spans.T)
        tonal: Bools = (total - (fitted**2).sum(axis=1) < shares[:, :, None] * total).any(axis=1)
        return tonal


class _Fits(NamedTuple):
    waves: Floats
    """A row each. The families share them."""
    bases: Floats
    """For each family, the mixtures of the waves that are an orthonormal basis of it."""
    shares: Floats
    """For each, the share of the power that sure hum leaves, and that possible hum does."""


@cache
def _fits(length: int, rate_hz: float, chance: float) -> _Fits:
    time = np.arange(length) / rate_hz
    freedom = length * min(0.9, 2 * _MUSCLE_BAND_HZ / rate_hz)
    # Behind a steep anti-aliasing filter, little of the band is left.
    least_freedom = min(freedom, length * max(0.62, 0.9 - 2 * _MUSCLE_FROM_HZ / rate_hz))
    tones = list(product(MAINS_HZ, HARMONICS[:7]))
    hertz = [folded(order * mains, rate_hz) for mains, order in tones]
    turns = 2 * np.pi * np.outer(hertz, time)
    steady = np.stack([np.cos(turns), np.sin(turns)], axis=1)
    waves = np.concatenate([steady, steady * (time / time[-1] - 0.5)], axis=1).reshape(-1, length)
    bases, shares = [], []
    for mains, (orders, swelling) in product(MAINS_HZ, _FAMILIES):
        places = (tones.index((mains, order)) for order in orders)
        rows = [
            4 * at + one for at in places if hertz[at] >= LOWEST_HZ for one in range(4 if swelling else 2)
        ]
        if not rows:
            continue
        mixtures, strengths, _ = np.linalg.svd(waves[rows], full_matrices=False)
        kept = strengths > 1e-6 * strengths[0]
        basis = np.zeros((np.count_nonzero(kept), len(waves)))
        basis[:, rows] = (mixtures[:, kept] / strengths[kept]).T
        if len(basis) < freedom - 1:
            its_chance = chance if (orders, swelling) == _FAMILIES[0] else chance / 4
            bases.append(basis)
            shares.append(
                [
                    _share_left(_SURE_CHANCE, len(basis), least_freedom),
                    _share_left(its_chance, len(basis), freedom),
                ]
            )
    most = max(map(len, bases))
    padded = [np.pad(basis, ((0, most - len(basis)), (0, 0))) for basis in bases]
    return _Fits(waves, np.array(padded), np.array(shares).T.copy())


def _share_left(chance: float, fitted: int, freedom: float) -> float:
    """What a fit to noise leaves with this chance: the lower tail of a beta distribution."""
    free, bound = (freedom - fitted) / 2, fitted / 2
    if free <= 0:
        return 0.0
    beta = math.exp(math.lgamma(free) + math.lgamma(bound) - math.lgamma(free + bound))
    return min(_MOST_LEFT, math.pow(chance * free * beta, 1 / free))
