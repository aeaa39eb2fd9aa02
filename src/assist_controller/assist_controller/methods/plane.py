"""A person's patterns as points in a plane with rest at its origin, and where an envelope lies in it."""

import math
from typing import NamedTuple

import numpy as np

from assist_controller.methods.classifier import COMPRESSION, Classifier
from orthosis_common.arrays import Floats

_SHRINKAGE = 0.08
# Scatter that a few repetitions do not show: of an effort's size, and of all electrodes together.
_EFFORT_SCATTER = 0.02
_COMMON_SCATTER = 0.053
# Tone and stirring spread rest toward each pattern, by this share of the way.
_REST_SCATTER = 0.09
# Of Student's t. Its heavy tails keep an odd moment from outweighing many usual ones.
_DEGREES_OF_FREEDOM = 7.2
_COST_OF_SPREAD = 1.1
_FAVOUR_OF_EFFORT = 0.87
# However faint a pattern is, rest itself must count against it: the favour is at most this share of that.
_MOST_FAVOUR = 0.72
# From about so many standard deviations on, what lies far beyond a pattern is its effort too.
_CLEAR_PATTERN = 11.0
Point = tuple[float, float]


class Reading(NamedTuple):
    """Of one step, or with a first axis of steps. All but `place` have a value per movement."""

    place: Floats
    """Two coordinates in standard deviations, and the squared distance from the plane."""
    level: Floats
    """The log amplitude at the electrodes that the movement raises."""
    strength: Floats
    """The activity along the pattern: 0 at rest and 1 in the usual effort."""
    likeness: Floats
    """The cosine between the activity and the pattern."""


class Plane:
    def __init__(self, classifier: Classifier) -> None:
        self.movements, self._rest = classifier.movements, classifier.means[0]
        rises, amplitudes = classifier.means[1:] - self._rest, classifier.amplitudes
        scatter = classifier.widened(_SHRINKAGE, _EFFORT_SCATTER, _COMMON_SCATTER)
        whiten = np.linalg.inv(np.linalg.cholesky(scatter))
        axes, points = np.linalg.qr(whiten @ rises.T, mode="complete")
        # So that the planes of a fit's folds lie alike.
        signs = np.where(np.pad(points.diagonal(), (0, len(points) - len(points.diagonal()))) < 0, -1, 1)
        spanned = min(points.shape)
        whiten, points = (axes * signs).T @ whiten, (points.T * signs)[:, :spanned]
        self._whiten = np.insert(whiten, [spanned] * (2 - spanned), 0.0, axis=0).T
        points = np.pad(points, ((0, 0), (0, 2 - spanned)))
        self.points: list[Point] = [(x, y) for x, y in points.tolist()]

        spread = np.eye(2) + _REST_SCATTER**2 * points.T @ points
        self._rest_form: list[float] = np.linalg.inv(spread).ravel().tolist()
        self._steepness = (_DEGREES_OF_FREEDOM + len(self._rest)) / 2
        squares = (points**2).sum(axis=1) + 1e-12
        favour = np.minimum(
            _COST_OF_SPREAD * math.log(np.linalg.det(spread)) / 2 + _FAVOUR_OF_EFFORT,
            _MOST_FAVOUR * self._steepness * np.log1p(squares / _DEGREES_OF_FREEDOM),
        )
        stretch = (squares / (squares + _CLEAR_PATTERN**2)) ** 2
        self._efforts: list[list[float]] = np.column_stack([points, squares, stretch, favour]).tolist()

        self._floor = np.maximum(0.1 * amplitudes[0], 1e-3 * amplitudes.max())
        raised = np.maximum(rises / self._floor**COMPRESSION, 0.006)
        self._raised = raised.T / raised.sum(axis=1)
        self._quiet, self._scale = amplitudes[0], 1 / np.maximum(amplitudes.max(axis=0), self._floor)
        patterns = (amplitudes[1:] - self._quiet) * self._scale
        self._sizes = np.linalg.norm(patterns, axis=1) + 1e-12
        self._patterns = patterns.T / self._sizes
        self.overlap = float(self._patterns[:, 0].dot(self._patterns[:, 1:]).sum())
        """The cosine between two patterns; 0 for a single one."""
        levels = self.read(amplitudes, 0.0).level
        self.rest_levels: list[float] = levels[0].tolist()
        self.effort_levels: list[float] = levels[1:].diagonal().tolist()

    def read(self, amplitude: Floats, lead: Floats | float) -> Reading:
        """`lead` is how far the compressed amplitude is still to go."""
        white = (amplitude**COMPRESSION + lead - self._rest).dot(self._whiten)
        apart = (white[..., 2:] ** 2).sum(axis=-1, keepdims=True)
        activity = (amplitude - self._quiet) * self._scale
        along = activity.dot(self._patterns)
        size = np.sqrt((activity * activity).sum(axis=-1, keepdims=True)) + 1e-12
        return Reading(
            np.concatenate([white[..., :2], apart], axis=-1),
            np.log(np.maximum(amplitude, self._floor)).dot(self._raised),
            along / self._sizes,
            along / size,
        )

    def margins(self, place: list[float], tone: Point, carried: float, demand: float) -> list[float]:
        """How much likelier each movement is than rest and than the other movement, as logarithms.

        Rest may lie at `tone`, which carries the patterns by that share. `demand` scales them against rest.
        """
        x, y, apart = place
        apart += _DEGREES_OF_FREEDOM
        xx, xy, _, yy = self._rest_form
        tx, ty = x - tone[0], y - tone[1]
        rest = apart + min(
            (xx * x + 2 * xy * y) * x + yy * y * y, (xx * tx + 2 * xy * ty) * tx + yy * ty * ty
        )
        x, y = x - carried * tone[0], y - carried * tone[1]
        margins, distances = [], []
        for px, py, square, stretch, favour in self._efforts:
            share = demand + stretch * max((x * px + y * py) / square - demand, 0.0)
            effort = apart + (x - share * px) ** 2 + (y - share * py) ** 2
            margins.append(self._steepness * math.log(rest / effort) + favour)
            distances.append(apart + (x - px) ** 2 + (y - py) ** 2)
        if len(margins) == 1:
            return margins
        first_ahead = self._steepness * math.log(distances[1] / distances[0])
        return [min(margins[0], first_ahead), min(margins[1], -first_ahead)]
