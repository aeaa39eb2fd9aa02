"""The causal band-pass and mains notches."""

import numpy as np
from scipy import signal

from emg_processing.settings import SignalSettings
from orthosis_common.arrays import Floats

_NOTCH_WIDTH_HZ = 4.0
_HIGHEST_NOTCH_HZ = 500.0


class Filter:
    """Second-order sections that keep their state from block to block."""

    def __init__(self, sections: Floats, channels: int) -> None:
        self._sections = sections
        self._state = np.zeros((len(sections), 2, channels))

    def __call__(self, samples: Floats) -> Floats:
        if not len(self._sections):
            return samples
        filtered, self._state = signal.sosfilt(self._sections, samples, axis=0, zi=self._state)
        return np.ascontiguousarray(filtered)


def band_pass(settings: SignalSettings, rate_hz: float) -> Floats:
    sections = [signal.butter(4, settings.highpass_hz, "highpass", fs=rate_hz, output="sos")]
    if settings.lowpass_hz <= 0.45 * rate_hz:
        sections.append(signal.butter(2, settings.lowpass_hz, fs=rate_hz, output="sos"))
    return np.vstack(sections)


def notches(mains_hz: float, rate_hz: float) -> Floats:
    top = min(_HIGHEST_NOTCH_HZ, rate_hz / 2 - _NOTCH_WIDTH_HZ / 2)
    harmonics = np.arange(mains_hz, top, mains_hz) if mains_hz else np.empty(0)
    sections = [np.concatenate(signal.iirnotch(hz, hz / _NOTCH_WIDTH_HZ, rate_hz)) for hz in harmonics]
    return np.reshape(sections, (-1, 6))
