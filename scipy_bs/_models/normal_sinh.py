"""The classical model, the normal kernel at the power 1/2, in closed forms.

Most data are fitted with it, and these take a third of the general construction's steps.
"""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
from scipy import special

from .._special.elementwise import all_of, patch
from .._special.logmath import CERTAIN, LOG_2PI, Array, Real, normal_hazard, softplus
from .jet import Jet
from .kernels.normal import Normal
from .sinh import SinhForm
from .square_root import SquareRootModel, lifetime_at

# The density is log-concave up to alpha = 2, and no fit beyond that can beat one below
# sqrt(2).
_SURELY_CONCAVE = 1.3
# Below this, an exponential loses digits.
_UNDERFLOWS = -700.0
_ROOT_HALF, _DENSITY_FACTOR = np.sqrt([1 / 2, 1 / 4 / np.pi])


def _density_parts(x: Array, alpha: Real) -> tuple[Array, Array]:
    """Return the density's factor and exponent. Working in place keeps them in the cache."""
    jacobian = 1 / x
    inverse = np.sqrt(jacobian) * (_ROOT_HALF / alpha)
    exponent = inverse * (x - 1)
    exponent *= -exponent
    jacobian += 1
    inverse *= jacobian
    inverse *= _DENSITY_FACTOR
    return inverse, exponent


def _only(free: Collection[str], jet: Jet) -> Jet:
    return jet if "alpha" in free else jet.restrict(("z",))


class NormalSinhModel(SquareRootModel):
    def is_unimodal(self, fixed: Mapping[str, float], truncated: bool) -> bool:
        # Truncation adds a ridge, on which the scale falls far below the entry times.
        return "alpha" not in fixed and not truncated

    def is_log_concave(self, *shapes: Real) -> bool:
        return bool(np.all(shapes[0] < _SURELY_CONCAVE))

    def lifetime_logpdf(self, x: Array, *shapes: Real) -> Array:
        factor, exponent = _density_parts(x, shapes[0])
        value = np.log(factor)
        value += exponent
        # Only absurd values of x or alpha can overflow the parts.
        return patch(value, ~np.isfinite(value), super().lifetime_logpdf, x, *shapes)

    def lifetime_pdf(self, x: Array, *shapes: Real) -> Array:
        factor, exponent = _density_parts(x, shapes[0])
        is_admissible = (exponent > _UNDERFLOWS) & (factor < np.inf)
        factor *= np.exp(exponent)
        if all_of(is_admissible):
            return factor
        return patch(factor, ~is_admissible, super().lifetime_pdf, x, *shapes)

    def lifetime_tail(self, x: Array, upper: bool, *shapes: Real) -> Array:
        # Without AVX-512, a log and a sinh cost more than the normal integral.
        return special.ndtr((1 - x if upper else x - 1) / np.sqrt(x) / shapes[0])

    def lifetime_quantile(self, p: Array, upper: bool, *shapes: Real) -> Array:
        return lifetime_at(special.ndtri(p) * (shapes[0] * (0.5 - upper)))

    def logpdf(self, z: Array, *shapes: Real) -> Array:
        u = (sinh := np.sinh(0.5 * z)) * (2 / shapes[0])
        value = 0.5 * (np.log(1 + sinh * sinh) - u * u - LOG_2PI) - np.log(shapes[0])
        return patch(value, ~np.isfinite(value), super().logpdf, z, *shapes)

    def tail(self, z: Array, upper: bool, *shapes: Real) -> Array:
        return special.ndtr(np.sinh(0.5 * z) / (shapes[0] * (0.5 - upper)))

    def log_tail(self, z: Array, upper: Array | bool, *shapes: Real) -> Array:
        return special.log_ndtr(np.sinh(0.5 * z) / (shapes[0] * (0.5 - upper)))

    def quantile(self, p: Real, upper: bool, *shapes: Real) -> Array:
        return 2 * np.arcsinh(special.ndtri(p) * (shapes[0] * (0.5 - upper)))

    def entropy(self, *shapes: Real) -> Array | None:
        if np.ndim(alpha := shapes[0]):
            return None
        # Frullani's integral gives E log(1 + alpha^2 U^2 / 4), on the scale of log t.
        shift = 2 * np.log(alpha) - np.log(2)
        log_t = np.arange(-37 - max(shift, 0), 4, 0.25)
        terms = np.expm1(-softplus(log_t + shift) / 2) @ np.exp(-np.exp(log_t))
        return (LOG_2PI + 1 + 0.25 * terms) / 2 + np.log(alpha)

    def logpdf_jet(
        self, z: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> Jet:
        sinh, cosh = np.sinh(half := 0.5 * z), np.cosh(half)
        u, slope = sinh * (2 / shapes[0]), cosh / shapes[0]
        square, both, tanh = u * u, u * slope, sinh / cosh
        second: dict[tuple[str, str], Real] = {
            ("z", "z"): 0.25 * (1 - tanh * tanh - square) - slope * slope,
            ("alpha", "z"): 2 * both,
            ("alpha", "alpha"): -2 * square,
        }
        value = np.log(slope) - 0.5 * (square + LOG_2PI)
        first: dict[str, Real] = {"z": 0.5 * tanh - both, "alpha": square - 1}
        return _only(free, Jet(value, first, second))

    def log_tail_jet(
        self,
        z: Array,
        upper: Array | bool,
        shapes: Sequence[Real],
        free: Collection[str],
    ) -> Jet:
        half, factor = 0.5 * z, 1 / (shapes[0] * (upper - 0.5))
        u, slope = np.maximum(np.sinh(half) * factor, -CERTAIN), np.cosh(half) * factor
        hazard, bend = normal_hazard(u)
        pull, mixed = hazard * u, bend * u + hazard
        second: dict[tuple[str, str], Real] = {
            ("z", "z"): -0.25 * (bend * slope * slope + pull),
            ("alpha", "z"): 0.5 * slope * mixed,
            ("alpha", "alpha"): -u * mixed,
        }
        first: dict[str, Real] = {"z": -0.5 * hazard * slope, "alpha": pull}
        return _only(free, Jet(special.log_ndtr(-u), first, second))


def at_classical_power(form: SinhForm) -> SquareRootModel:
    is_normal = type(form.kernel) is Normal and not form.skew
    return NormalSinhModel(form) if is_normal else SquareRootModel(form)
