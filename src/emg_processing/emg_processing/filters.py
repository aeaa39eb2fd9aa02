"""The causal band-pass and mains notches."""

import numpy as np
from scipy import signal

from emg_processing.settings import SignalSettings
from orthosis_common.arrays import Floats

_NOTCH_WIDTH_HZ = 4.0
_HIGHEST_NOTCH_HZ = 500.0
_LONGEST_MATRIX_BLOCK = 64


class Filter:
    """Second-order sections that keep their state from block to block.

    A short block is one matrix product, as SciPy's overhead there is many times its arithmetic.
    """

    def __init__(self, sections: Floats, channels: int) -> None:
        self._sections = sections
        self._state: Floats = np.zeros((2 * len(sections), channels))
        self._matrices: dict[int, Floats] = {}

    def __call__(self, samples: Floats) -> Floats:
        count = len(samples)
        if not len(self._sections):
            return samples
        if count > _LONGEST_MATRIX_BLOCK:
            filtered, self._state = self._recursively(samples, self._state)
            return filtered
        if count not in self._matrices:
            unit = np.eye(count + len(self._state))
            self._matrices[count] = np.vstack(self._recursively(unit[:count], unit[count:]))
        both = self._matrices[count].dot(np.concatenate((samples, self._state)))
        self._state = both[count:]
        return both[:count]

    def _recursively(self, samples: Floats, state: Floats) -> tuple[Floats, Floats]:
        filtered, after = signal.sosfilt(
            self._sections, samples, axis=0, zi=state.reshape(-1, 2, state.shape[1])
        )
        return np.ascontiguousarray(filtered), after.reshape(state.shape)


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
