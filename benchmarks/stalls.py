"""Notices when the machine itself stands still, as a shared virtual one does."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

# At real-time priority, where that is allowed, no ordinary process can hold this loop up.
_SLEEPER = """
import contextlib, os, select, sys, time
os.sched_setaffinity(0, {int(sys.argv[1])})
with contextlib.suppress(OSError):
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(50))
before = time.monotonic()
while not select.select([sys.stdin], [], [], 0.004)[0]:
    now = time.monotonic()
    if now - before > 0.009:
        os.write(1, f"[{now}, {now - before - 0.004}]\\n".encode())
    before = now
"""


class StallWatch:
    def __enter__(self) -> "StallWatch":
        self._stack = ExitStack()
        self._log = self._stack.enter_context(tempfile.NamedTemporaryFile("a"))
        for core in sorted(os.sched_getaffinity(0))[:8]:
            command = [sys.executable, "-c", _SLEEPER, str(core)]
            self._stack.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=self._log))
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def longest(self, start: float, end: float) -> float:
        """The longest stall, in seconds, that touched this span of the steady clock."""
        stalls = map(json.loads, Path(self._log.name).read_text().split("\n")[:-1])
        return max(
            (length for ended, length in stalls if ended >= start and ended - length <= end), default=0.0
        )
