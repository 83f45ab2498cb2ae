"""From starting points to local maxima, on kinks and in large samples too."""

import numpy as np

from .._special.logmath import Array
from .charts import Ridge, Saturating
from .likelihood import Likelihood
from .newton import climb
from .points import OUTRUN, PEAK, RIDGE, STALLED, Points
from .sample import Term

# Larger samples are searched in thinned form, and only polished in full.
_THINNED = 1000
_OFFSETS = np.unique(np.r_[0, np.round(1.6 ** np.arange(35))]).astype(int)


def ascend(
    likelihood: Likelihood,
    points: Points,
    iterations: int = 200,
    margin: float | None = None,
) -> Points:
    """Run Newton's method; with a `margin`, as a race."""
    n = likelihood.sample.n
    if margin is not None and points.owner.size == n.size:
        margin = None
    # Thinning blurs the likelihood in proportion to its size.
    margins = None if margin is None else margin + 1e-4 * n
    if likelihood.model.form.ridged and len(likelihood.names) > 2:
        ridge = Ridge(likelihood)
        return climb(
            ridge.derivatives,
            points,
            n,
            iterations,
            margins,
            likelihood.floor,
            ridge.follow,
        )
    for j, parameter in enumerate(likelihood.parameters):
        if parameter.saturates:
            chart = Saturating(likelihood.derivatives, j)
            return chart.leave(
                climb(chart.derivatives, chart.enter(points), n, iterations, margins),
                points,
            )
    return climb(
        likelihood.derivatives, points, n, iterations, margins, likelihood.floor
    )


def _cells(likelihood: Likelihood, seeds: Points, exact: Term) -> Points:
    """Copy each seed onto nearby values, and into nearby gaps between values.

    Within either, a rough likelihood is smooth.
    """
    count = exact.y.shape[1]
    unit = likelihood.sample.unit[seeds.owner, None]
    y = exact.y[seeds.owner] if len(exact.y) > 1 else exact.y
    rank = (y <= seeds.x[:, -1:] * unit).sum(axis=1, keepdims=True)
    # The thinned search has placed a large sample to within a hundredth of its ranks.
    reach = _OFFSETS[
        : np.searchsorted(_OFFSETS, max(count // 100, min(count, _THINNED)))
    ]
    index = np.clip(rank + np.unique(np.r_[-reach, reach]), 0, count)
    row = np.arange(len(y))[:, None]
    left = np.where(index > 0, y[row, index - 1] / unit, -np.inf)
    right = np.where(index < count, y[row, index % count] / unit, np.inf)
    inset = 1e-5 * np.minimum(right - left, 1)
    outside = np.clip(seeds.x[:, -1:], left + 0.1, right - 0.1)
    middle = np.where(np.isinf(right - left), outside, (left + right) / 2)
    # A seed well inside its own gap stays where it is.
    x = seeds.x[:, -1:]
    middle = np.where((left + 100 * inset < x) & (x < right - 100 * inset), x, middle)
    values = np.where(index > 0, left, right)
    low, high = (np.hstack([values, end]) for end in (left + inset, right - inset))

    cells = seeds.take(np.repeat(np.arange(len(index)), low.shape[1]))
    cells.x[:, -1] = np.hstack([values, middle]).ravel()
    cells.low[:, -1] = np.maximum(low.ravel(), likelihood.low[cells.owner, -1])
    cells.high[:, -1] = np.minimum(high.ravel(), likelihood.high[cells.owner, -1])
    distinct = np.tile(np.diff(index, prepend=-1) > 0, 2).ravel()
    adjacent = np.hstack(
        [np.isin(index - rank, (0, 1)), np.abs(index - rank) <= 1]
    ).ravel()
    usable = distinct & (cells.low[:, -1] <= cells.high[:, -1])
    cells = Points.start(*cells.take(usable)[:4])
    cells = cells._replace(value=likelihood.value(cells.x, cells.owner))
    keep = 6 if count <= _THINNED else 2
    return cells.take((cells.ranks() < keep) | adjacent[usable])


def _is_smooth(likelihood: Likelihood, points: Points) -> Array:
    shapes = likelihood.shapes(likelihood.values(points.x, points.owner))
    return np.ravel(likelihood.model.is_smooth(*shapes)) & np.ones(len(points.x), bool)


def _hop(likelihood: Likelihood, points: Points, exact: Term) -> Points:
    """Search the cells around the leading points, until none is better."""
    close = (points.deficits() < 1) & (points.status != OUTRUN)
    seeds = points.take(close & (points.ranks() < 3))
    seeds = seeds.take((seeds.status == STALLED) | ~_is_smooth(likelihood, seeds))
    for _ in range(30):
        if not seeds.owner.size:
            break
        top = points.tops()
        found = ascend(likelihood, _cells(likelihood, seeds, exact), margin=0.1)
        # Between two kinks, narrow data leave the likelihood flat without being a ridge.
        narrow = likelihood.sample.unit[found.owner] < 1e-3
        found.status[narrow & (found.status == RIDGE)] = PEAK
        points = Points.join([points, found])
        seeds = found.best()
        seeds = seeds.take(seeds.value > top[seeds.owner] + 1e-7)
    return points


def refine(likelihood: Likelihood, points: Points, margin: float = 1.0) -> Points:
    """Climb from `points` to local maxima, kinks and all."""
    sample = likelihood.sample
    rough = likelihood.model.form.rough and likelihood.location in likelihood.names
    exact = sample.exact if rough and not likelihood.plan.has_threshold else None
    iterations = 200
    if exact is not None:
        # Newton's method stalls on a kink, so it need only bring the points near.
        iterations = 25 if _is_smooth(likelihood, points).any() else 3
    if sample.width > _THINNED:
        thinned = likelihood.on(sample.thinned(_THINNED // 2))
        points = ascend(thinned, points, iterations, margin)
        close = points.deficits() < margin + 1e-4 * sample.n[points.owner]
        ranks = points.ranks()
        points = points.take(
            (ranks == 0) | close & (ranks < 4) & (points.status != OUTRUN)
        )
        iterations = 200 if exact is None else iterations // 4 + 1
    points = ascend(likelihood, points, iterations, margin)
    return points if exact is None else _hop(likelihood, points, exact)
