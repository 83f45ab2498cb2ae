"""The Kumaraswamy baseline: a Weibull in its cumulative hazard -d log(1 - x^c)."""

from collections.abc import Collection, Sequence

import numpy as np
from scipy import special

from ..._special.logmath import LOG_EPSILON, Array, Real, log1mexp, log_gumbel_cdf
from ..jet import Jet
from ..parameter import Parameter
from .base import Baseline
from .weibull import Weibull

_WEIBULL = Weibull()


def _log_hazards(v: Array) -> tuple[Array, Array]:
    """Return the logs of the cumulative hazard and of the hazard, at d = 1."""
    cumulative = -log1mexp(np.minimum(v, 0))
    return np.where(v < LOG_EPSILON, v, np.log(cumulative)), v + cumulative


class Kumaraswamy(Baseline):
    """G(x) = 1 - (1 - x**c)**d."""

    rate = Parameter("c", (0.01, 1000.0))
    shapes = (Parameter("d", (0.01, 1000.0), starts=(0.01, 0.1, 1.0, 5.0, 50.0, 1e3)),)
    bounded = True
    end_exponents = ("b", "d")
    confounded = ((("a",), "b", "d"), (("b", "d"), "a", "c"))

    def logs(self, v: Array, *shapes: Real) -> tuple[Array, Array, Real]:
        log_cumulative, log_hazard = _log_hazards(v)
        log_cdf, log_sf, log_slope = _WEIBULL.logs(log_cumulative + np.log(shapes[0]))
        return log_cdf, log_sf, log_slope + (log_hazard - log_cumulative)

    def jets(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> tuple[Jet, Jet, Jet]:
        log_cumulative, log_hazard = _log_hazards(v)
        hazard = np.exp(log_hazard)
        slope = np.exp(log_hazard - log_cumulative)
        curvature = slope * (1 + hazard - slope)
        inner = Jet.of("v", log_cumulative, slope, curvature)
        inner += Jet(np.log(shapes[0]), {"d": 1.0}).restrict(free)
        log_cdf, log_sf, log_slope = (
            jet.substitute("v", inner) for jet in _WEIBULL.jets(inner.value, (), ())
        )
        stretch = Jet.of(
            "v",
            log_hazard - log_cumulative,
            1 + hazard - slope,
            hazard * (1 + hazard) - curvature,
        )
        return log_cdf, log_sf, log_slope + stretch

    def from_logit(self, logit: Array, *shapes: Real) -> Array:
        return log_gumbel_cdf(_WEIBULL.from_logit(logit) - np.log(shapes[0]))

    def decay(self, *shapes: Real) -> tuple[Real, Real]:
        return 1.0, np.inf

    def log_mgf(self, r: Real, a: Real, b: Real, *shapes: Real) -> Real:
        top = b * shapes[0] + 1
        value = (
            special.loggamma(1 + r) + special.gammaln(top) - special.loggamma(top + r)
        )
        # For a large b d the difference cancels, and quadrature does better.
        return np.where((a == 1) & (top < 1e3), value, np.nan)

    def cumulant(self, order: int, a: Real, b: Real, *shapes: Real) -> Real:
        ends = (special.polygamma(order - 1, x) for x in (1, b * shapes[0] + 1))
        return np.where(a == 1, np.subtract(*ends), np.nan)
