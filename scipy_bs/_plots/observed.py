"""The data as plots show them: the nonparametric estimate, and the range of times."""

from collections.abc import Callable, Sequence
from types import EllipsisType
from typing import Any

import numpy as np

from .._data.nonparametric import estimate_name, survival_steps
from .._fitted.fitted import Fitted
from .._fitted.window import log_tail
from .._special.logmath import Array
from .axes import ink

_MOST_POINTS = 500
# Beyond this ratio of the last time to the first, a linear axis crowds the early ones.
_WIDE = 40.0
# Up to this ratio, powers of ten are too few to label a log axis.
_PLAIN_LABELS = 300.0


def _round_ticks(start: float, end: float) -> list[float]:
    """Return round numbers with room between them on a log axis, the roundest first."""
    if end < 2 * start:  # so short a log axis is all but linear
        from matplotlib.ticker import MaxNLocator

        return [t for t in MaxNLocator(5).tick_values(start, end) if start < t < end]
    powers = 10.0 ** np.arange(np.floor(np.log10(start)), np.log10(end))
    leading = np.r_[1, 2, 5, 3, 1.5, 4, 7, 6, 8, 1.2, 2.5, 9]
    ticks: list[float] = []
    for tick in np.outer(leading, powers).ravel():
        if start < tick < end and all(
            abs(np.log(tick / other)) > 0.15 * np.log(end / start) for other in ticks
        ):
            ticks.append(tick)
    return sorted(ticks)


def set_round_ticks(axis: Any, start: float, end: float) -> None:
    ticks = _round_ticks(start, end)
    axis.set_ticks(ticks, [f"{tick:,.10g}" for tick in ticks])
    axis.set_ticks([], minor=True)


class _FailedBy:
    """A fit's distribution among the units that fail by `end`."""

    def __init__(self, fitted: Fitted, end: float) -> None:
        self.fitted, self.end, self.whole = fitted, end, fitted.dist(*fitted.params)
        self.support = self.whole.support
        self.log_share = log_tail(fitted, np.float64(end), False, fitted.params)

    def cdf(self, t: Array) -> Array:
        by = log_tail(self.fitted, np.minimum(t, self.end), False, self.fitted.params)
        return np.exp(by - self.log_share)

    def sf(self, t: Array) -> Array:
        return 1 - self.cdf(t)

    def pdf(self, t: Array) -> Array:
        return np.exp(self.whole.logpdf(t) - self.log_share)

    def ppf(self, shares: Array) -> Array:
        """Bisect, since on a ridge the shares of all units underflow."""
        family, params = self.fitted.family, self.fitted.params
        z = np.full(np.shape(shares), family.standardise(self.end, params))
        for step in 2.0 ** np.arange(10, -40, -1):
            z -= step * (self.cdf(family.restore(z - step, params)) >= shares)
        return family.restore(z, params)


def as_recorded(fitted: Fitted) -> Any:
    """Return the fitted distribution of the units that could be on record."""
    end = fitted.rows.last_on_record
    return fitted.dist(*fitted.params) if end == np.inf else _FailedBy(fitted, end)


def row_times(fitted: Fitted) -> tuple[Array, Array, Array]:
    """Return a time for each row, and whether it is of a failure or of a run-out."""
    rows = fitted.rows.take(0)
    running = rows.upper == np.inf
    times: Array = np.where(running, rows.lower, rows.upper)
    return times, rows.failed, running & (rows.counts > 0)


class Span:
    """The times that a plot must hold. It never passes `end`."""

    def __init__(self, times: Array, fitted: Fitted, end: float = np.inf) -> None:
        positive = fitted.family.positive
        times = times[np.isfinite(times) & ((times != 0) | (not positive))]
        self.first, self.last, self.end = times.min(), times.max(), end
        self.is_positive = positive and self.first > 0
        self.spans_decades = self.is_positive and self.last > _WIDE * self.first

    def times(self, count: int = 400) -> Array:
        """Return times across a plot, which reaches a little past the data."""
        ends = np.array([self.first, self.last])
        ends = np.log(ends) if self.is_positive else ends
        pad = 0.07 * np.ptp(ends) or 0.5
        times = np.linspace(ends[0] - pad, ends[1] + pad, count)
        return np.minimum(np.exp(times) if self.is_positive else times, self.end)

    def set_time_axis(self, ax: Any, logarithmic: bool) -> None:
        start, end = self.times(2)
        ax.set_xscale("log" if logarithmic else "linear")
        if not logarithmic:
            ax.locator_params("x", nbins=6)
        elif end < _PLAIN_LABELS * start:
            set_round_ticks(ax.xaxis, start, end)
        ax.set(xlabel="Time", xlim=(start, end))


