"""Maximal voluntary contractions of the arm, with the motor off."""

from collections.abc import Mapping
from dataclasses import dataclass

from calibration.procedures.base import Phase, Procedure
from calibration.settings import CalibrationSettings
from orthosis_common.cues import Cue
from orthosis_common.settings import Settings, setting

_MOVEMENTS = {1: ("flex", "bend"), -1: ("extend", "straighten")}


@dataclass(frozen=True)
class MvcOptions(Settings):
    repetitions: int = setting(2, "Efforts in each direction", limits=(1, 10))
    rest: float = setting(4.0, "Rest at the start", "s", limits=(2, 60))
    countdown: int = setting(3, "Countdown before each effort", "s", limits=(0, 10))
    effort: float = setting(3.0, "Length of each effort", "s", limits=(1.5, 10))
    pause: float = setting(2.0, "Pause after each effort", "s", limits=(0.5, 120))


def mvc(given: Mapping[str, str], settings: CalibrationSettings) -> Procedure:
    options = MvcOptions.parse(given)
    phases = [Phase(Cue("Relax the arm fully. Helper: hold the forearm still"), options.rest, measured=True)]
    for direction in list(settings.directions()) * options.repetitions:
        movement, verb = _MOVEMENTS[direction]
        phases += [
            Phase(Cue(f"Get ready to {verb}: {count}"), 1.0) for count in range(options.countdown, 0, -1)
        ]
        effort = Cue(f"{verb.upper()} the elbow as hard as you can", movement, effort=1.0)
        phases += [Phase(effort, options.effort, measured=True), Phase(Cue("Relax"), options.pause)]
    return Procedure("threshold", phases)
