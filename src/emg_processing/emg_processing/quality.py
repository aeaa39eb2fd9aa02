"""One verdict per channel and step from all the checks."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from emg_processing.artefact_checks import WORTH_NOTICE, ArtefactCheck
from emg_processing.electrode_checks import (
    ClippingCheck,
    FlatCheck,
    PatchCheck,
    stands_alone,
    stands_out_in_hum,
)
from emg_processing.filters import Filter, band_pass, notches
from emg_processing.settings import SignalSettings
from emg_processing.tones import ToneCheck
from emg_processing.windows import Window, by_step, holds_any, step_means
from orthosis_common.arrays import Bools, Floats, Ints
from orthosis_common.model.activity import Quality, samples_per_step
from orthosis_common.model.stream import StreamInfo

# The filters and the envelope need this long to forget what they were fed.
_RECOVERY_SECONDS = 0.4
_LONGEST_ARTEFACT_SECONDS = 1.5
_LOSS_WINDOW_SECONDS = 0.3
_TOLERATED_LOSS = 0.105
_HUM_STEPS = 40
_RINGING_STEPS = 20
# A loose electrode hums on and off.
_HUM_HELD_STEPS = 150


@dataclass(frozen=True)
class Reference:
    """Amplitudes from the calibration."""

    full_effort: Floats
    hum: Floats

    @cached_property
    def full_power(self) -> Floats:
        return self.full_effort**2

    @cached_property
    def calibrated(self) -> bool:
        return bool(np.isfinite(self.full_effort).all())

    @cached_property
    def noticeable_power(self) -> Floats:
        return WORTH_NOTICE**2 * self.full_power

    @cached_property
    def risen_hum(self) -> Floats:
        return 3 * (self.hum + self.full_effort)


class Signals(NamedTuple):
    """The same samples at each stage of the chain."""

    received: Floats
    mended: Floats
    centred: Floats
    notched: Floats


class Findings(NamedTuple):
    quality: Ints
    doubtful: Bools
    tonal: Bools | None
    """Where a rise looks like hum so far."""
    hum: Floats
    muscle: Floats
    """The samples for the envelope."""


class Verdicts:
    """Adds lost samples to the other findings, and keeps each until the filters have recovered."""

    def __init__(self, step_seconds: float, filtered: bool) -> None:
        self._loss = Window(round(_LOSS_WINDOW_SECONDS / step_seconds))
        self._held = Window(
            round(_RECOVERY_SECONDS / step_seconds), Quality.SETTLING if filtered else Quality.GOOD
        )
        self._lasting = Window(round(_LONGEST_ARTEFACT_SECONDS / step_seconds))
        self._clear_steps, self._memory = 0, self._loss.length + self._held.length + self._lasting.length

    def __call__(self, found: Ints, missing: Floats) -> Ints:
        clear = not (holds_any(found) or holds_any(missing))
        if clear and self._clear_steps > self._memory:
            # The windows hold nothing but zeros, and would go on so.
            return found
        self._clear_steps = self._clear_steps + len(found) if clear else 0
        found[self._loss.mean(missing) > _TOLERATED_LOSS] = Quality.MISSING
        quality = self._held.max(found)
        quality[self._lasting.min(quality == Quality.ARTEFACT)] = Quality.NOISY
        return quality


class RawChecks:
    """A change here or in a check needs the same in the kernel's file of that name."""

    def __init__(self, settings: SignalSettings, info: StreamInfo, channels: int, stretch: int) -> None:
        rate_hz = info.rate_hz
        self._step = samples_per_step(rate_hz)
        self._microvolts = info.unit == "uV"
        self._band = Filter(band_pass(settings, rate_hz), 2 * channels)
        self._flat = FlatCheck(settings.flat_time, rate_hz, self._step)
        self._patched = PatchCheck(self._step)
        self._clipping = ClippingCheck((info.clip_low, info.clip_high), self._step)
        self._artefact = ArtefactCheck(settings.mains_hz, rate_hz, self._step, channels)
        self._tones = ToneCheck(rate_hz, self._step, stretch) if settings.mains_hz else None
        self._doubt = Window(2)
        self._hum_power, self._clean_power = Window(_HUM_STEPS), Window(_HUM_STEPS)
        self._earlier_level = Window(_RINGING_STEPS)
        self._hum_held = Window(_HUM_HELD_STEPS)
        # Hum is also measured at the other mains frequency, so that a wrong mains_hz cannot hide it.
        others = [notches(hz, rate_hz)[:1] for hz in (50.0, 60.0) if hz != settings.mains_hz]
        self._other_notch = Filter(np.vstack(others), channels)

    def __call__(self, signals: Signals, reference: Reference) -> Findings:
        received, mended, centred, notched = signals
        both, channels = self._band(np.concatenate([centred, notched], axis=1)), mended.shape[1]
        band, clean = both[:, :channels], both[:, channels:]
        steps = by_step(mended, self._step)
        extremes = np.maximum.reduce(steps, 1), np.minimum.reduce(steps, 1)
        unmended = extremes
        if received is not mended:
            # A dead lead stays flat, whatever stands in for it.
            cut = by_step(received, self._step)
            unmended = np.maximum.reduce(cut, 1), np.minimum.reduce(cut, 1)
        power = step_means(clean**2, self._step)
        humless = self._other_notch(clean)
        hum = np.sqrt(self._hum_power.mean(step_means((band - humless) ** 2, self._step)))
        level = np.sqrt(self._clean_power.mean(step_means(humless**2, self._step)))
        artefact, doubtful, own = self._artefact(centred, band, clean, power, reference.full_power)
        tonal = None
        if self._tones and (tones := self._tones(notched, power, reference.noticeable_power)):
            artefact, tonal = artefact | tones[0], tones[1]
        # The notches ring on after a strong effort, which is no hum.
        muscle = np.maximum(level, self._earlier_level.extend(level)[: len(level)])
        hum_has_risen = hum > np.maximum(reference.risen_hum, muscle)

        humming = self._hum_held.max(hum_has_risen | stands_out_in_hum(hum, muscle, self._microvolts))
        found = np.zeros(power.shape, np.uint8)
        for code, where in (
            (Quality.ARTEFACT, artefact),
            (Quality.NOISY, stands_alone(level)),
            (Quality.HUM, humming),
            (Quality.CLIPPING, self._clipping(*extremes, steps, received)),
            (Quality.CLIPPING, self._patched(received, mended)),
            (Quality.FLAT, self._flat(*unmended)),
        ):
            if np.count_nonzero(where):
                found[where] = code
        return Findings(found, self._doubt.max(doubtful), tonal, hum, own)
