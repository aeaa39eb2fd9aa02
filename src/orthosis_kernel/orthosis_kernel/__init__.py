"""The compiled kernel. The plain code is its reference, and runs where it was not built."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any, TypeVar, cast

_Part = TypeVar("_Part", bound=Callable[..., Any])


def builds() -> list[Any]:
    """Those that this processor can run, the fastest last."""
    found = []
    try:
        found.append(import_module("_orthosis_kernel_portable"))
        if found[0].has_avx2():
            found.append(import_module("_orthosis_kernel_avx2"))
    except ImportError:
        pass
    return found


KERNEL: Any = [None, *builds()][-1]


def twin_of(plain: _Part, name: str, channels: int = 1) -> _Part:
    """What stands in for a fresh callable part, and is called alike."""
    if not KERNEL:
        return plain
    return cast(_Part, partial(getattr(KERNEL, name), getattr(KERNEL, f"make_{name}")(plain, channels)))
