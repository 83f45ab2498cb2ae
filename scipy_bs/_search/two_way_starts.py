"""Where to start when the failures are divided between two parts.

Each start gives a window of the ordered failures to one part, and the rest to the other.
Each part is then drawn through two points of its own share of the hazard plot.
"""

from typing import NamedTuple

import numpy as np

from .._likelihood.likelihood import BLOCK, Likelihood, blocks
from .._likelihood.sample import Sample, pack, side_by_side
from .._models.two_way.mixture import Mixture
from .._models.two_way.pair import Pair, TwoWayForm
from .._models.two_way.part import LEAST_SPREAD, MOST_SPREAD, Part
from .._optimize.points import Points
from .._special.logmath import Array

# The failures are thinned to about so many, and starts are judged on so many values.
_KNOTS, _JUDGED_ON = 40, 64
# Windows of the failures' ranks. One at an end takes all that it holds, and others a part.
_CUTS = 0.02, 0.05, 0.12, 0.25, 0.4, 0.6, 0.8, 0.93
_WINDOWS = np.array(
    [(0, cut, 1) for cut in _CUTS]
    + [(cut, 1, 0.7) for cut in _CUTS[2:]]
    + [(a, a + 0.4, 0.6) for a in (0.1, 0.3, 0.5)]
    + [(0.1, 0.9, 0.9), (0.2, 0.8, 0.9)]
)
# A limited share starts at these multiples of the share seen to fail.
_MULTIPLES = np.array([1.01, 1.3, 3.0, np.inf])
_SPREADS = np.geomspace(LEAST_SPREAD / 8, MOST_SPREAD, 26)
# The likeliest so many broad starts are kept, and so many with a narrow part.
_BROAD, _NARROW = 12, 6


class _Plot(NamedTuple):
    """The failures in order, with the hazard that each adds. The middle axis is for starts."""

    y: Array
    weights: Array
    hazard: Array

    @classmethod
    def of(cls, sample: Sample) -> "_Plot":
        """Take every failure as timed, which is near enough for a start."""
        failures = [
            t if t.end is None else t._replace(y=(t.y + t.end) / 2)
            for t in sample.terms
            if t.kind != "right"
        ]
        y, weights = side_by_side(failures)
        _, y, weights, *_ = pack("exact", y, np.maximum(weights, 0)).thinned(_KNOTS)
        at_risk = np.cumsum(weights[:, ::-1], axis=1)[:, ::-1]
        for term in (t.thinned(200) for t in sample.terms if t.kind == "right"):
            at_risk = at_risk + (
                (term.y[:, None] >= y[..., None]) * term.weights[:, None]
            ).sum(2)
        failing = weights / np.maximum(
            at_risk + 0.3 * weights.max(axis=1, keepdims=True).clip(max=1),
            1.1 * weights,
        )
        return cls(y[:, None], weights[:, None], -np.log1p(-failing)[:, None])

    @property
    def masses(self) -> Array:
        before = np.cumsum(self.hazard, axis=2) - self.hazard
        return -np.expm1(-self.hazard) * np.exp(-before)

    def windows(self) -> Array:
        """Return how much of each failure each broad start gives to its inner part."""
        after = np.cumsum(self.weights, axis=2) / self.weights.sum(
            axis=2, keepdims=True
        )
        before = after - self.weights / self.weights.sum(axis=2, keepdims=True)
        low, high, taken = _WINDOWS.T[:, :, None]
        return taken * ((after > low) & (before < high))

    def clusters(self) -> Array:
        """As `windows`, for a narrow part about each failure."""
        gaps = (self.y - self.y.swapaxes(1, 2)) / LEAST_SPREAD
        return 0.7 * np.exp(-(gaps**2) / 2)


