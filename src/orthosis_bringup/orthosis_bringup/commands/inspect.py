"""orthosis inspect"""

import json
from argparse import Namespace
from pathlib import Path

from emg_driver.summary import summarise
from orthosis_common.errors import InputError


def main(arguments: Namespace, assignments: dict[str, str]) -> int:
    if assignments:
        raise InputError("inspect takes no parameters; give them to fit, replay or run")
    summary = summarise(Path(arguments.file))
    if arguments.json:
        print(json.dumps(summary))
        return 0
    rows = [["#", "Channel", "Unit", "Hz", "Samples", "Min", "Max"]]
    for number, channel in enumerate(summary["channels"], 1):
        rows.append(
            [
                f"{value:.7g}"
                if isinstance(value, float)
                else "?"
                if value in (None, "")
                else repr(value).strip("'")
                for value in (number, *channel.values())
            ]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    print(f"{summary['markers']} markers")
    if any(channel["rate_hz"] is None for channel in summary["channels"]):
        print("The file does not say its rate: give emg_rate_hz:= when you use it.")
    return 0
