"""A share of the units follows one part, and the rest another."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from scipy import special

from ..._special.elementwise import patch
from ..._special.logmath import LOG_2, Array, Real, log1mexp
from .. import expectation
from ..jet import Jet
from ..model import Model
from ..parameter import Limit, Parameter
from .pair import Pair
from .part import log_sum

_EMPTY = Limit("one part has no units")
_SHARE = Parameter("share", (1e-9, 1 - 1e-9), (_EMPTY, _EMPTY), (0.5,), (0.0, 1.0))
# A tail nearer 1 than this has lost digits, and is taken from the other.
_NEARLY_ALL = -1e-2


class Mixture(Pair):
    def __init__(self, first: Model, second: Model) -> None:
        super().__init__(first, second, _SHARE)

    def weighted(
        self, logs: Sequence[Array] | Array, share: Real
    ) -> tuple[Array, Array]:
        return logs[0] + np.log(share), logs[1] + np.log1p(-share)

    def log_densities(self, v: Array, *shapes: Real) -> tuple[Array, Array]:
        placed = zip(self.parts, self.placed(v, shapes), strict=True)
        return self.weighted([part.logpdf(*at) for part, at in placed], shapes[-1])

    def _log_tail(self, v: Array, upper: Array | bool, *shapes: Real) -> Array:
        return np.logaddexp(
            *self.weighted(self.log_tails(v, upper, shapes), shapes[-1])
        )

    def log_tail(self, v: Array, upper: Array | bool, *shapes: Real) -> Array:
        def complement(v: Array, upper: Array | bool, *shapes: Real) -> Array:
            return log1mexp(self._log_tail(v, np.logical_not(upper), *shapes))

        value = self._log_tail(v, upper, *shapes)
        return patch(value, value > _NEARLY_ALL, complement, v, upper, *shapes)

    def log_hazard(self, v: Array, *shapes: Real) -> Array:
        hazards = self.log_hazards(v, shapes)
        odds = np.subtract(*self.weighted(self.log_tails(v, True, shapes), shapes[-1]))
        first, second = (
            np.where(own == -np.inf, own, hazard + special.log_expit(own))
            for hazard, own in zip(hazards, (odds, -odds), strict=True)
        )
        # Where both log tails overflow, the survivors are those of the lower hazard.
        return np.where(
            np.isnan(odds), np.minimum(*hazards), np.logaddexp(first, second)
        )

    def _jet(
        self,
        v: Array,
        upper: Array | bool | None,
        shapes: Sequence[Real],
        free: Collection[str],
    ) -> Jet:
        share, placed = shapes[-1], zip(self.parts, self.placed(v, shapes), strict=True)
        first, second = (part.jet(z, upper, own, free) for part, (z, own) in placed)
        bend = -share * (1 - share)
        first += Jet.of("share", np.log(share), 1 - share, bend).restrict(free)
        second += Jet.of("share", np.log1p(-share), -share, bend).restrict(free)
        return log_sum(first, second)

    def logpdf_jet(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> Jet:
        return self._jet(v, None, shapes, free)

    def log_tail_jet(
        self,
        v: Array,
        upper: Array | bool,
        shapes: Sequence[Real],
        free: Collection[str],
    ) -> Jet:
        return self._jet(v, upper, shapes, free)

    def log_between(self, low: Array, high: Array, *shapes: Real) -> Array:
        def logs(v: Array, upper: bool) -> Array:
            tails = np.array(self.log_tails(v, upper, shapes))
            return np.where(np.isinf(v), -np.maximum(v if upper else -v, 0), tails)

        after, is_late = logs(low, True), logs(low, True) < -LOG_2
        whole: Array = np.where(is_late, after, logs(high, False))
        part: Array = np.where(is_late, logs(high, True), logs(low, False))
        between = np.where(part < whole, whole + log1mexp(part - whole), -np.inf)
        return np.array(self.weighted(between, shapes[-1]))

    def bracket(self, p: Array, upper: bool, *shapes: Real) -> tuple[Array, Array]:
        ends = self.quantiles(p, upper, shapes)
        return np.minimum(*ends), np.maximum(*ends)

    def sample(self, rng: Any, size: Any, *shapes: Real) -> Array:
        return np.where(rng.random(size) < shapes[-1], *self.draws(rng, size, shapes))

    def support(self, *shapes: Real) -> tuple[Real, Real]:
        lows, highs = self.supports(shapes)
        return np.minimum(*lows), np.maximum(*highs)

    def strip(self, *shapes: Real) -> tuple[Real, Real]:
        lows, highs = self.strips(shapes)
        return np.maximum(*lows), np.minimum(*highs)

    def mgf(self, r: Real, *shapes: Real) -> Real:
        first, second = (
            expectation.mgf(part.model, r, *own, scale=np.exp(-z))
            for part, (z, own) in zip(self.parts, self.placed(0.0, shapes), strict=True)
        )
        return shapes[-1] * first + (1 - shapes[-1]) * second
