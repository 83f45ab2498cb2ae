"""Profile likelihood bounds on any quantity, each by the quickest route that is safe."""

from functools import partial

import numpy as np

from ..._fitted.fitted import Fitted
from ..._special.logmath import Array, quiet
from ..quantities import Quantile, Quantity
from .contour import Adjustment, BoundTargets, ProfilePoints, on_contour
from .expansion import are_many, on_expansion
from .inversion import InvertedQuantile, Lead, inverted
from .search import by_penalty, may_reach

# Around a scattered limit, a contour is seldom smooth with fewer failures for each parameter.
_FAILURES_FOR_CONTOUR = 10


def _has_contour(fitted: Fitted) -> bool:
    """Whether the likelihood near the estimate is smooth enough for `on_contour`."""
    is_unimodal = fitted.surface[0].is_unimodal
    return fitted.is_plain_peak and (
        is_unimodal or not (fitted.kinked or fitted.has_limit)
    )


def _direct(
    fitted: Fitted,
    adjust: Adjustment | None,
    quantity: Quantity,
    sought: BoundTargets,
    lead: Lead | None = None,
) -> ProfilePoints:
    if not _has_contour(fitted):
        return by_penalty(fitted, quantity, sought, adjust, lead)
    if adjust is None and lead is None and are_many(fitted, sought):
        reached = on_expansion(fitted, quantity, sought)
    else:
        reached = on_contour(fitted, quantity, sought, adjust)
    if not fitted.surface[0].is_unimodal:
        return by_penalty(fitted, quantity, sought, adjust, lead, reached)
    if adjust is not None and fitted.family.model.form.coarseness > 1:
        # A search under r* would take many integrals, and mostly fail as well.
        return reached._replace(
            change=np.where(np.isnan(reached.bound), np.inf, reached.change)
        )
    if (rest := np.isnan(reached.bound)).any():
        lead = lead and lead._replace(enough=lead.enough[rest])
        reached.put(rest, by_penalty(fitted, quantity, sought.take(rest), adjust, lead))
    return reached


@quiet
def profile_bounds(
    fitted: Fitted,
    quantity: Quantity,
    sought: BoundTargets,
    adjust: Adjustment | None = None,
) -> ProfilePoints:
    """Find where the signed root of the likelihood ratio, plus `adjust`, reaches each z."""
    direct = partial(_direct, fitted, adjust)
    if not isinstance(quantity, InvertedQuantile):
        return direct(quantity, sought)
    if quantity.is_plain(fitted, sought):
        return direct(Quantile(quantity.p), sought)
    guess = np.full(sought.z.size, np.nan)
    if adjust is not None and _has_contour(fitted) and not fitted.has_limit:
        plain = Quantile(quantity.p, quantity.given)
        guess = on_contour(fitted, plain, sought, adjust).bound
    return inverted(fitted, quantity, sought, direct, adjust is not None, guess)


def _is_slow(fitted: Fitted) -> bool:
    """Whether a bound will most likely have to follow the profile step by step."""
    is_small = fitted.failures < _FAILURES_FOR_CONTOUR * fitted.size
    return not _has_contour(fitted) or (fitted.has_scattered_limit and is_small)


def _past_rivals(fitted: Fitted, quantity: Quantity, sought: BoundTargets) -> Array:
    """Find only the bounds that one search at their rival does not rule out."""
    assert sought.rival is not None
    bound, held, target, own = -sought.side * np.inf, quantity, sought.rival, sought
    if isinstance(quantity, InvertedQuantile):
        held, target = quantity.stand_in(target, own.item), quantity.targets(own.item)
        own = own._replace(item=np.arange(target.size))
    matters, start = may_reach(fitted, held, own, target)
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
