"""From mended raw samples to envelopes and verdicts."""

from typing import TypeVar

import numpy as np

import orthosis_kernel as kernel
from emg_processing.confirmation import Confirmation
from emg_processing.envelopes import ENVELOPES, FastEnvelope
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
Levels = tuple[Floats, Ints, Floats]
"""The envelope, the quality and the hum."""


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
        self._checks = RawChecks(settings, info, channels, stretch)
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
        return self._confirm(self.envelope_of(muscle, quality), doubtful, tonal), quality, hum

    def envelope_of(self, muscle: Floats, quality: Ints) -> Floats:
        if self.easi:
            muscle = self.easi(self._differential(muscle), quality == Quality.GOOD)
        return np.ascontiguousarray(self._envelope(muscle))


class CompiledChain(RawChain):
    def __init__(self, settings: SignalSettings, info: StreamInfo, channels: int) -> None:
        super().__init__(settings, info, channels)
        self._has_twin_envelope = isinstance(self._envelope, FastEnvelope) and not self.easi
        self._twin = kernel.KERNEL.make_chain(self, channels)
        # A fork need not copy what the twin has taken over.
        del self._notch, self._checks, self._verdicts, self._confirm

    def fork(self) -> RawChain:
        fork = _fork(self)
        fork._twin = kernel.KERNEL.copy_chain(self._twin)
        return fork

    def __call__(self, samples: Floats, received: Floats, missing: Floats, reference: Reference) -> Levels:
        return kernel.KERNEL.levels(self._twin, self, samples, received, missing, reference)


def _fork(original: _Stateful) -> _Stateful:
    twin = object.__new__(type(original))
    for name, part in vars(original).items():
        ours = type(part).__module__.startswith(__package__)
        vars(twin)[name] = _fork(part) if ours else part
    return twin
