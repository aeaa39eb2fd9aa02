import numpy as np
import pytest

from calibration.failure import CalibrationFailed, Code
from calibration.fits.threshold import fit_threshold
from calibration.settings import CalibrationSettings
from tests.signals import FULL, REST, efforts, labelled_trial


def fit(spoil=lambda samples: samples, biceps=FULL, labels=("rest", "flex", "extend")):
    samples = spoil(efforts((3, REST, REST), (3, biceps, REST), (3, REST, FULL / 2)))
    return fit_threshold([labelled_trial(samples, *((3, label) for label in labels))], CalibrationSettings())


def test_rest_and_maximum_are_found():
    muscles = fit().muscles
    assert [muscles["biceps"].rest, muscles["biceps"].maximum, muscles["triceps"].maximum] == pytest.approx(
        [REST, FULL, FULL / 2], rel=0.15
    )


@pytest.mark.parametrize(
    ("trial", "code", "words"),
    [
        ({"spoil": lambda samples: samples * [1, 0]}, Code.BAD_SIGNAL, "triceps is flat"),
        (
            {"spoil": lambda samples: np.clip(samples * [40, 1], -5000, 5000)},
            Code.BAD_SIGNAL,
            "biceps is clipping",
        ),
        ({"spoil": lambda samples: samples[:, ::-1]}, Code.SWAPPED_CHANNELS, "swapped"),
        ({"biceps": 1.3 * REST}, Code.WEAK_EFFORT, "biceps is not clear of the noise"),
        ({"labels": ("rest", "flex", "")}, Code.NO_DATA, "no extension"),
    ],
    ids=["flat", "clipped", "swapped", "weak", "unmarked"],
)
def test_a_bad_trial_fails_with_the_reason(trial, code, words):
    with pytest.raises(CalibrationFailed, match=words) as failure:
        fit(**trial)
    assert failure.value.code is code
