"""A vectorised root finder."""

from collections.abc import Callable

import numpy as np

from .elementwise import pick, stacked
from .logmath import Array, Real


def solve_increasing(
    function: Callable[..., tuple[Array, Array]],
    start: Array,
    low: Real,
    high: Real,
    *args: Real,
    near: float = 0.0,
) -> Array:
    """Find each element's root in [low, high] by Newton's method with bisection.

    ``function(x, *args)`` returns the residual, which must increase with x, and
    its slope. A root beyond the bracket gives the nearer end. A Newton step from a
    residual below `near` is the last.
    """
    shape = np.broadcast(start, low, high, *args).shape
    everything = np.ones(shape, dtype=bool)
    x, low, high = stacked(start, low, high, everything)[:3].reshape(3, -1)
    active = pick(everything, *args)
    roots, index = np.empty(x.size), np.arange(x.size)
    last_step = np.full(x.size, np.inf)
    while index.size:
        residual, slope = function(x, *active)
        low = np.where(residual < 0, x, low)
        high = np.where(residual < 0, high, x)
        step = np.where(residual == 0, 0, -residual / slope)
        # Steps must shrink, so that the loop ends whatever the function does.
        trusted = (low <= x + step) & (x + step <= high)
        trusted &= (np.abs(step) < 0.8 * last_step) & np.isfinite(slope)
        # A tiny step from a large residual shows a slope lost to rounding.
        trusted &= (np.abs(step) > 1e-9) | (np.abs(residual) < 1e-3)
        step = np.where(trusted, step, (low + high) / 2 - x)
        last_step = np.where(trusted, np.abs(step), np.inf)
        roots[index] = x = x + step
        # After a Newton step this small, the next would be below rounding error.
        tolerance = np.where(trusted, 1e-9, 0) + 1e-15 * np.maximum(1, np.abs(x))
        going = (np.abs(step) > tolerance) & ~(trusted & (np.abs(residual) < near))
        if not (count := np.count_nonzero(going)):
            break
        if count < index.size:
            x, low, high = x[going], low[going], high[going]
            index, last_step, active = (
                index[going],
                last_step[going],
                pick(going, *active),
            )
    return roots.reshape(shape)
