"""SciPy's eight pointwise functions of a standardised variable, over a model.

Each takes x, or a probability, within the open support. Callers silence NumPy's
floating-point warnings.
"""

import math
from collections.abc import Sequence

import numpy as np

from .._likelihood.plan import Family
from .._models import expectation
from .._special.logmath import Array, Real

# The logs of x at which a density with a finite limit has reached it.
_NEAR_ZERO, _NEAR_ONE = -600.0, -1e-200


class Standardised:
    """A family at loc 0 and scale 1."""

    def __init__(self, family: Family) -> None:
        self.model, self.positive = family.model, family.positive
        # On the line, the model's last shape is the scale that SciPy applies.
        self.extra = () if family.positive else (1.0,)

    def shapes(self, shapes: Sequence[Real]) -> tuple[Real, ...]:
        return (*shapes, *self.extra)

    def to_model(self, x: Array) -> Array:
        return np.log(x) if self.positive else x

    def from_model(self, z: Real) -> Real:
        return np.exp(z) if self.positive else z

    def support(self, *shapes: Array) -> tuple[Real, Real]:
        low, high = self.model.support(*shapes, *self.extra)
        return self.from_model(low), self.from_model(high)

    def stats(self, *shapes: Array) -> Sequence[Real]:
        """Return the mean, variance, skewness and excess kurtosis."""
        if self.positive:
            return expectation.lifetime_stats(self.model, *shapes)
        k = expectation.cumulants(self.model, 4, *self.shapes(shapes))
        return k[0], k[1], k[2] / k[1] ** 1.5, k[3] / k[1] ** 2

    def logpdf(self, x: Array, *shapes: Array) -> Array:
        if self.positive:
            return self.model.lifetime_logpdf(x, *shapes)
        return self.model.logpdf(x, *shapes, *self.extra)

    def pdf(self, x: Array, *shapes: Array) -> Array:
        if self.positive:
            return self.model.lifetime_pdf(x, *shapes)
        return np.exp(self.logpdf(x, *shapes))

    def logpdf_at_end(self, x: Array, *shapes: Array) -> Array:
        """Return the limit at 0, or at 1 for a bounded family: both are powers of the gap."""
        named = dict(
            zip((shape.name for shape in self.model.shapes), shapes, strict=True)
        )
        upper = math.prod(named[name] for name in self.model.form.end_exponents)
        power = np.where(x == 0, -self.model.strip(*shapes)[0], upper) - 1
        z = np.where(x == 0, _NEAR_ZERO, _NEAR_ONE)
        level = self.model.logpdf(z, *shapes) - z
        return np.where(
            np.abs(power) < 1e-12, level, np.where(power > 0, -np.inf, np.inf)
        )

    def pdf_at_end(self, x: Array, *shapes: Array) -> Array:
        return np.exp(self.logpdf_at_end(x, *shapes))

    def _tail(self, x: Array, upper: bool, shapes: Sequence[Array]) -> Array:
        if self.positive:
            return self.model.lifetime_tail(x, upper, *shapes)
        return self.model.tail(x, upper, *shapes, *self.extra)

    def cdf(self, x: Array, *shapes: Array) -> Array:
        return self._tail(x, False, shapes)

    def sf(self, x: Array, *shapes: Array) -> Array:
        return self._tail(x, True, shapes)

    def logcdf(self, x: Array, *shapes: Array) -> Array:
        return self.model.log_tail(self.to_model(x), False, *shapes, *self.extra)

    def logsf(self, x: Array, *shapes: Array) -> Array:
        return self.model.log_tail(self.to_model(x), True, *shapes, *self.extra)

    def _quantile(self, q: Array, upper: bool, shapes: Sequence[Array]) -> Array:
        if self.positive:
            return self.model.lifetime_quantile(q, upper, *shapes)
        return self.model.quantile(q, upper, *shapes, *self.extra)

    def ppf(self, q: Array, *shapes: Array) -> Array:
        return self._quantile(q, False, shapes)

    def isf(self, q: Array, *shapes: Array) -> Array:
        return self._quantile(q, True, shapes)
