"""The default fit on two people after a stroke: MUSED-I, in five rounds of rest, flex and extend."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import emg_orthosis as eo
from harness.accuracy.result import Result
from harness.accuracy.stroke_baseline import features, trained
from harness.data import data_folder
from orthosis_common.arrays import Bools, Floats, Ints

BAND = [f"emg{number}" for number in range(1, 9)]
_RATE_HZ = 200
_DAYS = {1: 5, 2: 4}
DAYS = [(person, day) for person, count in _DAYS.items() for day in range(1, count + 1)]
RETURNS = [(before, after) for before, after in pairwise(DAYS) if before[0] == after[0]]
_AS_A_HAND = {"labels": ["flex=power_grip", "extend=open_hand"], "muscles": BAND}


@dataclass(frozen=True)
class Rounds:
    emg: Floats
    label: NDArray[Any]

    @property
    def direction(self) -> Ints:
        return np.select([self.label == "flex", self.label == "extend"], [1, -1])

    @property
    def starts(self) -> Ints:
        return np.flatnonzero(np.append(True, self.label[1:] != self.label[:-1]))

    @property
    def scored(self) -> Bools:
        """From a second after each change of label."""
        rows = np.arange(len(self.label))
        return rows - self.starts[np.searchsorted(self.starts, rows, side="right") - 1] >= _RATE_HZ

    def table(self, names: Sequence[str], labelled: bool = True) -> dict[str, NDArray[Any]]:
        columns = {"time": np.arange(len(self.emg)) / _RATE_HZ, **dict(zip(names, self.emg.T, strict=True))}
        return columns | ({"label": self.label} if labelled else {})

    def of(self, electrodes: Sequence[int]) -> "Rounds":
        return Rounds(self.emg[:, electrodes], self.label)


@cache
def _day(person: int, day: int) -> Rounds:
    table = np.loadtxt(data_folder() / f"stroke_wrist/patient{person}_day{day}.csv", str, delimiter=",")[1:]
    return Rounds(table[:, 1:9].astype(float), table[:, 9])


def rounds(day: tuple[int, int], first: int, last: int) -> Rounds:
    """Counted from 1."""
    whole = _day(*day)
    edges = [*whole.starts[::3], len(whole.label)]
    rows = slice(edges[first - 1], edges[last])
    return Rounds(whole.emg[rows], whole.label[rows])


class Score(NamedTuple):
    accuracy: float
    wrong_percent: float
    changes_per_minute: float
    delays_ms: list[float]
    warned: bool = False


def scored(trigger: Ints, test: Rounds) -> Score:
    """`trigger` has a value per sample."""
    direction, counted = test.direction, test.scored
    recalls = [np.mean(trigger[counted & (direction == sign)] == sign) for sign in (0, 1, -1)]
    delays = [
        1000 / _RATE_HZ * float(np.argmax(np.append(trigger[start:end] == direction[start], True)))
        for start, end in pairwise([*test.starts, len(trigger)])
        if direction[start]
    ]
    return Score(
        float(np.mean(recalls)),
        100 * float(np.mean((trigger == -direction)[counted & (direction != 0)])),
        np.count_nonzero(np.diff(trigger)) * 60 * _RATE_HZ / len(trigger),
        delays,
    )


def replayed(calibration: eo.Calibration, test: Rounds) -> Score:
    steps = eo.replay(calibration.profile, test.table(list(calibration.muscles), labelled=False), calibration)
    newest = np.searchsorted(steps["time"], np.arange(len(test.label)) / _RATE_HZ + 1e-6) - 1
    score = scored(np.where(newest < 0, 0, steps["trigger"][newest]), test)
    return score._replace(warned=any("no longer fit" in warning for warning in steps.warnings))


def _baseline(train: Rounds, test: Rounds) -> Score:
    return scored(trained(features(train.emg), train.direction, train.scored)(features(test.emg)), test)


def _baseline_after_a_turn(yesterday: Rounds, today: Rounds, test: Rounds) -> Score:
    """Trained on both days, with the whole turn at which yesterday's classifier reads today's round best."""
    old = trained(features(yesterday.emg), yesterday.direction, yesterday.scored)
    seen = features(today.emg)
    turn = max(range(len(BAND)), key=lambda far: scored(old(np.roll(seen, -far, axis=1)), today).accuracy)
    emg = np.vstack([np.roll(yesterday.emg, turn, axis=1), today.emg])
    return _baseline(Rounds(emg, np.append(yesterday.label, today.label)), test)


def best_pair(day: Rounds) -> list[int]:
    """The two electrodes on which the baseline fits the whole day best, the flexor first."""
    pair = max(combinations(range(len(BAND)), 2), key=lambda two: _baseline(*[day.of(two)] * 2).accuracy)
    flexing, extending = (np.abs(day.emg[day.direction == sign]).mean(axis=0) for sign in (1, -1))
    return sorted(pair, key=lambda electrode: extending[electrode] / flexing[electrode])


def _rows(
    name: str, data: str, ours: Sequence[Score], plain: Sequence[Score], target: float | None
) -> Iterator[Result]:
    def figures(scores: Sequence[Score]) -> list[float]:
        accuracy, wrong, changes, delays, _ = zip(*scores, strict=True)
        return [
            np.mean(accuracy),
            min(accuracy),
            np.mean(wrong),
            np.mean(changes),
            np.median(np.hstack(delays)),
        ]

    measures: list[tuple[str, dict[str, Any]]] = [
        ("balanced accuracy", {"at_least": target}),
        ("the same on the worst day", {}),
        ("efforts read the wrong way, %", {"at_most": 1.5}),
        ("changes of trigger a minute", {"at_most": 20}),
        ("median cue to trigger, ms", {}),
    ]
    for (measure, bound), value, base in zip(measures, figures(ours), figures(plain), strict=True):
        yield Result(
            name, f"real: stroke, {data}", measure, value, f"{base:.3g}", **(bound if target else {})
        )


def eight_electrodes() -> Iterator[Result]:
    splits = [(rounds(day, 1, 3), rounds(day, 4, 5)) for day in DAYS]
    ours = [replayed(eo.fit("wrist", train.table(BAND), muscles=BAND), test) for train, test in splits]
    yield from _rows("patterns", "eight electrodes", ours, [_baseline(*split) for split in splits], 0.94)


def two_electrodes() -> Iterator[Result]:
    pairs = {day: best_pair(rounds(day, 1, 5)) for day in DAYS}
    splits = [(rounds(day, 1, 3).of(pair), rounds(day, 4, 5).of(pair)) for day, pair in pairs.items()]
    ours = [replayed(eo.fit("elbow", train.table(["biceps", "triceps"])), test) for train, test in splits]
    yield from _rows("patterns", "the best two", ours, [_baseline(*split) for split in splits], 0.92)


def _next_days(name: str, device: str, target: float | None, **parameters: Any) -> Iterator[Result]:
    ours, stale, plain = [], [], []
    for before, after in RETURNS:
        yesterday, today, test = rounds(before, 1, 5), rounds(after, 1, 1), rounds(after, 2, 5)
        old = eo.fit(device, yesterday.table(BAND), **parameters)
        ours.append(replayed(eo.fit(device, today.table(BAND), update=old, **parameters), test))
        stale.append(replayed(old, test))
        plain.append(_baseline_after_a_turn(yesterday, today, test))
    yield from _rows(f"{name}, updated", "next day", ours, plain, target)
    name, data = f"{name}, not updated", "real: stroke, next day"
    yield Result(
        name, data, "efforts read the wrong way, %", float(np.mean([one.wrong_percent for one in stale]))
    )
    yield Result(name, data, f"days of {len(stale)} with a warning", sum(one.warned for one in stale))
    silent = sum(one.wrong_percent > 1.5 and not one.warned for one in stale)
    yield Result(name, data, "days over 1.5% the wrong way, unwarned", silent, at_most=0)


def next_day() -> Iterator[Result]:
    yield from _next_days("patterns", "wrist", 0.91, muscles=BAND)


def next_day_as_a_hand() -> Iterator[Result]:
    yield from _next_days("network", "hand", None, **_AS_A_HAND)
