"""make fuzz: coverage-guided bytes into every serial parser. Needs `pip install atheris`."""

import contextlib
import sys
from functools import partial

from emg_driver.olimex import PacketParser, encode_packet
from emg_driver.protocol import AmplifierHello, decode_samples
from emg_driver.sources.arduino import LineParser
from orthosis_common.framing import Frame, FrameParser, MalformedFrame
from orthosis_driver.protocol import Command, Hello, State


def parse_everything(data: bytes) -> None:
    """Raises if a parser fails in any other way than by refusing, or does not find the next frame."""
    parser, marker = FrameParser(), Frame(1, 2, b"next")
    parser.feed(data)
    if parser.feed(marker.encode())[-1:] != [marker]:
        raise AssertionError("the frame parser did not resynchronise")
    olimex, values = PacketParser(), (1, 2, 3, 4, 5, 1023)
    olimex.feed(data)
    # Without a checksum, a cut packet may swallow the start of the next.
    if olimex.feed(2 * encode_packet(7, values))[-1][1] != values:
        raise AssertionError("the Olimex parser did not resynchronise")
    LineParser().feed(data)
    for decode in (AmplifierHello.decode, partial(decode_samples, channels=3)):
        with contextlib.suppress(MalformedFrame):
            decode(data)
    with contextlib.suppress(MalformedFrame):
        hello = Hello.decode(data)
        if Hello.decode(hello.encode()).name != hello.name:
            raise AssertionError("a hello did not survive its own encoding")
        State.decode(data[::-1], hello).encode(hello)
        Command.decode(data[::-1], hello).encode(hello)


def main() -> None:
    import atheris

    for function in (
        FrameParser.feed,
        PacketParser.feed,
        LineParser.feed,
        AmplifierHello.decode,
        decode_samples,
        Hello.decode,
        State.decode,
        Command.decode,
    ):
        atheris.instrument_func(function)
    atheris.Setup([sys.argv[0], "-max_total_time=180", "-max_len=3000", *sys.argv[1:]], parse_everything)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
