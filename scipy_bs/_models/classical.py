"""The log-scale forms of SciPy's Weibull, lognormal and gamma distributions."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from scipy import special

from .._special.incomplete import log_gamma_tail
from .._special.logmath import (
    LOG_2PI,
    Array,
    Real,
    log_gumbel_cdf,
    stirling_error,
    trigamma,
)
from .._special.variates import log_gamma_variate
from .jet import Jet, differentiate_shapes
from .model import Form
from .parameter import RIDGE, Limit, Parameter

_TOO_NARROW = Limit(
    "the gamma density cannot be computed for such narrow data", fatal=True
)


class GumbelForm(Form):
    """The log of a unit exponential variate."""

    unimodal = True

    def logpdf(self, v: Array, *shapes: Real) -> Array:
        return v - np.exp(v)

    def logpdf_jet(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> Jet:
        return Jet.of("v", self.logpdf(v), -np.expm1(v), -np.exp(v))

    def log_tail(self, v: Array, upper: Array | bool, *shapes: Real) -> Array:
        return np.where(upper, -np.exp(v), log_gumbel_cdf(v))

    def quantile(self, p: Real, upper: bool, *shapes: Real) -> Array:
        return np.log(-np.log(p) if upper else -np.log1p(-p))

    def strip(self, *shapes: Real) -> tuple[Real, Real]:
        return -1.0, np.inf

    def sample(self, rng: Any, size: Any, *shapes: Real) -> Array:
        return np.log(rng.standard_exponential(size))


class NormalForm(Form):
    """The standard normal distribution."""

    unimodal = True

    def logpdf(self, v: Array, *shapes: Real) -> Array:
        return -(v * v + LOG_2PI) / 2

    def logpdf_jet(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> Jet:
        return Jet.of("v", self.logpdf(v), -v, -1.0)

    def log_tail(self, v: Array, upper: Array | bool, *shapes: Real) -> Array:
        return special.log_ndtr(np.where(upper, -v, v))

    def quantile(self, p: Real, upper: bool, *shapes: Real) -> Array:
        return -special.ndtri(p) if upper else special.ndtri(p)

    def sample(self, rng: Any, size: Any, *shapes: Real) -> Array:
        return rng.standard_normal(size)


class LogGammaForm(Form):
    """The log of a gamma variate."""

    shapes = (
        Parameter(
            "a", (1e-4, 1e10), (RIDGE, _TOO_NARROW), tuple(np.logspace(-3, 10, 40))
        ),
    )
    least_unit = 2.0**-4
    unimodal = True

    def logpdf(self, v: Array, *shapes: Real) -> Array:
        (a,) = shapes
        # Measured from the mode, nothing of size a log(a) has to cancel.
        offset = v - np.log(a)
        constant = (np.log(a) - LOG_2PI) / 2 - stirling_error(a)
        return a * (offset - np.expm1(offset)) + constant

    def logpdf_jet(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> Jet:
        (a,) = shapes
        jet = Jet.of("v", self.logpdf(v, a), a - np.exp(v), -np.exp(v))
        if "a" in free:
            slope = a * (v - special.digamma(a))
            jet += Jet.of("a", 0.0, slope, slope - a * a * trigamma(a))
            jet.second["a", "v"] = a
        return jet

    def log_tail(self, v: Array, upper: Array | bool, *shapes: Real) -> Array:
        return log_gamma_tail(shapes[0], v, upper)

    def log_tail_jet(
        self,
        v: Array,
        upper: Array | bool,
        shapes: Sequence[Real],
        free: Collection[str],
    ) -> Jet:
        # At a fixed v, a small step in a large `a` would cross the whole distribution.
        def slopes(w: Array, a: Real) -> tuple[Array, Real, Real]:
            jet = Form.log_tail_jet(self, w + np.log1p(a), upper, (a,), ())
            return jet.value, jet.first["v"], jet.second["v", "v"]

        (a,) = shapes
        centre = Jet.of("a", np.log1p(a), a / (1 + a), a / (1 + a) ** 2).restrict(free)
        w = Jet(v, {"v": 1.0}) - centre
        jet = differentiate_shapes(
            slopes, "w", w.value, self.shapes, shapes, free, order=4
        )
        return jet.substitute("w", w)

    def quantile(self, p: Real, upper: bool, *shapes: Real) -> Array:
        (a,) = shapes
        x = (special.gammainccinv if upper else special.gammaincinv)(a, p)
        power_law = (
            (np.log1p(-p) if upper else np.log(p)) + special.gammaln(a + 1)
        ) / a
        return np.where(x > 1e-20, np.log(x), power_law)

    def strip(self, *shapes: Real) -> tuple[Real, Real]:
        return -shapes[0], np.inf

    def sample(self, rng: Any, size: Any, *shapes: Real) -> Array:
        return log_gamma_variate(rng, shapes[0], size)
