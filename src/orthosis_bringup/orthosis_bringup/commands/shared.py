"""What several commands need."""

import signal
from collections.abc import Iterable, Mapping
from pathlib import Path

from orthosis_common.children import END_SIGNALS
from orthosis_common.errors import InputError


def interrupt_once() -> None:
    """Make the first ending signal a KeyboardInterrupt, and keep later ones from ending the clean-up."""

    def interrupt(*_: object) -> None:
        for number in END_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in END_SIGNALS:
        signal.signal(number, interrupt)


def output_path(output: str, inputs: Iterable[str]) -> Path:
    path = Path(output)
    if path.resolve() in {Path(name).resolve() for name in inputs}:
        raise InputError(f"{output} is also an input and would be lost; name another output")
    return path


def describe_quality(quality: Mapping[str, float]) -> str:
    return ", ".join(f"{name.replace('_', ' ')} {value:g}" for name, value in quality.items())
