"""orthosis fit"""

import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from calibration.fits import FITS
from calibration.plot import draw_beside
from calibration.settings import CalibrationSettings
from emg_driver.reading import TrialReader
from emg_driver.settings import ChannelSettings
from orthosis_bringup.commands.shared import describe_quality, output_path
from orthosis_bringup.parameters import gather
from orthosis_bringup.profiles import profile_named
from orthosis_common.errors import InputError, suggest

_AS_PUBLISHED = {"unmix": {"separation": "easi"}}


def main(arguments: Namespace, assignments: dict[str, str]) -> int:
    profile = profile_named(arguments.profile)
    methods = profile.methods
    method = arguments.method or methods[0]
    if method not in methods:
        raise InputError(f"profile {arguments.profile} has no method '{method}'; {suggest(method, methods)}")
    output = output_path(arguments.output, arguments.trials)
    values = gather(arguments.profile, _AS_PUBLISHED.get(method, {}) | assignments)[0]
    settings, optional = (
        CalibrationSettings.pick(values),
        () if "muscles" in assignments else profile.optional_muscles,
    )
    trials = [
        TrialReader(Path(name), ChannelSettings.pick(values), truth=True, optional=optional).whole()
        for name in arguments.trials
    ]
    muscles = tuple(
        muscle for muscle in trials[0].info.channels if all(muscle in trial.info.channels for trial in trials)
    )
    if not muscles:
        raise InputError("the trials have no muscle in common; fit them one by one")
    calibration = FITS[method](trials, replace(settings, muscles=muscles), None)
    calibration.save(output)
    if missing := [muscle for muscle in settings.muscles if muscle not in muscles]:
        print(
            f"warning: {', '.join(missing)} missing; fitted with {', '.join(muscles)} only", file=sys.stderr
        )
    for warning in calibration.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    print(f"Fitted {method}: {describe_quality(calibration.quality)}\nSaved as {output}")
    for line in draw_beside(calibration, output):
        print(line[0].upper() + line[1:])
    return 0
