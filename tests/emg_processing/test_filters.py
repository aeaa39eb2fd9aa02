import numpy as np
import pytest
from scipy import signal

from emg_processing.filters import Filter, band_pass, butterworth, notches
from emg_processing.separation import differential
from emg_processing.settings import SignalSettings

NOISE = np.random.default_rng(0).uniform(-1, 1, (6000, 3)) + 0.5


def in_pieces(run):
    return np.concatenate([run(piece) for piece in np.split(NOISE, [1, 11, 21, 60, 1000, 1040])])


@pytest.mark.parametrize("rate", [256.0, 1000.0, 4000.0])
def test_the_filters_give_what_scipy_designs_and_runs(rate):
    theirs = [signal.butter(4, 20, "highpass", fs=rate, output="sos")]
    theirs += [signal.butter(2, 450, fs=rate, output="sos")] if rate >= 1000 else []
    theirs += [
        np.concatenate(signal.iirnotch(hz, hz / 4, rate)) for hz in range(50, int(min(500, rate / 2)), 50)
    ]
    ours = np.vstack([band_pass(SignalSettings(), rate), notches(50, rate)])
    assert np.allclose(in_pieces(Filter(ours, 3)), signal.sosfilt(np.vstack(theirs), NOISE, axis=0), 0, 1e-9)
    smooth = signal.sosfilt(signal.butter(2, 1.6, fs=rate, output="sos"), NOISE, axis=0)
    assert np.allclose(in_pieces(Filter(butterworth(2, 1.6, rate), 3)), smooth, 0, 1e-9)
    taps = np.array([1, 2, 0, -2, -1])
    gain = abs(signal.freqz(taps, worN=[min(100, rate / 5)], fs=rate)[1][0])
    assert np.allclose(
        in_pieces(differential(rate, 3)), signal.lfilter(taps / gain, 1, NOISE, axis=0), 0, 1e-9
    )
