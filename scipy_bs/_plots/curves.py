"""The curves of a life-stress plot, each as a row of lives and a row of stresses."""

import warnings
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator

from .._bounds.answers import Basis
from .._bounds.lives import quantiles
from .._bounds.regression.life_at import LifeAmong
from .._bounds.regression.strength import Strengths
from .._regression.covariates import Columns
from .._regression.levels import StressAxis
from .._special.logmath import Array

# A design curve is smooth, and each of its points costs a calibration.
_POINTS, _FINE = 13, 97


def _between(x: Array, y: Array) -> tuple[Array, Array]:
    """Interpolate finely, with nan beyond the points that can be drawn."""
    fine = np.linspace(x[0], x[-1], _FINE)
    if (drawn := np.isfinite(y)).sum() < 2:
        return fine, fine * np.nan
    return fine, PchipInterpolator(x[drawn], y[drawn], extrapolate=False)(fine)


class Curves:
    """Lives over a `span` of the axis. A `setting` holds the other covariates."""

    def __init__(self, basis: Basis, axis: StressAxis, span: Array) -> None:
        self.basis, self.best, self.axis, self.span = basis, basis.fits[0], axis, span
        first_row = {n: v[[0]] for n, v in self.best.model.asked.columns.items()}
        try:
            self.best.model.features(axis.levels(first_row, span), 2)
        except ValueError:  # a spline ends with the data, which rounding must not pass
            self.span = np.array([1e-9, 1 - 1e-9])

    def _strengths(self, setting: Columns, question: Any) -> Strengths:
        return Strengths(self.basis, self.axis.name, setting, question)

    def _across(self, count: int) -> Array:
        return np.linspace(self.span[0], self.span[1], count)

    def _places(self, strengths: Strengths) -> Array:
        return self._across(_FINE)

    def percentile(self, setting: Columns, share: float) -> Array:
        strengths = self._strengths(setting, quantiles(share))
        places = self._places(strengths)
        return np.array([strengths.lives(self.best, places), self.axis.stress(places)])

    def safe(self, setting: Columns, target: Any) -> Array:
        places = self._across(_POINTS)
        seen = LifeAmong(None, self.basis, self.axis.levels(setting, places))
        with warnings.catch_warnings(action="ignore"):  # the curve shows an open bound
            lives = seen._answer(*target).low
        is_positive = self.best.family.positive
        fine, y = _between(places, np.log(lives) if is_positive else lives)
        return np.array([np.exp(y) if is_positive else y, self.axis.stress(fine)])


class CurvesToLimit(Curves):
    """Curves that flatten to a fatigue limit, between the `first` life and the `last`."""

    def __init__(
        self, basis: Basis, axis: StressAxis, span: Array, first: float, last: float
    ) -> None:
        super().__init__(basis, axis, span)
        self.first, self.last = first, last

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
