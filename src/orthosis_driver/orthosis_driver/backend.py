"""What the node needs of a device, and the serial one."""

import time
from typing import Protocol

from orthosis_common.device_link import ORTHOSIS_HELLO, DeviceLink
from orthosis_common.framing import MalformedFrame
from orthosis_common.serial_port import LinkError
from orthosis_driver.protocol import COMMAND, STATE, Command, Hello, State
from orthosis_driver.settings import SupervisorSettings

_REOPEN_AFTER_SECONDS = 2.0


class Backend(Protocol):
    """One connection. After a LinkError the node closes it and makes another."""

    hello: Hello

    def counters(self) -> dict[str, int]: ...

    def send(self, command: Command) -> None: ...

    def receive(self, timeout: float) -> list[State]: ...

    def close(self) -> None: ...


class SerialBackend:
    def __init__(self, settings: SupervisorSettings) -> None:
        self._link = DeviceLink(settings.orthosis_port, settings.orthosis_baud, ORTHOSIS_HELLO, Hello.decode)
        self.hello = self._link.hello
        self._last_heard = time.monotonic()
        self._sequence: int | None = None
        self._lost = self._malformed = 0

    def counters(self) -> dict[str, int]:
        return {"lost_frames": self._lost, "damaged_frames": self._link.damaged_frames + self._malformed}

    def send(self, command: Command) -> None:
        self._link.send(COMMAND, command.encode(self.hello))

    def receive(self, timeout: float) -> list[State]:
        states = []
        for frame in self._link.receive(timeout):
            if self._sequence is not None:
                self._lost += (frame.sequence - self._sequence - 1) % 256
            self._sequence = frame.sequence
            if frame.kind == STATE:
                try:
                    states.append(State.decode(frame.payload, self.hello))
                except MalformedFrame:
                    self._malformed += 1
        if states:
            self._last_heard = time.monotonic()
        elif time.monotonic() - self._last_heard > _REOPEN_AFTER_SECONDS:
            raise LinkError("silent", f"the orthosis on {self._link.path} is silent", "check its power")
        return states

    def close(self) -> None:
        self._link.close()
