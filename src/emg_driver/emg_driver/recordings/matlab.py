"""MATLAB files: the long numeric arrays, with the names, units and rate that lie beside them."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from emg_driver.recordings.base import Channel, Recording, in_memory, require_small
from orthosis_common.errors import InputError
from orthosis_common.optional import require

_RATE = re.compile(
    r"fs|sr|srate|sfreq|fsample|freq(uency)?|rate(_hz)?|sampl(e|ing)_?(rate|freq(uency)?)", re.IGNORECASE
)
_NAMES = re.compile(r"labels?|names|chan(nel)?_?(names|labels)|channels|muscles", re.IGNORECASE)
_UNITS = re.compile(r"units?", re.IGNORECASE)
_TIME = re.compile(r"t|times?", re.IGNORECASE)
_FEWEST_SAMPLES = 33


def read_matlab(path: Path) -> Recording:
    require_small(path)
    variables = dict(_leaves(require("pymatreader", "a MATLAB file").read_mat(str(path)), ()))

    def beside(place: tuple[str, ...], pattern: re.Pattern[str]) -> Any:
        """In the same struct, or else in the nearest one around it."""
        found = [key for key in variables if pattern.fullmatch(key[-1]) and key[:-1] == place[: len(key) - 1]]
        return variables[max(found, key=len)] if found else None

    channels, columns, times = [], [], []
    for place, value in variables.items():
        if not (isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.ndim in (1, 2)):
            continue
        if max(value.shape) < _FEWEST_SAMPLES:
            continue
        rows = np.atleast_2d(value.T if len(value) == max(value.shape) else value)
        if _TIME.fullmatch(place[-1]) and len(rows) == 1:
            times.append(rows[0].astype(float))
            continue
        numbered = [place[-1] + f"{number + 1}" * (len(rows) > 1) for number in range(len(rows))]
        names, units = _texts(beside(place, _NAMES), len(rows)), _texts(beside(place, _UNITS), len(rows))
        if isinstance(unit := beside(place, _UNITS), str):
            units = [unit] * len(rows)
        rate = beside(place, _RATE)
        rate_hz = float(rate) if isinstance(rate, int | float) and rate > 0 else None
        for name, unit in zip(names or numbered, units or [""] * len(rows), strict=True):
            channels.append(Channel(name, unit, rate_hz, rows.shape[1]))
        columns += list(rows)
    if not channels:
        raise InputError(
            f"{path} has no numeric array of {_FEWEST_SAMPLES} samples or more; save the EMG as a matrix"
        )
    timed = len(times) == 1 and all(len(column) == len(times[0]) for column in columns)
    return in_memory(channels, columns, time=times[0] if timed and not channels[0].rate_hz else None)


def _leaves(value: Any, place: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if not isinstance(value, dict):
        yield place, value
        return
    for name, inner in value.items():
        if not name.startswith("__"):
            yield from _leaves(inner, (*place, name))


def _texts(value: Any, count: int) -> list[str]:
    fitting = (
        isinstance(value, list | np.ndarray)
        and len(value) == count
        and all(isinstance(item, str) for item in value)
    )
    return [item.strip() for item in value] if fitting else []
