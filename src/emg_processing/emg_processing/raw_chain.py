"""From mended raw samples to envelopes and verdicts."""

from copy import copy
from typing import NamedTuple, TypeVar

import numpy as np

from emg_processing import kernel
from emg_processing.compiled import CompiledChecks
from emg_processing.confirmation import Confirmation
from emg_processing.envelopes import ENVELOPES
from emg_processing.filters import Filter, notches
from emg_processing.hum import HumFollower
from emg_processing.quality import RawChecks, Reference, Signals, Verdicts
from emg_processing.separation import Easi, differential
from emg_processing.settings import SignalSettings
from emg_processing.windows import holds_any
from orthosis_common.arrays import Floats, Ints
from orthosis_common.model.activity import Quality, samples_per_step
from orthosis_common.model.stream import StreamInfo

_Stateful = TypeVar("_Stateful")


class Levels(NamedTuple):
    envelope: Floats
    quality: Ints
    hum: Floats


class RawChain:
    """No part of it changes an array in place from one call to the next, so that `fork` is cheap."""

    def __init__(self, settings: SignalSettings, info: StreamInfo, channels: int) -> None:
        rate_hz = info.rate_hz
        self._step = samples_per_step(rate_hz)
        # With one sample a step, the checks need twice the steps to see as much.
        stretch = 2 if self._step == 1 else 1
        self._offset: Floats | None = None
        self._notch = Filter(notches(settings.mains_hz, rate_hz), channels)
        self.follower = (
            HumFollower(settings.mains_hz, rate_hz, self._step, channels) if settings.mains_hz else None
        )
        checks = RawChecks(settings, info, channels, stretch)
        self._checks = CompiledChecks(checks, self._step, channels) if kernel.KERNEL else checks
        self._verdicts = Verdicts(self._step / rate_hz, filtered=True)
        self.easi = Easi(channels, self._step) if settings.separation == "easi" else None
        if self.easi:
            self._differential = differential(rate_hz, channels)
        self._envelope = ENVELOPES[settings.envelope](settings, rate_hz, channels)
        self.exponent = self._envelope.exponent
        self._confirm = Confirmation(channels, stretch)

    def fork(self) -> "RawChain":
        """A copy to try samples on that may yet be mended."""
        return _fork(self)

    def __call__(self, samples: Floats, received: Floats, missing: Floats, reference: Reference) -> Levels:
        if self._offset is None:
            self._offset = samples[0].copy()
        if kernel.KERNEL:
            kernel.KERNEL.centre(samples, self._offset, centred := np.empty(samples.shape))
        else:
            centred = samples - self._offset
        notched = self._notch(centred)
        if self.follower:
            notched = self.follower(notched)
        signals = Signals(received, samples, centred, notched)
        found, doubtful, tonal, hum, muscle = self._checks(signals, reference)
        quality = self._verdicts(found, missing)
        # What a bad electrode gave must not linger in the envelope.
        if holds_any(quality):
            muscle = np.where(np.repeat(quality, self._step, axis=0), 0.0, muscle)
        if self.easi:
            muscle = self.easi(self._differential(muscle), quality == Quality.GOOD)
        return Levels(self._confirm(self._envelope(muscle), doubtful, tonal), quality, hum)


def _fork(original: _Stateful) -> _Stateful:
    if isinstance(original, CompiledChecks):
        return copy(original)
    twin = object.__new__(type(original))
    for name, part in vars(original).items():
        ours = type(part).__module__.startswith(__package__)
        vars(twin)[name] = _fork(part) if ours else part
    return twin
