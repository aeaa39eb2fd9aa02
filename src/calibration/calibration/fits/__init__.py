"""Fits, by method. A new method's fit is one module and one entry here."""

from collections.abc import Callable, Sequence

from calibration.fits.threshold import fit_threshold
from calibration.settings import CalibrationSettings
from emg_driver.trial import Trial
from orthosis_common.calibration_file import Calibration

FITS: dict[str, Callable[[Sequence[Trial], CalibrationSettings], Calibration]] = {"threshold": fit_threshold}
