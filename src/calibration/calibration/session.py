"""One run of a procedure. Its clock is the EMG's sample count."""

import numpy as np

from calibration.failure import CalibrationFailed, Code
from calibration.procedures.base import Phase
from emg_driver.trial import Trial
from orthosis_common.stream import Block, StreamInfo

# People take a moment to follow a prompt.
_REACTION_SECONDS = 0.7


class Session:
    def __init__(self, phases: list[Phase]) -> None:
        self.phases = phases
        self.elapsed = 0.0
        self._ends = np.cumsum([phase.seconds for phase in phases])
        self._blocks: list[Block] = []

    @property
    def index(self) -> int:
        return min(int(np.searchsorted(self._ends, self.elapsed, side="right")), len(self._ends) - 1)

    @property
    def phase(self) -> Phase:
        return self.phases[self.index]

    @property
    def progress(self) -> float:
        return min(1.0, self.elapsed / float(self._ends[-1]))

    @property
    def seconds_left(self) -> float:
        return max(0.0, float(self._ends[self.index]) - self.elapsed)

    def push(self, info: StreamInfo, block: Block) -> None:
        if self._blocks and block.first_sample < self._blocks[-1].end:
            raise CalibrationFailed(Code.NO_DATA, "the EMG stream started again; check the amplifier")
        self._info = info
        self._blocks.append(block)
        self.elapsed = (block.end - self._blocks[0].first_sample) / info.rate_hz

    def trial(self, name: str) -> Trial:
        sample = np.concatenate([np.arange(block.first_sample, block.end) for block in self._blocks])
        time = (sample - sample[0]) / self._info.rate_hz
        label = np.full(len(time), "", object)
        for phase, end in zip(self.phases, self._ends, strict=True):
            if phase.measured:
                label[(time >= end - phase.seconds + _REACTION_SECONDS) & (time < end)] = phase.cue.movement
        emg = np.concatenate([block.samples for block in self._blocks])
        return Trial(name, self._info, sample, time, emg, {"label": label})
