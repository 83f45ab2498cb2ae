"""Life at one stress x, where each unit has its own fatigue limit g (Pascual and Meeker, 1999).

A unit's z is the family's, less exponent * log(1 - g / x), or infinite if g >= x. The log of
g is normal. `ratio` is the median of g / x, and `limit_spread` the deviation of its log.

The density and both tails are integrals of the family's density over w = log(x / g - 1):
the tails by parts, since the family's own are slow to differentiate.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from ..._special.elementwise import patch, stacked
from ..._special.logmath import LOG_2PI, Array, Real, log1mexp, log_abs_expm1, softplus
from ..._special.quadrature import two_peak_rule
from ..._special.roots import solve_increasing
from ..jet import Jet, log_normal_cdf
from ..model import Model
from ..parameter import CUT, Limit, Parameter
from .pair import TwoWayForm
from .part import Part, log_sum

DRIVEN = "exponent", "ratio", "limit_spread"
# Nodes of each integral, and the integrals that are worked on at a time.
NODES, _AT_ONCE = 48, 300
_ONES = np.ones(NODES)
# Each factor is followed so many deviations out, or to the quantile that equals it.
_REACH = 7.0
_MARKS = special.ndtr([-_REACH, -1.0, 0.0])
# Beyond this w, the limit is nothing beside the stress.
_NO_LIMIT = 19.0
# The limit can account for all the scatter, so the likelihood stays finite at this spread.
_LEAST_SPREAD = 0.02
_NO_OWN_SCATTER = Limit(
    "the scatter of the limit explains all of that in life", proper=True
)


def typical_margin(ratio: Real, spread: Real) -> tuple[Array, Array]:
    """Return the usual log(x / g) of the units that can fail, and its relative width."""
    mode = np.exp(np.arcsinh(-np.log(ratio) / (2 * spread)))
    return spread * mode, 1 / np.hypot(1, mode)


def _log_total(terms: Jet) -> Jet:
    """Differentiate the log of the sum of exp(terms) over the last axis."""
    top = terms.value.max(axis=-1, keepdims=True, initial=-1e300)
    shares = np.exp(terms.value - top)
    shares /= (total := shares.sum(axis=-1, keepdims=True))
    result = Jet((top + np.log(total))[:, 0])
    if not terms.first:
        return result
    # A term of no weight may have overflowed.
    terms, names = terms.still_where(shares < 1e-280), sorted(terms.first)
    slopes = np.empty((len(shares), len(names), shares.shape[1]))
    for i, name in enumerate(names):
        slopes[:, i] = terms.first[name]
    slopes = slopes - (means := slopes @ shares[:, :, None])
    spread = (slopes * shares[:, None]) @ slopes.swapaxes(1, 2)
    for i, name in enumerate(names):
        result.first[name] = means[:, i, 0]
        for j, other in enumerate(names[i:], i):
            own = terms.second.get((name, other))
            if own is not None:
                spread[:, i, j] += (own * shares) @ _ONES
            result.second[name, other] = spread[:, i, j]
    return result


def _rule(
    marks: Array, is_late: Array | None, exponent: Real, ratio: Real, spread: Real
) -> tuple[Array, Array]:
    """Place nodes in w by both factors. `marks` are the family's quantiles, less v."""

    def as_w(excess: Array) -> Array:
        """Map log(1 - g / x), which may lie beyond its range."""
        return -log_abs_expm1(-np.minimum(excess, -np.exp(-_NO_LIMIT)))

    first, early, median, late, last = marks / exponent
    # A life too short for any limit still pulls the peak towards none.
    width = (late - early) / 2
    excess = -width * np.exp(np.arcsinh(-median / (2 * width)))
    life, life_width = as_w(excess), np.minimum(width / -np.expm1(excess), 1)
    margin, relative = typical_margin(ratio, spread)
    limit, limit_width = log_abs_expm1(margin), relative * margin / -np.expm1(-margin)
    # Where the factors disagree, their product lies between them.
    width = 1 / np.hypot(1 / life_width, 1 / limit_width)
    peak = limit + (life - limit) * (width / life_width) ** 2
    low, high = peak - _REACH * width, peak + _REACH * width
    least, most = (
        log_abs_expm1(np.maximum(margin + side * _REACH * spread, 1e-300))
        for side in (-1, 1)
    )
    if is_late is not None:  # the limit's factor is then a step, with one side open
        least = np.where(is_late, least, -np.inf)
        most = np.where(is_late, np.inf, most)
        low = np.where(is_late, low, np.minimum(low, peak - 3 * life_width))
    low = np.minimum(low, np.maximum(as_w(first), least))
    high = np.maximum(high, np.minimum(as_w(last), most))
    return two_peak_rule((limit, life), (limit_width, life_width), low, high, NODES)