def _through(
    likelihood: Likelihood,
    part: Part,
    plot: _Plot,
    taken: Array,
    shares: Array,
    narrow: Array,
) -> dict[str, Array]:
    """Return the shapes and the "scale" at which a part has these `shares` failed by each y."""
    own = np.cumsum(taken * plot.weights, axis=2)
    ends = np.stack([(own < q * own[..., -1:]).sum(axis=2) for q in (0.15, 0.85)], 2)
    y = np.take_along_axis(np.broadcast_to(plot.y, own.shape), ends, 2)
    p = np.take_along_axis(shares, ends, 2).clip(1e-9, 1 - 1e-3)
    fixed = likelihood.plan.fixed
    shapes = {
        s.name: fixed.get(s.name, s.starts[len(s.starts) // 2]) for s in part.shapes
    }
    if part.width in likelihood.names:
        j = likelihood.names.index(part.width)
        shape = likelihood.parameters[j]
        grid = (
            _SPREADS ** (1 / part.power)
            if any(
                e.fatal for e in part.model.shapes[[*shapes].index(part.width)].limits
            )
            else np.array(shape.starts)
        )
        grid = np.unique(
            grid.clip(likelihood.ends[0, :, j].min(), likelihood.ends[1, :, j].max())
        )
        z = part.model.quantile(
            p[..., None], False, *(shapes | {part.width: grid}).values()
        )
        # One failure shows no spread.
        is_single = (ends[..., :1] == ends[..., 1:]) | narrow
        misfit = np.abs(np.log((z[:, :, 1] - z[:, :, 0] + 1e-9) / (np.diff(y) + 1e-9)))
        usual = np.abs(np.log(grid**part.power / np.where(narrow, LEAST_SPREAD, 0.3)))
        shapes[part.width] = grid[
            np.nan_to_num(np.where(is_single, usual, misfit), nan=np.inf).argmin(axis=2)
        ]
    columns = (np.asarray(value, float)[..., None] for value in shapes.values())
    return shapes | {
        "scale": (y - part.model.quantile(p, False, *columns)).mean(axis=2)
    }


def _middle(steps: Array) -> Array:
    return np.cumsum(steps, axis=2) - steps / 2


def _limited(
    likelihood: Likelihood, form: TwoWayForm, plot: _Plot
) -> tuple[dict[str, Array], Array]:
    share = np.minimum(plot.masses.sum(axis=2) * _MULTIPLES, 1)
    shares = _middle(plot.masses) / share[..., None]
    values = _through(
        likelihood, form.parts[0], plot, np.ones(shares.shape), shares, False
    )
    return values | {"share": share}, np.zeros(_MULTIPLES.size, bool)


def _divided(
    likelihood: Likelihood, form: Pair, plot: _Plot
) -> tuple[dict[str, Array], Array]:
    """Return the values of every start, and which have a narrow part."""
    broad, clusters = plot.windows(), plot.clusters()
    taken = np.hstack([broad, clusters])
    narrow = np.arange(taken.shape[1]) >= broad.shape[1]
    # The survivors of a mixture belong to the outer part, or to the inner.
    keeps = np.zeros(narrow.size)
    if isinstance(form, Mixture) and not likelihood.sample.complete:
        taken, narrow = (
            np.hstack([taken, broad]),
            np.r_[narrow, np.zeros(broad.shape[1], bool)],
        )
        keeps = np.r_[keeps, np.full(broad.shape[1], 0.9)]
    is_first = np.ones(narrow.size, bool)
    if not (is_ordered := form.is_exchangeable(likelihood.plan.fixed)):
        taken, keeps = np.hstack([taken, 1 - taken]), np.r_[keeps, 1 - keeps]
        narrow, is_first = np.tile(narrow, 2), np.r_[is_first, ~is_first]
    taken, values = taken.clip(1e-4, 1 - 1e-4), {}
    if isinstance(form, Mixture):
        masses = plot.masses
        share = values["share"] = (taken * masses).sum(axis=2) + keeps * (
            1 - masses.sum(axis=2)
        )
        shares = [
            _middle(w * masses) / s[..., None]
            for w, s in ((taken, share), (1 - taken, 1 - share))
        ]
    else:
        shares = [-np.expm1(-_middle(w * plot.hazard)) for w in (taken, 1 - taken)]
    first, second = (
        _through(likelihood, part, plot, own, failed, (narrow & is_inner)[:, None])
        for part, own, failed, is_inner in zip(
            form.parts, (taken, 1 - taken), shares, (is_first, ~is_first), strict=True
        )
    )
    scale = (
        likelihood.fixed["scale"][:, None]
        if "scale" in likelihood.fixed
        else first["scale"]
    )
    values |= second | first | {"ratio": np.exp(second["scale"] - scale)}
    return swapped(form, values, values["ratio"] < 1) if is_ordered else values, narrow


def swapped(form: Pair, values: dict[str, Array], where: Array) -> dict[str, Array]:
    """Let like parts change places, which leaves the distribution as it is."""
    other = {
        "ratio": 1 / values["ratio"],
        "scale": values["scale"] + np.log(values["ratio"]),
    }
    other |= {"share": 1 - values["share"]} if "share" in values else {}
    for a, b in zip(*(part.shapes for part in form.parts), strict=True):
        other |= {a.name: values[b.name], b.name: values[a.name]}
    return {name: np.where(where, other[name], values[name]) for name in other}


def two_way_starts(form: TwoWayForm, whole: Likelihood) -> Points:
    parts = []
    for rows in blocks(whole.sample.size, BLOCK // 2000):
        index = np.arange(whole.sample.size)[rows]
        likelihood = (
            whole
            if index.size == whole.sample.size
            else Likelihood(whole.plan, whole.sample.take(index))
        )
        plot = _Plot.of(likelihood.sample)
        values, narrow = (
            _divided(likelihood, form, plot)
            if isinstance(form, Pair)
            else _limited(likelihood, form, plot)
        )
        shape, owner = (
            (index.size, narrow.size),
            np.repeat(np.arange(index.size), narrow.size),
        )
        x = likelihood.coordinates(
            {n: np.broadcast_to(v, shape).ravel() for n, v in values.items()}, owner
        )
        points = likelihood.points(np.nan_to_num(x), owner)
        value = likelihood.on(likelihood.sample.condensed(_JUDGED_ON)).value(
            points.x, owner
        )
        is_narrow = np.tile(narrow, index.size)
        ranks = points._replace(value=value, owner=2 * owner + is_narrow).ranks()
        kept = ranks < np.where(is_narrow, _NARROW, _BROAD)
        parts.append(points._replace(owner=index[owner]).take(kept))
    return Points.join(parts)
