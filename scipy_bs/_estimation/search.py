"""The global search: choose starting points, race them, and try again nearby."""

import numpy as np

from .._special.logmath import Array
from .likelihood import Likelihood
from .points import PEAK, RIDGE, Points
from .refine import ascend, refine
from .sample import Term, pack

# Enough for the rivals of a resample: two ends, two modes, and their neighbours.
_BRIEF_STARTS = 6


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
    if floor is None:
        return Points.start(x, *points[1:4])
    # The data pull the end of a support onto themselves, so it is first held away.
    x -= np.minimum(x @ floor, 0)[:, None] * floor
    low = points.low.copy()
    low[:, -1] += np.tile(np.geomspace(1e-4, 0.05, len(moves)), on_edge.sum())
    held = Points.start(x, points.owner, low, points.high)
    if held.owner.size:
        held = ascend(likelihood.on(likelihood.sample.thinned(500)), held, 5)
    return Points.start(held.x, *points[1:4])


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


def find_maxima_near(likelihood: Likelihood, near: Points, margin: float) -> Points:
    """Search more briefly, given a point for each sample that describes it well."""
    strategy, sample = likelihood.family.strategy, likelihood.sample
    if strategy.is_unimodal(likelihood.plan):
        return refine(likelihood, near, margin)
    proxy = sample.proxy if sample.complete else _imputed(likelihood, near)
    starts = strategy.starts(likelihood, proxy)
    starts = starts._replace(value=likelihood.value(starts.x, starts.owner))
    starts = starts.take(starts.ranks() < _BRIEF_STARTS)
    return refine(likelihood, Points.join([near, starts]), margin)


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
        starts = Points.join([best, starts, *strategy.scattered(likelihood)])
        points = Points.join([points, refine(likelihood, starts, margin)])
    if (
        likelihood.model.form.ridged
        and (nudged := _nudged(likelihood, points.best())).owner.size
    ):
        points = Points.join(
            [points, refine(likelihood, Points.join([points.best(), nudged]), margin)]
        )
    return _try_limits(likelihood, points)
