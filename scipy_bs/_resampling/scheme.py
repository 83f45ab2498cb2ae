"""How the units were watched, as far as the data show it.

A calibration asks what else the same test could have given. The data do not record
when a failed unit would have been withdrawn, nor every inspection, so those are
estimated. An error in them affects a bound only to second order.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._data.nonparametric import survival_after
from .._fitted.fitted import Fitted
from .._likelihood.exposure import Clock
from .._likelihood.sample import row_bounds
from .._likelihood.space import StepValues
from .._models.model import Model
from .._special.elementwise import patch
from .._special.logmath import Array

# Entry or stopping times are pooled within this step of log cumulative hazard.
_POOLING = 0.3
# Beyond these log odds of failing in time, right truncation hides next to nothing.
_ALL_RECORDED = 7.0
# A regression keeps about so many levels, and so many times of withdrawal.
_MOST_LEVELS, _MOST_STOPS, _THRIFT = 400, 8, 4
# The trapezoid rule in normal scores, which converges fast for any smooth score.
_SCORES = np.linspace(-6, 6, 49)
_LEVELS = special.ndtr(_SCORES)
_SHARES = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


@dataclass(frozen=True)
class Lifetime:
    """A distribution of y, or one for each group, by its cumulative hazard."""

    model: Model
    shapes: Sequence[Array]
    location: Array
    # In a step-stress test, what turns each group's y into its log exposure.
    clock: Clock | None = None

    @classmethod
    def at(cls, fitted: Fitted, x: Array, features: Array | None = None) -> "Lifetime":
        """Return the distribution at the coordinates `x`: with `features`, a row for each."""
        likelihood = fitted.surface[0]
        values = likelihood.at_features(
            likelihood.values(x[None], np.zeros(1, int)), features
        )
        parts = (*likelihood.shapes(values), values[likelihood.location])
        *shapes, location = (
            np.ravel(v)[0] if np.size(v) == 1 else np.reshape(v, (-1, 1)) for v in parts
        )
        clock = None
        if isinstance(values, StepValues):
            begins, rates = values.exposure
            clock = Clock(begins[:, None], np.exp(rates.value)[0, :, None])
        return cls(likelihood.model, shapes, location, clock)

    def of_group(self, group: int) -> "Lifetime":
        *shapes, location = (
            v[group, 0] if np.ndim(v) else v for v in (*self.shapes, self.location)
        )
        clock = self.clock and Clock(*(own[group, 0] for own in self.clock))
        return Lifetime(self.model, shapes, location, clock)

    def hazard_by(self, y: Array) -> Array:
        def finite(z: Array, *shapes: Array) -> Array:
            return -self.model.log_tail(z, True, *shapes)

        z = (self.clock(y) if self.clock else y) - self.location
        if (is_finite := np.isfinite(z)).all():
            return finite(z, *self.shapes)
        return patch(np.where(z < 0, 0.0, np.inf), is_finite, finite, z, *self.shapes)

    def reaching(self, hazard: Array) -> Array:
        """Invert `hazard_by`."""
        y = self.model.at_hazard(hazard, *self.shapes) + self.location
        return self.clock.inverse(y) if self.clock else y


def _pools(y: Array, lifetime: Lifetime) -> Array:
    """Label the times from 0, alike where the fit can hardly tell them apart."""
    if y.min() == y.max() or (y.size == 2 and y[1] == np.inf):
        return (y > y.min()).astype(int)
    steps = np.log(lifetime.hazard_by(y).clip(1e-12, 1e3)) // _POOLING
    return np.unique(np.where(np.isfinite(y), steps, y), return_inverse=True)[1]


def _windows(entry: Array, until: Array, lifetime: Lifetime) -> list[Array]:
    """Return the rows of each pool that is alike in both its truncation times."""
    pools = _pools(entry, lifetime)
    if (cut := until < np.inf).any():
        # In log odds, since ratios of the cdf matter here however small it is.
        z, shapes = until[cut] - lifetime.location, lifetime.shapes
        by, after = (
            lifetime.model.log_tail(z, side, *shapes) for side in (False, True)
        )
        steps = np.minimum(by - after, _ALL_RECORDED) / _POOLING
        ranks = np.unique(steps.round(), return_inverse=True)[1]
        pools[cut] += (1 + ranks) * (1 + pools.max())
        pools = np.unique(pools, return_inverse=True)[1]
    return [np.flatnonzero(pools == pool) for pool in range(pools.max() + 1)]


def _withdrawals(last: Array, running: Array, counts: Array) -> tuple[Array, Array]:
    """Return the times at which units are withdrawn, and the chance of each.

    This is Kaplan and Meier's estimate with the roles swapped. The last time is inf.
    """
    if not running.any():
        return np.array([np.inf]), np.ones(1)
    if (end := last.max()) == last[running].min():  # one stop, after every failure
        return np.array([end, np.inf]), np.array([1.0, 0.0])
    # A unit that failed at a time of withdrawal was no longer there to be withdrawn.
    seen: Array = np.where(running, last, np.nextafter(last, -np.inf))
    times, remaining = survival_after(seen[None], running[None], counts[None])
    return np.r_[times, np.inf], -np.diff(remaining, prepend=1, append=0)


def _levels(
    features: Array, window: Sequence[Array], counts: Array, most: Any
) -> tuple[list[Array], Array]:
    """Return the rows of each level of a regression, and the weight of each row."""
    _, level = np.unique(np.vstack([features, *window]), axis=1, return_inverse=True)
    order = np.argsort(level.ravel(), kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(level.ravel()[order])) + 1)
    if len(members) <= most:
        return members, counts
    # Rare levels stand for themselves, and a stride of the others for all the rest.
    firsts = [rows[0] for rows in members]
    standard = features[:, firsts] / np.maximum(
        np.abs(features).mean(axis=1, keepdims=True), 1e-300
    )
    ranked = np.argsort(-np.square(standard).sum(axis=0))
    rare, common = np.split(ranked, [most // 4])
    strided = [members[i] for i in common[:: 1 + common.size // most]]
    kept, weights = np.concatenate(strided), counts.astype(float)
    weights[kept] *= (
        counts[np.concatenate([members[i] for i in common])].sum() / counts[kept].sum()
    )
    return [*(members[i] for i in rare), *strided], weights


def _blind_cells(low: Array, high: Array, counts: Array) -> tuple[Array, Array]:
    """Cut time into cells, and say in which of them a failure is not timed."""
    vague, exact = (low < high) & (high < np.inf), low == high
    if not vague.any():
        return np.array([-np.inf, np.inf]), np.zeros(1, bool)
    cuts = np.unique(np.r_[-np.inf, low[vague], high[vague], np.inf])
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
    # Whether a group holds only the units that failed by its stop.
    truncated: Array
    # A failure between two cuts is known only to lie there, if that cell is blind.
    cuts: Array
    blind: Array
    # Of a regression, a column for each group.
    features: Array | None = None

    @classmethod
    def of(cls, fitted: Fitted, whole: bool = False) -> "Scheme":
        """Read the scheme. Unless `whole`, a large regression is thinned to its like."""
        likelihood, point = fitted.surface
        lifetime, present = Lifetime.at(fitted, point.x[0]), fitted.rows.counts[0] > 0
        rows = fitted.as_tested.take((0, present))
        entry, low, high, until = row_bounds(rows, likelihood.sample.frame.take(0))
        until = np.full(low.size, np.inf) if until is None else until
        counts, running, uncut = rows.counts, high == np.inf, until == np.inf
        last: Array = np.where(running, low, high)
        stops, chance = _withdrawals(last[uncut], running[uncut], counts[uncut])
        place: Array = np.searchsorted(stops, last)
        to_come = np.cumsum(chance[::-1])[::-1]
        if (design := likelihood.sample.design) is None:
            members, weights = _windows(entry, until, lifetime), counts
            stop_pool = _pools(stops, lifetime)
        else:
            # With a scattered limit each outcome costs an integral, so fewer are kept.
            thrift = _THRIFT if fitted.has_scattered_limit and not whole else 1
            most = np.inf if whole else _MOST_LEVELS // thrift**2
            members, weights = _levels(
                design.features[:, present], (entry, until), counts, most
            )
            stop_pool = (
                np.arange(stops.size)
                * min(_MOST_STOPS // thrift, stops.size - 1)
                // max(stops.size - 1, 1)
            )
        groups: list[ArrayLike] = []
        for mine in members:
            start = entry[mine] @ counts[mine] / counts[mine].sum()
            if not uncut[mine[0]]:
                stop = np.average(until[mine], weights=counts[mine])
                groups.append([[start], [stop], [weights[mine].sum()], [mine[0]]])
                continue
            kept, failed = (
                np.bincount(place[own], weights[own], stops.size)
                for own in (mine[running[mine]], mine[~running[mine]])
            )
            # A unit that failed would have been withdrawn at one of the later times.
            units = kept + chance * np.cumsum(
                np.where(to_come > 0, failed / to_come, 0)
            )
            total = np.bincount(stop_pool, units)
            stop = np.bincount(stop_pool, units * stops) / total
            ones = np.ones(stop.size)
            groups.append([start * ones, stop, total, mine[0] * ones])
        entry, stop, count, row = np.hstack(groups)
        if fitted.family.model.form.defective:  # no test waits for ever
            stop = np.minimum(
                stop, np.where(uncut[row.astype(int)], last.max(), np.inf)
            )
        used = (count > 1e-12 * fitted.n) & (entry < stop)
        row = row[used].astype(int)
        features = None if design is None else design.features[:, present][:, row]
        cuts, blind = _blind_cells(low, high, counts)
        return cls(
            entry[used], stop[used], count[used], ~uncut[row], cuts, blind, features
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
        # Where each costs an integral, a third as many nodes do.
        step = 3 if lifetime.model.form.coarseness > 1 else 1
        levels, shares = _LEVELS[::step], _SHARES[::step] / _SHARES[::step].sum()
        entry, stop = self.entry[:, None], self.stop[:, None]
        start = lifetime.hazard_by(entry)
        failing = -np.expm1(start - lifetime.hazard_by(stop))
        y = lifetime.reaching(start - np.log1p(-failing * levels))
        y = np.hstack([np.minimum(y, stop), np.full(stop.shape, np.inf)])
        failing = np.where(self.truncated[:, None], 1, failing)
        chances = np.nan_to_num(np.hstack([failing * shares, 1 - failing]))
        return *self.record(y, entry, stop), chances

    def draw(
        self,
        lifetime: Lifetime,
        size: int,
        most_failures: float,
        rng: np.random.Generator,
    ) -> list[Array]:
        """Return the entry, bounds, weights and group of `size` samples, one in each row.

        A test that expects over `most_failures` is scaled down to that many.
        """
        start, end = (
            lifetime.hazard_by(y[:, None])[:, 0] for y in (self.entry, self.stop)
        )
        within = np.nan_to_num(-np.expm1(start - end))
        failing = np.where(self.truncated, 1, within)
        count = self.count * min(1, most_failures / (self.count @ failing))
        count = np.diff(np.round(np.cumsum(count)), prepend=0)
        parts = []
        for group in np.flatnonzero(count).tolist():
            units, entry, stop = count[group], self.entry[group], self.stop[group]
            # Only the first few of many units can fail, and their order statistics
            # are sums of exponential spacings.
            expected = units * failing[group]
            drawn = int(min(units, expected + 5 * np.sqrt(expected) + 4))
            spacings = rng.standard_exponential((drawn, size)).T
            hazard = np.cumsum(spacings / (units - np.arange(drawn)), 1)
            last = np.inf
            if self.truncated[group]:
                hazard, last = -np.log1p(within[group] * np.expm1(-hazard)), stop
            y = np.minimum(
                lifetime.of_group(group).reaching(start[group] + hazard), last
            )
            weights = np.ones(drawn)
            if drawn < units:
                y = np.column_stack([y, np.full(size, np.inf)])
                weights = np.r_[weights, units - drawn]
            record = entry, *self.record(y, entry, stop), weights, group
            parts.append(np.array(np.broadcast_arrays(*record)))
        return list(np.concatenate(parts, axis=2))
