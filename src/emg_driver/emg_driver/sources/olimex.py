"""An Olimex shield on an Arduino. Its gain is set by a trimmer, so the samples stay in counts."""

from emg_driver.channels import ChannelMap
from emg_driver.olimex import CHANNELS, HIGHEST_COUNT, PacketParser
from emg_driver.settings import DriverSettings
from emg_driver.sources.packets import Packets, PacketSource

_DOCUMENTED_HZ = 256.0


class OlimexSource(PacketSource):
    _what = "Olimex packets"
    # Any longer and the counter would have gone round, so that the loss could not be told.
    patience = 0.7

    def __init__(self, settings: DriverSettings) -> None:
        self._parser = PacketParser()
        super().__init__(settings)

    def _parse(self, data: bytes) -> Packets:
        packets, self.damaged_frames = self._parser.feed(data), self._parser.damaged
        return packets

    def _describe(self, settings: DriverSettings) -> None:
        self._map = ChannelMap(settings, CHANNELS, [""] * len(CHANNELS), "the Olimex shield", in_order=True)
        self.info = self._map.info(settings.emg_rate_hz or _DOCUMENTED_HZ, (0, HIGHEST_COUNT))
