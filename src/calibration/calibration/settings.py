"""Parameters of the calibration node and of `orthosis fit`."""

from dataclasses import dataclass

from assist_controller.settings import PairSettings
from emg_processing.settings import SignalSettings
from orthosis_common.calibration_file import patient_file
from orthosis_common.settings import setting


@dataclass(frozen=True)
class CalibrationSettings(SignalSettings, PairSettings):
    patient: str = setting("", "A pseudonym. With one, that patient's calibration is loaded at start")
    data_dir: str = setting("", "Where patients' files are kept; empty means ~/.local/share/emg_orthosis")

    def _check_together(self) -> None:
        super()._check_together()
        if self.patient:
            patient_file(self.data_dir, self.patient, self.profile)
