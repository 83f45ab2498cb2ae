"""Any SciPy distribution with positive support, as a baseline."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from ..._special.logmath import Array, Real
from ..borrowed import Borrowed
from ..jet import Jet, differentiate_shapes
from .base import Baseline


class ScipyBaseline(Baseline):
    rate = 1.0

    def __init__(self, dist: Any) -> None:
        self.source = Borrowed(dist, "baseline", taken=("a", "b", "u"), least=0.01)
        self.shapes = self.source.shapes
        trial = [parameter.starts[0] for parameter in self.shapes]
        if not self.source.call("ppf", 0.0, trial) >= 0:
            raise ValueError(
                f"A baseline must have positive support, and {self.source.name} does "
                "not. Choose a lifetime distribution, such as scipy.stats.lognorm."
            )

    def logs(self, v: Array, *shapes: Real) -> tuple[Array, Array, Real]:
        x = np.exp(v)
        log_cdf, log_sf = (self.source.log_tail(x, up, shapes) for up in (False, True))
        log_density = self.source.call("logpdf", x, shapes) + v
        return log_cdf, log_sf, log_density - log_cdf - log_sf

    def jets(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> tuple[Jet, Jet, Jet]:
        def slopes(v: Array, *shapes: Real) -> tuple[Array, Array, Array]:
            # The three logs are stacked just ahead of the axes of v.
            axis = -1 - ndim
            left, value, right = (
                np.stack(self.logs(v + j * step, *shapes), axis) for j in (-1, 0, 1)
            )
            return (
                value,
                (right - left) / (2 * step),
                (left - 2 * value + right) / step**2,
            )

        ndim = np.broadcast(v, *shapes).ndim
        low, high = self.support(*shapes)
        step = np.minimum(1e-4, 1e-3 * np.minimum(v - low, high - v))
        stacked = differentiate_shapes(slopes, "v", v, self.shapes, shapes, free)
        log_cdf, log_sf, log_slope = (
            stacked.each(partial(np.take, indices=i, axis=0)) for i in range(3)
        )
        return log_cdf, log_sf, log_slope

    def from_logit(self, logit: Array, *shapes: Real) -> Array:
        # SciPy's quantiles take no logarithms, so the tail ends at the least float.
        p = np.maximum(special.expit(-np.abs(logit)), 1e-300)
        lower, upper = (self.source.call(name, p, shapes) for name in ("ppf", "isf"))
        return np.log(np.clip(np.where(logit < 0, lower, upper), 1e-300, 1e300))

    def decay(self, *shapes: Real) -> tuple[Real, Real]:
        return self.source.tail_index(1e-20, shapes), self.source.tail_index(
            1e20, shapes
        )

    def support(self, *shapes: Real) -> tuple[Real, Real]:
        low, high = (self.source.call("ppf", p, shapes) for p in (0.0, 1.0))
        return np.log(low), np.log(high)
