"""Signs of a bad electrode that need no calibration: flat, clipping, and hum far above the neighbours'."""

import math

import numpy as np

from emg_processing.windows import Window, by_step, step_means
from orthosis_common.arrays import Bools, Floats

# A share of a few samples often equals its limit, and rounding must not decide then.
_TIE = 1e-9
_PATCHED_STEPS, _PATCHED_SHARE = 30, 0.49 + _TIE
_NOWHERE = np.zeros((1, 1), bool)
_CLIP_STEPS = 5
_CLIPPED_SHARE = 0.1 - _TIE
_PINNED_ON_ONE = 0.6 - _TIE
_PINNED_ON_BOTH = 0.85 - _TIE
_FEWEST_LEVELS, _EIGHT_BITS = 100, 256
_HUM_LIMIT_MICROVOLTS = 2000.0
_HARMLESS_HUM_MICROVOLTS = 200.0


class FlatCheck:
    def __init__(self, seconds: float, rate_hz: float, step: int) -> None:
        # At a low rate a healthy, quiet channel may repeat a value a few times.
        steps = math.ceil(max(seconds * rate_hz, 20) / step)
        self._highest, self._lowest = Window(steps, np.inf), Window(steps, -np.inf)

    def __call__(self, highest: Floats, lowest: Floats) -> Bools:
        """Takes the extremes of each step."""
        return self._highest.max(highest) == self._lowest.min(lowest)


class PatchCheck:
    """A channel that mostly repeats itself sits on a rail, however well each stay is patched."""

    def __init__(self, step: int) -> None:
        self._step, self._share, self._clear_steps = step, Window(_PATCHED_STEPS), _PATCHED_STEPS
        self._last: Floats | None = None

    def __call__(self, received: Floats, mended: Floats) -> Bools:
        before, self._last = received[:1] if self._last is None else self._last, received[-1:]
        self._clear_steps = self._clear_steps + len(received) // self._step if received is mended else 0
        if self._clear_steps - len(received) // self._step >= _PATCHED_STEPS:
            return _NOWHERE
        repeated = (received == np.concatenate([before, received[:-1]])) & (received != mended)
        return self._share.mean(step_means(repeated, self._step)) > _PATCHED_SHARE


class ClippingCheck:
    """A tenth of the last 50 ms sits on a rail: the amplifier's, or else one that the samples reveal."""

    def __init__(self, rails: tuple[float, float], step: int) -> None:
        self._known = all(map(math.isfinite, rails))
        self._eight_bits = rails[1] - rails[0] == _EIGHT_BITS - 1
        margin = 1e-4 * (rails[1] - rails[0])
        self._low, self._high = rails[0] + margin, rails[1] - margin
        self._steps = max(_CLIP_STEPS, math.ceil(40 / step))
        self._on_rail, self._recent = Window(self._steps), Window(self._steps, np.nan)
        self._smallest_change: Floats = np.array(np.inf)
        self._last: Floats | None = None

    def __call__(self, highest: Floats, lowest: Floats, steps: Floats, received: Floats) -> Bools:
        if not self._known:
            return self._on_own_extremes(steps, self._resolution(received, steps.shape[1]))
        shares = np.zeros((len(steps), 2 * steps.shape[2]))
        if np.count_nonzero((lowest <= self._low) | (highest >= self._high)):
            shares = np.concatenate([steps <= self._low, steps >= self._high], axis=2).mean(axis=1)
        shares = self._on_rail.mean(shares)
        low, high = shares[:, : steps.shape[2]], shares[:, steps.shape[2] :]
        return _pinned(low, high) if self._eight_bits else low + high >= _CLIPPED_SHARE

    def _on_own_extremes(self, steps: Floats, resolution: Floats) -> Bools:
        recent = self._recent.view(steps)
        highest, lowest = recent.max(axis=(0, 2))[:, None], recent.min(axis=(0, 2))[:, None]
        high, low = (recent == highest).mean(axis=(0, 2)), (recent == lowest).mean(axis=(0, 2))
        levels = (highest - lowest)[:, 0] / resolution
        clipped = np.where(levels < _EIGHT_BITS + 0.5, _pinned(low, high), low + high >= 2 * _CLIPPED_SHARE)
        # A coarsely quantised signal repeats its extremes too, but then it has few levels between them.
        clipped &= levels > _FEWEST_LEVELS
        if np.count_nonzero(clipped):
            # A signal that clips comes back to its rail. One stay is a filled dropout, or ends as flat.
            on_rail = np.concatenate(list((recent == highest) | (recent == lowest)), axis=1)
            stays = on_rail[:, 1:] & (np.diff(np.concatenate(list(recent), axis=1), axis=1) == 0)
            clipped &= (np.diff(stays.astype(int), axis=1, prepend=0) == 1).sum(axis=1) > 1
        return clipped

    def _resolution(self, received: Floats, step: int) -> Floats:
        """The smallest change between two samples so far. Mended ones lie between the converter's levels."""
        before, self._last = received[:1] if self._last is None else self._last, received[-1:]
        changes = by_step(np.abs(np.diff(received, axis=0, prepend=before)), step)
        smallest = np.minimum(np.where(changes > 0, changes, np.inf).min(axis=1), self._smallest_change)
        smallest = np.minimum.accumulate(smallest)
        self._smallest_change = smallest[-1]
        return smallest


def _pinned(low: Floats, high: Floats) -> Bools:
    """By the shares on each rail. An 8-bit converter meets both in any strong effort, and is still of use."""
    return (np.maximum(low, high) >= _PINNED_ON_ONE) | (low + high >= _PINNED_ON_BOTH)


def stands_out_in_hum(hum: Floats, clean: Floats, microvolts: bool) -> Bools:
    """Hum alone says little, as usable recordings hold thirty times more hum than resting EMG."""
    if not np.count_nonzero(
        loud := hum > (np.maximum(clean, _HARMLESS_HUM_MICROVOLTS) if microvolts else clean)
    ):
        return loud
    swamped = hum > (_HUM_LIMIT_MICROVOLTS if microvolts else np.inf)
    if (count := hum.shape[1]) > 1:
        # For any channel loud enough to matter, this is the median of the others.
        middle = (count - 2) // 2
        others_hum, others_total = (np.sort(level)[:, middle, None] for level in (hum, np.hypot(hum, clean)))
        swamped |= hum > np.maximum(10 * others_hum, 3 * others_total)
    return swamped & loud


def stands_alone(level: Floats) -> Bools:
    """Among six or more electrodes, a real contraction shows on more than one."""
    if level.shape[1] < 6:
        return np.zeros(level.shape, bool)
    ranked = np.sort(level)
    return level > np.maximum(25 * ranked[:, level.shape[1] // 2, None], 8 * ranked[:, -2, None])
