"""Any of SciPy's distributions on (0, inf), as a model of log(t / scale)."""

import warnings
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import stats

from .._special.logmath import Array, Real
from .._special.roots import solve_increasing
from .borrowed import Borrowed
from .jet import Jet, differentiate_shapes
from .model import Form
from .parameter import Parameter

# Five points this far apart in v serve for spreads down to about 0.002.
_STEP = 5e-4
_SLOPE = np.array([1, -8, 0, 8, -1]) / (12 * _STEP)
_CURVATURE = np.array([-1, 16, -30, 16, -1]) / (12 * _STEP**2)
# A positive shape is searched over this range, from a grid that thins as shapes multiply.
_RANGE, _STARTS = (1e-6, 1e6), (2e-3, 500.0)
_LOG_RANGE = 700.0
_SIGNED_STARTS = (-30.0, -8.0, -3.0, -1.0, -0.3, 0.3, 1.0, 3.0, 8.0, 30.0)


def _widened(shape: Parameter, count: int) -> Parameter:
    low, high = shape.domain
    if high < np.inf:
        return shape
    if low == -np.inf:
        return replace(shape, starts=_SIGNED_STARTS[:: 1 if count < 3 else 2])
    starts = low + np.geomspace(*_STARTS, {1: 25, 2: 12}.get(count, 6))
    return replace(
        shape, search=(low + _RANGE[0], low + _RANGE[1]), starts=tuple(starts)
    )


class ScipyForm(Form):
    ridged = True

    def __init__(self, dist: Any) -> None:
        self.source = Borrowed(dist, "distribution", taken=(), least=0)
        self.shapes = tuple(
            _widened(p, len(self.source.shapes)) for p in self.source.shapes
        )

    def logpdf(self, v: Array, *shapes: Real) -> Array:
        value = self.source.call("logpdf", np.exp(v), shapes) + v
        return np.where(value < np.inf, value, -np.inf)

    def logpdf_jet(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> Jet:
        def slopes(v: Array, *shapes: Real) -> tuple[Array, Array, Array]:
            moved = np.add.outer(v, _STEP * np.arange(-2, 3))
            values = self.logpdf(
                moved, *(np.expand_dims(shape, -1) for shape in shapes)
            )
            return values[..., 2], values @ _SLOPE, values @ _CURVATURE

        return differentiate_shapes(slopes, "v", v, self.shapes, shapes, free, order=4)

    def log_tail(self, v: Array, upper: Array | bool, *shapes: Real) -> Array:
        if np.ndim(upper) == 0:
            return self.source.log_tail(np.exp(v), bool(upper), shapes)
        return np.where(
            upper, *(self.log_tail(v, side, *shapes) for side in (True, False))
        )

    def quantile(self, p: Real, upper: bool, *shapes: Real) -> Array:
        if type(self.source.dist)._ppf is not stats.rv_continuous._ppf:
            # SciPy would warn of the grid's extreme shapes.
            with warnings.catch_warnings(action="ignore"):
                return np.log(self.source.call("isf" if upper else "ppf", p, shapes))

        # SciPy's fallback takes one element at a time, and fails at extreme shapes.
        def excess(v: Array, log_p: Array, *shapes: Real) -> tuple[Array, Array]:
            log_tail = self.log_tail(v, upper, *shapes)
            gap = np.log(-log_tail) - np.log(-log_p)
            slope = np.exp(self.logpdf(v, *shapes) - log_tail) / -log_tail
            return gap if upper else -gap, slope

        start = np.zeros(np.broadcast(0, p, *shapes).shape)
        return solve_increasing(
            excess, start, -_LOG_RANGE, _LOG_RANGE, np.log(p), *shapes
        )

    def sample(self, rng: Any, size: Any, *shapes: Real) -> Array:
        return np.log(self.source.sample(rng, size, shapes))

    def strip(self, *shapes: Real) -> tuple[Real, Real]:
        return -self.source.tail_index(1e-20, shapes), self.source.tail_index(
            1e20, shapes
        )
