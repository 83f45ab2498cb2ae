"""A SciPy distribution, frozen or not, as the raw material of a model."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from scipy import stats

from .._scipy_private import shape_domains
from .._special.elementwise import patch
from .._special.logmath import UNDERFLOW, Array, Real, log1mexp
from .parameter import Parameter


def _parameter(name: str, low: float, high: float, least: float) -> Parameter:
    """Invent a search range, since SciPy gives only the domain."""
    if low == -np.inf:
        top = min(high - 1e-3, 100.0)
        return Parameter(
            name, (-100, top), starts=(-1.0, top / 100), domain=(low, high)
        )
    if high == np.inf:
        starts = tuple(low + step for step in (1, 0.2, 2.5, 8, 40) if step > least)
        return Parameter(
            name, (low + least, low + 1e3), starts=starts, domain=(low, high)
        )
    first, *inner, last = low + (high - low) * np.array([1e-4, 0.2, 0.5, 0.8, 1 - 1e-4])
    return Parameter(name, (first, last), starts=tuple(inner), domain=(low, high))


class Borrowed:
    """Calls on `dist`. A shape whose name is `taken` gets the prefix ``base_``.

    A shape with a lower end is searched from `least` above it.
    """

    def __init__(
        self, dist: Any, role: str, taken: Collection[str], least: float
    ) -> None:
        family = getattr(dist, "dist", dist)
        if not isinstance(family, stats.rv_continuous):
            raise TypeError(
                f"The {role} must be a continuous distribution of scipy.stats, frozen "
                f"or not; got {dist!r}."
            )
        self.dist = dist
        self.name = family.name
        reserved = {*taken, "q", "v", "x", "z"}
        self.shapes = tuple(
            _parameter(f"base_{name}" if name in reserved else name, *domain, least)
            for name, domain in (shape_domains(dist) if dist is family else {}).items()
        )

    def call(self, method: str, x: Real, shapes: Sequence[Real] | Array) -> Array:
        return getattr(self.dist, method)(x, *shapes)

    def sample(self, rng: Any, size: Any, shapes: Sequence[Real]) -> Array:
        return self.dist.rvs(*shapes, size=size, random_state=rng)

    def log_tail(self, x: Real, upper: bool, shapes: Sequence[Real]) -> Array:
        """Return logsf or logcdf, avoiding SciPy's slow defaults where possible."""
        near, far = ("sf", "cdf") if upper else ("cdf", "sf")
        tail = self.call(near, x, shapes)
        value = np.where(
            tail < 0.5, np.log(tail), log1mexp(np.log(self.call(far, x, shapes)))
        )
        return patch(
            value, tail < UNDERFLOW, getattr(self.dist, f"log{near}"), x, *shapes
        )

    def tail_index(self, x: float, shapes: Sequence[Real]) -> Real:
        """Return the power at which the tail near `x` decays, or inf if faster."""
        points = x ** np.array([1, 1.25, 1.5])
        a, b, c = (self.call("logpdf", t, shapes) + np.log(t) for t in points)
        index = np.round((a - b) / abs(np.log(x) / 4), 9)
        return np.where(np.abs(a - 2 * b + c) < 1e-3 * np.abs(a - b), index, np.inf)
