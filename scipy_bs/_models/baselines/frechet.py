"""The Fréchet baseline: the reciprocal of a Weibull variate."""

from collections.abc import Collection, Sequence

import numpy as np

from ..._special.logmath import Array, Real
from ..jet import Jet
from .base import Baseline
from .weibull import Weibull

_WEIBULL = Weibull()


class Frechet(Baseline):
    """G(x) = exp(-x**(-c))."""

    confounded = ((("b",), "a", "scale"),)

    def logs(self, v: Array, *shapes: Real) -> tuple[Array, Array, Real]:
        log_sf, log_cdf, log_slope = _WEIBULL.logs(-v)
        return log_cdf, log_sf, log_slope

    def jets(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> tuple[Jet, Jet, Jet]:
        log_sf, log_cdf, log_slope = (
            Jet(jet.value, {"v": -jet.first["v"]}, jet.second)
            for jet in _WEIBULL.jets(-v, (), ())
        )
        return log_cdf, log_sf, log_slope

    def from_logit(self, logit: Array, *shapes: Real) -> Array:
        return -_WEIBULL.from_logit(-logit)

    def decay(self, *shapes: Real) -> tuple[Real, Real]:
        return np.inf, 1.0

    def log_mgf(self, r: Real, a: Real, b: Real, *shapes: Real) -> Real:
        return _WEIBULL.log_mgf(-r, b, a)

    def cumulant(self, order: int, a: Real, b: Real, *shapes: Real) -> Real:
        return (-1) ** order * _WEIBULL.cumulant(order, b, a)
