"""How processes end: on which signals, and never after their parent.

A handler must not rely on raising. It runs wherever the main thread is, and Python drops what is raised
in a finaliser or a weak reference's callback, which every import has.
"""

import ctypes
import gc
import importlib
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from types import FrameType, ModuleType
from typing import Any

END_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGTSTP)
"""Ctrl-Z is among them, as the shell would say 'Stopped' while the motor ran on."""
_PR_SET_PDEATHSIG = 1
# Looked up here, as a forked child must not need the loader's lock.
_PRCTL = ctypes.CDLL(None).prctl
# Unlike -m, this lets no file in the user's folder stand in for a module.
_RUN_MODULE = (
    "import sys; del sys.path[0]; from orthosis_common.children import run_module; run_module({!r}, {})"
)


def on_end_signals(handler: Callable[[int, FrameType | None], object] | signal.Handlers) -> None:
    """The handler also gets a signal that was held back until now."""
    for number in END_SIGNALS:
        signal.signal(number, handler)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, END_SIGNALS)


def exit_on_end_signals() -> None:
    """For as long as there is nothing to clean up."""
    on_end_signals(lambda *_: os._exit(0))


def ignore_end_signals() -> None:
    """For the way out. Python removes its handlers before it exits, and a second signal would then kill."""
    on_end_signals(signal.SIG_IGN)


def module_command(module: str) -> list[str]:
    """Runs a module's main(). Start it with END_SIGNALS blocked, and it ends cleanly at any moment."""
    return [sys.executable, "-c", _RUN_MODULE.format(module, os.getpid())]


def run_module(module: str, starter: int) -> None:
    # `ros2 launch` leaves its processes running when it gets SIGTERM.
    _end_with_parent()
    exit_on_end_signals()
    if _is_running(starter):
        import_for_good(module).main()


def import_for_good(module: str) -> ModuleType:
    """Imports leave no garbage. Looking for it would slow them, each full collection, and the exit."""
    gc.disable()
    try:
        return importlib.import_module(module)
    finally:
        gc.freeze()
        gc.enable()


def start_child(
    command: Sequence[str], *, blocked: Sequence[int] = (), **options: Any
) -> subprocess.Popen[bytes]:
    """In its own session it does not get the terminal's Ctrl-C, so the order of ending is the parent's."""

    def prepare() -> None:
        signal.pthread_sigmask(signal.SIG_BLOCK, blocked)
        _end_with_parent()

    return subprocess.Popen(
        command, stdin=subprocess.DEVNULL, start_new_session=True, preexec_fn=prepare, **options
    )


def _is_running(pid: int) -> bool:
    try:
        with open(f"/proc/{pid}/status", "rb") as status:
            return b"(zombie)" not in status.read()
    except (FileNotFoundError, ProcessLookupError):
        return False


def _end_with_parent() -> None:
    _PRCTL(_PR_SET_PDEATHSIG, signal.SIGTERM)
