"""From starting points to local maxima, on kinks and in large samples too."""

import numpy as np

from .._likelihood.likelihood import Likelihood
from .._optimize.points import DOMINATED, STALLED, Points
from .._optimize.trust_region import ITERATIONS
from .._special.logmath import Array
from .ascent import BLUR, THINNED, ascend
from .kinks import is_smooth, search_cells, search_ends, search_near

# Newton's method stalls on a kink, so it need only bring points near: in so many
# iterations if some shapes are smooth, or if none is.
_PARTLY_SMOOTH, _KINKED = 25, 3
# The most maxima of a thinned sample that are polished on the full one.
_POLISHED = 4
# From so many values on, even the polish is done on fewer, which may err by this for each.
_LONG, _FAITHFUL = 20_000, 1e-8
# So many iterations bring a point that a cusp stops this near it, in coordinates.
_TO_CUSP, _AT_CUSP = 25, 1e-4


def leaders(points: Points, margins: Array) -> Points:
    """Keep each problem's best point, and its nearest distinct rivals within its margin."""
    close = (points.deficits() < margins[points.owner]) & (points.status != DOMINATED)
    points = points.take(close | (points.ranks() == 0))
    order = np.lexsort((-points.value, points.owner))
    is_repeat = np.zeros(order.size, bool)
    is_repeat[order[1:]] = (np.diff(points.value[order]) > -1e-6) & (
        np.diff(points.owner[order]) == 0
    )
    points = points.take(~is_repeat | (points.ranks() == 0))
    return points.take(points.ranks() < _POLISHED)


def _on_stand_in(
    likelihood: Likelihood, points: Points, margin: float
) -> Points | None:
    """Polish on a fine condensation, if the whole sample confirms the values found."""
    stand_in = likelihood.on(likelihood.sample.condensed(2 * THINNED))
    points = ascend(stand_in, points, ITERATIONS, margin)
    value = likelihood.value(points.x, points.owner)
    n = likelihood.sample.n[points.owner]
    is_faithful = (np.abs(value - points.value) < _FAITHFUL * n).all()
    return points._replace(value=value) if is_faithful else None


def most_steps(likelihood: Likelihood) -> int:
    """Return the iterations after which a start is at its maximum, or stalled on a kink."""
    return _PARTLY_SMOOTH if likelihood.model.form.nonsmooth else ITERATIONS


def refine(
    likelihood: Likelihood,
    points: Points,
    margin: float = 1.0,
    least: Array | None = None,
) -> Points:
    """Go from `points` to local maxima, dropping those over `margin` below the best."""
    sample = likelihood.sample
    nonsmooth = (
        likelihood.model.form.nonsmooth and likelihood.location in likelihood.names
    )
    is_plain = sample.design is None and not likelihood.plan.has_threshold
    kinks = sample.exact if nonsmooth and is_plain else None
    iterations = ITERATIONS
    if kinks is not None:
        iterations = _PARTLY_SMOOTH if is_smooth(likelihood, points).any() else _KINKED
    if sample.width > THINNED and sample.design is None:
        fewer = likelihood.on(sample.condensed(THINNED // 2))
        points = ascend(fewer, points, iterations, margin)
        points = leaders(points, margin + BLUR * sample.n)
        is_long = kinks is not None and sample.size == 1 and kinks.y.size > _LONG
        if kinks is not None and is_long and not is_smooth(likelihood, points).all():
            return ascend(likelihood, search_near(likelihood, points, kinks).best())
        if (
            sample.width > _LONG
            and is_smooth(likelihood, points).all()
            and (polished := _on_stand_in(likelihood, points, margin))
        ):
            return polished
        iterations = ITERATIONS if kinks is None else iterations // 4 + 1
    points = ascend(likelihood, points, iterations, margin, least)
    if kinks is not None:
        points = search_cells(likelihood, points, kinks, kinks.y.shape[1])
    if is_plain and not sample.complete and likelihood.location in likelihood.names:
        points = search_ends(likelihood, points)
    return points


def along_cusps(
    likelihood: Likelihood, points: Points, margin: float, least: Array | None
) -> Points:
    """As `refine`, but go on along any cusp of a regression, as if it were a bound."""
    design = likelihood.sample.design
    cusps = design.cusps if design else {}
    if not cusps:
        return refine(likelihood, points, margin, least)
    points = ascend(likelihood, points, _TO_CUSP, margin, least)
    high = points.high.copy()
    for name, values in cusps.items():
        j = likelihood.names.index(name)
        places = likelihood.parameters[j].coordinate(values)
        near = places[np.abs(points.x[:, j, None] - places).argmin(axis=1)]
        is_at = np.abs(points.x[:, j] - near) < _AT_CUSP
        high[is_at, j] = near[is_at] - 1e-12
    goes_on = (high < points.high).any(axis=1) | (points.status == STALLED)
    if not (goes_on := goes_on & (points.value > -np.inf)).any():
        return points
    rest = points._replace(high=high).take(goes_on)
    rest = ascend(likelihood, rest.restarted_at(rest.x), ITERATIONS, margin, least)
    return Points.join([points, rest._replace(high=points.high[goes_on])])
