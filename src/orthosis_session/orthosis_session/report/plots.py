"""A report's plots, as SVG."""

import io
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from orthosis_common.arrays import Floats
from orthosis_session.report.measures import OF_EXERCISE
from orthosis_session.report.session import Session

_MOST_COLUMNS = 700
_FOLLOWED = ("repetitions", "range_of_motion_deg", "patient_work_percent", "support_percent")
_STYLE: Any = {"font.size": 9, "axes.spines.top": False, "axes.spines.right": False, "text.parse_math": False}
_INK = "#1f5f8b"


def _thinned(time: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest value under each pixel."""
    if len(time) <= 2 * _MOST_COLUMNS:
        return time, values
    starts = np.arange(0, len(time), len(time) // _MOST_COLUMNS)
    extremes = np.stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)], axis=1)
    return np.repeat(time[starts], 2), extremes.reshape(-1, *values.shape[1:])


def _svg(figure: Figure) -> bytes:
    figure.savefig(buffer := io.BytesIO(), format="svg", metadata={"Date": None})
    return buffer.getvalue()


def timeline(session: Session) -> bytes:
    minutes = session.time[-1] > 300
    scale = 60 if minutes else 1
    time, frequencies = session.time / scale, session.median_frequency
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(9, 6.4), layout="constrained")
        angle, torque, activation, *spectrum = axes = figure.subplots(3 + bool(len(frequencies)), sharex=True)
        angle.plot(*_thinned(time, np.degrees(session.angle)), color=_INK, linewidth=1)
        torque.plot(*_thinned(time, session.torque), color=_INK, linewidth=1, label="orthosis")
        if np.isfinite(session.estimate).any():
            torque.plot(
                *_thinned(time, session.estimate), color="#d97706", linewidth=1, label="patient, estimated"
            )
        activation.plot(
            *_thinned(time, 100 * session.activation), linewidth=0.8, label=list(session.settings.muscles)
        )
        for axis in spectrum:
            shown = frequencies[:: 1 + frequencies.size // 4000]
            axis.plot(shown[:, 0] / scale, shown[:, 1:], ".", markersize=3)
        edges = time[
            np.minimum(
                np.flatnonzero(np.diff(session.exercising, prepend=False, append=False)), len(time) - 1
            )
        ]
        spans = [(start, end - start) for start, end in edges.reshape(-1, 2)]
        labels = ("Angle (°)", "Torque (N m)", "Activation (%)", "Median freq. (Hz)")
        for axis, label in zip(axes, labels, strict=False):
            axis.set_ylabel(label)
            axis.broken_barh(
                spans,
                (0, 1),
                transform=axis.get_xaxis_transform(),
                color="#e8f1f7",
                zorder=0,
                label="exercise" * (axis is angle),
            )
        for kind, colour in (("fault", "#c62828"), ("spasticity", "#7b1fa2")):
            if times := session.events.times(kind):
                angle.vlines(
                    np.divide(times, scale),
                    0,
                    1,
                    transform=angle.get_xaxis_transform(),
                    color=colour,
                    label=kind,
                )
        for axis in (angle, torque, activation):
            columns = 1 + (len(session.settings.muscles) - 1) // 6 if axis is activation else 1
            axis.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8, ncols=columns)
        axes[-1].set_xlabel("Time (min)" if minutes else "Time (s)")
        return _svg(figure)


def progress(numbers: Sequence[dict[str, float]]) -> bytes:
    order = np.arange(1, len(numbers) + 1)
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(9, 2.4), layout="constrained")
        followed = [measure for measure in OF_EXERCISE if measure.key in _FOLLOWED]
        for axis, measure in zip(figure.subplots(1, len(followed)), followed, strict=True):
            values = [row[measure.key] for row in numbers]
            axis.plot(order, values, "o-", color=_INK, clip_on=False)
            axis.set_title(measure.title + f" ({measure.unit})" * bool(measure.unit), fontsize=9)
            axis.set(
                xlabel="Session",
                xticks=order[:: 1 + len(order) // 8],
                ylim=(0, 1.1 * np.fmax.reduce([1, *values])),
            )
        return _svg(figure)
