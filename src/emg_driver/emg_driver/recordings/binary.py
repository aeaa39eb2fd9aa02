"""BrainVision, EDF, BDF and C3D, each through its established library, and Olimex captures."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from emg_driver.olimex import CHANNELS, PacketParser
from emg_driver.recordings.base import Channel, Recording, Sampled, in_memory, require_small
from orthosis_common.arrays import Floats
from orthosis_common.optional import require


def read_brainvision(path: Path) -> Recording:
    header = path if path.suffix.lower() == ".vhdr" else path.with_suffix(".vhdr")
    raw = require("mne", "a BrainVision file").io.read_raw_brainvision(header, eog=(), verbose="error")
    # MNE turns the units that it knows into SI; `range` is that factor.
    factors = np.array([channel["range"] for channel in raw.info["chs"]])
    channels = [
        Channel(name, raw._orig_units.get(name, "").replace("n/a", ""), raw.info["sfreq"])
        for name in raw.ch_names
    ]

    def read(wanted: Sequence[int], start: int, stop: int) -> list[Floats]:
        return list(raw.get_data(list(wanted), start, stop, verbose="error") / factors[list(wanted), None])

    markers = [(float(mark["onset"]), str(mark["description"])) for mark in raw.annotations]
    return Sampled(channels, [raw.n_times] * len(channels), read, markers)


def read_edf(path: Path) -> Recording:
    library = require("pyedflib", "an EDF or BDF file")
    try:
        reader = library.EdfReader(str(path), check_file_size=library.DO_NOT_CHECK_FILE_SIZE)
    except OSError:
        return _read_irregular_edf(path)
    lengths = reader.getNSamples().tolist()
    if path.stat().st_size < sum(lengths) * (3 if path.suffix.lower() == ".bdf" else 2):
        return _read_irregular_edf(path)
    channels = [
        Channel(
            name, reader.getPhysicalDimension(index), float(reader.getSampleFrequency(index)), lengths[index]
        )
        for index, name in enumerate(reader.getSignalLabels())
    ]
    onsets, _, texts = reader.readAnnotations()

    def read(wanted: Sequence[int], start: int, stop: int) -> list[Floats]:
        return [reader.readSignal(index, start, stop - start) for index in wanted]

    return Sampled(channels, lengths, read, list(zip(onsets.tolist(), texts.tolist(), strict=True)))


def _read_irregular_edf(path: Path) -> Recording:
    """pyedflib refuses a file that was cut off or bends the standard. edfio takes it, but whole."""
    require_small(path)
    library = require("edfio", "this EDF or BDF file")
    with path.open("rb") as stream:
        read = library.read_bdf if stream.read(1) == b"\xff" else library.read_edf
    file = read(path, header_encoding="latin-1")
    if not file.is_continuous:
        raise ValueError("its recording was paused, and only continuous ones are read")
    columns = [signal.data for signal in file.signals]
    channels = [
        Channel(signal.label, signal.physical_dimension, signal.sampling_frequency, len(column))
        for signal, column in zip(file.signals, columns, strict=True)
    ]
    return in_memory(channels, columns, [(mark.onset, mark.text) for mark in file.annotations])


def read_c3d(path: Path) -> Recording:
    """The analog channels, and the events."""
    require_small(path)
    with path.open("rb") as stream:
        reader = require("c3d", "a C3D file").Reader(stream)
        if not reader.analog_used:
            raise ValueError("it has no analog channels")
        columns = np.hstack([analog for _, _, analog in reader.read_frames()])

    def texts(key: str, count: int) -> list[str]:
        found = reader.get(key)
        return [*(text.strip() for text in (found.string_array.ravel() if found else ())), *[""] * count][
            :count
        ]

    channels = [
        Channel(name or str(number), unit, float(reader.analog_rate))
        for number, (name, unit) in enumerate(
            zip(texts("ANALOG:LABELS", len(columns)), texts("ANALOG:UNITS", len(columns)), strict=True), 1
        )
    ]
    events, began = reader.get("EVENT:TIMES"), (reader.first_frame - 1) / reader.point_rate
    times = (
        (events.float_array.reshape(-1, 2) @ [60, 1] - began).tolist()
        if events and events.total_bytes
        else []
    )
    return in_memory(
        channels, list(columns), list(zip(times, texts("EVENT:LABELS", len(times)), strict=True))
    )


def read_olimex(path: Path) -> Recording:
    """The bytes of the shield's serial line. A lost packet is a row of NaN."""
    require_small(path)
    packets = PacketParser().feed(path.read_bytes())
    if len(packets) < path.stat().st_size / 100 + 1:
        raise ValueError("it holds no Olimex packets")
    table = np.full((packets[-1][0] + 1, len(CHANNELS)), np.nan)
    table[[index for index, _ in packets]] = [values for _, values in packets]
    return in_memory([Channel(name) for name in CHANNELS], list(table.T))
