"""The global search: race many starts, then hop between the cells of a rough model."""

import numpy as np

from .._special.logmath import Array
from .charts import Ridge, Saturating
from .likelihood import Likelihood
from .newton import climb
from .points import OUTRUN, PEAK, RIDGE, STALLED, Points
from .sample import Term, pack

# Larger samples are searched in thinned form, and only polished in full.
_THINNED = 1000
_OFFSETS = np.unique(np.r_[0, np.round(1.6 ** np.arange(35))]).astype(int)


def select(
    scores: Array, keep: int, margin: Array, crowding: Array
) -> tuple[Array, ...]:
    """Index the most promising nodes of each sample's grid, the sample first.

    A node is marked down by `crowding`, a value for each axis, where a neighbour
    on that axis is higher, since both probably lead to the same maximum.
    """
    scores = np.where(np.isfinite(scores), scores, -np.inf)
    marked = scores.copy()
    for axis, penalty in enumerate(crowding, 1):
        if scores.shape[axis] == 1:
            continue
        line, out = scores.swapaxes(axis, -1), marked.swapaxes(axis, -1)
        beaten = np.zeros(line.shape, dtype=bool)
        beaten[..., 1:] = line[..., :-1] >= line[..., 1:]
        beaten[..., :-1] |= line[..., 1:] > line[..., :-1]
        out[beaten] -= penalty
    flat = marked.reshape(len(scores), -1)
    node = np.argsort(-flat, axis=1, kind="stable")[:, :keep]
    top = flat[np.arange(len(flat))[:, None], node]
    wanted = top > top[:, :1] - margin[:, None]
    wanted[:, 0] = True
    return np.nonzero(wanted)[0], *np.unravel_index(node[wanted], scores.shape[1:])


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
    reach = _OFFSETS[: np.searchsorted(_OFFSETS, count)]
    index = np.clip(rank + np.unique(np.r_[-reach, reach]), 0, count)
    row = np.arange(len(y))[:, None]
    left = np.where(index > 0, y[row, index - 1] / unit, -np.inf)
    right = np.where(index < count, y[row, index % count] / unit, np.inf)
    inset = 1e-5 * np.minimum(right - left, 1)
    outside = np.clip(seeds.x[:, -1:], left + 0.1, right - 0.1)
    middle = np.where(np.isinf(right - left), outside, (left + right) / 2)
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
    return np.broadcast_to(likelihood.model.is_smooth(*shapes), (len(points.x), 1))[
        :, 0
    ]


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


def _imputed(likelihood: Likelihood, best: Points) -> Term:
    """Spread each censored value over its range, as the fit `best` would have it."""
    values = likelihood.values(best.x, best.owner)
    shapes = [np.asarray(shape)[..., None] for shape in likelihood.shapes(values)]
    location = values[likelihood.location][..., None]
    model, ys, weights = likelihood.model, [], []
    for term in likelihood.sample.thinned(200).terms:
        y, share = term.y[..., None], np.maximum(term.weights, 0)[..., None]
        if term.kind != "exact":
            count = int(np.clip(48 // y.shape[1], 2, 24))
            levels = (np.arange(count) + 0.5) / count
            if term.end is not None:
                y = y + (term.end[..., None] - y) * levels
            else:
                upper = term.kind == "right"
                p = model.tail(y - location, upper, *shapes) * levels
                moved = location + model.quantile(np.maximum(p, 1e-300), upper, *shapes)
                y = np.where(np.abs(moved - y) < 100, moved, y)
            share = share / count + 0 * y
        ys.append(y.reshape(len(y), -1))
        weights.append(share.reshape(len(y), -1))
    return pack("exact", np.hstack(ys), np.hstack(weights))


def _try_limits(likelihood: Likelihood, points: Points) -> Points:
    """Move a flat maximum to a proper limit that is as likely, so that it is named."""
    if (points.status == PEAK).all():
        return points
    for j, parameter in reversed(list(enumerate(likelihood.parameters))):
        for limit, end in zip(parameter.limits, ("low", "high"), strict=True):
            if not limit.proper:
                continue
            best = points.best()
            moved = best.take(best.status != PEAK)
            if not moved.owner.size:
                return points
            edge = getattr(likelihood, end)[moved.owner, j]
            moved.x[:, j] = moved.low[:, j] = moved.high[:, j] = edge
            moved = ascend(likelihood, moved, 30)
            top = best.value[moved.owner]
            good = (moved.value > top - 1e-7) & (moved.status >= RIDGE)
            moved = moved._replace(
                value=np.maximum(moved.value, top + 1e-12 * abs(top))
            )
            moved = moved._replace(
                low=best.low[moved.owner], high=best.high[moved.owner]
            )
            points = Points.join([moved.take(good), points])
    return points


def _nudged(likelihood: Likelihood, best: Points) -> Points:
    """Step away from maxima on a lower edge, where others are often close by."""
    floor = likelihood.floor
    on_edge = (best.x <= best.low).any(axis=1) | (
        floor is not None and best.x @ floor < 1e-9
    )
    moves = 0.3 * np.eye(len(likelihood.names))[: len(likelihood.model.form.shapes)]
    moves = np.vstack([moves, -moves])
    points = best.take(np.repeat(np.flatnonzero(on_edge), len(moves)))
    x = points.x + np.tile(moves, (on_edge.sum(), 1))
    if floor is not None:
        x -= np.minimum(x @ floor, 0)[:, None] * floor
        x[:, -1] = np.maximum(x[:, -1], points.low[:, -1] + 0.003)
    return Points.start(x, *points[1:4])


def starting_points(likelihood: Likelihood) -> Points:
    """Return the family's own starts, and the caller's guesses."""
    starts = likelihood.family.strategy.starts(likelihood, likelihood.sample.proxy)
    guesses = {
        n: g for n, g in likelihood.plan.guesses.items() if n in likelihood.names
    }
    if not guesses:
        return starts
    first = starts.take(np.unique(starts.owner, return_index=True)[1])
    values = {
        n: np.ravel(v) for n, v in likelihood.values(first.x, first.owner).items()
    }
    values |= {
        name: likelihood.internal(name, guess) for name, guess in guesses.items()
    }
    x = likelihood.coordinates(values, first.owner)
    guessed = Points.start(x, first.owner, likelihood.low, likelihood.high)
    if likelihood.floor is not None:
        guessed = guessed.take(guessed.x @ likelihood.floor >= 0)
    return Points.join([starts, guessed])


def find_maxima(likelihood: Likelihood, margin: float = 1.0) -> Points:
    """Return the local maxima within `margin` of the best, among other points."""
    strategy = likelihood.family.strategy
    points = refine(likelihood, starting_points(likelihood), margin)
    if strategy.is_unimodal(likelihood.plan):
        return points
    if not likelihood.sample.complete:
        # The first starts took censoring times for failures.
        best = points.best()
        starts = strategy.starts(likelihood, _imputed(likelihood, best))
        points = Points.join(
            [points, refine(likelihood, Points.join([best, starts]), margin)]
        )
    if (
        likelihood.model.form.ridged
        and (nudged := _nudged(likelihood, points.best())).owner.size
    ):
        points = Points.join(
            [points, refine(likelihood, Points.join([points.best(), nudged]), margin)]
        )
    return _try_limits(likelihood, points)
