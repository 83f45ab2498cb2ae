"""A random effect of the batch: each batch scales its lives by a lognormal factor.

Within a batch, log life is a location plus a spread times the fitted family's own shape.
The likelihood is integrated over each batch's location, and then over the mean, the spread
and the scatter between batches. The weights of that integral are those for which, with
complete lognormal data, the bound is the pivot of Krishnamoorthy and Mathew (2004), except
that the scatter cannot be negative. The slopes of any covariates are integrated out too, by
the normal approximation of `batch_slopes`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from .._data.life_data import Rows
from .._fitted.fitted import Fitted
from .._likelihood.likelihood import Likelihood
from .._likelihood.sample import Frame, build_sample
from .._special.logmath import Array, quiet
from .._special.roots import solve_increasing
from .batch_slopes import Slopes, Trend

# The weight of no scatter at all, as a range of the log variance of a batch's mean.
_NO_SCATTER = 1.5
# A large batch is condensed to about so many values of each kind.
_VALUES = 48
# The shares at which the posterior is drawn.
_STEPS = (np.arange(2000) + 0.5) / 2000
SCORES = np.linspace(-6, 6, 1201)
SHARES = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()


class _Cells(NamedTuple):
    """A grid that is fine near its centre and coarse far out."""

    edges: Array
    middles: Array

    @classmethod
    def spanning(cls, low: float, high: float, count: int) -> "_Cells":
        points = 2 * np.sinh(
            np.linspace(np.arcsinh(low / 2), np.arcsinh(high / 2), 2 * count + 1)
        )
        return cls(points[::2], points[1::2])


# In rough standard errors: a batch's location, the mean of all, and the log of the spread.
_LOCATIONS, _MEANS = _Cells.spanning(-30, 30, 72), _Cells.spanning(-30, 40, 64)
_SPREADS = _Cells.spanning(-5, 12, 20)


class Draws(NamedTuple):
    """Values of the parameters, a row each, in log life with the terms at 0."""

    mean: Array
    scatter: Array
    stretch: Array
    slopes: Array


class _Grid(NamedTuple):
    scatters: Array
    stretches: Array
    # For each scatter, the edges of the cells of the mean.
    edges: Array
    # By scatter, mean and stretch.
    weights: Array
    trend: Trend


@dataclass(frozen=True, eq=False)
class BatchPosterior:
    """One family's account of all batches. `fitted` gives it the shape within a batch."""

    fitted: Fitted
    batches: Sequence[Rows]
    # The centred terms of each batch's covariates, a row a term, and their fitted slopes.
    terms: Sequence[Array]
    slopes: Array
    is_fixed: Array
    # Failures, less the locations and slopes that were fitted to them.
    df: float
    # Which batches have a median that the data bound on both sides.
    is_located: Array

    @cached_property
    def _shapes(self) -> tuple[Array, ...]:
        return self.fitted.family.model_shapes(self.fitted.params)

    @cached_property
    def _standard(self) -> Array:
        """Quantiles of log life within a batch, at equal steps of the normal score."""
        model, early = self.fitted.family.model, special.ndtr(SCORES[SCORES <= 0])
        low, high = (
            model.quantile(early, upper, *self._shapes) for upper in (False, True)
        )
        return np.r_[low, high[-2::-1]]

    @cached_property
    def _median(self) -> float:
        return self._standard[SCORES.size // 2]

    @cached_property
    def _deviation(self) -> float:
        """As the standard deviation, but finite for any tail."""
        return np.ptp(np.interp([-1, 1], SCORES, self._standard)) / 2

    @cached_property
    def _stretch(self) -> float:
        """What undoes the narrowing of a spread fitted about each batch's own location."""
        is_known = len(self.fitted.plan.free) == 1
        return 1.0 if is_known else np.sqrt(self.fitted.failures / self.df)

    @cached_property
    def frame(self) -> Frame:
        return self.fitted.surface[0].sample.frame

    @cached_property
    def _moved(self) -> list[Rows]:
        """The batches as they would be with every term at 0, by the fitted slopes."""
        if not self.slopes.size:
            return [*self.batches]
        origin, moved = self.frame.origin, []
        for rows, terms in zip(self.batches, self.terms, strict=True):
            factors = np.exp(-self.slopes @ terms)
            ages = {
                name: origin + (t - origin) * factors for name, t in rows.ages.items()
            }
            ages["upper"] = ages["upper" if rows.censored else "lower"]
            moved.append(rows._replace(**ages))
        return moved

    @cached_property
    def _likelihoods(self) -> list[Likelihood]:
        plan, frame = self.fitted.plan, self.frame
        samples = (
            build_sample(plan, rows, frame.origin, frame) for rows in self._moved
        )
        return [Likelihood(plan, sample.condensed(_VALUES)) for sample in samples]

    def _loglik(self, batch: Likelihood, medians: Array, stretches: Array) -> Array:
        """Return one batch's log-likelihood, with a row a median and a column a stretch."""
        values: dict[str, Any] = {
            s.name: v for s, v in zip(batch.model.shapes, self._shapes, strict=True)
        }
        values[batch.location], total = -self._median, 0.0

        def standard(y: Array) -> Array:
            return (y[0] - medians[:, None, None]) / stretches[:, None]

        for term in batch.sample.terms:
            end = None if term.end is None else standard(term.end)
            logs = batch.pointwise(term._replace(y=standard(term.y), end=end), values)
            logs = logs - np.log(stretches[:, None]) if term.kind == "exact" else logs
            total = total + logs @ term.weights[0]
        return np.nan_to_num(total, nan=-np.inf, posinf=-np.inf, neginf=-np.inf)

    @cached_property
    @quiet
    def _places(self) -> Array:
        """Two rows: where each batch's median lies, roughly, and within how much."""
        places, deviation = [], self._deviation * self._stretch
        for batch in self._likelihoods:
            seen = batch.sample.pseudo.y
            # A batch with no failures is put a little beyond its run-outs.
            centre, reach = seen.mean(), 3 * deviation + np.ptp(seen)
            grid = centre + reach * np.linspace(-2, 2, 81)
            for _ in range(3):
                logs = self._loglik(batch, grid, np.array([self._stretch]))[:, 0]
                weights = special.softmax(logs - ((grid - centre) / reach) ** 2 / 2)
                mean, step = weights @ grid, grid[1] - grid[0]
                error = np.sqrt(weights @ (grid - mean) ** 2 + step**2 / 12)
                grid = mean + error * np.linspace(-6, 6, 41)
            places.append((mean, min(error, 1.5 * deviation)))
        return np.transpose(places)

    @cached_property
    def _is_guide(self) -> Array:
        """Which batches tell of the scatter, unlike run-outs that any batch would give."""
        medians = self._places[0]
        is_early = medians < medians[self.is_located].mean()
        all_ran_out = np.array([not rows.failed.any() for rows in self.batches])
        return self.is_located | (is_early != all_ran_out)

    @cached_property
    def _score_table(self) -> tuple[Array, Array]:
        standard = self._standard - self._median
        # Beyond the table, the score goes on at the slope of its ends.
        far = standard[[0, -1]] + 2400 * (standard[[0, -1]] - standard[[1, -2]])
        return np.r_[far[0], standard, far[1]], np.r_[-30, SCORES, 30]

    def score(self, deviation: Array) -> Array:
        """Return the normal score of a log life so far from its batch's median, unstretched."""
        return np.interp(deviation, *self._score_table)

    @cached_property
    @quiet
    def _slope_evidence(self) -> Slopes:
        weights = []
        for rows, median in zip(self._moved, self._places[0], strict=True):
            # A run-out tells of a slope as far as it had the chance to fail.
            deviation = (self.frame.forward(rows.lower) - median) / self._stretch
            chance = np.where(rows.failed, 1, special.ndtr(self.score(deviation)))
            weights.append((rows.counts * chance)[0])
        medians, errors = self._places
        which = self.is_located, self._is_guide, self.is_fixed
        return Slopes.of(self.terms, weights, medians, errors, *which)

    def medians(self, terms: Array) -> Array:
        """Return each batch's median life at one level."""
        evidence = self._slope_evidence
        shifts = (
            self.slopes @ terms + (terms - evidence.centres) @ evidence.rough.change[0]
        )
        return self.frame.take(0).backward(self._places[0] + shifts)

    @property
    def within(self) -> float:
        """The standard deviation of log life within a batch."""
        centred = self._standard - SHARES @ self._standard
        return float(self._stretch * np.sqrt(SHARES @ centred**2))

    @property
    def between(self) -> float:
        """That of the batches' factors: the scatter of their medians, less its own error."""
        variance = self._slope_evidence.spread_of_medians**2 - self.error_of_a_batch**2
        return float(np.sqrt(max(variance, 0)))

    @property
    def error_of_a_batch(self) -> float:
        return float(np.sqrt(np.mean(self._places[1, self._is_guide] ** 2)))

    @cached_property
    @quiet
    def _grid(self) -> _Grid:
        (medians, errors), error = (
            self._places[:, self._is_guide],
            self.error_of_a_batch,
        )
        evidence = self._slope_evidence
        steps = _Cells.spanning(
            -4 * np.sqrt(2 * medians.size), 8 * np.sqrt(2 * medians.size), 36
        )
        typical, unit = (
            max(evidence.spread_of_medians, error),
            1 / np.sqrt(2 * medians.size),
        )
        scatters = np.r_[0, typical * np.exp(unit * steps.middles)]
        stretches, widths = np.ones(1), np.ones(1)
        if len(self.fitted.plan.free) > 1:
            stretches = self._stretch * np.exp(_SPREADS.middles / np.sqrt(2 * self.df))
            widths = np.diff(_SPREADS.edges)
        precisions = 1 / (scatters[:, None] ** 2 + errors**2)
        centres = precisions @ medians / precisions.sum(axis=1)
        reaches = precisions.sum(axis=1) ** -0.5
        edges, means = (centres[:, None] + reaches[:, None] * u for u in _MEANS)
        logs = np.log(np.diff(edges))[..., None] + np.log(widths)
        trend = evidence.trend(scatters, stretches / self._stretch)
        logs += trend.log_weights[:, None]
        for i in range(len(self.batches)):
            expected = means + trend.lifts[:, [i]]
            shares = self._location_shares(i, expected, scatters[:, None])
            logs += np.log(shares @ self._location_likelihood(i, stretches))
        # Even in the log variance of a batch's mean, as far down as that can go.
        noise = (error * stretches / self._stretch) ** 2
        prior = (
            2
            * unit
            * np.diff(steps.edges)[:, None]
            / (1 + noise / scatters[1:, None] ** 2)
        )
        logs += np.log(np.vstack([np.full(noise.size, _NO_SCATTER), prior]))[:, None]
        return _Grid(scatters, stretches, edges, special.softmax(logs), trend)

    def _location_likelihood(self, batch: int, stretches: Array) -> Array:
        """Return a batch's likelihood, with a row a cell of its location."""
        median, error = self._places[:, batch]
        locations = median + error * _LOCATIONS.middles
        loglik = self._loglik(self._likelihoods[batch], locations, stretches)
        return np.exp(loglik - loglik.max())

    def _location_shares(self, batch: int, means: Array, scatters: Array) -> Array:
        """Return the share of all batches that lie in each of those cells."""
        median, error = self._places[:, batch]
        cuts = median + error * _LOCATIONS.edges
        if not self.is_located[batch]:  # one with no failures may lie any way off
            cuts[[0, -1]] = -np.inf, np.inf
        blur = np.maximum(scatters, error / 10)[..., None]
        return np.diff(special.ndtr((cuts - means[..., None]) / blur))

    @cached_property
    def _drawn_cells(self) -> tuple[Array, ...]:
        """An even sample of the grid, as the places of its scatter, mean and stretch."""
        weights = self._grid.weights
        cells = np.searchsorted(np.cumsum(weights), _STEPS * weights.sum())
        return np.unravel_index(cells, weights.shape)

    @cached_property
    def draws(self) -> Draws:
        """A sample of the posterior, which is the same at every call."""
        scatters, stretches, edges, _, trend = self._grid
        (i, j, k), rng = self._drawn_cells, np.random.default_rng(0)
        means = edges[i, j] + np.diff(edges)[i, j] * rng.permutation(_STEPS)
        # Antithetic pairs keep the draws centred on the fitted slopes.
        noise = rng.standard_normal((_STEPS.size // 2, self.slopes.size, 1))
        noise = np.repeat(noise, 2, axis=0) * np.resize([1, -1], (_STEPS.size, 1, 1))
        change = (
            trend.change[i]
            + (np.linalg.cholesky(trend.covariance)[i, k] @ noise)[..., 0]
        )
        means -= (trend.centre[i] * change).sum(axis=1)
        return Draws(means, scatters[i], stretches[k], self.slopes + change)

    @cached_property
    @quiet
    def estimates(self) -> tuple[Draws, Array]:
        """The parameters at the fitted spread and scatter, and each tested batch's median.

        Under heavy censoring the mean moves with the spread, so that the posterior medians
        of the two would not fit the data together.
        """
        scatters, stretches, edges, weights, trend = self._grid
        i = np.abs(scatters - self.between).argmin(0, keepdims=True)
        k = np.abs(stretches - self._stretch).argmin(0, keepdims=True)
        totals = np.r_[0, np.cumsum(weights[i[0], :, k[0]])]
        mean = np.interp(totals[-1:] / 2, totals, edges[i[0]])
        mean -= (trend.centre[i] * trend.change[i]).sum(axis=1)
        lifts, medians = trend.change[i] @ self._slope_evidence.centres.T, []
        for batch, (median, error) in enumerate(self._places.T):
            shares = self._location_shares(batch, mean + lifts[:, batch], scatters[i])
            shares *= self._location_likelihood(batch, stretches[k]).T
            medians.append(median + error * shares @ _LOCATIONS.middles / shares.sum())
        point = Draws(mean, scatters[i], stretches[k], self.slopes + trend.change[i])
        return point, np.transpose(medians) - lifts

    @cached_property
    @quiet
    def drawn_batches(self) -> Array:
        """For each of `draws`, the median of each tested batch with the terms at 0."""
        draws, rng, medians = self.draws, np.random.default_rng(1), []
        lifts = (draws.slopes - self.slopes) @ self._slope_evidence.centres.T
        for batch, (median, error) in enumerate(self._places.T):
            shares = self._location_shares(
                batch, draws.mean + lifts[:, batch], draws.scatter
            )
            likelihood = self._location_likelihood(batch, self._grid.stretches)
            totals = np.cumsum(shares * likelihood.T[self._drawn_cells[2]], axis=1)
            cell = (totals < totals[:, -1:] * rng.permutation(_STEPS)[:, None]).sum(
                axis=1
            )
            medians.append(median + error * _LOCATIONS.middles[cell])
        return np.transpose(medians) - lifts

    @cached_property
    def _known_offsets(self) -> dict[float, Array]:
        return {}

    def _offsets(self, p: float, ratios: Array) -> Array:
        """Return a quantile of log life about the mean, at each ratio of scatter to stretch."""
        standard = self._standard - self._median
        plain = np.interp(special.ndtri(p), SCORES, standard)
        grid = np.geomspace(
            self._deviation / 30, max(ratios.max(), self._deviation), 40
        )

        def excess(q: Array, scatter: Array) -> tuple[Array, Array]:
            z = (q[:, None] - standard) / scatter[:, None]
            density = np.exp(-z * z / 2) @ SHARES / np.sqrt(2 * np.pi) / scatter
            return special.ndtr(z) @ SHARES - p, density

        start = np.sign(p - 0.5) * np.hypot(plain, grid * special.ndtri(p))
        found = solve_increasing(
            excess, start, standard[0] - 9 * grid, standard[-1] + 9 * grid, grid
        )
        scale, scales = (np.hypot(r, self._deviation) for r in (np.r_[0, grid], ratios))
        return scales * np.interp(
            np.log(scales), np.log(scale), np.r_[plain, found] / scale
        )

    @quiet
    def quantile_bound(self, p: float, terms: Array, chance: float) -> float:
        """Return the time that the quantile `p` over all batches is below, with this chance."""
        scatters, stretches, edges, weights, trend = self._grid
        if p not in self._known_offsets:
            self._known_offsets[p] = self._offsets(p, scatters[:, None] / stretches)
        offsets = stretches * self._known_offsets[p]
        shifts, variances = trend.at(terms)
        starts = edges[:, :-1, None] + (offsets + shifts)[:, None]
        widths = np.diff(edges)[..., None]
        # With slopes, a cell counts as normal, and their error adds to its width.
        blur = np.sqrt(variances[:, None] + widths**2 / 12)
        is_kept = weights > 1e-10
        middles, errors, shares = (
            np.broadcast_to(own, weights.shape)[is_kept]
            for own in (starts + widths / 2, blur, weights)
        )

        def excess(y: float) -> float:
            if terms.size:
                return shares @ special.ndtr((y - middles) / errors) - chance
            return (weights * np.clip((y - starts) / widths, 0, 1)).sum() - chance

        low, high = (middles - 8 * errors).min(), (middles + 8 * errors).max()
        y = optimize.brentq(excess, low, high, xtol=1e-10, maxiter=300)
        return float(self.frame.take(0).backward(y + self.slopes @ terms)[0])
