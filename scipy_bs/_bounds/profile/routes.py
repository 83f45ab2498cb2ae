"""Profile likelihood bounds on any quantity, each by the quickest route that is safe."""

from functools import partial

import numpy as np

from ..._fitted.fitted import Fitted
from ..._special.logmath import quiet
from ..quantities import Quantile, Quantity
from .contour import Adjustment, BoundTargets, ProfilePoints, on_contour
from .expansion import are_many, on_expansion
from .inversion import InvertedQuantile, Lead, inverted
from .search import by_penalty


def has_contour(fitted: Fitted) -> bool:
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
    if not has_contour(fitted):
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
    if adjust is not None and has_contour(fitted) and not fitted.has_limit:
        plain = Quantile(quantity.p, quantity.given)
        guess = on_contour(fitted, plain, sought, adjust).bound
    return inverted(fitted, quantity, sought, direct, adjust is not None, guess)
