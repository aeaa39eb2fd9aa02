"""Parameters of the EMG driver."""

from dataclasses import dataclass

from orthosis_common.errors import InputError
from orthosis_common.settings import MuscleSettings, setting

MAX_RATE_HZ = 4096.0


@dataclass(frozen=True)
class DriverSettings(MuscleSettings):
    source: str = setting("serial", "Where the EMG comes from", choices=("serial", "file"))
    emg_port: str = setting("/dev/ttyACM0", "The amplifier's serial port; may hold wildcards")
    emg_baud: int = setting(115200, "Speed of that port", "baud", limits=(9600, 4_000_000))
    port_wait: float = setting(0.0, "How long a missing port is awaited at start", "s", limits=(0, 600))
    emg_file: str = setting("", "Trial table that the file source plays")
    start_delay: float = setting(
        2.0, "Pause between the first subscriber and the file's first sample", "s", limits=(0, 600)
    )

    def _check_together(self) -> None:
        super()._check_together()
        if self.source == "file" and not self.emg_file:
            raise InputError("source:=file needs emg_file:=TRIAL.csv")
        if self.source != "file" and self.emg_file:
            raise InputError("emg_file is only played with source:=file; add that")
