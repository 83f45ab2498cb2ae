"""What can be fitted and ranked: our families, and SciPy's beside them."""

from typing import Any

from .._distributions.lifetime import FrozenLifeDistribution, LifeDistribution
from .._likelihood.plan import Family
from . import FAMILIES
from .classical import bs
from .elliptical import bs_kotz, bs_t
from .from_scipy import CLASSICAL, FrozenFromScipy, is_lifetime, twin_of

# Few specimens at each stress cannot choose among more.
REGRESSION_CANDIDATES: list[tuple[Any, dict[str, Any]]] = [
    (dist, {}) for dist in (bs, bs_t, *CLASSICAL)
]


def default_candidates() -> list[tuple[Any, dict[str, Any]]]:
    """Return what a ranking compares, each with the keywords of its fit."""
    # A free k lets Kotz win on rounded data, by a zero between two values.
    keywords = {bs_kotz: {"fk": 1}}
    ours = [dist for dist in FAMILIES if family_of(dist).positive]
    return [(dist, keywords.get(dist, {})) for dist in (*ours, *CLASSICAL)]


def family_of(dist: Any) -> Family:
    """Return the declaration of one of our distributions, or of SciPy's."""
    if isinstance(dist, LifeDistribution):
        return dist._family
    if is_lifetime(dist):
        return twin_of(dist)._family
    raise TypeError(
        f"Cannot fit {getattr(dist, 'name', dist)!r}. Pass a distribution of scipy_bs, or "
        "one of scipy.stats on (0, inf) with real shapes, such as weibull_min, itself: not "
        "frozen, nor its name."
    )


def freeze(dist: Any, params: tuple[float, ...]) -> FrozenLifeDistribution:
    """Fix the parameters of any family that can be fitted."""
    return (
        dist(*params)
        if isinstance(dist, LifeDistribution)
        else FrozenFromScipy(dist, params)
    )
