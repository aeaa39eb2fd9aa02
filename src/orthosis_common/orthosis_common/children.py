"""How processes end: on which signals, and never after their parent."""

import ctypes
import signal
import subprocess
from collections.abc import Sequence
from typing import Any

END_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGTSTP)
"""Ctrl-Z is among them, as the shell would say 'Stopped' while the motor ran on."""
_PR_SET_PDEATHSIG = 1
_LIBC = ctypes.CDLL(None)


def start_child(command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
    """In its own session it does not get the terminal's Ctrl-C, so the order of ending is the parent's."""
    return subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        start_new_session=True,
        preexec_fn=lambda: _LIBC.prctl(_PR_SET_PDEATHSIG, signal.SIGTERM),
        **options,
    )