class Observed(Span):
    """The data of a fit. The times drawn also hold those in `reach`.

    With right truncation, all shares are of the units that fail by `end`. Their
    distribution is `dist`, which is by default the fit's.
    """

    def __init__(
        self, fitted: Fitted, reach: Array | Sequence[float] = (), dist: Any = None
    ) -> None:
        self.dist = as_recorded(fitted) if dist is None else dist
        rows = fitted.rows.take((slice(None), fitted.rows.counts[0] > 0))
        times = np.r_[rows.lower[0], rows.upper[0]]
        super().__init__(np.r_[times, reach], fitted, rows.last_on_record)
        self.steps, survival = survival_steps(rows)
        # Truncated data say nothing of the time before the first entry.
        entered = 1 if rows.entry is None else self.dist.sf(rows.entry.min())
        self.among = "" if self.end == np.inf else f", of those by {self.end:.5g}"
        self.before, self.after = entered * np.r_[1, survival[:-1]], entered * survival
        self.source = "Data" if rows.complete else estimate_name(rows)
        # Each step's mass lies somewhere after the last bound before it.
        bounds = np.unique(
            np.r_[rows.lower[rows.lower > -np.inf], Span(times, fitted).first]
        )
        starts = bounds[np.maximum(np.searchsorted(bounds, self.steps) - 1, 0)]
        timed = np.isin(self.steps, rows.lower[rows.lower == rows.upper])
        self.starts = np.where(timed, self.steps, starts)
        # A failure is drawn half way up its step; an interval, where it is complete.
        middle = (self.before + self.after) / 2
        self.shares = 1 - np.where(self.starts == self.steps, middle, self.after)

    def draw(
        self,
        ax: Any,
        height: Callable[[Array], Array],
        chosen: Array | EllipsisType = ...,
        **style: Any,
    ) -> None:
        """Draw the share failed at each of the `chosen` steps, at its `height`."""
        steps, shares = self.steps[chosen], self.shares[chosen]
        count = steps.size
        # The ends of a large sample say most about its fit, so thinning spares them.
        places = np.sin(np.linspace(0, np.pi / 2, _MOST_POINTS)) ** 2 * (count - 1)
        shown = (
            np.unique(places.round().astype(int))
            if count > _MOST_POINTS
            else slice(None)
        )
        t, y = steps[shown], height(shares[shown])
        usual = {"marker": "o", "color": ink(ax).data, "ms": 3.5, "label": self.source}
        ax.plot(t, y, ls="", **usual | style)

    def histogram(self) -> tuple[Array, Array]:
        """Return the heights and edges of bars that allow for censoring."""
        starts, steps, mass = self.starts, self.steps, self.before - self.after
        if self.spans_decades:
            # What failed at some time since 0 has no width on a log axis.
            starts, steps, mass = (a[starts > 0] for a in (starts, steps, mass))
            starts, steps = np.log10([starts, steps])
        count = int(np.clip(1.3 * np.sqrt(steps.size), 3, 40))
        spread = np.linspace(starts, steps, 41)[1::2]
        shares = np.broadcast_to(mass / len(spread), spread.shape)
        edges = np.histogram_bin_edges(np.r_[starts, steps], count)
        if (starts < steps).all() and 0 < steps.size <= 40:
            edges = np.unique(np.r_[starts, steps])
        heights = np.histogram(spread, edges, weights=shares)[0] / np.diff(edges)
        return heights, 10**edges if self.spans_decades else edges
