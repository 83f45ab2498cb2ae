"""The bounds of one model among several, of which only the widest count.

One search at the widest bound so far shows whether a model can pass it. Most cannot, and
their profiles need not be followed.
"""

from dataclasses import replace

import numpy as np

from ..._fitted.fitted import Fitted
from ..._optimize.points import Points
from ..._search.economy import with_fewer_tails
from ..._search.starts import starting_points
from ..._special.logmath import Array, quiet
from ..quantities import Quantile, Quantity
from .contour import BoundTargets
from .inversion import InvertedQuantile
from .penalised import Penalised
from .routes import has_contour, profile_bounds
from .search import SOFTENING, by_penalty
from .seeds import copies, has_one_branch, outermost, seeds_of, widths

# Around a fatigue limit, a contour is seldom smooth with fewer failures for each parameter.
_FAILURES_FOR_CONTOUR = 10
# A signed root this far past the critical value is past it beyond any error of the search.
_CLEAR = 0.01


def _is_slow(fitted: Fitted) -> bool:
    """Whether a bound will most likely have to follow the profile step by step."""
    is_small = fitted.failures < _FAILURES_FOR_CONTOUR * fitted.size
    return not has_contour(fitted) or (fitted.has_limit and is_small)


def _may_reach(
    fitted: Fitted, quantity: Quantity, sought: BoundTargets, target: Array
) -> tuple[Array, Array]:
    """Find the bounds that may lie beyond `target`, and a point within each interval.

    However soft the penalty, its maximum is no less than the profile at the target.
    """
    (likelihood, point), rows = fitted.surface, np.arange(target.size)
    width = widths(fitted, quantity, sought.item)
    searched = with_fewer_tails(likelihood, point)
    penalised = Penalised(searched, quantity, sought.item, width)
    penalised.plan = replace(penalised.plan, slack=_CLEAR**2)
    seeds = seeds_of(fitted, sought.z, False)
    first = outermost(penalised, seeds, sought, fitted.top)
    gap = sought.side * (target - penalised.measure(first))
    if (is_open := ~(np.isfinite(gap) & (gap > 0))).all():
        return is_open, first.x
    penalised.target, penalised.width = target, np.fmax(width, gap / SOFTENING)
    if not has_one_branch(fitted, seeds):
        seeds = Points.join([seeds, starting_points(likelihood)])
    least = fitted.top - (sought.z + _CLEAR) ** 2 / 2
    found = penalised.maximise(copies(seeds, rows[~is_open]), least)
    is_open[found.owner] = (found.value > least[found.owner]) | np.isinf(found.value)
    found = found.take(found.value > fitted.top - sought.z[found.owner] ** 2 / 2)
    first.x[found.owner] = found.x
    return is_open, first.x


def _past_rivals(fitted: Fitted, quantity: Quantity, sought: BoundTargets) -> Array:
    """Find only the bounds that one search at their rival does not rule out."""
    assert sought.rival is not None
    bound, held, target, own = -sought.side * np.inf, quantity, sought.rival, sought
    if isinstance(quantity, InvertedQuantile):
        held, target = quantity.stand_in(target, own.item), quantity.targets(own.item)
        own = own._replace(item=np.arange(target.size))
    matters, start = _may_reach(fitted, held, own, target)
    if matters.any():
        own = sought._replace(start=start).take(matters)
        if held is quantity:
            bound[matters] = by_penalty(fitted, quantity, own, None, None).bound
        else:
            bound[matters] = profile_bounds(fitted, quantity, own).bound
    return bound


@quiet
def widening_bounds(fitted: Fitted, quantity: Quantity, sought: BoundTargets) -> Array:
    """Return the plain bounds, but the innermost value for some that pass no rival."""
    if sought.rival is None or fitted.plan.has_threshold:
        return profile_bounds(fitted, quantity, sought).bound
    if isinstance(quantity, InvertedQuantile) and quantity.is_plain(fitted, sought):
        quantity = Quantile(quantity.p)
    bound = -sought.side * np.inf
    if (is_screened := np.isfinite(sought.rival) & _is_slow(fitted)).any():
        bound[is_screened] = _past_rivals(fitted, quantity, sought.take(is_screened))
    if (rest := ~is_screened & (sought.side * sought.rival != np.inf)).any():
        bound[rest] = profile_bounds(fitted, quantity, sought.take(rest)).bound
    return bound
