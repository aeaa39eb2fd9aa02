"""Plays a trial table in real time."""

import time
from pathlib import Path

from emg_driver.settings import DriverSettings
from emg_driver.sources.base import Source
from emg_driver.trial import read_trial
from orthosis_common.activity import samples_per_step
from orthosis_common.stream import Block


class FileSource(Source):
    can_wait = True

    def __init__(self, settings: DriverSettings) -> None:
        trial = read_trial(Path(settings.emg_file), settings.muscles)
        self.info = trial.info
        self._blocks = trial.blocks(samples_per_step(self.info.rate_hz))
        self._next = next(self._blocks, None)
        self._start_delay = settings.start_delay
        self._started: float | None = None

    def read(self, timeout: float) -> list[Block]:
        if self._next is None:
            raise EOFError
        if self._started is None:
            self._started = time.monotonic() + self._start_delay
        wait = self._started + self._next.end / self.info.rate_hz - time.monotonic()
        time.sleep(max(0.0, min(wait, timeout)))
        due, elapsed = [], time.monotonic() - self._started
        while self._next is not None and self._next.end / self.info.rate_hz <= elapsed:
            due.append(self._next)
            self._next = next(self._blocks, None)
        return due

    def close(self) -> None:
        self._next = None
