"""Logarithms of the incomplete gamma and beta integrals, and the beta inverse.

Arguments come as logarithms, so that results hold where they underflow.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from .elementwise import branch, patch, tabulated
from .logmath import UNDERFLOW, Array, Real, log1mexp, log_beta, softplus
from .roots import solve_increasing


def _continued_fraction(first: Real, terms: Callable[[int], tuple[Real, Real]]) -> Real:
    """Evaluate first + a1/(b1 + a2/(b2 + ...)) by Lentz's method."""
    backward: Real
    value, forward, backward = first, first, 0.0
    for j in range(1, 2000):
        numerator, denominator = terms(j)
        forward = denominator + numerator / forward
        backward = 1 / (denominator + numerator * backward)
        value = value * (forward * backward)
        if j % 2 == 0 and not np.any(np.abs(forward * backward - 1) > 1e-15):
            break
    return value


def _far_gamma_lower(a: Real, log_x: Array) -> Array:
    x = np.exp(log_x)
    return a * log_x - x - special.gammaln(a + 1) + np.log(special.hyp1f1(1, a + 1, x))


def _far_gamma_upper(a: Real, log_x: Array) -> Array:
    x = np.exp(log_x)
    fraction = _continued_fraction(
        x + 1 - a, lambda j: (j * (a - j), x + 2 * j + 1 - a)
    )
    value = a * log_x - x - special.gammaln(a) - np.log(fraction)
    return np.where(x == np.inf, -np.inf, value)


def log_gamma_tail(a: Real, log_x: Array, upper: Array | bool) -> Array:
    """Return log Q(a, x) where `upper` holds, and log P(a, x) elsewhere."""
    x = np.exp(log_x)
    above = x > a + 1
    near = branch(above, special.gammaincc, special.gammainc, a, x)
    far = (near < UNDERFLOW) | (x < UNDERFLOW)
    value = patch(np.log(near), far & above, _far_gamma_upper, a, log_x)
    value = patch(value, far & ~above, _far_gamma_lower, a, log_x)
    return np.where(above == upper, value, log1mexp(value))


def _far_beta_lower(a: Array, b: Array, logit: Array) -> Array:
    x = special.expit(logit)

    def terms(j: int) -> tuple[Real, Real]:
        m = j // 2
        top = -(a + m) * (a + b + m) if j % 2 else m * (b - m)
        return top * x / ((a + j - 1) * (a + j)), 1.0

    fraction = _continued_fraction(1.0, terms)
    return log_logit_beta_density(a, b, logit) - np.log(a * fraction)


def log_logit_beta_density(a: Real, b: Real, logit: Array) -> Array:
    """Return the log density of the logit of a beta variate."""
    return -a * softplus(-logit) - b * softplus(logit) - log_beta(a, b)


def log_beta_tail(a: Real, b: Real, logit: Array, upper: Array | bool) -> Array:
    """Return the log of a tail of the beta distribution at ``expit(logit)``."""
    # Integrate from the nearer end, from which x is known to full precision.
    above = logit > np.log((a + 1) / (b + 1))
    a, b, logit = np.where(above, b, a), np.where(above, a, b), (1 - 2 * above) * logit
    x = special.expit(logit)
    near = special.betainc(a, b, x)
    far = (near < UNDERFLOW) | (x < UNDERFLOW)
    value = patch(np.log(near), far, _far_beta_lower, a, b, logit)
    return np.where(above == upper, value, log1mexp(value))


def _solve_beta(log_log_p: Array, a: Real, b: Real) -> Array:
    def excess(logit: Array, log_p: Array, a: Real, b: Real) -> tuple[Array, Array]:
        log_tail = log_beta_tail(a, b, logit, False)
        return log_tail - log_p, np.exp(log_logit_beta_density(a, b, logit) - log_tail)

    log_p = -np.exp(log_log_p)
    # The density is below exp(a logit) / B and exp(-b logit) / B: hence a bracket.
    low = (log_p + np.log(a) + log_beta(a, b)) / a
    high = -(log1mexp(log_p) + np.log(b) + log_beta(a, b)) / b
    guess = special.logit(special.betaincinv(a, b, np.exp(log_p)))
    start = np.where(guess > -600, np.clip(guess, low, high), low)
    return solve_increasing(excess, start, low - 1, high + 1, log_p, a, b)


def beta_logit_quantile(a: Real, b: Real, p: Real) -> Array:
    """Return the logit of the beta distribution's lower quantile at 0 < p < 1."""
    return branch(
        p <= 0.5,
        lambda a, b, p: tabulated(_solve_beta, np.log(-np.log(p)), a, b),
        lambda a, b, p: -tabulated(_solve_beta, np.log(-np.log1p(-p)), b, a),
        a,
        b,
        p,
    )
