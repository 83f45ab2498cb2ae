"""The Bessel kernel: r sqrt(2 W) Z, for a gamma variate W and a normal Z."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ..._special.bessel import log_bessel_density, log_density_and_ratio
from ..._special.elementwise import branch, patch, tabulated
from ..._special.logmath import (
    LOG_2,
    LOG_2PI,
    Array,
    Real,
    stirling_error,
    trigamma,
)
from ..._special.variates import log_gamma_variate
from ..jet import Jet
from ..parameter import NORMAL, Limit, Parameter
from .base import Kernel
from .normal import chi_variate, normal_moment

_LAPLACE = Limit("this is the Laplace kernel", proper=True)
# The integrand is cut where its logarithm has fallen by this much.
_DEPTH = 42.0
# From this log z, the tail equals the density to rounding error in their logs.
_FAR, _NEAR = 23.0, -2.5


class _Integrand(NamedTuple):
    """The tail as an average of normal tails, with a last axis for the nodes."""

    log_tail: Array
    # The normal deviate, its log tail, and the part of the log density of s that varies.
    x: Array
    log_beyond: Array
    log_mixing: Array
    # What each node adds to the tail, up to a factor.
    terms: Array


def _log_tail(log_z: Array, k: Real) -> Array:
    def integral(log_z: Array, k: Real) -> Array:
        return _integrand(log_z, k).log_tail

    # Near 0 the integrand is so much wider that the other values must not share its nodes.
    return branch(log_z < _NEAR, integral, integral, log_z, k)


def _integrand(log_z: Array, k: Real) -> _Integrand:
    """Average the normal tail over s = log(W / a), by the trapezoidal rule."""
    a = np.asarray(k + 0.5)[..., None]
    z = np.exp(np.clip(log_z, np.maximum(-20 / (k + 0.5) - 37, -300), _FAR))[..., None]
    # Bar a slowly varying factor, the log integrand is a s - W - z^2 / (4 W).
    root = np.hypot(a, z)
    peak = np.log((a + root) / (2 * a))
    right = np.arccosh(1 + _DEPTH / root)
    inner = z * z / (2 * (a + root))
    left = np.minimum(
        np.sqrt(2 * _DEPTH / root) + _DEPTH / root + _DEPTH / a * (z < a),
        np.arccosh(1 + _DEPTH / (2 * inner)),
    )
    needed = np.nanmax((left + right) * np.sqrt(10 + 2.5 * root), initial=2)
    nodes = np.linspace(0, 1, int(needed) + 2)
    s = peak - left + (left + right) * nodes
    x, log_mixing = z / np.sqrt(2 * a) * np.exp(-s / 2), a * (s - np.expm1(s))
    log_beyond = special.log_ndtr(-x)
    top = (terms := log_beyond + log_mixing).max(axis=-1, keepdims=True)
    total = (terms := np.exp(terms - top)).sum(axis=-1, keepdims=True)
    value = top + np.log(total * (left + right) * nodes[1])
    value += (np.log(a) - LOG_2PI) / 2 - stirling_error(a)
    value = patch(value[..., 0], log_z > _FAR, log_bessel_density, k, np.exp(log_z))
    return _Integrand(value, x, log_beyond, log_mixing, terms)


def _tail_jet(log_z: Array, k: Real) -> Jet:
    """Differentiate in "x" and "a", the logs of z / sqrt(a) and of a, under the integral."""
    value, x, log_beyond, mixing, terms = _integrand(log_z, k)
    share = terms / terms.sum(axis=-1, keepdims=True)

    def mean(*factors: Array) -> Array:
        return np.einsum("...j," * len(factors) + "...j->...", *factors, share)

    a, square = k + 0.5, x * x
    pull = -x * np.exp(-0.5 * (square + LOG_2PI) - log_beyond)
    by_x, by_mixing = mean(pull), mean(mixing)
    by_a = by_mixing + a * (np.log(a) - special.digamma(a))
    mixing -= by_mixing[..., None]
    second = {
        ("x", "x"): by_x * (1 - by_x) - mean(pull, square),
        ("a", "x"): mean(pull, mixing),
        ("a", "a"): by_a + mean(mixing, mixing) + a * (1 - a * trigamma(a)),
    }
    return Jet(np.minimum(value, -LOG_2), {"x": by_x, "a": by_a}, second)


class Bessel(Kernel):
    """Proportional to z**k * kv(k, z), with z = abs(u) / r."""

    shapes = (
        Parameter(
            "k",
            (0.5, 1e3),
            (_LAPLACE, NORMAL),
            (0.5, 1.5, 5.0, 30.0, 1e3),
            (-0.5, np.inf),
        ),
        Parameter("r"),
    )
    nonsmooth = True
    stretch = "r"
    special_cases = ("normal", "laplace")

    def logpdf(self, u: Real, *shapes: Real, dim: int = 1) -> Array:
        k, r = shapes
        if dim == 1:
            return log_bessel_density(k, u / r) - np.log(r)
        # K is even in its order, and only more dimensions give mass to one below -1/2.
        order, z = np.abs(k), u / r
        extra = (dim - 1) * (LOG_2 + np.log(np.pi) / 2) + (k - order) * LOG_2
        extra += special.gammaln(k + dim / 2) - special.gammaln(order + 0.5)
        pole = special.xlogy(k - order, z)
        return log_bessel_density(order, z) + pole - (dim * np.log(r) + extra)

    def slopes(self, u: Array, *shapes: Real) -> tuple[Array, Array, Array]:
        k, r = shapes
        z = u / r
        value, ratio = log_density_and_ratio(k, z)
        slope = -z * ratio
        # Far out, the exact curvature cancels, while it tends to the slope.
        curvature = np.where(z > 1e6, slope, z * z + slope * (2 * k - slope))
        return value - np.log(r), slope, curvature

    def log_tail(self, u: Real, *shapes: Real) -> Array:
        k, r = shapes
        return np.minimum(tabulated(_log_tail, np.log(u / r), k), -LOG_2)

    def tail_jet(self, u: Array, shapes: Sequence[Real], free: Collection[str]) -> Jet:
        if "k" not in free:  # the tail alone can be tabulated
            return super().tail_jet(u, shapes, free)
        k, r = shapes
        # The coordinate of k is log a.
        log_x = Jet(0.0, {"k": -0.5, "r": -1.0}).restrict(free) + Jet(0.0, {"u": 1.0})
        jet = _tail_jet(np.log(u / r), k).substitute("x", log_x)
        return jet.substitute("a", Jet(0.0, {"k": 1.0}))

    def sample_radius(self, rng: Any, size: Any, *shapes: Real, dim: int = 1) -> Array:
        k, r = shapes
        log_variance = LOG_2 + log_gamma_variate(rng, k + dim / 2, size)
        return r * np.exp(log_variance / 2) * chi_variate(rng, size, dim)

    def even_moment(self, j: int, *shapes: Real) -> Real:
        k, r = shapes
        return normal_moment(j) * (2 * r * r) ** j * special.poch(k + 0.5, j)

    def stretch_by(self, factor: Array, *shapes: Real) -> Array:
        return shapes[1] * factor

    def shapes_in(self, dim: int) -> tuple[Parameter, ...]:
        return replace(self.shapes[0], domain=(-dim / 2, np.inf)), *self.shapes[1:]
