"""How a fit with two ways to fail divides the units between them."""

import numpy as np

from .._data.life_data import Rows
from .._likelihood.plan import Family
from .._models.two_way.pair import Pair
from .._special.logmath import Array, quiet

# More distinct failures than this are counted on a stride of them.
_MOST_COUNTED = 2000


@quiet
def membership(family: Family, rows: Rows, params: Array) -> Array:
    """Return, for each row of one sample, the chance that the first part is its own."""
    if not isinstance(form := family.model.form, Pair):
        raise TypeError(
            f"{family.name} has one component. For two, fit make_mixture or make_competing."
        )
    lower = rows.lower if rows.entry is None else np.maximum(rows.lower, rows.entry)
    low, high = (family.standardise(t, params) for t in (lower, rows.upper))
    return form.membership(low[0], high[0], *family.model_shapes(params))


def failures_by_part(family: Family, rows: Rows, params: Array) -> Array:
    """Return how many distinct failures each part of a pair rests on."""
    failed = rows.failed[0]
    bounds, place = np.unique(
        np.array([rows.lower[0], rows.upper[0]])[:, failed], axis=1, return_inverse=True
    )
    counts = np.bincount(place.ravel(), rows.counts[0, failed])
    stride = 1 + counts.size // _MOST_COUNTED
    lower, upper = bounds[:, None, ::stride]
    first = membership(family, Rows(lower, upper), params)
    # A tie is one failure, but an interval's count is that of units timed roughly.
    most = np.where(lower == upper, 1, 2)[0]
    return stride * np.minimum(
        np.array([first, 1 - first]) * counts[::stride], most
    ).sum(axis=1)
