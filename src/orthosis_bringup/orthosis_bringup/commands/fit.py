"""orthosis fit"""

import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from calibration.fits import FITS
from calibration.settings import CalibrationSettings
from emg_driver.trial import read_trial
from orthosis_bringup.commands.shared import describe_quality, output_path
from orthosis_bringup.parameters import gather
from orthosis_bringup.profiles import profile_named
from orthosis_common.errors import InputError, suggest


def main(arguments: Namespace, assignments: dict[str, str]) -> int:
    methods = profile_named(arguments.profile).methods
    method = arguments.method or methods[0]
    if method not in methods:
        raise InputError(f"profile {arguments.profile} has no method '{method}'; {suggest(method, methods)}")
    output = output_path(arguments.output, arguments.trials)
    settings = CalibrationSettings.pick(gather(arguments.profile, assignments)[0])
    trials = [read_trial(Path(name), settings.muscles, truth=True, partial=True) for name in arguments.trials]
    muscles = tuple(
        muscle for muscle in settings.muscles if all(muscle in trial.info.channels for trial in trials)
    )
    if not muscles:
        raise InputError("the trials have no muscle in common; fit them one by one")
    calibration = FITS[method](trials, replace(settings, muscles=muscles), None)
    calibration.save(output)
    if missing := [muscle for muscle in settings.muscles if muscle not in muscles]:
        print(
            f"warning: {', '.join(missing)} missing; fitted with {', '.join(muscles)} only", file=sys.stderr
        )
    print(f"Fitted {method}: {describe_quality(calibration.quality)}\nSaved as {output}")
    return 0
