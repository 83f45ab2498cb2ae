"""The life of a unit from a new batch, where each batch scales its lives by a lognormal factor.

Within a batch, log life is a location plus a spread times the fitted family's own shape.
The likelihood is integrated over each batch's location, and then over the mean, the spread
and the scatter between batches. The weights of that integral are those for which, with
complete lognormal data, the bound is the pivot of Krishnamoorthy and Mathew (2004), except
that the scatter cannot be negative.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from .._data.life_data import Rows
from .._fitted.fitted import Fitted
from .._likelihood.likelihood import Likelihood
from .._likelihood.sample import Frame, build_sample
from .._special.logmath import Array, quiet
from .._special.roots import solve_increasing

# The weight of no scatter at all, as a range of the log variance of a batch's mean.
_NO_SCATTER = 1.5
# A large batch is condensed to about so many values of each kind.
_VALUES = 48
_SCORES = np.linspace(-6, 6, 1201)
_SHARES = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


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


@dataclass(frozen=True, eq=False)
class Batched:
    """One family's account of all batches. `fitted` gives it the shape within a batch."""

    fitted: Fitted
    batches: Sequence[Rows]
    # Failures, less the locations that were fitted to them.
    df: float
    # Which batches have a median that the data bound on both sides.
    is_located: Array

    @cached_property
    def _shapes(self) -> tuple[Array, ...]:
        return self.fitted.family.model_shapes(self.fitted.params)

    @cached_property
    def _standard(self) -> Array:
        """Quantiles of log life within a batch, at equal steps of the normal score."""
        model, early = self.fitted.family.model, special.ndtr(_SCORES[_SCORES <= 0])
        low, high = (
            model.quantile(early, upper, *self._shapes) for upper in (False, True)
        )
        return np.r_[low, high[-2::-1]]

    @cached_property
    def _median(self) -> float:
        return self._standard[_SCORES.size // 2]

    @cached_property
    def _deviation(self) -> float:
        """As the standard deviation, but finite for any tail."""
        return np.ptp(np.interp([-1, 1], _SCORES, self._standard)) / 2

    @cached_property
    def _stretch(self) -> float:
        """What undoes the narrowing of a spread fitted about each batch's own location."""
        is_known = len(self.fitted.plan.free) == 1
        return 1.0 if is_known else np.sqrt(self.fitted.failures / self.df)

    @cached_property
    def _frame(self) -> Frame:
        return self.fitted.surface[0].sample.frame

    @cached_property
    def _likelihoods(self) -> list[Likelihood]:
        plan, frame = self.fitted.plan, self._frame
        samples = (
            build_sample(plan, rows, frame.origin, frame) for rows in self.batches
        )
        return [Likelihood(plan, sample.condensed(_VALUES)) for sample in samples]

    def _loglik(self, batch: Likelihood, medians: Array, stretches: Array) -> Array:
        """Return one batch's log-likelihood, with a row a median and a column a stretch."""
        values = {
            s.name: v for s, v in zip(batch.model.shapes, self._shapes, strict=True)
        }
        values[batch.location], total = -self._median, 0.0
        for term in batch.sample.terms:
            y, end = (
                None
                if y is None
                else (y[0] - medians[:, None, None]) / stretches[:, None]
                for y in (term.y, term.end)
            )
            logs = batch.pointwise(term._replace(y=y, end=end), values)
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
    def _guides(self) -> Array:
        """The places that tell of the scatter, unlike run-outs that any batch would give."""
        medians = self._places[0]
        is_early = medians < medians[self.is_located].mean()
        all_ran_out = np.array([not rows.failed.any() for rows in self.batches])
        return self._places[:, self.is_located | (is_early != all_ran_out)]

    @property
    def medians(self) -> Array:
        return self._frame.take(0).backward(self._places[0])

    @property
    def within(self) -> float:
        """The standard deviation of log life within a batch."""
        centred = self._standard - _SHARES @ self._standard
        return float(self._stretch * np.sqrt(_SHARES @ centred**2))

    @property
    def between(self) -> float:
        """That of the batches' factors: the scatter of their medians, less its own error."""
        medians, errors = self._guides
        return float(np.sqrt(max(medians.var(ddof=1) - np.mean(errors**2), 0)))

    @property
    def error_of_a_batch(self) -> float:
        return float(np.sqrt(np.mean(self._guides[1] ** 2)))

    @cached_property
    @quiet
    def _weights(self) -> tuple[Array, Array, Array, Array]:
        """The scatters, the stretches, the edges of the means, and the weight of each cell."""
        (medians, errors), error = self._guides, self.error_of_a_batch
        steps = _Cells.spanning(
            -4 * np.sqrt(2 * medians.size), 8 * np.sqrt(2 * medians.size), 36
        )
        typical, unit = max(medians.std(ddof=1), error), 1 / np.sqrt(2 * medians.size)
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
        for batch, median, own in zip(self._likelihoods, *self._places, strict=True):
            loglik = self._loglik(batch, median + own * _LOCATIONS.middles, stretches)
            # The end cells reach to infinity, where a batch with no failures may lie.
            cuts = np.r_[-np.inf, median + own * _LOCATIONS.edges[1:-1], np.inf]
            blur = np.maximum(scatters, own / 10)[:, None, None]
            shares = np.diff(special.ndtr((cuts - means[..., None]) / blur))
            logs += np.log(shares @ np.exp(loglik - loglik.max()))
        # Even in the log variance of a batch's mean, as far down as that can go.
        noise = (error * stretches / self._stretch) ** 2
        prior = (
            2
            * unit
            * np.diff(steps.edges)[:, None]
            / (1 + noise / scatters[1:, None] ** 2)
        )
        logs += np.log(np.vstack([np.full(noise.size, _NO_SCATTER), prior]))[:, None]
        return scatters, stretches, edges, special.softmax(logs)

    def _offsets(self, p: float, ratios: Array) -> Array:
        """Return a quantile of log life about the mean, at each ratio of scatter to stretch."""
        standard = self._standard - self._median
        plain = np.interp(special.ndtri(p), _SCORES, standard)
        grid = np.geomspace(
            self._deviation / 30, max(ratios.max(), self._deviation), 40
        )

        def excess(q: Array, scatter: Array) -> tuple[Array, Array]:
            z = (q[:, None] - standard) / scatter[:, None]
            density = np.exp(-z * z / 2) @ _SHARES / np.sqrt(2 * np.pi) / scatter
            return special.ndtr(z) @ _SHARES - p, density

        start = np.sign(p - 0.5) * np.hypot(plain, grid * special.ndtri(p))
        found = solve_increasing(
            excess, start, standard[0] - 9 * grid, standard[-1] + 9 * grid, grid
        )
        scale, scales = (np.hypot(r, self._deviation) for r in (np.r_[0, grid], ratios))
        return scales * np.interp(
            np.log(scales), np.log(scale), np.r_[plain, found] / scale
        )

    @quiet
    def lower_bound(self, p: float, risk: float) -> float:
        """Return the time that a share `p` of all batches' units fail by, but for `risk`."""
        scatters, stretches, edges, weights = self._weights
        offsets = stretches * self._offsets(p, scatters[:, None] / stretches)
        starts = edges[:, :-1, None] + offsets[:, None]
        widths = np.diff(edges)[..., None]

        def excess(y: float) -> float:
            return (weights * np.clip((y - starts) / widths, 0, 1)).sum() - risk

        y = optimize.brentq(
            excess, starts.min(), (starts + widths).max(), xtol=1e-9, maxiter=300
        )
        return float(self._frame.take(0).backward(y)[0])
