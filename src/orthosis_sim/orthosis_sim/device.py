"""What every simulated orthosis's electronics do alike: the watchdog, the buttons and the report."""

from abc import ABC, abstractmethod

from orthosis_driver.protocol import OFF, Command, Flag, Hello, JointSample, Mode, State


class Device(ABC):
    def __init__(self, hello: Hello) -> None:
        self.hello = hello
        self.buttons = Flag(0)
        self.encoder_offset = 0.0
        self.encoder_frozen = False
        self._angle = self._velocity = 0.0
        self.power_on()

    def power_on(self) -> None:
        self.command = OFF
        self._tripped = True
        self._uptime = self._commanded_at = 0.0

    def take(self, command: Command) -> None:
        # Only OFF re-arms a tripped watchdog, so a backlog of old commands moves nothing.
        self._tripped = self._tripped and command.mode is not Mode.OFF
        if not self._tripped:
            self.command, self._commanded_at = command, self._uptime

    def state(self) -> State:
        flags = self.buttons | (Flag.WATCHDOG if self._tripped else Flag(0))
        return State(round(self._uptime * 1000), self.command.mode, flags, self._samples())

    @abstractmethod
    def _samples(self) -> dict[str, JointSample]: ...

    @property
    def _button_direction(self) -> int:
        return bool(self.buttons & Flag.FLEX_BUTTON) - bool(self.buttons & Flag.EXTEND_BUTTON)

    def _advance(self, seconds: float, angle: float, velocity: float) -> bool:
        """Read the encoder, and say whether the host's command is in force."""
        self._uptime += seconds
        if not self.encoder_frozen:
            self._angle = angle + self.encoder_offset
        self._velocity = 0.0 if self.encoder_frozen else velocity
        if self.command.mode is not Mode.OFF and self._uptime - self._commanded_at > self.hello.watchdog:
            self.command, self._tripped = OFF, True
        return not self.buttons and self.command.mode is not Mode.OFF
