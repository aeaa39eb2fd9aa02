"""A procedure is its options, the timed prompts that follow from them, and the method fitted afterwards."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from calibration.settings import CalibrationSettings
from orthosis_common.cues import Cue
from orthosis_common.settings import Settings


@dataclass(frozen=True)
class Phase:
    cue: Cue
    seconds: float
    measured: bool = False


@dataclass(frozen=True)
class Procedure(Settings, ABC):
    method: ClassVar[str]

    @abstractmethod
    def phases(self, settings: CalibrationSettings) -> list[Phase]: ...
