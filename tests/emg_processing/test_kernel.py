"""The compiled kernel gives what the plain code gives."""

import math
from itertools import pairwise

import numpy as np
import pytest

import orthosis_kernel as kernel
from emg_processing.processor import Processor
from emg_processing.settings import ProcessingSettings
from harness.accuracy.interference import KINDS, scene_of
from orthosis_common.model.activity import Quality
from orthosis_common.model.stream import Block, StreamInfo
from orthosis_common.storage.calibration_file import Calibration, MuscleLevels
from tests.kernels import each_build, using
from tests.signals import FULL, REST, emg

UNKNOWN = (-math.inf, math.inf)


def activity(samples, rate, rails=UNKNOWN, calibrated=True, cuts=(), **parameters):
    muscles = tuple(f"emg{number}" for number in range(samples.shape[1]))
    settings = ProcessingSettings(muscles=muscles, **parameters)
    levels = dict.fromkeys(muscles, MuscleLevels(REST, FULL, 20.0))
    calibration = Calibration("elbow", "threshold", levels, settings.signal(), "uV") if calibrated else None
    processor = Processor(settings, StreamInfo(rate, muscles, "uV", *rails), calibration)
    parts = [processor.push(Block(a, samples[a:b])) for a, b in pairwise([0, *cuts, len(samples)])]
    names = ("quality", "envelope", "activation", "hum")
    return [np.concatenate([getattr(part, name) for part in parts if part]) for name in names]


def agreed_qualities(samples, rate, block=23, **options):
    """The kernel gets the stream in blocks, as it comes live."""
    with using(None):
        plain = activity(samples, rate, **options)
    for _ in each_build():
        compiled = activity(samples, rate, cuts=range(block, len(samples), block), **options)
        for ours, theirs in zip(compiled, plain, strict=True):
            np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-6)
    return set(plain[0][50:].ravel().tolist())


def troubled(rate, channels, seed):
    """Efforts, and every quarter of a second a fault on some channel."""
    random, quarter = np.random.default_rng(seed), round(rate / 4)
    amplitude = np.repeat(random.choice([REST, REST, 0.3 * FULL, FULL], (12, 1)), 2 * quarter, axis=0)
    samples = emg(np.tile(amplitude, channels), rate, seed)
    for start in range(2 * quarter, len(samples) - 2 * quarter, quarter):
        part = samples[start : start + random.integers(3, 2 * quarter), random.integers(channels)]
        time, size = np.arange(len(part)) / rate, 10 ** random.uniform(2, 3.7)
        part[:] = [
            part + size * np.sin(2 * np.pi * random.choice([50, 60, 150]) * time),
            part + size * np.exp(-time / 0.05),
            part + size * np.sin(np.pi * np.minimum(time / 0.08, 1)),
            part + size * random.standard_normal(len(part)),
            np.clip(size * random.standard_normal(len(part)), -size / 2, size / 2),
            part[0],
            np.nan,
        ][random.integers(7)]
    return samples


@pytest.mark.parametrize("kind", KINDS)
def test_under_interference(kind):
    agreed_qualities(scene_of(kind, 500.0, 3).samples, 500.0)


def test_under_every_fault_of_an_electrode():
    found = set()
    for seed, (rate, channels, rails, options) in enumerate(
        [
            (125.0, 1, UNKNOWN, {}),
            (200.0, 8, (-128, 127), {"mains_hz": 60.0}),
            (655.36, 3, (-1500, 1500), {"mains_hz": 0.0}),
            (1000.0, 2, UNKNOWN, {"calibrated": False}),
            (1925.9, 7, UNKNOWN, {}),
            (4000.0, 9, (-1500, 1500), {}),
            (500.0, 19, UNKNOWN, {"separation": "easi"}),
        ]
    ):
        samples = np.clip(troubled(rate, channels, seed).round(), *rails)
        found |= agreed_qualities(samples, rate, rails=rails, **options)
    assert found >= set(Quality) - {Quality.SETTLING}


@pytest.mark.parametrize("envelope", ["fast", "variance", "butterworth"])
def test_single_steps_in_single_precision_as_they_come_live(envelope):
    samples = troubled(1000.0, 3, 7).astype(np.float32)[:3000]
    agreed_qualities(samples, 1000.0, block=10, envelope=envelope)


def test_an_array_of_the_wrong_shape_is_refused():
    with pytest.raises(ValueError, match="wrong shape"):
        kernel.KERNEL.filter(np.ones((1, 6)), np.ones((2, 2)), np.ones((9, 3)))
