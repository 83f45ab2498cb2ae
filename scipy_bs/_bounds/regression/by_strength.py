"""The stress at which a share of units fails by a given life, under a fatigue limit.

Near the limit a life runs to infinity, while this stays smooth. So it is the quantity that
gets bounds, and a bound on life is the life whose bound on strength is the level.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ..._fitted.fitted import Fitted
from ..._likelihood.likelihood import Likelihood
from ..._likelihood.space import Values
from ..._models.jet import Jet
from ..._models.two_way.limited import Limited
from ..._models.two_way.random_limit import RandomLimit
from ..._regression.limit import STRESS, UNIT, FatigueLimit, ScatteredLimit
from ..._special.logmath import Array, log1mexp
from ..._special.roots import solve_increasing
from ..profile.contour import BoundTargets
from ..profile.inversion import NEVER, InvertedQuantile
from ..quantities import Derivatives, Quantile, solved, unpack

# The step of a difference in log stress, and the furthest that a root is sought.
_STEP, _FURTHEST = 1e-7, 30.0
# From this error in the log odds, two Newton steps leave only rounding error.
_NEAR_ROOT = 1e-3
_CLEAR = 1.03


@dataclass(frozen=True)
class Strength:
    """The stress, in `unit`, at which each share `p` fails by each `y`.

    Any other covariate is at the design's level.
    """

    limit: FatigueLimit
    y: Array
    p: Array

    @property
    def unit(self) -> float:
        return UNIT * self.limit.lowest

    def _of_median_unit(
        self, likelihood: Likelihood, values: Values, level: Array, item: Array
    ) -> Jet:
        """Solve Stromeyer's relation, from the life at the highest stress."""
        limit, level = self.limit, level.copy()
        level[limit.column] = limit.highest
        there = likelihood.at_features(values, level)
        life = likelihood.chained(Quantile(self.p).jet(likelihood, there, item), there)
        shrinkage = (Jet(self.y[item, None]) - life) * limit.slope(values).reciprocal()
        return (
            limit.limit(values)
            + (Jet(limit.highest) - limit.limit(values)) * shrinkage.exp()
        )

    def _among_units(
        self, likelihood: Likelihood, values: Values, level: Array, item: Array
    ) -> Jet:
        """Solve for the stress at which the share that fails in time is p."""
        limit, model, p = self.limit, likelihood.model, self.p[item, None]
        assert isinstance(limit, ScatteredLimit) and isinstance(
            model.form, Limited | RandomLimit
        )

        def excess(stress: Array, odds: Array, *columns: Array) -> tuple[Array, Array]:
            z, slope, median, spread, *own = (np.reshape(c, (-1, 1)) for c in columns)
            stress = stress[:, None] + [0, _STEP]
            driven = limit.shapes(slope, median * np.exp(-stress), spread)
            failed = model.log_tail(z - slope * stress, False, *own, *driven)
            here, ahead = (failed - log1mexp(failed)).T - odds
            return here, (ahead - here) / _STEP

        y, at_one = (
            self.y[item, None],
            likelihood.at_features(values | {STRESS: 0.0}, level),
        )
        z, own = y - at_one["scale"], likelihood.shapes(at_one)[: -len(limit.driven)]
        slope, median, spread = (
            jet.value for jet in limit.coefficients(values).values()
        )
        weakest = np.log(median) + spread * special.ndtri(p)
        straight = np.exp((z - model.form.model.quantile(p, False, *own)) / slope)
        start = np.fmin(
            np.log(limit.joined(np.exp(weakest), straight)), weakest + _FURTHEST
        )
        ends = weakest - spread, weakest + _FURTHEST
        root = solve_increasing(
            excess,
            start,
            *ends,
            special.logit(p),
            z,
            slope,
            median,
            spread,
            *own,
            near=_NEAR_ROOT,
        )
        there = likelihood.at_features(values | {STRESS: root}, level)
        failed = likelihood.tail_jet(y, False, there, likelihood.differentiated)
        failed = likelihood.chained(failed, there)
        # The jet gives the root one more Newton step, at no cost.
        step = (np.log(p) - failed.value) / failed.first[STRESS]
        root = root + np.where(np.abs(step) < _NEAR_ROOT * spread, step, 0)
        return solved(failed, STRESS, root).exp()

    def __call__(
        self, likelihood: Likelihood, x: Array, owner: Array, item: Array
    ) -> Derivatives:
        assert likelihood.sample.design is not None
        level = likelihood.sample.design.level
        is_endless = self.y[item] >= likelihood.sample.latest[owner] + NEVER / 2
        parts = [np.empty((len(x), *[x.shape[1]] * order)) for order in range(3)]
        for rows, endless in (is_endless, True), (~is_endless, False):
            if not rows.any():
                continue
            values = likelihood.values(x[rows], owner[rows])
            if endless:
                jet = self.limit.weakest(values, self.p[item[rows], None])
            else:
                assert level is not None
                solve = self._among_units if self.limit.driven else self._of_median_unit
                jet = solve(likelihood, values, level, item[rows])
            for whole, part in zip(
                parts, unpack(likelihood, jet, owner[rows]), strict=True
            ):
                whole[rows] = part / self.unit
        return parts[0], parts[1], parts[2]


def along_curve(fitted: Any) -> tuple[Any, Strength]:
    """Return a regression seen from a high stress, and B10 strengths that span its curve."""
    limit, sample = fitted.model.limit, fitted.model.likelihood.sample
    is_known = set(limit.names[1:]) <= set(limit.fixed)
    y = np.r_[sample.earliest, sample.latest, [] if is_known else np.inf]
    return fitted.at_level(fitted.model.harshest), Strength(
        limit, y, np.full(y.size, 0.1)
    )


@dataclass(frozen=True, kw_only=True)
class QuantileByStrength(InvertedQuantile):
    limit: FatigueLimit
    stress: float

    far, near, starts_within_data = 40.0, 1e-4, False

    def is_plain(self, fitted: Fitted, sought: BoundTargets) -> bool:
        if (sought.side > 0).any():
            return False
        # A lower bound moves away from the limit, so only the estimate must be clear of it.
        likelihood, point = fitted.surface
        weakest = self.limit.weakest(likelihood.values(point.x, point.owner), self.p)
        return bool(np.all(self.stress > _CLEAR * weakest.value))

    def stand_in(self, y: Array, item: Array) -> Strength:
        return Strength(self.limit, y, self.p[item])

    def targets(self, item: Array) -> Array:
        return np.full(item.size, self.stress / (UNIT * self.limit.lowest))
