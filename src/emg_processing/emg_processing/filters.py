"""Causal filters in second-order sections.

They equal SciPy's, without `scipy.signal`: that would double a node's memory, and on a short
block its overhead is many times its arithmetic.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

import orthosis_kernel as kernel
from emg_processing.settings import SignalSettings
from orthosis_common.arrays import Floats

_NOTCH_WIDTH_HZ = 4.0
_HIGHEST_NOTCH_HZ = 500.0
_LONGEST_BLOCK = 48


class Filter:
    """Keeps its state from block to block. Without the kernel, each block is one matrix product."""

    def __init__(self, sections: Floats, channels: int) -> None:
        self.sections: Floats = np.ascontiguousarray(sections, float)
        self._one_sample = _state_space(sections)
        self._state: Floats = np.zeros((2 * len(sections), channels))
        self._matrices: dict[int, Floats] = {}

    def __call__(self, samples: Floats) -> Floats:
        if kernel.KERNEL:
            samples = np.ascontiguousarray(samples, float)
            filtered, self._state = kernel.KERNEL.filter(self.sections, self._state, samples)
            return filtered
        count = len(samples)
        if count > _LONGEST_BLOCK:
            return np.concatenate(
                [self(samples[at : at + _LONGEST_BLOCK]) for at in range(0, count, _LONGEST_BLOCK)]
            )
        if count not in self._matrices:
            self._matrices[count] = self._block_matrix(count)
        both = self._matrices[count].dot(np.concatenate((samples, self._state)))
        self._state = both[count:]
        return both[:count]

    def rest_at(self, level: Floats) -> None:
        """As after a long time at this level."""
        system = self._one_sample
        self._state = np.linalg.solve(np.eye(len(system) - 1) - system[1:, 1:], system[1:, :1]) * level

    def _block_matrix(self, count: int) -> Floats:
        """From so many samples and the state before them, to their outputs and the state after."""
        matrix = np.eye(count + len(self._state))
        for row in range(count):
            rows = [row, *range(count, len(matrix))]
            matrix[rows] = self._one_sample.dot(matrix[rows])
        return matrix


def _state_space(sections: Floats) -> Floats:
    """From a sample and the state to the output and the next state, in transposed direct form II."""
    matrix = np.eye(1 + 2 * len(sections))
    for index, (b0, b1, b2, _, a1, a2) in enumerate(sections):
        rows = [0, 1 + 2 * index, 2 + 2 * index]
        matrix[rows] = np.dot([[b0, 1, 0], [b1 - a1 * b0, -a1, 1], [b2 - a2 * b0, -a2, 0]], matrix[rows])
    return matrix


def butterworth(order: int, hz: float, rate_hz: float, *, highpass: bool = False) -> Floats:
    """Of an even order, by the bilinear transform."""
    warped, sections = math.tan(math.pi * hz / rate_hz), []
    for pair in range(order // 2):
        damping = 2 * warped * math.cos(math.pi * (2 * pair + 1) / (2 * order))
        zeros = (1, -2, 1) if highpass else (warped**2, 2 * warped**2, warped**2)
        poles = (1 + damping + warped**2, 2 * warped**2 - 2, 1 - damping + warped**2)
        sections.append(np.divide((*zeros, *poles), poles[0]))
    return np.array(sections)


def band_pass(settings: SignalSettings, rate_hz: float) -> Floats:
    # Below 200 Hz, the usual edge would leave little of the band.
    edge = settings.highpass_hz if rate_hz >= 199 else min(settings.highpass_hz, 0.15 * rate_hz)
    sections = [butterworth(4, edge, rate_hz, highpass=True)]
    if settings.lowpass_hz <= 0.45 * rate_hz:
        sections.append(butterworth(2, settings.lowpass_hz, rate_hz))
    return np.vstack(sections)


def notches(mains_hz: float, rate_hz: float) -> Floats:
    top = min(_HIGHEST_NOTCH_HZ, rate_hz / 2 - _NOTCH_WIDTH_HZ / 2)
    # The mains frequency itself is notched even where it is folded down.
    return notches_at(np.arange(mains_hz, max(top, mains_hz + 1), mains_hz) if mains_hz else (), rate_hz)


def notches_at(hertz: ArrayLike, rate_hz: float) -> Floats:
    gain = 1 / (1 + math.tan(math.pi * _NOTCH_WIDTH_HZ / rate_hz))
    middles = -2 * gain * np.cos(2 * np.pi * np.asarray(hertz) / rate_hz)
    return np.reshape([(gain, middle, gain, 1, middle, 2 * gain - 1) for middle in middles], (-1, 6))
