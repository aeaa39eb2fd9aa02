"""A replay's steps as a table."""

import csv
import math
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain, islice, starmap
from pathlib import Path
from typing import Any

import orthosis_kernel as kernel
from orthosis_common.errors import InputError
from orthosis_common.model.activity import QUALITY_ADVICE, Quality
from orthosis_common.storage.bags import Bag
from orthosis_common.storage.files import atomic_writer
from orthosis_session.replay import Row

_LINES_AT_ONCE = 500


class ReplayTable:
    def __init__(
        self,
        steps: Iterator[Row],
        muscles: tuple[str, ...],
        bag: Bag | None,
        every_column: bool,
        notes: Callable[[], list[str]] = list,
    ) -> None:
        """`every_column` is for a session in which the mode or the method may change.

        `notes` are the reader's.
        """
        if (first := next(steps, None)) is None:
            raise InputError("the recording is shorter than one control step; record for longer")
        command, intent = first[2].command, first[2].intent
        self._steps, self._muscles, self._bag = chain([first], steps), muscles, bag
        self._positions = len(command.joints if every_column else command.position)
        wanted = {
            "torque_estimate": every_column or not math.isnan(intent.torque_estimate),
            "intent": every_column or bool(intent.movement),
            "sample": every_column,
        }
        self._optional = [name for name, shown in wanted.items() if shown]
        angles = (
            [f"{joint}_deg" for joint in command.joints] if len(command.joints) > 1 else ["set_angle_deg"]
        )
        self.heading = [
            "time",
            *muscles,
            "trigger",
            "set_torque",
            *angles[: self._positions],
            *self._optional,
        ]
        self._findings = Counter[tuple[str, int]]()
        self._notes = notes
        self._warned_at: dict[str, float] = {}

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Only once, or `write` once."""
        return ((time, *numbers, *words) for time, numbers, words in self._parts())

    def write(self, path: Path) -> int:
        """As CSV. Returns the number of steps."""
        lines, count = starmap(kernel.KERNEL.line if kernel.KERNEL else _line, self._parts()), 0
        with atomic_writer(path) as stream:
            csv.writer(stream, lineterminator="\n").writerow(self.heading)
            while some := list(islice(lines, _LINES_AT_ONCE)):
                stream.write("".join(some))
                count += len(some)
        return count

    def _parts(self) -> Iterator[tuple[float, list[float], list[str | int]]]:
        """Of each row: its time, what is written to six figures, and what is written as it is."""
        unpositioned = (math.nan,) * self._positions
        estimates, labels, samples = (
            name in self._optional for name in ("torque_estimate", "intent", "sample")
        )
        for time, step, (intent, _, command) in self._steps:
            if any(step.quality):
                self._findings.update(zip(self._muscles, step.quality, strict=True))
            if intent.warning:
                self._warned_at.setdefault(intent.warning, time)
            numbers = [*step.activation, intent.trigger, command.torque[0] if command.torque else 0.0]
            if unpositioned:
                numbers += map(math.degrees, command.position[: self._positions] or unpositioned)
            if estimates:
                numbers.append(intent.torque_estimate)
            words: list[str | int] = [intent.label] if labels else []
            yield time, numbers, [*words, step.sample] if samples else words

    def warnings(self) -> list[str]:
        """After the rows: each bad signal that would have stopped the motor, and how the calibration fits."""
        found = [
            f"{muscle} {QUALITY_ADVICE[Quality(code)][0]} in {steps} steps, which read as no effort"
            for (muscle, code), steps in self._findings.items()
            if code in QUALITY_ADVICE
        ]
        found += [f"at {time:.1f} s, {words}" for words, time in self._warned_at.items()]
        if self._bag and self._bag.cut:
            found.append(f"{self._bag.path} is cut off or damaged, and was read up to there")
        return found + self._notes()


def _line(time: float, numbers: list[float], words: list[str | int]) -> str:
    return ",".join([f"{time:.6f}", *(f"{number:.6g}" for number in numbers), *map(str, words)]) + "\n"
