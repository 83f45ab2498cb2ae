"""Each unit fails by whichever of two independent parts comes first."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ..._special.logmath import LOG_2, Array, log1mexp
from ..._special.quadrature import integrate
from ..jet import Jet
from .pair import Pair
from .part import log_sum


class Competing(Pair):
    def log_densities(self, v: Array, *shapes: Array) -> tuple[Array, Array]:
        placed = zip(self.parts, self.placed(v, shapes), strict=True)
        first, second = (part.logpdf(*at) for part, at in placed)
        lasting = self.log_tails(v, True, shapes)
        return first + lasting[1], second + lasting[0]

    def log_tail(self, v: Array, upper: Array, *shapes: Array) -> Array:
        first, second = self.log_tails(v, True, shapes)
        if np.all(upper):
            return first + second + np.zeros(np.shape(upper))
        by_first, by_second = self.log_tails(v, False, shapes)
        early = np.logaddexp(by_first, by_second + first)
        failed = np.where(early < -LOG_2, early, log1mexp(first + second))
        return np.where(upper, first + second, failed)

    def _jets(
        self,
        v: Array,
        upper: bool | None,
        shapes: Sequence[Array],
        free: Collection[str],
    ) -> list[Jet]:
        placed = zip(self.parts, self.placed(v, shapes), strict=True)
        return [part.jet(z, upper, own, free) for part, (z, own) in placed]

    def logpdf_jet(
        self, v: Array, shapes: Sequence[Array], free: Collection[str]
    ) -> Jet:
        failing, lasting = (self._jets(v, kind, shapes, free) for kind in (None, True))
        return log_sum(failing[0] + lasting[1], failing[1] + lasting[0])

    def log_tail_jet(
        self, v: Array, upper: Array, shapes: Sequence[Array], free: Collection[str]
    ) -> Jet:
        first, second = self._jets(v, True, shapes, free)
        if np.all(upper):
            return first + second
        by_first, by_second = self._jets(v, False, shapes, free)
        failed = log_sum(by_first, by_second + first)
        return (first + second).still_where(np.logical_not(upper)) + failed.still_where(
            upper
        )

    def log_between(self, low: Array, high: Array, *shapes: Array) -> Array:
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

    def bracket(self, p: Array, upper: bool, *shapes: Array) -> tuple[Array, Array]:
        # One part has at least half of the cumulative hazard, and neither has more than all.
        half = np.sqrt(p) if upper else -np.expm1(np.log1p(-p) / 2)
        low, high = (np.minimum(*self.quantiles(q, upper, shapes)) for q in (half, p))
        return low, high

    def sample(self, rng: Any, size: Any, *shapes: Array) -> Array:
        return np.minimum(*self.draws(rng, size, shapes))

    def support(self, *shapes: Array) -> tuple[Array, Array]:
        lows, highs = self.supports(shapes)
        return np.minimum(*lows), np.minimum(*highs)

    def strip(self, *shapes: Array) -> tuple[Array, Array]:
        lows, highs = self.strips(shapes)
        return np.maximum(*lows), highs[0] + highs[1]
