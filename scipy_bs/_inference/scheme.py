"""How the units were watched, as far as the data show it.

A calibration asks what else the same test could have given. The data do not record
when a failed unit would have been withdrawn, nor every inspection, so those are
estimated. An error in them affects a bound only to second order.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from .._data.nonparametric import survival_after
from .._likelihood.sample import row_bounds
from .._models.model import Model
from .._special.logmath import Array
from .fitted import Fitted

# Entry or stopping times are pooled within this step of log cumulative hazard.
_POOLING = 0.3
# The trapezoid rule in normal scores, which converges fast for any smooth score.
_SCORES = np.linspace(-6, 6, 49)
_LEVELS = special.ndtr(_SCORES)
_SHARES = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


@dataclass(frozen=True)
class Lifetime:
    """One distribution of y, by its cumulative hazard."""

    model: Model
    shapes: Sequence[Array]
    location: float

    @classmethod
    def at(cls, fitted: Fitted, x: Array) -> "Lifetime":
        """Return the distribution at the coordinates `x` of a fit's likelihood."""
        likelihood = fitted.surface[0]
        values = likelihood.values(x[None], np.zeros(1, int))
        shapes = [np.ravel(shape)[0] for shape in likelihood.shapes(values)]
        return cls(likelihood.model, shapes, values[likelihood.location].item())

    def hazard_by(self, y: Array) -> Array:
        hazard, finite = np.where(y < 0, 0.0, np.inf), np.isfinite(y)
        if finite.any():
            z = y[finite] - self.location
            hazard[finite] = -self.model.log_tail(z, True, *self.shapes)
        return hazard

    def reaching(self, hazard: Array) -> Array:
        """Invert `hazard_by`."""
        return self.model.at_hazard(hazard, *self.shapes) + self.location


def _pools(y: Array, lifetime: Lifetime) -> Array:
    """Label the times from 0, alike where the fit can hardly tell them apart."""
    steps = np.log(lifetime.hazard_by(y).clip(1e-12, 1e3)) // _POOLING
    return np.unique(np.where(np.isfinite(y), steps, y), return_inverse=True)[1]


def _withdrawals(last: Array, running: Array, counts: Array) -> tuple[Array, Array]:
    """Return the times at which units are withdrawn, and the chance of each.

    This is Kaplan and Meier's estimate with the roles swapped. The last time is inf.
    """
    # A unit that failed at a time of withdrawal was no longer there to be withdrawn.
    seen: Array = np.where(running, last, np.nextafter(last, -np.inf))
    times, remaining = survival_after(seen[None], running[None], counts[None])
    return np.r_[times, np.inf], -np.diff(remaining, prepend=1, append=0)


def _blind_cells(low: Array, high: Array, counts: Array) -> tuple[Array, Array]:
    """Cut time into cells, and say in which of them a failure is not timed."""
    vague, exact = (low < high) & (high < np.inf), low == high
    cuts = np.unique(np.r_[-np.inf, low[vague], high[vague], np.inf])
    if not vague.any():
        return cuts, np.zeros(1, bool)
    # Units on different schedules cut time more finely than any one of them does.
    spans = np.searchsorted(cuts, high[vague]) - np.searchsorted(cuts, low[vague])
    stride = round(np.average(spans, weights=counts[vague]))
    cuts = np.unique(np.r_[cuts[::stride], np.inf])
    first = np.searchsorted(cuts, low[vague], "right") - 1
    last = np.searchsorted(cuts, high[vague])
    share = counts[vague] / (last - first)
    change = np.bincount(first, share, cuts.size) - np.bincount(last, share, cuts.size)
    timed = np.bincount(np.searchsorted(cuts, low[exact]), counts[exact], cuts.size)
    return cuts, np.cumsum(change)[:-1] > timed[1:] + 1e-9 * share.max()


