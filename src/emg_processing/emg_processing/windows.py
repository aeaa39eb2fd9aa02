"""Looking back over a stream that arrives in pieces."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Window:
    """The last `length` rows at each row of a stream. Before the stream, every value is `initial`."""

    def __init__(self, length: int, initial: float = 0) -> None:
        self.length = max(1, length)
        self._initial = initial
        self._past: NDArray[Any] | None = None

    def extend(self, rows: NDArray[Any]) -> NDArray[Any]:
        """The new rows behind the `length - 1` that came before them."""
        if self._past is None:
            self._past = np.full((self.length - 1, *rows.shape[1:]), self._initial, rows.dtype)
        joined = np.concatenate([self._past, rows])
        self._past = joined[len(rows) :]
        return joined

    def view(self, rows: NDArray[Any]) -> NDArray[Any]:
        """Indexed by age in the window, oldest first, and then like `rows`."""
        joined = self.extend(rows)
        return np.ndarray(
            (self.length, *rows.shape), joined.dtype, joined, 0, (joined.strides[0], *joined.strides)
        )

    def mean(self, rows: NDArray[Any]) -> NDArray[Any]:
        if len(rows) == 1:
            return _averaging(self.length).dot(self.extend(rows))
        return np.add.reduce(self.view(rows)) / self.length

    def max(self, rows: NDArray[Any]) -> NDArray[Any]:
        return self._reduce(np.maximum, rows)

    def min(self, rows: NDArray[Any]) -> NDArray[Any]:
        return self._reduce(np.minimum, rows)

    def _reduce(self, how: np.ufunc, rows: NDArray[Any]) -> NDArray[Any]:
        return how.reduce(self.extend(rows), keepdims=True) if len(rows) == 1 else how.reduce(self.view(rows))


def holds_any(values: NDArray[Any]) -> bool:
    """Whether any is not zero. On a single step, NumPy's own ways take several times as long."""
    data = values.tobytes()
    return data.count(0) < len(data)


def by_step(samples: NDArray[Any], step: int) -> NDArray[Any]:
    """Indexed by step, sample within the step, and channel."""
    return samples.reshape(-1, step, samples.shape[1])


def step_means(samples: NDArray[Any], step: int) -> NDArray[Any]:
    if len(samples) == step:
        return _averaging(step).dot(samples)
    return np.matmul(_averaging(step)[0], by_step(samples, step))


@cache
def _averaging(length: int) -> NDArray[Any]:
    """A product with this is a mean, in one call and not two."""
    return np.full((1, length), 1 / length)