def _restrained(
    shape: Parameter, ranges: Mapping[str, tuple[float, float]]
) -> Parameter:
    """Keep the family from a spike, and from tails so heavy that they hide one."""
    if shape.name in ranges:
        low, high = (_NO_OWN_SCATTER if end.fatal else CUT for end in shape.limits)
        return replace(shape, search=ranges[shape.name], limits=(low, high))
    if shape.saturates:
        return replace(
            shape, search=(2.0, shape.search[1]), limits=(CUT, shape.limits[1])
        )
    return shape


class RandomLimit(TwoWayForm):
    """Shapes are the family's, and those in `DRIVEN`."""

    defective, coarseness = True, 1e3

    def __init__(self, model: Model) -> None:
        self.part, self.model = Part(model), model
        ranges = self.part.ranges(_LEAST_SPREAD)
        own = (_restrained(shape, ranges) for shape in model.shapes)
        self.parts, self.shapes = (self.part,), (*own, *map(Parameter, DRIVEN))

    def _marks(self, own: Sequence[Real]) -> list[Array]:
        """Return the family's far, near and middle quantiles, in rising order."""
        column = _MARKS.reshape(-1, *[1] * np.broadcast(0, *own).ndim)
        late = self.model.quantile(column[1::-1], True, *own)
        return [*self.model.quantile(column, False, *own), *late]

    def _terms(
        self,
        v: Array,
        is_late: Array | None,
        marks: Array,
        shapes: Sequence[Real],
        free: Collection[str] | None,
    ) -> Jet:
        """Return the log of each node's term, with a row for each integral."""
        *own, exponent, ratio, spread = shapes
        w, log_weights = _rule(marks - v, is_late, exponent, ratio, spread)
        margin = softplus(w)
        excess = w - margin
        lead, score = exponent * excess, (margin + np.log(ratio)) / spread
        life, limit = Jet(v + lead), Jet(score)
        if free is None:
            life = Jet(self.part.logpdf(life.value, own))
        else:
            moved = Jet.of("exponent", 0.0, lead, lead) + Jet(0.0, {"v": 1.0})
            life = self.part.jet(life.value, None, own, free).substitute("v", moved)
            limit = Jet.of("limit_spread", score, -score, score)
            limit.first["ratio"], limit.second["limit_spread", "ratio"] = (
                1 / spread,
                -1 / spread,
            )
        if is_late is None:
            limit = limit.map(-(score * score + LOG_2PI) / 2, -score, -1.0)
            factor = Jet(excess - np.log(spread), {"limit_spread": -1.0})
        else:
            limit = log_normal_cdf(limit.each(lambda part: part * (2.0 * is_late - 1)))
            factor = Jet(np.log(exponent) - margin, {"exponent": 1.0})
        return (
            life
            + limit
            + Jet(factor.value + log_weights, None if free is None else factor.first)
        )

    def _integral(
        self,
        v: Array,
        upper: Array | bool | None,
        shapes: Sequence[Real],
        free: Collection[str] | None,
    ) -> Jet:
        """Return a log tail, or for None the log density; without `free`, the value alone."""
        *own, exponent, ratio, _ = shapes
        marks, is_late = self._marks(own), None
        columns = stacked(v, *marks, *shapes)
        shape, columns = columns.shape[1:], columns.reshape(len(columns), -1, 1)
        if upper is not None:
            # The smaller tail is integrated, for the sake of its relative error.
            is_late = (ratio < 1) & (v > marks[2] - exponent * np.log1p(-ratio))
            is_late = is_late | np.zeros(shape, bool)
        parts = []
        for first in range(0, max(columns.shape[1], 1), _AT_ONCE):
            rows = slice(first, first + _AT_ONCE)
            side = None if is_late is None else is_late.reshape(-1, 1)[rows]
            block = columns[:, rows]
            parts.append(
                _log_total(self._terms(block[0], side, block[1:6], [*block[6:]], free))
            )
        jet = Jet.join(parts).each(lambda part: part.reshape(shape))
        if is_late is None:
            return jet
        if is_late.any():
            beyond = (
                Jet(self.part.log_tail(v, True, own))
                if free is None
                else self.part.jet(v, True, own, free)
            )
            jet = log_sum(jet, beyond + Jet(np.where(is_late, 0.0, -np.inf)))
        jet.value = np.minimum(np.fmax(jet.value, -np.inf), 0)
        return jet.complement(is_late != upper)

    def logpdf(self, v: Array, *shapes: Real) -> Array:
        return self._integral(v, None, shapes, None).value

    def log_tail(self, v: Array, upper: Array | bool, *shapes: Real) -> Array:
        return self._integral(v, upper, shapes, None).value

    def logpdf_jet(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> Jet:
        return self._integral(v, None, shapes, free)

    def log_tail_jet(
        self,
        v: Array,
        upper: Array | bool,
        shapes: Sequence[Real],
        free: Collection[str],
    ) -> Jet:
        return self._integral(v, upper, shapes, free)

    def quantile(self, p: Real, upper: bool, *shapes: Real) -> Array:
        def excess(v: Array, odds: Array, *shapes: Real) -> tuple[Array, Array]:
            failed = self.log_tail(v + np.array([[0], [1e-6]]), False, *shapes)
            here, ahead = failed - log1mexp(failed) - odds
            return here, (ahead - here) * 1e6

        def solve(p: Array, weak: Array, *shapes: Real) -> Array:
            *own, exponent, ratio, _ = shapes
            low = self.model.quantile(p, upper, *own)
            # The later of a weak unit's median life, and a typical unit's early one.
            typical, delay = (
                -exponent * np.log1p(-limit)
                for limit in (np.minimum(ratio, weak), weak)
            )
            start = np.maximum(
                low + typical, self.model.quantile(0.5, False, *own) + delay
            )
            odds = special.logit(p) * (1 - 2 * upper)
            return solve_increasing(
                excess, start, low, start + 100 + delay, odds, *shapes
            )

        weak = shapes[-2] * np.exp(shapes[-1] * special.ndtri(p) * (1 - 2 * upper))
        never = np.full(np.broadcast(p, *shapes).shape, np.inf)
        return patch(
            never, np.broadcast_to(weak < 1, never.shape), solve, p, weak, *shapes
        )

    def sample(self, rng: Any, size: Any, *shapes: Real) -> Array:
        *own, exponent, ratio, spread = shapes
        lives = self.model.sample(rng, size, *own)
        limits = ratio * np.exp(spread * rng.standard_normal(size))
        return lives - exponent * np.log1p(-np.minimum(limits, 1))

    def spared(self, *shapes: Real) -> Real:
        return special.ndtr(np.log(shapes[-2]) / shapes[-1])

    def strip(self, *shapes: Real) -> tuple[Real, Real]:
        return self.model.strip(*shapes[:-3])[0], np.finfo(float).tiny
