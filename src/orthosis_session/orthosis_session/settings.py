"""Parameters of the recorder."""

from dataclasses import dataclass
from pathlib import Path

from orthosis_common.errors import InputError
from orthosis_common.settings import Settings, setting


@dataclass(frozen=True)
class RecorderSettings(Settings):
    bag: str = setting("", "New folder for the bag; empty makes one in ./sessions, named by the time")
    min_free_mb: int = setting(
        50, "Recording ends when the disk has less room than this", "MB", limits=(1, 10**9)
    )


def check_new_bag(path: Path) -> None:
    if path.exists():
        raise InputError(f"{path} exists already and is not overwritten; name a new folder")
    # rosbags opens its database by URI, where these characters mean something else.
    if set("?#%") & set(str(path.absolute())):
        raise InputError(f"a bag's path cannot hold ?, # or %, as {path} does; choose another")
