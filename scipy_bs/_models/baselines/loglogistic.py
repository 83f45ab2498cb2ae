"""The log-logistic baseline: v is the logit itself."""

from collections.abc import Collection, Sequence

import numpy as np
from scipy import special

from ..._special.logmath import Array, Real, softplus
from ..jet import Jet
from .base import Baseline


class LogLogistic(Baseline):
    """G(x) = 1 / (1 + x**(-c))."""

    def logs(self, v: Array, *shapes: Real) -> tuple[Array, Array, Real]:
        return -softplus(-v), -softplus(v), 0.0

    def jets(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> tuple[Jet, Jet, Jet]:
        log_cdf, log_sf, log_slope = self.logs(v)
        cdf, sf = np.exp(log_cdf), np.exp(log_sf)
        curvature = -cdf * sf
        return (
            Jet.of("v", log_cdf, sf, curvature),
            Jet.of("v", log_sf, -cdf, curvature),
            Jet(log_slope),
        )

    def from_logit(self, logit: Array, *shapes: Real) -> Array:
        return logit

    def decay(self, *shapes: Real) -> tuple[Real, Real]:
        return 1.0, 1.0

    def log_mgf(self, r: Real, a: Real, b: Real, *shapes: Real) -> Real:
        rise = special.loggamma(a + r) - special.gammaln(a)
        return rise + (special.loggamma(b - r) - special.gammaln(b))

    def cumulant(self, order: int, a: Real, b: Real, *shapes: Real) -> Real:
        from_b = (-1) ** order * special.polygamma(order - 1, b)
        return special.polygamma(order - 1, a) + from_b
