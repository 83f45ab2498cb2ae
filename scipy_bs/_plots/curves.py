"""The curves of a life-stress plot, each as a row of lives and a row of stresses."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator

from .._bounds.lives import quantiles
from .._life.at_levels import AtLevels
from .._life.choice import Choice
from .._life.life import Life
from .._life.regression import Regression
from .._life.strength import Strengths
from .._regression.covariates import Columns
from .._regression.levels import Levels, StressAxis
from .._regression.regressed import Regressed
from .._special.logmath import Array

# A design curve is smooth, and each of its points costs a calibration.
_POINTS, _FINE = 13, 97
# How far past the longest life a curve is followed towards a fatigue limit.
BEYOND_LIMIT = 10


def _between(x: Array, y: Array) -> tuple[Array, Array]:
    """Interpolate finely, with nan beyond the points that can be drawn."""
    fine = np.linspace(x[0], x[-1], _FINE)
    if (drawn := np.isfinite(y)).sum() < 2:
        return fine, fine * np.nan
    return fine, PchipInterpolator(x[drawn], y[drawn], extrapolate=False)(fine)


class Curves:
    """Lives over a `span` of the axis. A `setting` holds the other covariates."""

    points = _POINTS

    def __init__(
        self, life: Any, best: Regressed, axis: StressAxis, span: Array
    ) -> None:
        self.life, self.best, self.axis, self.span = life, best, axis, span
        first_row = {n: v[[0]] for n, v in self.best.model.asked.columns.items()}
        try:
            self.best.model.features(axis.levels(first_row, span), 2)
        except ValueError:  # a spline ends with the data, which rounding must not pass
            self.span = np.array([1e-9, 1 - 1e-9])

    def _strengths(self, setting: Columns, question: Any) -> Strengths:
        return Strengths(self.life, self.axis.name, setting, question)

    def _across(self, count: int) -> Array:
        return np.linspace(self.span[0], self.span[1], count)

    def _places(self, strengths: Strengths) -> Array:
        return self._across(_FINE)

    def percentile(self, setting: Columns, share: float) -> Array:
        strengths = self._strengths(setting, quantiles(share))
        places = self._places(strengths)
        return np.array([strengths.lives(self.best, places), self.axis.stress(places)])

    def _through(self, setting: Columns, lives_at: Callable[[Life], Array]) -> Array:
        places = self._across(self.points)
        levels = Levels(self.axis.levels(setting, places), places.shape, ())
        with warnings.catch_warnings(action="ignore"):  # the curve shows an open bound
            lives = lives_at(AtLevels(self.life, levels))
        is_positive = self.best.family.positive
        fine, y = _between(places, np.log(lives) if is_positive else lives)
        return np.array([np.exp(y) if is_positive else y, self.axis.stress(fine)])

    def safe(self, setting: Columns, target: Any) -> Array:
        question, request = target
        return self._through(
            setting, lambda at: at.bounds(at.paired(question), request).bounds[0]
        )


class CombinedCurves(Curves):
    """Those of causes or of a new batch, which are no one regression's."""

    points = _POINTS // 2 + 1

    def percentile(self, setting: Columns, share: float) -> Array:
        return self._through(
            setting, lambda at: at.estimate(at.paired(quantiles(share)))
        )


class CurvesToLimit(Curves):
    """Curves that flatten to a fatigue limit, over lives somewhat beyond those `seen`."""

    def __init__(self, *curves: Any, seen: Array) -> None:
        super().__init__(*curves)
        self.first, self.last = seen[seen > 0].min() / 3, seen.max() * BEYOND_LIMIT

    def _places(self, strengths: Strengths) -> Array:
        lowest = self.axis.place(strengths.at(np.array([np.inf]))[0])
        if not np.isfinite(lowest):
            return super()._places(strengths)
        # Life runs away so close to the limit that the steps must shrink towards it.
        steps = np.r_[0, np.geomspace(1e-9, 0.01, 30), np.linspace(0.02, 1, _FINE)]
        return lowest + (max(self.span[1], lowest) - lowest) * steps

    def percentile(self, setting: Columns, share: float) -> Array:
        lives, stress = super().percentile(setting, share)
        if not (beyond := ~(lives <= self.last)).any() and self.best.model.limit:
            beyond[0], lives[0] = True, np.inf
        # One point past the frame carries the curve to its edge.
        kept = np.arange(lives.size) >= np.flatnonzero(beyond).max(initial=0)
        return np.array([np.fmin(lives, 1.5 * self.last), stress])[:, kept]

    def safe(self, setting: Columns, target: Any) -> Array:
        logs = np.linspace(np.log(self.first), np.log(self.last), _POINTS)
        found = self._strengths(setting, target[0]).at(np.exp(logs), target[1])
        return np.exp(_between(logs, np.log(found)))


def curves_of(
    life: Life, best: Regressed, axis: StressAxis, span: Array, seen: Array
) -> Curves:
    if not (isinstance(life, Choice) and isinstance(life.best, Regression)):
        return CombinedCurves(life, best, axis, span)
    if any(fitted.has_limit for fitted in life.fits):
        return CurvesToLimit(life, best, axis, span, seen=seen)
    return Curves(life, best, axis, span)
