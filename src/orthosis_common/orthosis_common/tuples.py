"""Making named tuples on the hot path."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, TypeVar

_Named = TypeVar("_Named", bound=tuple[Any, ...])


def maker(kind: type[_Named]) -> Callable[[Iterable[Any]], _Named]:
    """From the values of all its fields, which nothing checks. The class itself takes twice as long."""
    return partial(tuple.__new__, kind)