@dataclass(frozen=True)
class Scheme:
    """Groups of units, each watched from `entry` to `stop`. Times are the fit's y."""

    entry: Array
    stop: Array
    count: Array
    # A failure between two cuts is known only to lie there, if that cell is blind.
    cuts: Array
    blind: Array

    @classmethod
    def of(cls, fitted: Fitted) -> "Scheme":
        likelihood, point = fitted.surface
        lifetime, present = Lifetime.at(fitted, point.x[0]), fitted.rows.counts > 0
        bounds = row_bounds(fitted.rows, likelihood.sample.frame)
        entry, low, high, counts = (a[present] for a in (*bounds, fitted.rows.counts))
        running = high == np.inf
        last = np.where(running, low, high)
        stops, chance = _withdrawals(last, running, counts)
        place, to_come = np.searchsorted(stops, last), np.cumsum(chance[::-1])[::-1]
        entry_pool, stop_pool = _pools(entry, lifetime), _pools(stops, lifetime)
        groups = []
        for pool in range(entry_pool.max() + 1):
            mine = entry_pool == pool
            kept, failed = (
                np.bincount(place[rows], counts[rows], stops.size)
                for rows in (mine & running, mine & ~running)
            )
            # A unit that failed would have been withdrawn at one of the later times.
            units = kept + chance * np.cumsum(
                np.where(to_come > 0, failed / to_come, 0)
            )
            total = np.bincount(stop_pool, units)
            stop = np.bincount(stop_pool, units * stops) / total
            start = np.average(entry[mine], weights=counts[mine])
            groups.append(np.array([np.full(total.size, start), stop, total]))
        entry, stop, count = np.hstack(groups)
        used = (count > 1e-12 * fitted.n) & (entry < stop)
        return cls(
            entry[used], stop[used], count[used], *_blind_cells(low, high, counts)
        )

    def record(self, y: Array, entry: Array, stop: Array) -> tuple[Array, Array]:
        """Return the bounds that would be recorded for each lifetime."""
        cell = (np.searchsorted(self.cuts, y) - 1).clip(0, self.blind.size - 1)
        blind, running = self.blind[cell], y > stop
        low = np.maximum(np.where(blind, self.cuts[cell], y), entry)
        high = np.maximum(
            np.minimum(np.where(blind, self.cuts[cell + 1], y), stop), low
        )
        return np.where(running, stop, low), np.where(running, np.inf, high)

    def outcomes(self, lifetime: Lifetime) -> tuple[Array, Array, Array]:
        """Return quadrature nodes for a unit's record, a group a row, and their chances."""
        entry, stop = self.entry[:, None], self.stop[:, None]
        start = lifetime.hazard_by(entry)
        failing = -np.expm1(start - lifetime.hazard_by(stop))
        y = lifetime.reaching(start - np.log1p(-failing * _LEVELS))
        y = np.hstack([np.minimum(y, stop), np.full(stop.shape, np.inf)])
        chances = np.nan_to_num(np.hstack([failing * _SHARES, 1 - failing]))
        return *self.record(y, entry, stop), chances

    def draw(
        self,
        lifetime: Lifetime,
        size: int,
        most_failures: int,
        rng: np.random.Generator,
    ) -> list[Array]:
        """Return the entry, bounds and weights of `size` samples, one in each row.

        A test that expects over `most_failures` is scaled down to that many.
        """
        start = lifetime.hazard_by(self.entry)
        failing = np.nan_to_num(-np.expm1(start - lifetime.hazard_by(self.stop)))
        count = self.count * min(1, most_failures / (self.count @ failing))
        count = np.diff(np.round(np.cumsum(count)), prepend=0)
        parts = []
        for group in np.flatnonzero(count):
            units, entry, stop = count[group], self.entry[group], self.stop[group]
            # Only the first few of many units can fail, and their order statistics
            # are sums of exponential spacings.
            expected = units * failing[group]
            drawn = int(min(units, expected + 5 * np.sqrt(expected) + 4))
            spacings = rng.standard_exponential((drawn, size)).T
            hazard = start[group] + np.cumsum(spacings / (units - np.arange(drawn)), 1)
            y, weights = lifetime.reaching(hazard), np.ones(drawn)
            if drawn < units:
                y = np.column_stack([y, np.full(size, np.inf)])
                weights = np.r_[weights, units - drawn]
            record = entry, *self.record(y, entry, stop), weights
            parts.append(np.array(np.broadcast_arrays(*record)))
        return list(np.concatenate(parts, axis=2))
