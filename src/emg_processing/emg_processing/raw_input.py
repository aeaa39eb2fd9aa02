"""Raw EMG: clean stretches go through the chain whole, and those with a break step by step."""

import numpy as np

import orthosis_kernel as kernel
from emg_processing.breaks import BreakSearch
from emg_processing.mending import Mender
from emg_processing.quality import Reference
from emg_processing.raw_chain import CompiledChain, Levels, RawChain
from emg_processing.settings import SignalSettings
from emg_processing.steps import Steps
from orthosis_common.arrays import Bools, Floats
from orthosis_common.model.activity import samples_per_step
from orthosis_common.model.stream import StreamInfo

# Pulses may come so densely that none stands out from the steps before it.
_ALERT_STEPS = 10


class RawInput:
    """The chain sees only final samples. While a step is open a fork of it answers, so nothing waits."""

    def __init__(self, settings: SignalSettings, info: StreamInfo, channels: int) -> None:
        self._step = samples_per_step(info.rate_hz)
        self.chain = (CompiledChain if kernel.KERNEL else RawChain)(settings, info, channels)
        search = BreakSearch(settings.mains_hz, info.rate_hz, self._step)
        self._search = kernel.twin_of(search, "breaks", channels)
        self._mender = Mender(info.rate_hz, self._step, channels)
        self._received: Floats = np.empty((0, channels))
        self._missing: Floats = self._received
        self._alert = 0

    def __call__(self, steps: Steps, reference: Reference) -> Levels:
        closely = self._alert > 0 or self._mender.busy
        if not (found := self._search(steps.samples, reference.full_effort, reference.calibrated, closely)):
            return self._whole(steps.samples, steps.missing, reference)
        sharp, large = found
        parts, at, breaks = [], 0, np.append(np.flatnonzero(sharp.any(axis=1)), len(sharp))
        while at < len(sharp):
            end = at if self._alert or self._mender.busy else int(breaks[breaks.searchsorted(at)])
            stop = max(end, at + 1)
            samples, missing = steps.samples[at * self._step : stop * self._step], steps.missing[at:stop]
            if end > at:
                parts.append(self._whole(samples, missing, reference))
            else:
                parts.append(
                    self._closely(samples, missing, (large if self._alert else sharp)[at], reference)
                )
            at = stop
        envelope, quality, hum = map(np.concatenate, zip(*parts, strict=True))
        return envelope, quality, hum

    def _whole(self, samples: Floats, missing: Floats, reference: Reference) -> Levels:
        self._mender.note(samples)
        return self.chain(samples, samples, missing, reference)

    def _closely(self, samples: Floats, missing: Floats, suspect: Bools, reference: Reference) -> Levels:
        settled, still_open = self._mender.step(samples, suspect, reference.full_effort, self._alert > 0)
        self._alert = _ALERT_STEPS if self._mender.mended else max(0, self._alert - 1)
        received, missing = (
            np.concatenate([self._received, samples]),
            np.concatenate([self._missing, missing]),
        )
        count, steps = len(settled), len(settled) // self._step
        self._received, self._missing = received[count:], missing[steps:]
        if count:
            levels = self.chain(settled, received[:count], missing[:steps], reference)
        if len(still_open):
            levels = self.chain.fork()(still_open, self._received, self._missing, reference)
        envelope, quality, hum = levels
        return envelope[-1:], quality[-1:], hum[-1:]
