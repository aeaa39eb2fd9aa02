"""A procedure is a list of timed prompts and the method that is fitted afterwards."""

from dataclasses import dataclass

from orthosis_common.cues import Cue, JointSetup


@dataclass(frozen=True)
class Phase:
    cue: Cue
    seconds: float
    measured: bool = False


@dataclass(frozen=True)
class Procedure:
    method: str
    phases: list[Phase]

    @property
    def uses_motor(self) -> bool:
        return any(phase.cue.joint != JointSetup.HELD for phase in self.phases)
