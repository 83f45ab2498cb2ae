"""The global search: multistart with pruning, then more starts where maxima tend to hide."""

import numpy as np

from .._likelihood.likelihood import Likelihood
from .._models.two_way.pair import Pair, TwoWayForm
from .._optimize.points import DOMINATED, PEAK, RIDGE, TIE, Points
from .._optimize.step import ON_CONSTRAINT
from .ascent import THINNED, ascend
from .design_starts import through_random_rows
from .economy import (
    ROUGHNESS,
    is_explained,
    is_well_timed,
    led_by_some_rows,
    rough,
    roughest,
    with_fewer_rows,
)
from .local_search import leaders, most_steps, refine
from .starts import (
    imputed,
    scanned_starts,
    scattered_starts,
    starting_points,
    starts_given,
)
from .two_way import explore_pair, with_spikes

# Enough for the rivals of a resample: two ends, two modes, and their neighbours.
_BRIEF_STARTS = 6
# So many steps show well enough where censored units would fail.
_GLANCE = 5
# With few timed failures, so many starts show whether the pruning threshold is in reach.
_SCOUTS = 12
# A regression looks again from its best fit, twice and then while that gains this much.
_MOST_ATTEMPTS, _BETTER = 6, 1e-4
# Some of its rows rank two maxima wrongly by less than this for each unit.
_SAMPLING_ERROR = 0.1
# At a limit, the other parameters are already near their best.
_LIMIT_ITERATIONS = 30
# One that will stay this far below the maximum is given up.
_BEHIND = 0.01
# A first round that ends this near the pruning threshold is followed by the others.
_NEAR_THRESHOLD = 0.5
# A curvature that leaves a standard error of over 30 units.
_SOFT = 1e-3
# Maxima on a lower edge of a beta-G range often have rivals about this far away.
_NUDGE = 0.3
# The data pull the end of a support onto themselves, so it is first held away, by a
# range of distances and for a few iterations.
_CLEARANCES, _HELD_ITERATIONS = (1e-4, 0.05), 5


def _try_limits(likelihood: Likelihood, points: Points) -> Points:
    """Move a flat maximum to a proper limit that is as likely, so that it is named."""
    if likelihood.model.form.defective and likelihood.sample.design is not None:
        # Between levels that do not overlap, a limit's spread runs down a curved ridge.
        bend = -likelihood.derivatives(points.x, points.owner)[2]
        is_flat = np.linalg.eigvalsh(np.nan_to_num(bend))[:, 0] < _SOFT
        points.status[is_flat & (points.status == PEAK)] = RIDGE
    if (points.status == PEAK).all():
        return points
    for j, parameter in reversed(list(enumerate(likelihood.parameters))):
        for limit, edges in zip(
            parameter.limits, (likelihood.low, likelihood.high), strict=True
        ):
            if not limit.proper:
                continue
            best = points.best()
            moved = best.take(best.status != PEAK)
            if not moved.owner.size:
                return points
            moved.x[:, j] = moved.low[:, j] = moved.high[:, j] = edges[moved.owner, j]
            moved = ascend(
                likelihood, moved, _LIMIT_ITERATIONS, least=best.value - _BEHIND
            )
            rival = best.take(moved.owner)
            as_likely = (moved.value > rival.value - TIE) & (moved.status >= RIDGE)
            just_ahead = np.maximum(moved.value, rival.value + 1e-12 * abs(rival.value))
            moved = moved._replace(value=just_ahead, low=rival.low, high=rival.high)
            points = Points.join([moved.take(as_likely), points])
    return points


