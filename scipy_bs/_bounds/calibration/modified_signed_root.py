"""Skovgaard's (1996) modified signed root, r* = r + log(u / r) / r.

The signed root r of the likelihood ratio is normal only to order n^(-1/2). For a
regular fit, r* is so to order 1 / n, and in practice from a handful of failures.
"""

import numpy as np

from ..._fitted.fitted import Fitted
from ..._likelihood.sample import Bounds
from ..._resampling.scheme import Lifetime, Scheme
from ..._special.logmath import Array
from ..quantities import Derivatives

# Nearer the estimate than this, log(u / r) / r is rounding error over rounding error.
LEAST_SIGNED_ROOT = 0.02


class Modification:
    """Gives r* - r at maxima of the likelihood with a quantity held."""

    def __init__(self, fitted: Fitted, scheme: Scheme) -> None:
        self.likelihood, point = fitted.surface
        low, high, chances = scheme.outcomes(
            Lifetime.at(fitted, point.x[0], scheme.features)
        )
        possible = chances > 0
        group, chances = np.nonzero(possible)[0], chances[possible]
        features = None if scheme.features is None else scheme.features[:, group]
        bounds = Bounds(np.full(group.size, -np.inf), low[possible], high[possible])
        self.units = self.likelihood.units_of(bounds, features)
        value, score = self.likelihood.by_unit(point.x, self.units)
        self.value, score = value[0], score[0]
        # Centring in each group also removes the terms of truncation, which are constant.
        means = np.array([np.bincount(group, chances * part) for part in score.T])
        self.weighted = (score.T - means[:, group]) * chances * scheme.count[group]
        observed = -fitted.expansion[2][0]
        self.factor = np.sqrt(np.linalg.det(observed))
        self.factor /= np.linalg.det(self.weighted @ score)

    def __call__(
        self,
        x: Array,
        side: Array,
        signed_root: Array,
        fit: Derivatives,
        held: Derivatives,
    ) -> Array:
        """Return the change in the size of each signed root, or nan where the formula fails."""
        value, scores = self.likelihood.by_unit(x, self.units)
        s = self.weighted @ scores
        q = (self.value - value) @ self.weighted.T
        (_, score, hessian), (_, slope, bend) = fit, held
        multiplier = (score * slope).sum(axis=1) / (slope * slope).sum(axis=1)
        information = multiplier[:, None, None] * bend - hessian
        # Bordering with the quantity's gradient spares a change to (quantity, nuisance).
        u = _bordered(s, q, slope) * self.factor
        u /= np.sqrt(_bordered(information, slope, slope))
        return np.where(
            signed_root < LEAST_SIGNED_ROOT,
            0,
            np.log(-side * u / signed_root) / signed_root,
        )


def _bordered(matrix: Array, column: Array, row: Array) -> Array:
    """Return det(matrix) * row @ inv(matrix) @ column, even if it has no inverse."""
    whole = np.zeros((len(matrix), column.shape[1] + 1, row.shape[1] + 1))
    whole[:, :-1, :-1], whole[:, :-1, -1], whole[:, -1, :-1] = matrix, column, row
    return -np.linalg.det(whole)
