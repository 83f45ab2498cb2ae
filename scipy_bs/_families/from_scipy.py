"""SciPy's own distributions on (0, inf), fitted by our likelihood and given our methods."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import stats

from .._annotations import Floats
from .._distributions.lifetime import FrozenLifeDistribution, LifeDistribution
from .._distributions.recipes import by_reference
from .._estimators.anneal import anneal
from .._likelihood.plan import Family
from .._models.baselines.base import POWER
from .._models.classical import GumbelForm, LogGammaForm, NormalForm
from .._models.from_scipy import ScipyForm
from .._models.model import Model
from .._models.parameter import COLLAPSE, RIDGE, Parameter
from .._saved import builds, reduced
from .._scipy_private import has_integer_shape

_DEVIATION = Parameter("s", (1e-20, 1e8), (COLLAPSE, RIDGE))
_LEAST_TAIL = 1e-7
# These are in every ranking, and have their own formulas.
CLASSICAL = {
    stats.weibull_min: Model(GumbelForm(), POWER),
    stats.lognorm: Model(NormalForm(), _DEVIATION, inverse=True),
    stats.gamma: Model(LogGammaForm()),
}
_OWN = CLASSICAL | {stats.expon: Model(GumbelForm())}


def is_lifetime(dist: Any) -> bool:
    """Whether this is a family of SciPy's on (0, inf), with no whole-number shape."""
    is_family = isinstance(dist, stats.rv_continuous)
    return is_family and (dist.a, dist.b) == (0, np.inf) and not has_integer_shape(dist)


@lru_cache(maxsize=128)
def twin_of(dist: Any) -> LifeDistribution:
    """Return the distribution of ours that equals one of SciPy's."""
    known = (model for own, model in _OWN.items() if type(dist) is type(own))
    family = Family("", next(known, None) or Model(ScipyForm(dist)), {"anneal": anneal})
    members = {
        "_declare": staticmethod(lambda: family),
        "__doc__": f"SciPy's {dist.name}.",
    }
    return type(f"{dist.name}_gen", (LifeDistribution,), members)()


def family_of(dist: Any) -> Family:
    """Return the declaration of one of our distributions, or of SciPy's."""
    if isinstance(dist, LifeDistribution):
        return dist._family
    if is_lifetime(dist):
        return twin_of(dist)._family
    raise TypeError(
        f"Cannot fit {getattr(dist, 'name', dist)!r}. Pass a distribution of scipy_bs, or "
        "one of scipy.stats on (0, inf) with real shapes, such as stats.weibull_min or "
        "sb.etbs: the object itself, not its name, and not frozen."
    )


@builds("frozen SciPy distribution")
class FrozenFromScipy(FrozenLifeDistribution):
    """One of SciPy's frozen distributions, with `hazard` and our other methods."""

    def __init__(self, dist: Any, params: tuple[float, ...]) -> None:
        super().__init__(dist, *params)
        self._twin = twin_of(dist)

    @property
    def _ours(self) -> LifeDistribution:
        return self._twin

    def hazard_change_points(self) -> Floats:
        """Return the hazard's turns; see `LifeDistribution.hazard_change_points`."""
        turns = super().hazard_change_points()
        # SciPy may take a tail as one minus the cdf, whose rounding error turns too.
        is_borrowed = isinstance(self._twin._family.model.form, ScipyForm)
        return turns[self.sf(turns) > _LEAST_TAIL] if is_borrowed else turns

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(
            "frozen SciPy distribution", dist=by_reference(self.dist), params=self.args
        )
