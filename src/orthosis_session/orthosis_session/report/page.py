"""A report as one HTML file, and its numbers as CSV."""

import base64
import csv
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import jinja2

from orthosis_common.errors import InputError
from orthosis_session.report import measures, plots
from orthosis_session.report.events import Event
from orthosis_session.report.session import Session


@dataclass(frozen=True)
class Chapter:
    """All that stays of a session, so that many fit in memory."""

    name: str
    began: datetime
    seconds: float
    profile: str
    patients: list[str]
    simulated: bool
    cut: bool
    muscles: tuple[str, ...]
    numbers: dict[str, float]
    by_mode: dict[str, dict[str, float]]
    events: list[Event]
    plot: bytes

    @staticmethod
    def of(session: Session) -> "Chapter":
        return Chapter(
            session.name,
            datetime.fromtimestamp(session.began).astimezone(),
            float(session.time[-1]),
            session.settings.profile,
            sorted(session.events.patients),
            session.events.simulated,
            session.cut,
            session.settings.muscles,
            measures.numbers_of(session),
            measures.numbers_by_mode(session),
            session.events.listed,
            plots.timeline(session),
        )


def require_comparable(chapters: Sequence[Chapter]) -> None:
    patients = {patient for chapter in chapters for patient in chapter.patients}
    for what, found in (("patients", patients), ("profiles", {chapter.profile for chapter in chapters})):
        if len(chapters) > 1 and len(found) > 1:
            raise InputError(
                f"these bags are of several {what} ({', '.join(sorted(found))}); report on each alone"
            )


def numbers_csv(chapters: Sequence[Chapter]) -> str:
    keys = list(dict.fromkeys(key for chapter in chapters for key in chapter.numbers))
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(["session", "began", "patient", "profile", "simulated", *keys])
    for chapter in chapters:
        words = (
            chapter.name,
            chapter.began.isoformat(timespec="seconds"),
            " ".join(chapter.patients),
            chapter.profile,
        )
        values = (chapter.numbers.get(key, math.nan) for key in keys)
        cells = ("" if math.isnan(value) else f"{value:.6g}" for value in values)
        writer.writerow([*map(_as_text, words), str(chapter.simulated).lower(), *cells])
    return text.getvalue()


def page(chapters: Sequence[Chapter]) -> str:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.filters["base64"] = lambda data: base64.b64encode(data).decode()
    templates.filters["clock"] = lambda seconds: f"{int(seconds // 60)}:{int(seconds % 60):02d}"
    templates.filters["number"] = lambda value, decimals: (
        "\u2013" if math.isnan(value) else f"{value:.{decimals}f}"
    )
    return templates.get_template("page.html").render(
        chapters=chapters,
        measures=measures,
        csv=numbers_csv(chapters).encode(),
        progress=plots.progress([chapter.numbers for chapter in chapters]) if len(chapters) > 1 else None,
    )


def _as_text(cell: str) -> str:
    """A spreadsheet would take these for a formula."""
    return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
