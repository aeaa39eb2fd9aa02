"""An Olimex shield on an Arduino. Its gain is set by a trimmer, so the samples stay in counts."""

import time

import numpy as np

from emg_driver.olimex import CHANNELS, HIGHEST_COUNT, PacketParser
from emg_driver.settings import DriverSettings
from emg_driver.sources.base import Source
from orthosis_common.activity import samples_per_step
from orthosis_common.serial_port import LinkError, SerialPort
from orthosis_common.stream import Block, StreamInfo

# Opening the port resets the Arduino.
_START_SECONDS = 4.0
# The counter would have gone round, and the loss could no longer be told.
_SILENT_SAMPLES = 200


class OlimexSource(Source):
    def __init__(self, settings: DriverSettings) -> None:
        self._columns = settings.columns(CHANNELS, "the Olimex shield", in_order=True)
        self.info = StreamInfo(settings.emg_rate_hz, settings.muscles, "", 0.0, float(HIGHEST_COUNT))
        self._port, self._parser = SerialPort(settings.emg_port, settings.emg_baud), PacketParser()
        self._rows: list[tuple[int, ...]] = []
        self._first_index: int | None = None
        self._end = 0
        try:
            self._await_packets()
        except LinkError:
            self.close()
            raise
        self._last_heard = time.monotonic()

    def read(self, timeout: float) -> list[Block]:
        packets, blocks = self._parser.feed(self._port.read(timeout)), []
        self.damaged_frames = self._parser.damaged
        if packets:
            self._last_heard = time.monotonic()
        elif time.monotonic() - self._last_heard > _SILENT_SAMPLES / self.info.rate_hz:
            raise LinkError("stalled", f"the shield on {self._port.path} is silent", "check its power")
        for index, values in packets:
            self._first_index = index if self._first_index is None else self._first_index
            if index - self._first_index != self._end and self._rows:
                blocks.append(self._block())
            self._rows.append(values)
            self._end = index - self._first_index + 1
            if self._end % samples_per_step(self.info.rate_hz) == 0:
                blocks.append(self._block())
        return blocks

    def close(self) -> None:
        self._port.close()

    def _block(self) -> Block:
        rows, self._rows = self._rows, []
        return Block(self._end - len(rows), np.array(rows, float)[:, self._columns])

    def _await_packets(self) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while not self._parser.feed(self._port.read(0.05)):
            if time.monotonic() > deadline:
                message = f"no Olimex packets arrive on {self._port.path}"
                raise LinkError("no_answer", message, "check the sketch, the port and emg_baud")
