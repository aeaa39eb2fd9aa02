"""Starts a plan's processes, reports their exits and ends them, the motor's first."""

import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterable

from orthosis_bringup.plan import Plan
from orthosis_bringup.profiles import NODES

_PR_SET_PDEATHSIG = 1
_LIBC = ctypes.CDLL(None)
_GRACE_SECONDS = 8.0
# Unlike -m, this lets no file in the user's folder stand in for a module.
_RUN_NODE = "import sys; del sys.path[0]; from {} import main; main()"


def _end_with_parent() -> None:
    _LIBC.prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


class Processes:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.running: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> "Processes":
        for name in self.plan.nodes:
            self.start(name)
        return self

    def __exit__(self, *_: object) -> None:
        self.end(["orthosis_driver"])
        self.end(list(self.running))

    def command(self, name: str) -> list[str]:
        command = [
            *self.plan.prefix(name),
            sys.executable,
            "-c",
            _RUN_NODE.format(NODES[name].module),
            "--ros-args",
        ]
        command += ["--log-level", self.plan.log_level, "-r", f"__ns:={self.plan.namespace}"]
        for parameter, value in self.plan.nodes[name].items():
            command += ["-p", f"{parameter}:={json.dumps(value, ensure_ascii=False)}"]
        return command

    def start(self, name: str) -> None:
        # In its own session a node does not get the terminal's Ctrl-C, so the order of ending is ours.
        self.running[name] = subprocess.Popen(
            self.command(name),
            env=os.environ | self.plan.environment,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
            preexec_fn=_end_with_parent,
        )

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
