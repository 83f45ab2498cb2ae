"""The Pearson type VII kernel: a rescaled t with 2k - dim degrees of freedom."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ..._special.logmath import Array, Real
from ..jet import Jet
from ..parameter import CUT, NORMAL, Parameter
from .base import Kernel
from .student import STARTS, Student

_T = Student()
_STARTS = (*((nu + 1) / 2 for nu in STARTS[:-1]), 30.0, 5e4)


def _as_student(k: Real, r: Real, *, dim: int = 1) -> tuple[Real, Array]:
    """Return the degrees of freedom, and the factor that turns U into a t variate."""
    nu = 2 * k - dim
    return nu, np.sqrt(nu / r)


class Pearson7(Kernel):
    """Proportional to (1 + u**2 / r)**(-k)."""

    shapes = (
        Parameter("k", (0.75, 5e4), (CUT, NORMAL), _STARTS, (0.5, np.inf)),
        Parameter("r"),
    )
    stretch = "r"
    special_cases = ("normal", "cauchy", "t")

    def logpdf(self, u: Real, *shapes: Real, dim: int = 1) -> Array:
        nu, factor = _as_student(shapes[0], shapes[1], dim=dim)
        return _T.logpdf(u * factor, nu, dim=dim) + dim * np.log(factor)

    def slopes(self, u: Array, *shapes: Real) -> tuple[Array, Array, Array]:
        nu, factor = _as_student(*shapes)
        value, slope, curvature = _T.slopes(u * factor, nu)
        return value + np.log(factor), slope, curvature

    def jet(self, u: Array, shapes: Sequence[Real], free: Collection[str]) -> Jet:
        nu, factor = _as_student(*shapes)
        jet = _T.jet(u * factor, (nu,), ("nu",) if "k" in free else ())
        log_factor = Jet(np.log(factor), {"k": 0.5, "r": -0.5}).restrict(free)
        jet = jet.substitute("u", Jet(0.0, {"u": 1.0}) + log_factor) + log_factor
        return jet.substitute("nu", Jet(0.0, {"k": 1.0})) if "k" in free else jet

    def log_tail(self, u: Real, *shapes: Real) -> Array:
        nu, factor = _as_student(*shapes)
        return _T.log_tail(u * factor, nu)

    def quantile(self, p: Real, *shapes: Real) -> Array:
        nu, factor = _as_student(*shapes)
        return _T.quantile(p, nu) / factor

    def sample_radius(self, rng: Any, size: Any, *shapes: Real, dim: int = 1) -> Array:
        nu, factor = _as_student(shapes[0], shapes[1], dim=dim)
        return _T.sample_radius(rng, size, nu, dim=dim) / factor

    def even_moment(self, j: int, *shapes: Real) -> Real:
        nu, factor = _as_student(*shapes)
        return _T.even_moment(j, nu) / factor ** (2 * j)

    def tail_index(self, *shapes: Real) -> Real:
        return 2 * shapes[0] - 1

    def stretch_by(self, factor: Array, *shapes: Real) -> Array:
        return shapes[1] * factor**2
