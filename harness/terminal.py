"""The simulated elbow, started and stopped by the installed command, as from a terminal."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from harness.calibrations import usual_calibration
from orthosis_bringup.client import GraphClient
from orthosis_bringup.profiles import LENIENT_TIMEOUTS
from orthosis_common.children import start_child
from orthosis_common.errors import InputError

ORTHOSIS = Path(sys.executable).with_name("orthosis")
_PATIENCE_SECONDS = 90
_RETRY_SECONDS = 0.02


def typed(*words: str) -> str:
    """What the command prints. It must succeed."""
    done = subprocess.run(
        [ORTHOSIS, *words], capture_output=True, text=True, timeout=_PATIENCE_SECONDS, check=False
    )
    if done.returncode:
        raise RuntimeError(f"orthosis {' '.join(words)}: {done.stderr}")
    return done.stdout


class Station:
    """One `orthosis run`, with a client that was there before it."""

    def __init__(self, folder: Path, *words: str, namespace: str = "") -> None:
        self._folder, self._log = folder, folder / f"device_{namespace.replace('/', '_')}.jsonl"
        self._log.touch()
        usual_calibration("elbow").save(calibration := folder / "calibration.yaml")
        values = {"sim": True, "calibration": calibration, "sim_log": self._log, "data_dir": folder}
        values |= {"namespace": namespace, "log_level": "error", **LENIENT_TIMEOUTS}
        self._words = [*(f"{name}:={value}" for name, value in values.items()), *words]
        self.namespace = namespace

    def __enter__(self) -> "Station":
        with ExitStack() as stack:
            self.client = stack.enter_context(GraphClient(self.namespace, timeout=_PATIENCE_SECONDS))
            self.began = time.monotonic()
            command = [str(ORTHOSIS), "run", "elbow", *self._words]
            self.run = stack.enter_context(start_child(command, cwd=self._folder, stdout=subprocess.DEVNULL))
            stack.callback(self.run.terminate)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def enable(self) -> float:
        """As soon as it can be. Gives when that was, on the steady clock."""
        try:
            self.client.wait_for(self._tries_to_enable, "an enable")
        except InputError as error:
            raise RuntimeError(f"no enable; the status says: {self.client.status}") from error
        taken = time.monotonic()
        self.client.wait_for(self.is_on, "the motor to run")
        return taken

    def _tries_to_enable(self) -> bool:
        if not (taken := self.client.command("enable").success):
            # Asked without a pause, the driver and this client would take a core from the start.
            time.sleep(_RETRY_SECONDS)
        return taken

    def is_on(self) -> bool:
        """By the simulated device's own log."""
        return any(event["value"] != "off" for event in self._modes()[-1:])

    def off_at(self) -> float:
        self.client.wait_for(lambda: not self.is_on(), "the motor to stop")
        return float(self._modes()[-1]["monotonic"])

    def _modes(self) -> list[dict[str, str]]:
        events = map(json.loads, self._log.read_text().split("\n")[:-1])
        return [event for event in events if event["event"] == "mode"]
