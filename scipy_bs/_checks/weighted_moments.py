"""Probability weighted moments of any frozen distribution."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from .._special.logmath import Array, quiet, softplus
from .._special.quadrature import integrate

_DEPTHS = np.array([0, 1, 2, 4, 8, 12, 16, 24, 32, 64, 128, 256, 400, 680.0])


def _half(quantile: Any, power: float, near: float, far: float) -> float:
    """Integrate over one tail, in the log odds d against that tail."""

    def integrand(depth: Array) -> Array:
        x = quantile(special.expit(-depth))
        weight = -(near + 1) * softplus(depth) - (far + 1) * softplus(-depth)
        return np.sign(x) ** power * np.exp(special.xlogy(power, np.abs(x)) + weight)

    # Go as deep as the quantile function does; the rest is an exponential tail.
    size = np.abs(quantile(special.expit(-_DEPTHS)))
    usable = np.logical_and.accumulate((size[1:] > 1e-300) & (size[1:] < 1e300))
    edges = _DEPTHS[: max(1 + usable.sum(), 2)]
    before, last = integrand(edges[-1] - np.array([0.5, 0]))
    decay = 2 * np.log(before / last)
    if last != 0 and not decay > 1e-9:
        return float(last * np.inf)
    body = integrate(lambda depth, row: integrand(depth)[None], edges[None])[0, 0]
    return float(body + (last / decay if last else 0))


@quiet
def weighted_moment(dist: Any, power: float, j: float, k: float) -> float:
    """Return E[X^power F^j (1 - F)^k]."""
    return _half(dist.ppf, power, j, k) + _half(dist.isf, power, k, j)
