"""An amplifier that speaks the project's own serial protocol."""

import time

from emg_driver.protocol import SAMPLES, AmplifierHello, decode_samples
from emg_driver.settings import DriverSettings
from emg_driver.sources.base import Source
from orthosis_common.device_link import AMPLIFIER_HELLO, DeviceLink
from orthosis_common.framing import MalformedFrame
from orthosis_common.serial_port import LinkError
from orthosis_common.stream import Block, StreamInfo

_REOPEN_AFTER_SECONDS = 2.0


class SerialSource(Source):
    def __init__(self, settings: DriverSettings) -> None:
        self._settings = settings
        self._link = DeviceLink(settings.emg_port, settings.emg_baud, AMPLIFIER_HELLO, self._decode_hello)
        hello = self._link.hello
        self._scale = hello.microvolts_per_count or 1.0
        unit = "uV" if hello.microvolts_per_count else ""
        rails = (hello.lowest_count * self._scale, hello.highest_count * self._scale)
        self.info = StreamInfo(hello.rate_hz, settings.muscles, unit, *rails)
        self._expected_index: int | None = None
        self._next_sample = 0
        self._malformed = 0
        self._last_heard = time.monotonic()

    def read(self, timeout: float) -> list[Block]:
        blocks = []
        for frame in self._link.receive(timeout):
            if frame.kind == SAMPLES:
                try:
                    blocks.append(self._block(frame.payload))
                except MalformedFrame:
                    self._malformed += 1
        self.damaged_frames = self._link.damaged_frames + self._malformed
        if blocks:
            self._last_heard = time.monotonic()
        elif time.monotonic() - self._last_heard > _REOPEN_AFTER_SECONDS:
            raise LinkError("stalled", f"the amplifier on {self._link.path} is silent", "check its power")
        return blocks

    def close(self) -> None:
        self._link.close()

    def _decode_hello(self, payload: bytes) -> AmplifierHello:
        hello = AmplifierHello.decode(payload)
        self._columns = self._settings.columns(hello.channels, f"amplifier '{hello.name}'")
        return hello

    def _block(self, payload: bytes) -> Block:
        index, counts = decode_samples(payload, len(self._link.hello.channels))
        skipped = 0 if self._expected_index is None else (index - self._expected_index) % 2**32
        if skipped >= 2**31:
            raise LinkError(
                "reset", f"the amplifier on {self._link.path} restarted", "check its power supply"
            )
        block = Block(self._next_sample + skipped, counts[:, self._columns] * self._scale)
        self._expected_index, self._next_sample = index + len(counts), block.end
        return block
