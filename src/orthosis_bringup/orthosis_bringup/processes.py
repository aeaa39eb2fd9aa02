"""Starts a plan's processes, reports their exits and ends them, the motor's first."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterable

from orthosis_bringup.plan import Plan
from orthosis_bringup.programs import COMPOSED
from orthosis_common.children import start_child

_GRACE_SECONDS = 8.0
# Unlike -m, this lets no file in the user's folder stand in for a module.
_RUN_NODE = "import sys; del sys.path[0]; from {} import main; main()"


class Processes:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.running: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> "Processes":
        for name in self.plan.programs:
            self.start(name)
        return self

    def __exit__(self, *_: object) -> None:
        self.end(["orthosis_driver", COMPOSED])
        self.end(list(self.running))

    def command(self, name: str) -> list[str]:
        program = self.plan.programs[name]
        start = [program.path] if program.path else [sys.executable, "-c", _RUN_NODE.format(program.module)]
        return [
            *program.prefix,
            *start,
            *program.arguments,
            "--ros-args",
            "-r",
            f"__ns:={self.plan.namespace}",
            *program.ros_arguments,
        ]

    def start(self, name: str) -> None:
        self.running[name] = start_child(self.command(name), env=os.environ | self.plan.environment)

    def exits(self) -> dict[str, int]:
        """The exit code of each node that has ended since the last call."""
        ended = {name: code for name, process in self.running.items() if (code := process.poll()) is not None}
        for name in ended:
            del self.running[name]
        return ended

    def end(self, names: Iterable[str]) -> None:
        ending = [self.running.pop(name) for name in names if name in self.running]
        for process in ending:
            process.terminate()
            process.send_signal(signal.SIGCONT)
        deadline = time.monotonic() + _GRACE_SECONDS
        for process in ending:
            try:
                process.wait(max(0.0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
