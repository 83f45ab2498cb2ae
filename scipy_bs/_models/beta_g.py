"""The beta-G construction: G(V) is a beta variate, for a baseline cdf G."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from .._special.incomplete import (
    beta_logit_quantile,
    log_beta_tail,
    log_logit_beta_density,
)
from .._special.logmath import Array, Real, log_beta, trigamma
from .._special.variates import log_gamma_variate
from .baselines.base import Baseline
from .jet import Jet, differentiate_shapes
from .model import LADDER, Form
from .parameter import Parameter

_STARTS = (0.01, 0.04, 0.15, 0.5, 1.5, 5.0, 20.0, 130.0, 1000.0)
# The end of a bounded support stays this far above the data, on the log scale.
_CLEARANCE = 1e-10


def _log_beta_jet(a: Real, b: Real) -> Jet:
    both = a + b
    digamma, bend = special.digamma(both), trigamma(both)
    by_a = a * (special.digamma(a) - digamma)
    by_b = b * (special.digamma(b) - digamma)
    second = {
        ("a", "a"): by_a + a * a * (trigamma(a) - bend),
        ("a", "b"): -a * b * bend,
        ("b", "b"): by_b + b * b * (trigamma(b) - bend),
    }
    return Jet(log_beta(a, b), {"a": by_a, "b": by_b}, second)


class BetaForm(Form):
    """Shapes are a, b and the baseline's. The latent variable is logit G(V)."""

    ridged = True

    def __init__(self, baseline: Baseline) -> None:
        self.baseline = baseline
        own = (Parameter(name, (0.01, 1000.0), starts=_STARTS) for name in "ab")
        self.shapes = (*own, *baseline.shapes)
        self.bounded, self.end_exponents = baseline.bounded, baseline.end_exponents

    def logpdf(self, v: Array, *shapes: Real) -> Array:
        a, b, *own = shapes
        log_cdf, log_sf, log_slope = self.baseline.logs(v, *own)
        beta = a * log_cdf + b * log_sf - log_beta(a, b)
        return np.where(beta > -np.inf, beta + log_slope, -np.inf)

    def logpdf_jet(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> Jet:
        a, b, *own = shapes
        log_cdf, log_sf, log_slope = self.baseline.jets(v, own, free)
        jet = log_cdf * Jet.of("a", a, a, a).restrict(free)
        jet += log_sf * Jet.of("b", b, b, b).restrict(free)
        return jet + log_slope - _log_beta_jet(a, b).restrict(free)

    def log_tail(self, v: Array, upper: Array | bool, *shapes: Real) -> Array:
        return log_beta_tail(shapes[0], shapes[1], self.to_latent(v, *shapes), upper)

    def log_tail_jet(
        self,
        v: Array,
        upper: Array | bool,
        shapes: Sequence[Real],
        free: Collection[str],
    ) -> Jet:
        # Through the latent variable, only a and b need differences.
        def slopes(logit: Array, a: Real, b: Real) -> tuple[Array, Array, Array]:
            value = log_beta_tail(a, b, logit, upper)
            slope = (1 - 2 * upper) * np.exp(
                log_logit_beta_density(a, b, logit) - value
            )
            bend = a * special.expit(-logit) - b * special.expit(logit) - slope
            return value, slope, np.where(slope == 0, 0, slope * bend)

        log_cdf, log_sf, _ = self.baseline.jets(v, shapes[2:], free)
        logit = log_cdf - log_sf
        jet = differentiate_shapes(
            slopes, "logit", logit.value, self.shapes[:2], shapes[:2], free, order=4
        )
        jet = jet.substitute("logit", logit)
        # Beyond the end of the support, the tail is 0 or 1 whatever the parameters.
        value, jet = jet.value, jet.still_where(np.isinf(logit.value))
        jet.value = value
        return jet

    def quantile(self, p: Real, upper: bool, *shapes: Real) -> Array:
        a, b, *own = shapes
        logit = -beta_logit_quantile(b, a, p) if upper else beta_logit_quantile(a, b, p)
        return self.baseline.from_logit(logit, *own)

    def sample(self, rng: Any, size: Any, *shapes: Real) -> Array:
        a, b, *own = shapes
        logit = log_gamma_variate(rng, a, size) - log_gamma_variate(rng, b, size)
        return self.baseline.from_logit(logit, *own)

    def support(self, *shapes: Real) -> tuple[Real, Real]:
        return self.baseline.support(*shapes[2:])

    def strip(self, *shapes: Real) -> tuple[Real, Real]:
        a, b, *own = shapes
        lower, upper = self.baseline.decay(*own)
        return -a * lower, b * upper

    def mgf(self, r: Real, *shapes: Real) -> Real:
        return np.exp(self.baseline.log_mgf(r, *shapes))

    def cumulant(self, order: int, *shapes: Real) -> Real:
        return self.baseline.cumulant(order, *shapes)

    def to_latent(self, v: Array, *shapes: Real) -> Array:
        log_cdf, log_sf, _ = self.baseline.logs(v, *shapes[2:])
        return log_cdf - log_sf

    def from_latent(self, latent: Array, *shapes: Real) -> tuple[Array, Array]:
        a, b, *own = shapes
        v = self.baseline.from_logit(latent, *own)
        return v, log_logit_beta_density(a, b, latent)

    def latent_edges(self, *shapes: Real) -> Array:
        a, b = shapes[:2]
        width = np.minimum(1, np.sqrt(1 / a + 1 / b))
        return np.log(a / b) + width * np.r_[-LADDER, 0, LADDER]

    def redundant(self, fixed: Mapping[str, float]) -> tuple[str, str] | None:
        for ones, shape, partner in self.baseline.confounded:
            unit = all(fixed.get(name) == 1 for name in ones)
            if unit and shape not in fixed and partner not in fixed:
                return shape, partner
        return None

    def search_limits(
        self, fixed: Mapping[str, Real], earliest: Array, latest: Array
    ) -> dict[str, tuple[Real, Real]]:
        if not self.bounded or "scale" in fixed:
            return {}
        limits: dict[str, tuple[Real, Real]] = {
            "location": (latest + _CLEARANCE, np.inf)
        }
        free = [
            p
            for p in self.shapes
            if p.name in self.end_exponents and p.name not in fixed
        ]
        if len(free) == 1:
            exponents = np.array([fixed.get(name, 1.0) for name in self.end_exponents])
            least: float = 1 / exponents.prod()
            low, high = free[0].search
            limits[free[0].name] = max(least, low), max(least, high)
        return limits
