"""Parameters of the calibration node and of `orthosis fit`."""

from dataclasses import dataclass

from assist_controller.settings import LimbSettings
from emg_processing.settings import SignalSettings
from orthosis_common.calibration_file import patient_file
from orthosis_common.settings import setting


@dataclass(frozen=True)
class CalibrationSettings(SignalSettings, LimbSettings):
    patient: str = setting("", "A pseudonym. With one, that patient's calibration is loaded at start")
    data_dir: str = setting("", "Where patients' files are kept; empty means ~/.local/share/emg_orthosis")
    rls_structure: str = setting(
        "lags", "lags: no feedback. published: three poles at 20 Hz", choices=("lags", "published")
    )
    rls_inputs: str = setting(
        "angle",
        "What the models get besides EMG: none, the angle, or also the spring torque",
        choices=("none", "angle", "all"),
    )
    rls_forgetting: float = setting(1.0, "Forgetting factor of the fit, per 50 ms", limits=(0.99, 1))
    least_r2: float = setting(
        0.5, "A model whose held-out, free-running R2 is lower is refused", limits=(-100, 1)
    )

    def _check_together(self) -> None:
        super()._check_together()
        if self.patient:
            patient_file(self.data_dir, self.patient, self.profile)
