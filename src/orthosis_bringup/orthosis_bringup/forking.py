"""Starts a node as a copy of this process, which spares it the imports that all nodes share."""

import atexit
import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import NoReturn

from orthosis_common.children import END_SIGNALS, import_for_good, run_module

_POLL_SECONDS = 0.005
# In /proc/PID/stat, counted from the state.
_COMMAND_LINE_FIELDS = slice(45, 47)


class Fork:
    """As much of a `subprocess.Popen` as it takes to watch and end one."""

    def __init__(self, pid: int) -> None:
        self.pid = pid
        self.returncode: int | None = None

    def poll(self) -> int | None:
        if self.returncode is None and (ended := os.waitpid(self.pid, os.WNOHANG))[0]:
            self.returncode = os.waitstatus_to_exitcode(ended[1])
        return self.returncode

    def wait(self, timeout: float | None = None) -> int:
        began = time.monotonic()
        while (code := self.poll()) is None:
            if timeout is not None and time.monotonic() - began > timeout:
                raise subprocess.TimeoutExpired(str(self.pid), timeout)
            time.sleep(_POLL_SECONDS)
        return code

    def send_signal(self, number: int) -> None:
        if self.poll() is None:
            os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)


def fork_node(module: str, arguments: Sequence[str], environment: Mapping[str, str]) -> Fork:
    """As `start_child` would start the module. No DDS may run in this process."""
    import_for_good("orthosis_common.ros.spinning").load_types()
    print(end="", flush=True)
    starter = os.getpid()

    def become() -> None:
        os.setsid()
        with open(os.devnull) as nothing:
            os.dup2(nothing.fileno(), 0)
        os.environ.update(environment)
        sys.argv[1:] = arguments
        # ROS names its log file after the first word.
        _show_as([sys.orig_argv[0], module, *arguments])
        run_module(module, starter)

    before = signal.pthread_sigmask(signal.SIG_BLOCK, END_SIGNALS)
    try:
        return Fork(os.fork() or _leave_after(become))
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _leave_after(work: Callable[[], None]) -> NoReturn:
    """Without the C libraries' clean-up: ROS's tracer would cancel two threads that only the starter has."""
    code = 1
    try:
        try:
            work()
            code = 0
        except SystemExit as request:
            if isinstance(request.code, int | None):
                code = request.code or 0
            else:
                print(request.code, file=sys.stderr)
        except BaseException:
            traceback.print_exc()
        atexit._run_exitfuncs()
        print(end="", flush=True)
    finally:
        os._exit(code)


def _show_as(words: Sequence[str]) -> None:
    """For ps and pgrep, in as many bytes as the starter's own command had."""
    with contextlib.suppress(OSError), open("/proc/self/stat", "rb") as stat:
        start, end = map(int, stat.read().rpartition(b")")[2].split()[_COMMAND_LINE_FIELDS])
        if (size := end - start) > 0:
            title = os.fsencode("\0".join(words))
            ctypes.memmove(start, title[: size - 1].ljust(size, b"\0"), size)
