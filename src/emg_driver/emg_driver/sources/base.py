"""What the driver needs of a source."""

from abc import ABC, abstractmethod

from orthosis_common.stream import Block, StreamInfo


class Source(ABC):
    """One connection. After a LinkError the driver closes it and makes another."""

    info: StreamInfo
    damaged_frames = 0
    patience = 5.0
    """After a silence of so many seconds, the driver connects anew."""
    can_wait = False
    """Whether nothing is lost by not reading yet."""

    def __init__(self) -> None:
        self.markers: list[tuple[int, str]] = []
        """Each with its sample's index. The driver takes them out."""

    @abstractmethod
    def read(self, timeout: float) -> list[Block]:
        """New blocks, as soon as there are any. Raises EOFError when no more will come."""

    @abstractmethod
    def close(self) -> None: ...
