"""orthosis replay"""

import sys
from argparse import Namespace
from pathlib import Path

from assist_controller.settings import ControllerSettings
from emg_driver.reading import TrialReader
from emg_driver.settings import ChannelSettings
from emg_processing.settings import ProcessingSettings
from orthosis_bringup.commands.shared import output_path
from orthosis_bringup.parameters import gather
from orthosis_common.errors import InputError
from orthosis_driver.settings import SupervisorSettings
from orthosis_session.replay import replay, write_replay


def main(arguments: Namespace, assignments: dict[str, str]) -> int:
    output = output_path(arguments.output, [arguments.recording, arguments.calibration])
    values, calibration = gather(arguments.profile, assignments | {"calibration": arguments.calibration})
    if calibration is None:
        raise InputError("--calibration is empty; name the file that 'orthosis fit' made")
    # A fit may have had only some of the profile's muscles.
    if calibration.muscles and set(calibration.muscles) < set(values["muscles"]):
        values["muscles"] = tuple(calibration.muscles)
    processing, control = ProcessingSettings.pick(values), ControllerSettings.pick(values)
    calibration.require(arguments.profile, processing.muscles)
    pieces = TrialReader(Path(arguments.recording), ChannelSettings.pick(values)).pieces()
    ranges = SupervisorSettings.pick(values).ranges()
    steps, warnings = write_replay(
        replay(pieces, calibration, processing, control, ranges), processing.muscles, output
    )
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
    print(f"Wrote {steps} control steps to {output}")
    return 0
