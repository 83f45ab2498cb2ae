"""Where to start when the failures are divided between two parts.

Each start gives some of the ordered failures to one part, and the rest to the other. Each
part is then drawn through its own share of the hazard plot, whose axes the arrays have.
"""

from typing import NamedTuple

import numpy as np

from .._likelihood.likelihood import BLOCK, Likelihood, blocks
from .._likelihood.space import Values
from .._models.two_way.mixture import Mixture
from .._models.two_way.pair import Pair, TwoWayForm
from .._models.two_way.part import LEAST_SPREAD
from .._optimize.points import Points
from .._special.logmath import Array
from .hazard_plot import HazardPlot, drawn_through

# Windows of the failures' ranks: from, to, and how much of each failure within is taken.
_CUTS = 0.02, 0.05, 0.12, 0.25, 0.4, 0.6, 0.8, 0.93
_WINDOWS = np.array(
    [(0, cut, 1) for cut in _CUTS]
    + [(cut, 1, 0.7) for cut in _CUTS[2:]]
    + [(start, start + 0.4, 0.6) for start in (0.1, 0.3, 0.5)]
    + [(0.1, 0.9, 0.9), (0.2, 0.8, 0.9)]
)
# Each part takes at least this much of every failure. An unseen one starts so far out in y.
_LEAST, _BEYOND = 1e-4, 2.0
# A part is drawn through the failures this far from each end of its own.
_TRIM = 0.15
# A limited share starts at these multiples of the share seen to fail. The last start spans
# all the failures, so that a straggler cannot make every start impossible.
_MULTIPLES = np.array([1.01, 1.3, 3.0, np.inf, 1.01])
_TRIMS = np.array([_TRIM] * 4 + [1e-9])[:, None]
# Starts are judged on so many values. So many broad ones are kept, and so many narrow.
_JUDGED_ON, _BROAD, _NARROW = 64, 24, 10


class _Divisions(NamedTuple):
    """Ways to divide the units, with one start for each."""

    # How much of each failure, and of a mixture's survivors, the first part takes.
    taken: Array
    survivors: Array
    # Whether each of the two parts starts narrow.
    narrow: Array

    @classmethod
    def of(
        cls, taken: Array, survivors: float = 0, narrow: bool = False
    ) -> "_Divisions":
        count = taken.shape[1]
        return cls(
            taken.clip(_LEAST, 1 - _LEAST),
            np.full((1, count), survivors),
            np.tile([narrow, False], (1, count, 1)),
        )

    def mirrored(self) -> "_Divisions":
        return _Divisions(1 - self.taken, 1 - self.survivors, self.narrow[..., ::-1])


def _windows(plot: HazardPlot) -> Array:
    shares = plot.weights / plot.weights.sum(axis=2, keepdims=True)
    ranks, (low, high, taken) = np.cumsum(shares, axis=2), _WINDOWS.T[:, :, None]
    return taken * ((ranks > low) & (ranks - shares < high))


def _clusters(plot: HazardPlot) -> Array:
    """Take most of each failure in turn, with its near neighbours."""
    gaps = (plot.y - plot.y.swapaxes(1, 2)) / LEAST_SPREAD
    return 0.7 * np.exp(-(gaps**2) / 2)


def _divisions(likelihood: Likelihood, form: Pair, plot: HazardPlot) -> _Divisions:
    windows = _windows(plot)
    ways = [_Divisions.of(windows), _Divisions.of(_clusters(plot), narrow=True)]
    if isinstance(form, Mixture) and not likelihood.sample.complete:
        every = np.ones(plot.y.shape)
        ways += [_Divisions.of(windows, survivors=0.9), _Divisions.of(every)]
    if not likelihood.is_ordered:
        ways += [way.mirrored() for way in ways]
    return _Divisions(*map(np.hstack, zip(*ways, strict=True)))


def _midway(steps: Array) -> Array:
    return np.cumsum(steps, axis=2) - steps / 2


def _pair_values(
    likelihood: Likelihood, form: Pair, plot: HazardPlot, ways: _Divisions
) -> Values:
    parts, masses = [], plot.masses
    for part, own in zip(form.parts, (ways, ways.mirrored()), strict=True):
        share = (own.taken * masses).sum(axis=2) + own.survivors * (
            1 - masses.sum(axis=2)
        )
        if isinstance(form, Mixture):
            failed = _midway(own.taken * masses) / share[..., None]
        else:
            failed = -np.expm1(-_midway(own.taken * plot.hazard))
        y, p = plot.anchors(own.taken, failed, _TRIM)
        values = drawn_through(likelihood, part, y, p, own.narrow[..., :1])
        if isinstance(form, Mixture):
            values["share"] = share
            # A part that takes the survivors and no failure lies beyond the whole test.
            beyond = likelihood.sample.latest[:, None] + _BEYOND
            is_unseen = own.taken.max(axis=2) < 2 * _LEAST
            values["scale"] = np.where(is_unseen, beyond, values["scale"])
        parts.append(values)
    first, second = parts
    scale = (
        likelihood.fixed["scale"][:, None]
        if "scale" in likelihood.fixed
        else first["scale"]
    )
    values = second | first | {"ratio": np.exp(second["scale"] - scale)}
    return (
        form.swapped(values, values["ratio"] < 1) if likelihood.is_ordered else values
    )


def _limited_values(
    likelihood: Likelihood, form: TwoWayForm, plot: HazardPlot
) -> Values:
    share = np.minimum(plot.masses.sum(axis=2) * _MULTIPLES, 1)
    failed = _midway(plot.masses) / share[..., None]
    y, p = plot.anchors(np.ones(failed.shape), failed, _TRIMS)
    return drawn_through(likelihood, form.parts[0], y, p) | {"share": share}


def _likeliest(likelihood: Likelihood, values: Values, is_narrow: Array) -> Points:
    """Keep each sample's best starts. Narrow ones look good early, so they are ranked apart."""
    size, count = likelihood.sample.size, is_narrow.size
    owner, is_narrow = np.repeat(np.arange(size), count), np.tile(is_narrow, size)
    flat = {
        name: np.broadcast_to(v, (size, count)).ravel() for name, v in values.items()
    }
    points = likelihood.points(
        np.nan_to_num(likelihood.coordinates(flat, owner)), owner
    )
    value = likelihood.on(likelihood.sample.condensed(_JUDGED_ON)).value(
        points.x, owner
    )
    ranks = points._replace(value=value, owner=2 * owner + is_narrow).ranks()
    return points.take(ranks < np.where(is_narrow, _NARROW, _BROAD))


def _starts(form: TwoWayForm, likelihood: Likelihood) -> Points:
    plot = HazardPlot.of(likelihood.sample)
    if not isinstance(form, Pair):
        values = _limited_values(likelihood, form, plot)
        return _likeliest(likelihood, values, np.zeros(_MULTIPLES.size, bool))
    ways = _divisions(likelihood, form, plot)
    values = _pair_values(likelihood, form, plot, ways)
    return _likeliest(likelihood, values, ways.narrow[0].any(axis=1))


def two_way_starts(form: TwoWayForm, likelihood: Likelihood) -> Points:
    # A sample's starts take thousands of elements, so few samples go at a time.
    samples, most = np.arange(likelihood.sample.size), BLOCK // 2000
    if samples.size <= most:
        return _starts(form, likelihood)
    found = []
    for rows in blocks(samples.size, most):
        some = Likelihood(likelihood.plan, likelihood.sample.take(samples[rows]))
        points = _starts(form, some)
        found.append(points._replace(owner=samples[rows][points.owner]))
    return Points.join(found)
