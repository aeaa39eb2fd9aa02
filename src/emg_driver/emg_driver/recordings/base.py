"""What the readers of all file formats give."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orthosis_common.arrays import Floats
from orthosis_common.errors import InputError

_MOST_BYTES_AT_ONCE = 500 * 10**6


@dataclass(frozen=True)
class Channel:
    name: str
    unit: str = ""
    rate_hz: float | None = None
    """As the file states it. A chunk's time may show it instead."""
    clock: int = 0
    """Channels of one clock can be read together."""
    numeric: bool = True


@dataclass(frozen=True)
class Chunk:
    time: Floats | None
    """In seconds, where the file has it."""
    columns: list[NDArray[Any]]


class Recording(ABC):
    channels: list[Channel]
    rails = (math.nan, math.nan)

    @abstractmethod
    def chunks(self, wanted: Sequence[int], rows: Iterator[int]) -> Iterator[Chunk]:
        """These channels, in their own units, at the instants of the first. `rows` gives each chunk's
        size.
        """

    def markers(self) -> list[tuple[float, str]]:
        """Each with its time in seconds."""
        return []


class Sampled(Recording):
    """A recording of which any stretch of a channel can be read."""

    def __init__(
        self,
        channels: list[Channel],
        lengths: Sequence[int],
        read: Callable[[Sequence[int], int, int], Sequence[Floats]],
        markers: Sequence[tuple[float, str]] = (),
        time: Floats | None = None,
    ) -> None:
        self.channels, self._lengths, self._read, self._markers, self._time = (
            channels,
            lengths,
            read,
            markers,
            time,
        )

    def markers(self) -> list[tuple[float, str]]:
        return list(self._markers)

    def chunks(self, wanted: Sequence[int], rows: Iterator[int]) -> Iterator[Chunk]:
        start, length = 0, self._lengths[wanted[0]]
        alike = [index for index in wanted if self._lengths[index] == length]
        while start < length:
            stop = min(length, start + next(rows))
            columns = dict(zip(alike, self._read(alike, start, stop), strict=True))
            for index in set(wanted) - set(alike):
                # A channel at another rate gives its newest sample.
                at = np.arange(start, stop) * self._lengths[index] // length
                columns[index] = self._read([index], int(at[0]), int(at[-1]) + 1)[0][at - at[0]]
            yield Chunk(
                None if self._time is None else self._time[start:stop], [columns[index] for index in wanted]
            )
            start = stop


def in_memory(
    channels: list[Channel],
    columns: Sequence[Floats],
    markers: Sequence[tuple[float, str]] = (),
    time: Floats | None = None,
) -> Sampled:
    def read(wanted: Sequence[int], start: int, stop: int) -> list[Floats]:
        return [columns[index][start:stop] for index in wanted]

    return Sampled(channels, [len(column) for column in columns], read, markers, time)


def require_small(path: Path) -> None:
    if path.stat().st_size > _MOST_BYTES_AT_ONCE:
        raise InputError(
            f"{path} must be read whole, and is larger than 500 MB; split it, or save it as EDF or CSV"
        )
