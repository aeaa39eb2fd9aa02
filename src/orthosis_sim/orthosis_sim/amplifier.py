"""Surface EMG as an amplifier gives it: band-limited noise, crosstalk, hum, drift and rails."""

import numpy as np
from scipy import signal

from emg_driver.protocol import AmplifierHello
from orthosis_common.arrays import Floats, Ints
from orthosis_sim.settings import SimSettings

_HEALTHY_MICROVOLTS = 800.0
_MICROVOLTS_PER_COUNT, _RAIL = 0.25, 32000
_CROSSTALK = np.array([[1.0, 0.08], [0.08, 1.0]])


class Amplifier:
    def __init__(self, settings: SimSettings) -> None:
        self._settings, rate = settings, settings.sim_rate_hz
        self.hello = AmplifierHello(
            "simulated amplifier", ("biceps", "triceps"), rate, _MICROVOLTS_PER_COUNT, -_RAIL, _RAIL
        )
        self.next_sample = 0
        self._random = np.random.default_rng(settings.sim_seed)
        numerator, self._denominator = signal.butter(2, (35, min(170, 0.45 * rate)), "bandpass", fs=rate)
        impulse = signal.lfilter(numerator, self._denominator, signal.unit_impulse(2000))
        self._numerator = numerator / np.linalg.norm(impulse)
        self._shaping = np.zeros((4, 2))
        self._phases = self._random.uniform(0, 2 * np.pi, 2)
        self._fault, self._fault_began = "none", 0.0

    def counts(self, until: float, excitation: list[float], strength: float, fault: str) -> Ints:
        """The samples from `next_sample` up to a time."""
        settings = self._settings
        time = (
            np.arange(self.next_sample, int(until * settings.sim_rate_hz + 1e-6))[:, None]
            / settings.sim_rate_hz
        )
        self.next_sample += len(time)
        white = self._random.standard_normal((2, len(time), 2))
        firing, self._shaping = signal.lfilter(
            self._numerator, self._denominator, white[0], axis=0, zi=self._shaping
        )
        # A weak muscle loses less of its EMG than of its force.
        muscles = (firing * excitation * _HEALTHY_MICROVOLTS * strength**0.7) @ _CROSSTALK
        turn = 2 * np.pi * settings.sim_mains_hz * time + self._phases
        hum = np.sin(turn) + 0.1 * np.sin(2 * turn) + 0.15 * np.sin(3 * turn)
        drift = 300 + 150 * np.sin(0.6 * time + self._phases)
        microvolts = muscles + settings.sim_noise * white[1] + settings.sim_hum * hum + drift
        if fault != self._fault:
            self._fault, self._fault_began = fault, time[0, 0]
        microvolts[:, 0] = self._spoil(microvolts[:, 0], hum[:, 0], time[:, 0] - self._fault_began)
        return np.rint(np.clip(microvolts / _MICROVOLTS_PER_COUNT, -_RAIL, _RAIL)).astype(np.int16)

    def _spoil(self, biceps: Floats, hum: Floats, since: Floats) -> Floats:
        match self._fault:
            case "electrode_off":
                return 3000 * hum + 3000 * np.sin(9 * since) + self._random.normal(0, 300, len(since))
            case "electrode_flat":
                return np.zeros_like(biceps)
            case "electrode_clipping":
                return biceps - biceps.mean() + _RAIL * _MICROVOLTS_PER_COUNT
            case "electrode_hum":
                return biceps + 1500 * hum
            case "artefact":
                return biceps + 1500 * np.exp(-since / 0.08) * np.cos(25 * since)
        return biceps
