"""Fatigue limits by SciPy's distributions and fine quadrature, and tests drawn from them."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

import scipy_bs as sb

_NODES, _WEIGHTS = special.roots_legendre(20)
_SCORES = np.linspace(-9, 9, 37)


class Curve(NamedTuple):
    """An S-N model. `unit` is the frozen distribution of a life whose scale is 1."""

    relation: str
    unit: object
    intercept: float
    slope: float
    limit: float
    spread: float

    def _over_limits(self, function, life, stress):
        """Integrate over the limit's normal score, in panels that follow both factors."""
        top = np.log(stress / self.limit) / self.spread
        if self.relation == "knee":
            scale = np.exp(self.intercept) * stress**self.slope
            return special.ndtr(top) * function(life / scale, scale)
        shares = special.ndtr(_SCORES[:19])
        units = np.r_[self.unit.ppf(shares), self.unit.isf(shares)]
        with np.errstate(all="ignore"):
            excess = np.exp((np.log(life / units) - self.intercept) / self.slope)
            edges = np.log((stress - excess) / self.limit) / self.spread
            edges = np.r_[
                edges[edges > -12], _SCORES, -12, top - 2.0 ** -np.arange(30), top
            ]
            edges = np.unique(np.minimum(edges, min(top, 12)))
            widths = np.diff(edges)[:, None] / 2
            score = edges[:-1, None] + widths * (1 + _NODES)
            excess = -stress * np.expm1(self.spread * (score - top))
            scale = np.exp(self.intercept) * excess**self.slope
            terms = function(life / scale, scale) * stats.norm.pdf(score)
        return np.nansum(terms * widths * _WEIGHTS)

    def pdf(self, life, stress):
        return self._over_limits(
            lambda u, scale: self.unit.pdf(u) / scale, life, stress
        )

    def cdf(self, life, stress):
        if life == np.inf:
            return special.ndtr(np.log(stress / self.limit) / self.spread)
        return (
            self._over_limits(lambda u, _: self.unit.cdf(u), life, stress)
            if life
            else 0.0
        )

    def sf(self, life, stress):
        spared = special.ndtr(np.log(self.limit / stress) / self.spread)
        return spared + self._over_limits(lambda u, _: self.unit.sf(u), life, stress)

    def loglik(self, data, stresses):
        def chance(low, high, stress):
            if low == high:
                return self.pdf(low, stress)
            if high == np.inf:
                return self.sf(low, stress) if low else 1.0
            return self.cdf(high, stress) - self.cdf(low, stress)

        entry = np.zeros(len(data)) if data.entry is None else data.entry
        until = np.full(len(data), np.inf) if data.until is None else data.until
        rows = zip(
            np.maximum(data.lower, entry),
            data.upper,
            entry,
            until,
            stresses,
            strict=True,
        )
        terms = [np.log(chance(a, b, x) / chance(c, d, x)) for a, b, c, d, x in rows]
        return np.sum(terms * (1 if data.weights is None else data.weights))

    def strength(self, life, reliability):
        weakest = self.limit * np.exp(-self.spread * special.ndtri(reliability))
        if life == np.inf or self.cdf(life, weakest * (1 + 1e-9)) >= 1 - reliability:
            return weakest
        return optimize.brentq(
            lambda x: self.cdf(life, x) - 1 + reliability, weakest, 20 * weakest
        )

    def draw(self, stresses, stop, rng):
        limits = self.limit * np.exp(self.spread * rng.standard_normal(len(stresses)))
        excess = np.where(stresses > limits, stresses - limits, np.nan)
        driver = stresses if self.relation == "knee" else excess
        lives = np.exp(self.intercept) * driver**self.slope
        lives = lives * self.unit.rvs(len(stresses), random_state=rng)
        failed = (stresses > limits) & (lives < stop)
        return sb.LifeData(np.where(failed, lives, stop), event=failed)


def staircase(strengths, start, step):
    """Return the levels of an up-and-down test of these specimens, and which broke."""
    levels = [start]
    for strength in strengths[:-1]:
        levels.append(levels[-1] + (-step if strength <= levels[-1] else step))
    return np.array(levels, float), strengths <= levels


def broke_or_not(levels, broke):
    return sb.LifeData.intervals(
        np.where(broke, 0, levels), np.where(broke, levels, np.inf)
    )
