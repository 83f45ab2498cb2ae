"""What can be fitted and ranked: our families, and SciPy's three beside them."""

from typing import Any

from scipy import stats

from .._distributions.lifetime import LifeDistribution
from .._estimators.anneal import anneal
from .._likelihood.plan import Family
from .._models.baselines.base import POWER
from .._models.classical import GumbelForm, LogGammaForm, NormalForm
from .._models.model import Model
from .._models.parameter import COLLAPSE, RIDGE, Parameter
from . import FAMILIES
from .elliptical import bs_kotz

_DEVIATION = Parameter("s", (1e-20, 1e8), (COLLAPSE, RIDGE))
CLASSICAL = {
    dist: Family(dist.name, model, {"anneal": anneal})
    for dist, model in (
        (stats.weibull_min, Model(GumbelForm(), POWER)),
        (stats.lognorm, Model(NormalForm(), _DEVIATION, inverse=True)),
        (stats.gamma, Model(LogGammaForm())),
    )
}


def default_candidates() -> list[tuple[Any, dict[str, Any]]]:
    """Return what a ranking compares, each with the keywords of its fit."""
    # A free k lets Kotz win on rounded data, by a zero between two values.
    keywords = {bs_kotz: {"fk": 1}}
    ours = [dist for dist in FAMILIES if family_of(dist).positive]
    return [(dist, keywords.get(dist, {})) for dist in (*ours, *CLASSICAL)]


def family_of(dist: Any) -> Family:
    """Return the declaration of one of our distributions, or of SciPy's three."""
    if isinstance(dist, LifeDistribution):
        return dist._family
    for known, family in CLASSICAL.items():
        if type(dist) is type(known):
            return family
    raise TypeError(
        f"Cannot fit {getattr(dist, 'name', dist)!r}. Pass a distribution of scipy_bs, or "
        "scipy.stats.weibull_min, lognorm or gamma, itself: not frozen, nor its name."
    )
