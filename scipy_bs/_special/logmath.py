"""The shared vocabulary for working with logarithms of probabilities."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray
from scipy import special

# Of floats, integers or booleans. As in NumPy's own types, a result declared so is a
# NumPy scalar where it has no dimensions.
Array: TypeAlias = NDArray[Any]
# An array, or a plain number that may stand in its place.
Real: TypeAlias = Array | float
_Function = TypeVar("_Function", bound=Callable[..., Any])

LOG_2 = float(np.log(2))
LOG_2PI = float(np.log(2 * np.pi))
# Below this, exp(x) is lost beside 1.
LOG_EPSILON = -37.0
# Below this, SciPy's tail integrals start to lose digits to underflow.
UNDERFLOW = 1e-250
# From here on, the normal cdf is 1 and has no derivative, in floating point.
CERTAIN = 40.0

_ROOT_HALF, _HAZARD_AT_0 = np.sqrt([1 / 2, 2 / np.pi])
_STIRLING = -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12
_HALF = 31 / 9216, -17 / 7168, 1 / 320, -1 / 96, 1 / 4


def quiet(function: _Function) -> _Function:
    """Silence floating-point warnings, which the code's own limits make meaningless.

    Before NumPy 2, ``errstate`` itself is not safe as a decorator under threads.
    """

    @wraps(function)
    def silenced(*args: Any, **kwds: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*args, **kwds)

    return cast(_Function, silenced)


def log1mexp(x: Real) -> Array:
    """Return log(1 - exp(x)) for x <= 0."""
    # Through the odds, one formula is accurate at both ends. Unlike -x, 0 - x is never -0.
    return -np.log1p(1 / np.expm1(0 - x))


def log_abs_expm1(x: Array) -> Array:
    """Return log|exp(x) - 1|."""
    return np.maximum(x, 0) + log1mexp(-np.abs(x))


def softplus(x: Real) -> Array:
    """Return log(1 + exp(x))."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def log_softplus(x: Array) -> Array:
    """Return log(log(1 + exp(x))), also where exp(x) underflows."""
    return np.where(x < LOG_EPSILON, x, np.log(softplus(x)))


def log_gumbel_cdf(x: Array) -> Array:
    """Return log(1 - exp(-exp(x))), also where exp(x) underflows."""
    return np.where(x < LOG_EPSILON, x, log1mexp(-np.exp(x)))


def normal_hazard(u: Array) -> tuple[Array, Array]:
    """Return the first two derivatives of minus the log of the normal tail beyond u."""
    hazard = _HAZARD_AT_0 / special.erfcx(u * _ROOT_HALF)
    return hazard, np.minimum(hazard * np.abs(hazard - u), 1.0)


def horner(coefficients: Any, x: Real) -> Array:
    """Evaluate a polynomial, highest power first, whose coefficients may be arrays."""
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = total * x + coefficient
    return total


def stirling_error(x: Real) -> Array:
    """Return log Gamma(x) less Stirling's approximation to it."""
    direct = special.gammaln(x) - (x - 0.5) * np.log(x) + x - LOG_2PI / 2
    return np.where(x < 12, direct, horner(_STIRLING, np.reciprocal(1.0 * x * x)) / x)


def log_beta(a: Real, b: Real) -> Array:
    """Return log B(a, b). SciPy's `betaln` loses log10(a + b) digits or more."""
    total = a + b
    if np.maximum.reduce(total, axis=None, initial=0) < 40:
        return special.betaln(a, b)
    if isinstance(a, float) and a == 0.5:  # as for Student's t, in a third of the time
        inverse = 1 / b
        series = (
            np.log(np.pi * inverse) + inverse * horner(_HALF, inverse * inverse)
        ) / 2
        return np.where(b < 30, special.betaln(a, b), series)
    errors = stirling_error(np.array([a + 0 * b, b + 0 * a, total]))
    powers = (a - 0.5) * np.log1p(b / a) + (b - 0.5) * np.log1p(a / b)
    return (LOG_2PI - np.log(total)) / 2 - powers + errors[0] + errors[1] - errors[2]


def trigamma(x: Real) -> Array:
    """Return polygamma(1, x), without the overhead of SciPy's wrapper."""
    return special.zeta(2, x)
