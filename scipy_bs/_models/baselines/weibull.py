"""The Weibull baseline: v is the log of the cumulative hazard."""

from collections.abc import Collection, Sequence

import numpy as np
from scipy import special

from ..._special.logmath import Array, Real, log_gumbel_cdf, log_softplus
from ..jet import Jet
from .base import Baseline


class Weibull(Baseline):
    """G(x) = 1 - exp(-x**c)."""

    confounded = ((("a",), "b", "scale"),)

    def logs(self, v: Array, *shapes: Real) -> tuple[Array, Array, Real]:
        log_cdf = log_gumbel_cdf(v)
        return log_cdf, -np.exp(v), v - log_cdf

    def jets(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> tuple[Jet, Jet, Jet]:
        log_cdf, log_sf, log_slope = self.logs(v)
        slope = np.exp(log_slope + log_sf)
        curvature = slope * (1 + log_sf - slope)
        return (
            Jet.of("v", log_cdf, slope, curvature),
            Jet.of("v", log_sf, log_sf, log_sf),
            Jet.of("v", log_slope, 1 - slope, -curvature),
        )

    def from_logit(self, logit: Array, *shapes: Real) -> Array:
        return log_softplus(logit)

    def decay(self, *shapes: Real) -> tuple[Real, Real]:
        return 1.0, np.inf

    def log_mgf(self, r: Real, a: Real, b: Real, *shapes: Real) -> Real:
        return np.where(a == 1, special.loggamma(1 + r) - r * np.log(b), np.nan)

    def cumulant(self, order: int, a: Real, b: Real, *shapes: Real) -> Real:
        value = special.polygamma(order - 1, 1) - (order == 1) * np.log(b)
        return np.where(a == 1, value, np.nan)
