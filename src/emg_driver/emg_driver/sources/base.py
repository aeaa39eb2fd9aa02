"""What the driver needs of a source."""

from abc import ABC, abstractmethod

from orthosis_common.stream import Block, StreamInfo


class Source(ABC):
    """One connection. After a LinkError the driver closes it and makes another."""

    info: StreamInfo
    damaged_frames = 0
    can_wait = False
    """Whether nothing is lost by not reading yet."""

    @abstractmethod
    def read(self, timeout: float) -> list[Block]:
        """New blocks, as soon as there are any. Raises EOFError when no more will come."""

    @abstractmethod
    def close(self) -> None: ...
