"""The Kotz kernel: r |U|^(2s) is a gamma variate."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from ..._special.incomplete import log_gamma_tail
from ..._special.logmath import LOG_2, Array, Real, trigamma
from ..._special.variates import log_gamma_variate
from ..jet import Jet
from ..parameter import CUT, Limit, Parameter
from .base import Kernel, log_sphere

_PLAIN = Limit(
    "this is the power exponential kernel, with no zero of density at the scale", True
)
_LAPLACE = Limit("the tails are as heavy as Laplace's, the heaviest searched", True)

_POWERS = (1.0, 1.03, 1.08, 1.15, 1.3, 1.5, 1.8, 2.3, 3.0, 4.0, 5.5, 7.5, 10.0)
_DECAYS = (0.5, 0.7, 1.0, 1.4, 2.0, 3.2, 5.5, 10.0)


class Kotz(Kernel):
    """Proportional to abs(u)**(2*k - 2) * exp(-r * abs(u)**(2*s))."""

    shapes = (
        Parameter("k", (1.0, 10.0), (_PLAIN, CUT), _POWERS, (0.5, np.inf)),
        Parameter("r"),
        Parameter("s", (0.5, 10.0), (_LAPLACE, CUT), _DECAYS),
    )
    nonsmooth = True
    locations = 1000
    stretch = "r"
    special_cases = ("normal", "laplace")

    def logpdf(self, u: Real, *shapes: Real, dim: int = 1) -> Array:
        k, r, s = shapes
        a = (2 * k + dim - 2) / (2 * s)
        mass = log_sphere(dim) + special.gammaln(a) - a * np.log(r) - np.log(2 * s)
        log_u = np.log(u)
        hole = np.where(k == 1, 0.0, (2 * k - 2) * np.minimum(log_u, 1e3))
        return hole - r * np.exp(2 * s * log_u) - mass

    def slopes(self, u: Array, *shapes: Real) -> tuple[Array, Array, Array]:
        k, r, s = shapes
        pull = 2 * s * r * np.exp(2 * s * np.log(u))
        return self.logpdf(u, *shapes), 2 * k - 2 - pull, -2 * s * pull

    def jet(self, u: Array, shapes: Sequence[Real], free: Collection[str]) -> Jet:
        k, r, s = shapes
        log_u = Jet(np.log(u), {"u": 1.0})
        log_r = Jet(np.log(r), {"r": 1.0}).restrict(free)
        log_x = Jet.of("s", 2 * s, 2 * s, 2 * s).restrict(free) * log_u + log_r
        a = (k - 0.5) / s
        shape = Jet(0.0, {"k": 1.0, "s": -1.0}).restrict(free).map(a, a, a)
        log_gamma = shape.map(special.gammaln(a), special.digamma(a), trigamma(a))
        constant = Jet(np.log(s), {"s": 1.0}).restrict(free) + shape * log_r - log_gamma
        power = Jet.of("k", 2 * k - 2, 2 * k - 1, 2 * k - 1).restrict(free)
        x = -np.exp(log_x.value)
        return power * log_u + log_x.map(x, x, x) + constant

    def log_tail(self, u: Real, *shapes: Real) -> Array:
        k, r, s = shapes
        log_x = np.log(r) + 2 * s * np.log(u)
        return log_gamma_tail((k - 0.5) / s, log_x, True) - LOG_2

    def sample_radius(self, rng: Any, size: Any, *shapes: Real, dim: int = 1) -> Array:
        k, r, s = shapes
        log_x = log_gamma_variate(rng, (2 * k + dim - 2) / (2 * s), size)
        return np.exp((log_x - np.log(r)) / (2 * s))

    def even_moment(self, j: int, *shapes: Real) -> Real:
        k, r, s = shapes
        return special.poch((k - 0.5) / s, j / s) / r ** (j / s)

    def stretch_by(self, factor: Array, *shapes: Real) -> Array:
        return shapes[1] * factor ** (-2 * shapes[2])

    def profile(self, u: Array, weights: Array, *shapes: Real) -> tuple[Array, Array]:
        k, r, s = shapes
        top = u.max(axis=-1, keepdims=True)
        log_u = np.log(np.maximum(u / top, 1e-300))
        mean_log, mean_power = (
            (term * weights).sum(axis=-1, keepdims=True)
            for term in (log_u, np.exp(2 * s * log_u))
        )
        a = (k - 0.5) / s
        scale = (r * mean_power / a) ** (0.5 / s)
        value = self.logpdf(1.0, k, r, s) + r - a - np.log(top * scale)
        return top * scale, value + (2 * k - 2) * (mean_log - np.log(scale))

    def locations_to_scan(self, fixed: Mapping[str, Real]) -> int:
        # With no zero of density, there is no maximum in every gap.
        return 100 if fixed.get("k") == 1 else self.locations

    def has_hole(self, *shapes: Real) -> bool:
        return bool(shapes[0] > 1)

    def shapes_in(self, dim: int) -> tuple[Parameter, ...]:
        return replace(self.shapes[0], domain=(1 - dim / 2, np.inf)), *self.shapes[1:]
