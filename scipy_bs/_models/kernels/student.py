"""Student's t kernel."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from scipy import special

from ..._special.elementwise import patch
from ..._special.incomplete import log_beta_tail
from ..._special.logmath import (
    LOG_2,
    UNDERFLOW,
    Array,
    Real,
    log_beta,
    trigamma,
)
from ..._special.variates import log_gamma_variate
from ..jet import Jet
from ..parameter import CUT, NORMAL, Parameter
from .base import Kernel, log_sphere
from .normal import chi_variate, normal_moment

STARTS = (0.6, 1.3, 3.0, 6.0, 15.0, 1e5)


class Student(Kernel):
    """Proportional to (1 + u**2 / nu)**(-(nu + 1) / 2)."""

    shapes = (Parameter("nu", (0.5, 1e5), (CUT, NORMAL), STARTS, saturates=True),)
    em_grids = (np.arange(1.0, 101),)
    special_cases = ("normal", "cauchy", "pearson7")

    def logpdf(self, u: Real, *shapes: Real, dim: int = 1) -> Array:
        (nu,) = shapes
        mass = (
            log_sphere(dim) - LOG_2 + dim / 2 * np.log(nu) + log_beta(dim / 2, nu / 2)
        )
        return -(nu + dim) / 2 * np.log1p(u * u / nu) - mass

    def slopes(self, u: Array, *shapes: Real) -> tuple[Array, Array, Array]:
        (nu,) = shapes
        square = u * u
        inverse = 1 / (nu + square)
        slope = -(nu + 1) * square * inverse
        return self.logpdf(u, nu), slope, 2 * nu * slope * inverse

    def jet(self, u: Array, shapes: Sequence[Real], free: Collection[str]) -> Jet:
        (nu,) = shapes
        value, slope, curvature = self.slopes(u, nu)
        jet = Jet.of("u", value, slope, curvature)
        if "nu" in free:
            half = nu / 2
            own = half * (special.digamma(half + 0.5) - special.digamma(half))
            own = own - half * np.log1p(u * u / nu)
            bend = half * half * (trigamma(half + 0.5) - trigamma(half))
            share = slope * (nu / (nu + 1))
            jet.first["nu"] = own - (slope + 1) / 2
            jet.second["nu", "nu"] = own + bend - share + curvature / 4
            jet.second["nu", "u"] = share - curvature / 2
        return jet

    def log_tail(self, u: Real, *shapes: Real) -> Array:
        def by_beta(u: Real, nu: Real) -> Array:
            logit = 2 * np.log(u) - np.log(nu)
            return log_beta_tail(0.5, nu / 2, logit, True) - LOG_2

        # stdtr is the more precise at large nu, but errs near 0 and underflows.
        tail = special.stdtr(*shapes, -u)
        return patch(np.log(tail), (u < 0.1) | (tail < UNDERFLOW), by_beta, u, *shapes)

    def sample_radius(self, rng: Any, size: Any, *shapes: Real, dim: int = 1) -> Array:
        (nu,) = shapes
        log_precision = log_gamma_variate(rng, nu / 2, size) - np.log(nu / 2)
        return chi_variate(rng, size, dim) * np.exp(-log_precision / 2)

    def even_moment(self, j: int, *shapes: Real) -> Real:
        (nu,) = shapes
        moment: Real = normal_moment(j)
        for i in range(1, j + 1):
            moment = moment * np.divide(nu, nu - 2 * i)
        return np.where(nu > 2 * j, moment, np.inf)

    def tail_index(self, *shapes: Real) -> Real:
        return shapes[0]

    def precision_moment(self, u: Array, order: float, *shapes: Real) -> Array:
        shape, rate = (shapes[0] + 1) / 2, (shapes[0] + u * u) / 2
        return np.where(
            shape + order > 0, special.poch(shape, order) / rate**order, np.inf
        )
