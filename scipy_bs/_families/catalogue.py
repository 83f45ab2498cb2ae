"""What can be fitted and ranked: our families, and SciPy's beside them."""

from typing import Any

import numpy as np
from scipy import stats

from .._data.life_data import Rows
from .._distributions.lifetime import FrozenLifeDistribution, LifeDistribution
from . import FAMILIES
from .classical import bs
from .elliptical import bs_kotz, bs_t
from .from_scipy import CLASSICAL, FrozenFromScipy, family_of
from .two_way import made

# Few specimens at each stress cannot choose among more.
REGRESSION_CANDIDATES: list[tuple[Any, dict[str, Any]]] = [
    (dist, {}) for dist in (bs, bs_t, *CLASSICAL)
]
# For a threshold, for other estimators, and for strengths: whether specimens broke says
# nothing of tails, and a heavy one would set every bound.
USUAL_FAMILIES = [bs, *CLASSICAL]

_WEIBULL = stats.weibull_min
TWO_WAY_CANDIDATES = (
    made("competing", (_WEIBULL, stats.expon)),
    made("competing", (bs, stats.expon)),
    made("competing", (_WEIBULL, _WEIBULL)),
    made("mixture", (bs, bs)),
    made("mixture", (_WEIBULL, _WEIBULL)),
    made("limited", (bs,)),
    made("limited", (_WEIBULL,)),
)


def two_way_candidates(rows: Rows) -> list[tuple[Any, dict[str, Any]]]:
    """Return those with two ways to fail that these data could show."""
    failures, is_running = rows.counts[rows.failed].sum(), (rows.upper == np.inf).any()
    return [
        (dist, {})
        for dist in TWO_WAY_CANDIDATES
        if failures > dist.numargs + 2
        and (is_running or not family_of(dist).model.form.defective)
    ]


def default_candidates() -> list[tuple[Any, dict[str, Any]]]:
    """Return the families with one way to fail, each with the keywords of its fit."""
    # A free k lets Kotz win on rounded data, by a zero between two values.
    keywords = {bs_kotz: {"fk": 1}}
    ours = [dist for dist in FAMILIES if family_of(dist).positive]
    return [(dist, keywords.get(dist, {})) for dist in (*ours, *CLASSICAL)]


def candidates_of(rows: Rows) -> list[tuple[Any, dict[str, Any]]]:
    """Return all that the default ranking fits to these data, those with one way first."""
    return default_candidates() + two_way_candidates(rows)


def freeze(dist: Any, params: tuple[float, ...]) -> FrozenLifeDistribution:
    """Fix the parameters of any family that can be fitted."""
    return (
        dist(*params)
        if isinstance(dist, LifeDistribution)
        else FrozenFromScipy(dist, params)
    )
