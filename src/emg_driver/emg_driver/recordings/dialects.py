"""What the makers' exports say above their tables: names, units and rates."""

import json
import re

from emg_driver.recordings.layout import Layout, number, split


def apply_dialect(layout: Layout, head: list[str]) -> None:
    for dialect in (_delsys, _noraxon, _opensignals, _openbci, _biometrics):
        dialect(layout, head)


def _delsys(layout: Layout, head: list[str]) -> None:
    for line in head:
        found = re.match(r'"?Label: (.*) Sampling frequency: (\S+) .* Unit: (.*?) ?Domain Unit', line)
        if found and found[1] in layout.names:
            column = layout.names.index(found[1])
            layout.rates[column], layout.units[column] = number(found[2]), found[3]


def _noraxon(layout: Layout, head: list[str]) -> None:
    keys, values = (split(line, layout.separator) for line in [*head, "", ""][:2])
    if "frequency" in keys[: len(values)]:
        layout.rates = [number(values[keys.index("frequency")])] * len(layout.names)


def _opensignals(layout: Layout, head: list[str]) -> None:
    """The samples are the converter's counts."""
    if len(head) > 1 and "OpenSignals" in head[0]:
        devices = sorted(
            json.loads(head[1].lstrip("# ")).values(), key=lambda device: device.get("position", 0)
        )
        layout.names = [name for device in devices for name in device["column"]]
        count = len(layout.names)
        layout.units, layout.rates = [""] * count, [float(devices[0]["sampling rate"])] * count
        layout.numeric = [name != "nSeq" for name in layout.names]


def _openbci(layout: Layout, head: list[str]) -> None:
    text = "".join(head)
    rate, count = re.search(r"%Sample Rate = ([\d.]+)", text), re.search(r"%Number of channels = (\d+)", text)
    if not (rate and text.startswith("%OpenBCI")):
        return
    width = len(layout.names)
    # Before the count was written: an index, the channels, three axes of acceleration, and a time or two.
    channels = int(count[1]) if count else max(size for size in (0, 4, 8, 16) if size <= max(0, width - 4))
    if not layout.named:
        known = [
            "Sample Index",
            *(f"EXG Channel {n}" for n in range(channels)),
            *(f"Accel Channel {n}" for n in range(3)),
        ]
        layout.names = [*known, *["Timestamp"] * width][:width]
    layout.rates = [float(rate[1])] * width
    for column, name in enumerate(layout.names):
        layout.units[column] = "uV" if 1 <= column <= channels else "g" if name.startswith("Accel") else ""
        layout.numeric[column] &= not name.startswith(("Sample Index", "Timestamp", "Not Used", "Other"))


def _biometrics(layout: Layout, head: list[str]) -> None:
    """The rate is stated only where a slower channel was brought up to it."""
    text = "".join(head)
    channels = re.findall(
        r"^Channel \d+: '(.*)', \d+ values, engineering units: ([^,\r\n]*)", text, re.MULTILINE
    )
    if channels:
        rate = re.search(r"to (\d+) samples per second", text)
        layout.names, layout.units = [name for name, _ in channels], [unit for _, unit in channels]
        layout.rates, layout.numeric = (
            [float(rate[1]) if rate else None] * len(channels),
            [True] * len(channels),
        )
