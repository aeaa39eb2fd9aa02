"""Parameters of the EMG driver."""

from collections.abc import Sequence
from dataclasses import dataclass

from orthosis_common.errors import InputError
from orthosis_common.settings import MuscleSettings, setting
from orthosis_common.stream import columns_of

MAX_RATE_HZ = 4096.0


@dataclass(frozen=True)
class DriverSettings(MuscleSettings):
    source: str = setting("serial", "Where the EMG comes from", choices=("serial", "olimex", "file"))
    emg_port: str = setting("/dev/ttyACM0", "The amplifier's serial port; may hold wildcards")
    emg_baud: int = setting(115200, "Speed of that port", "baud", limits=(9600, 4_000_000))
    emg_channels: tuple[str, ...] = setting(
        ("auto",),
        "Each muscle's channel, by name or number from 1; auto goes by the muscles' names, or in order",
    )
    emg_rate_hz: float = setting(
        256.0, "Sample rate of a source that does not tell its own", "Hz", limits=(10, MAX_RATE_HZ)
    )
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
        if self.emg_channels != ("auto",) and len(self.emg_channels) != len(self.muscles):
            raise InputError(
                f"parameter 'emg_channels' needs one entry for each of {', '.join(self.muscles)}"
            )

    def columns(self, channels: Sequence[str], origin: str, in_order: bool = False) -> list[int]:
        """Where each muscle is among a source's channels."""
        wanted = self.emg_channels
        if wanted == ("auto",):
            wanted = (
                tuple(str(number + 1) for number in range(len(self.muscles))) if in_order else self.muscles
            )
        numbered = {
            str(number): name for number, name in enumerate(channels, 1) if str(number) not in channels
        }
        return columns_of([numbered.get(name, name) for name in wanted], channels, origin)
