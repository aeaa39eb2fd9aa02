"""What a recording holds."""

import itertools
from pathlib import Path
from typing import Any

import numpy as np

from emg_driver.clock import rate_of
from emg_driver.reading import FIRST_ROWS
from emg_driver.recordings import open_recording, reading
from emg_driver.units import in_microvolts


def summarise(path: Path) -> dict[str, Any]:
    """Voltages are in microvolts."""
    recording, found = open_recording(path), {}
    numeric = {index: channel for index, channel in enumerate(recording.channels) if channel.numeric}
    with reading(path):
        for clock in dict.fromkeys(channel.clock for channel in numeric.values()):
            wanted = [index for index, channel in numeric.items() if channel.clock == clock]
            counts, lows, highs = (
                np.zeros(len(wanted), int),
                np.full(len(wanted), np.inf),
                np.full(len(wanted), -np.inf),
            )
            measured = None
            for chunk in recording.chunks(wanted, itertools.repeat(FIRST_ROWS)):
                if (
                    measured is None
                    and chunk.time is not None
                    and len(chunk.time) > 1
                    and (np.diff(chunk.time) > 0).all()
                ):
                    measured = rate_of(chunk.time)[0]
                values = np.array(chunk.columns, float)
                known = np.isfinite(values)
                counts += known.sum(axis=1)
                lows = np.minimum(lows, values.min(axis=1, where=known, initial=np.inf))
                highs = np.maximum(highs, values.max(axis=1, where=known, initial=-np.inf))
            for index, count, low, high in zip(
                wanted, counts.tolist(), lows.tolist(), highs.tolist(), strict=True
            ):
                channel = numeric[index]
                scale, unit = in_microvolts(channel.unit)
                found[index] = {
                    "name": channel.name,
                    "unit": unit,
                    "rate_hz": channel.rate_hz or measured,
                    "samples": count,
                    "min": low * scale if count else None,
                    "max": high * scale if count else None,
                }
        return {"channels": [found[index] for index in sorted(found)], "markers": len(recording.markers())}
