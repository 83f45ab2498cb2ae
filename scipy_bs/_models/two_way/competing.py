"""Each unit fails by whichever of two independent parts comes first."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ..._special.logmath import LOG_2, Array, Real, log1mexp
from ..._special.quadrature import integrate
from ..jet import Jet
from .pair import Pair
from .part import log_sum

# The mean is integrated between each part's quantiles at these depths in either tail.
_DEPTHS = np.array([0.2, 1e-2, 1e-6, 1e-20])


class Competing(Pair):
    def log_densities(self, v: Array, *shapes: Real) -> tuple[Array, Array]:
        placed = zip(self.parts, self.placed(v, shapes), strict=True)
        first, second = (part.logpdf(*at) for part, at in placed)
        lasting = self.log_tails(v, True, shapes)
        return first + lasting[1], second + lasting[0]

    def log_tail(self, v: Array, upper: Array | bool, *shapes: Real) -> Array:
        first, second = self.log_tails(v, True, shapes)
        if np.all(upper):
            return first + second + np.zeros(np.shape(upper))
        by_first, by_second = self.log_tails(v, False, shapes)
        early = np.logaddexp(by_first, by_second + first)
        failed = np.where(early < -LOG_2, early, log1mexp(first + second))
        return np.where(upper, first + second, failed)

    def log_hazard(self, v: Array, *shapes: Real) -> Array:
        return np.logaddexp(*self.log_hazards(v, shapes))

    def _jets(
        self,
        v: Array,
        upper: bool | None,
        shapes: Sequence[Real],
        free: Collection[str],
    ) -> list[Jet]:
        placed = zip(self.parts, self.placed(v, shapes), strict=True)
        return [part.jet(z, upper, own, free) for part, (z, own) in placed]

    def logpdf_jet(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> Jet:
        failing, lasting = (self._jets(v, kind, shapes, free) for kind in (None, True))
        return log_sum(failing[0] + lasting[1], failing[1] + lasting[0])

    def log_tail_jet(
        self,
        v: Array,
        upper: Array | bool,
        shapes: Sequence[Real],
        free: Collection[str],
    ) -> Jet:
        first, second = self._jets(v, True, shapes, free)
        if np.all(upper):
            return first + second
        by_first, by_second = self._jets(v, False, shapes, free)
        failed = log_sum(by_first, by_second + first)
        return (first + second).still_where(np.logical_not(upper)) + failed.still_where(
            upper
        )

    def log_between(self, low: Array, high: Array, *shapes: Real) -> Array:
        bounds, place = np.unique([low, high], axis=1, return_inverse=True)
        own = self.latent_edges(*(np.reshape(shape, (1, 1)) for shape in shapes))
        edges = np.sort(np.clip(own, *bounds[:, :, None]), axis=1)
        # Against the chance of lasting to the start, nothing underflows.
        lasted = np.where(
            bounds[0] > -np.inf, self.log_tail(bounds[0], True, *shapes), 0
        )

        def densities(v: Array, row: Array) -> Array:
            return np.nan_to_num(
                np.exp(np.array(self.log_densities(v, *shapes)) - lasted[row])
            )

        return np.log(integrate(densities, edges, 1e-9))[:, place.ravel()]

    def bracket(self, p: Array, upper: bool, *shapes: Real) -> tuple[Array, Array]:
        # One part has at least half of the cumulative hazard, and neither has more than all.
        half = np.sqrt(p) if upper else -np.expm1(np.log1p(-p) / 2)
        low, high = (np.minimum(*self.quantiles(q, upper, shapes)) for q in (half, p))
        return low, high

    def sample(self, rng: Any, size: Any, *shapes: Real) -> Array:
        return np.minimum(*self.draws(rng, size, shapes))

    def support(self, *shapes: Real) -> tuple[Real, Real]:
        lows, highs = self.supports(shapes)
        return np.minimum(*lows), np.minimum(*highs)

    def strip(self, *shapes: Real) -> tuple[Real, Real]:
        lows, highs = self.strips(shapes)
        return np.maximum(*lows), highs[0] + highs[1]

    def mgf(self, r: Real, *shapes: Real) -> Real:
        """Return the mean, which bounds ask for often, from few panels; nan if too few."""
        if np.ndim(r) or r != 1:
            return np.nan
        size = np.broadcast(*shapes).shape
        columns = [np.broadcast_to(shape, size).reshape(-1, 1) for shape in shapes]
        early, late = (
            [q + 0 * columns[0] for q in self.quantiles(_DEPTHS, upper, columns)]
            for upper in (False, True)
        )
        end = np.nan_to_num(np.minimum(*late)[:, -1:], posinf=0.0)
        edges = np.sort(np.fmin(np.hstack([*early, *late]), end).clip(min=-700), axis=1)

        def weighted(v: Array, row: Array) -> Array:
            return np.exp(v + self.logpdf(v, *(c[row, 0] for c in columns)))[None]

        mean = integrate(weighted, edges)[0]
        is_whole = np.exp(end + self.log_tail(end, True, *columns))[:, 0] < 1e-15 * mean
        return np.where(is_whole & (edges[:, 0] > -700), mean, np.nan).reshape(size)
