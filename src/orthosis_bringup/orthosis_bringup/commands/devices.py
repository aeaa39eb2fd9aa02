"""orthosis devices. It opens no port, as that would reset an Arduino."""

import importlib.util
from argparse import Namespace
from pathlib import Path

from serial.tools import list_ports

from orthosis_common.optional import require
from orthosis_common.settings import refuse_unknown

_LIBRARIES = {"lsl": "pylsl", "brainflow": "brainflow"}


def main(arguments: Namespace, assignments: dict[str, str]) -> int:
    refuse_unknown(assignments, ())
    stable = {str(link.resolve()): link for link in Path("/dev/serial/by-id").glob("*")}
    ports = sorted(list_ports.comports())
    print("Serial ports:", *(() if ports else ("none",)))
    for port in ports:
        print(f"  {stable.get(port.device, port.device)}  {port.description}")
    for source, library in _LIBRARIES.items():
        installed = importlib.util.find_spec(library) is not None
        print(f"source:={source}: {'ready' if installed else f'needs pip install {library}'}")
    if not arguments.lsl:
        print("LSL streams: add --lsl to search for them, as far as your lsl_api.cfg reaches")
        return 0
    streams = require("pylsl", "--lsl").resolve_streams(1.0)
    print("LSL streams:", *(() if streams else ("none",)))
    for stream in streams:
        print(
            f"  {stream.name()!r}: {stream.type()!r}, "
            f"{stream.channel_count()} channels at {stream.nominal_srate():g} Hz"
        )
    return 0
