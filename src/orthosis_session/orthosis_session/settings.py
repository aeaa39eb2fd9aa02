"""Parameters of the recorder and the player."""

from dataclasses import dataclass
from pathlib import Path

from orthosis_common.errors import InputError
from orthosis_common.settings import Settings, setting


@dataclass(frozen=True)
class BagSettings(Settings):
    bag: str = setting("", "The bag to replay, or a new folder to record to; empty makes one in ./sessions")


@dataclass(frozen=True)
class RecorderSettings(BagSettings):
    record_with: str = setting(
        "auto", "auto takes ros2 bag record where it is installed", choices=("auto", "rosbags")
    )
    min_free_mb: int = setting(
        50, "Recording ends when the disk has less room than this", "MB", limits=(1, 10**9)
    )


@dataclass(frozen=True)
class PlayerSettings(BagSettings):
    play_rate: float = setting(1.0, "Speed of the replay, as a factor", limits=(0.25, 4))
    replaced: tuple[str, ...] = setting(("bag",), "What is not taken from the bag; set by the launch file")


def check_new_bag(path: Path) -> None:
    if path.exists():
        raise InputError(f"{path} exists already and is not overwritten; name a new folder")