def _nudged(likelihood: Likelihood, best: Points) -> Points:
    """Step away from maxima on a lower edge, along each shape."""
    constraint, on_edge = likelihood.constraint, (best.x <= best.low).any(axis=1)
    if constraint is not None:
        on_edge |= best.x @ constraint < ON_CONSTRAINT
    moves = _NUDGE * np.eye(len(likelihood.names))[: len(likelihood.model.form.shapes)]
    moves = np.vstack([moves, -moves])
    points = best.take(np.repeat(np.flatnonzero(on_edge), len(moves)))
    x = likelihood.feasible(points.x + np.tile(moves, (on_edge.sum(), 1)))
    if constraint is None or not on_edge.any():
        return points.restarted_at(x)
    low = points.low.copy()
    low[:, -1] += np.tile(np.geomspace(*_CLEARANCES, len(moves)), on_edge.sum())
    held = points._replace(low=low).restarted_at(x)
    coarse = likelihood.on(likelihood.sample.thinned(THINNED // 2))
    return points.restarted_at(ascend(coarse, held, _HELD_ITERATIONS).x)


def _falls_short(likelihood: Likelihood, points: Points) -> bool:
    """Whether the first round came nowhere near the pruning threshold, if there is one."""
    return bool(
        points.value.max() < likelihood.pruning_threshold.min() - _NEAR_THRESHOLD
    )


def _is_out_of_reach(likelihood: Likelihood, points: Points) -> bool:
    """Whether points from condensed data fall short there, and on the whole sample too."""
    if not _falls_short(likelihood, points):
        return False
    best = points.best()
    whole = np.nan_to_num(likelihood.value(best.x, best.owner), nan=-np.inf)
    return _falls_short(likelihood, best._replace(value=whole))


def find_maxima_near(likelihood: Likelihood, near: Points, margin: float) -> Points:
    """Search more briefly, given a point for each sample that describes it well."""
    is_two_way = isinstance(likelihood.model.form, TwoWayForm)
    if likelihood.is_unimodal or likelihood.sample.design is not None or is_two_way:
        return refine(likelihood, near, margin)
    sample = likelihood.sample
    pseudo = sample.pseudo if sample.complete else imputed(likelihood, near)
    starts = scanned_starts(likelihood, pseudo, _BRIEF_STARTS)
    return refine(likelihood, Points.join([near, starts]), margin)


def _near_truth(likelihood: Likelihood, margin: float) -> Points:
    owner, truth = np.arange(likelihood.sample.size), likelihood.plan.truth
    assert truth is not None
    near = likelihood.points(likelihood.coordinates_of(truth, owner), owner)
    return find_maxima_near(likelihood, near, margin)


def _scouted(likelihood: Likelihood, margin: float) -> Points | None:
    """Search incomplete data briefly for the pruning threshold, unless that saves nothing."""
    sample, form = likelihood.sample, likelihood.model.form
    if likelihood.plan.pruning_threshold == -np.inf or sample.complete:
        return None
    fewer = roughest(likelihood)
    if isinstance(form, Pair) and fewer is not likelihood:
        return with_spikes(form, fewer, margin)
    if isinstance(form, TwoWayForm):
        return None
    starts = starting_points(fewer, 0 if is_well_timed(sample) else _SCOUTS)
    return ascend(fewer, starts, margin=margin)


def find_maxima(likelihood: Likelihood, margin: float = 1.0) -> Points:
    """Return the local maxima within `margin` of the best, among other points."""
    search = _explore if likelihood.plan.truth is None else _near_truth
    if (scouts := _scouted(likelihood, margin)) and _is_out_of_reach(
        likelihood, scouts
    ):
        return scouts
    points = search(searched := rough(likelihood), margin)
    if _is_out_of_reach(likelihood, points):
        return points
    if searched is not likelihood:
        error, best = ROUGHNESS * likelihood.sample.n, points.best()
        # A steep distribution can gain from the condensation itself, most of all at entry.
        if (
            np.abs(likelihood.value(best.x, best.owner) - best.value)
            < error[best.owner]
        ).all():
            points = refine(likelihood, leaders(points, margin + error), margin)
        else:
            points = search(likelihood, margin)
    is_done = likelihood.is_unimodal or search is _near_truth
    return points if is_done else _try_limits(likelihood, points)


def _first_look(likelihood: Likelihood, margin: float) -> Points:
    """Climb some way, from starts that take censoring times for failures."""
    sample = likelihood.sample
    fewer = likelihood.on(sample.condensed(THINNED // 2))
    # These starts know nothing of truncation, and can be far from the fit.
    is_far, starts = sample.truncated, starting_points(likelihood)
    return ascend(fewer, starts, most_steps(fewer) if is_far else _GLANCE, margin)


def _second_thoughts(likelihood: Likelihood, points: Points) -> Points:
    """Add to the surviving starts those that the best of them suggests."""
    best = points.best()
    points = points.take((points.status != DOMINATED) | (points.ranks() == 0))
    if is_explained(likelihood, best):
        return points
    rescanned = scanned_starts(likelihood, imputed(likelihood, best))
    return Points.join([points, rescanned, *scattered_starts(likelihood)])


def _other_regressions(likelihood: Likelihood, best: Points, seed: int) -> Points:
    """Propose rivals to a fit. Of a long sample, they are the maxima on some of its rows."""
    fewer = with_fewer_rows(likelihood)
    rescanned = starts_given(likelihood, best.x[0], scattered=True)
    starts = Points.join([rescanned, through_random_rows(fewer, best, seed)])
    if fewer is likelihood:
        return starts
    error = _SAMPLING_ERROR * likelihood.sample.n
    return leaders(ascend(fewer, starts, margin=error[0]), error)


def _explore(likelihood: Likelihood, margin: float) -> Points:
    def with_more(*starts: Points) -> Points:
        refined = refine(likelihood, Points.join([points.best(), *starts]), margin)
        return Points.join([points, refined])

    if isinstance(form := likelihood.model.form, Pair):
        return explore_pair(form, likelihood, margin)
    sample = likelihood.sample
    is_enough = likelihood.is_unimodal or isinstance(form, TwoWayForm)
    if sample.design is not None:
        starts = led_by_some_rows(likelihood, starting_points(likelihood))
    elif sample.complete or is_enough:
        starts = starting_points(likelihood)
    elif _falls_short(likelihood, starts := _first_look(likelihood, margin)):
        return starts
    else:
        starts = _second_thoughts(likelihood, starts)
    points = refine(likelihood, starts, margin)
    if is_enough or _falls_short(likelihood, points):
        return points
    if sample.design is not None:
        for attempt in range(
            0 if likelihood.is_sole_maximum(points.best().x) else _MOST_ATTEMPTS
        ):
            best = points.best()
            points = with_more(_other_regressions(likelihood, best, attempt))
            if attempt and points.value.max() < best.value[0] + _BETTER:
                break
    if (
        likelihood.model.form.ridged
        and (nudged := _nudged(likelihood, points.best())).owner.size
    ):
        points = with_more(nudged)
    return points
