"""What a mixture and competing parts have in common."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from ..._special.elementwise import patch
from ..._special.logmath import Array, Real
from ..._special.roots import solve_increasing
from ..model import Collapse, Form, Model
from ..parameter import Limit, Parameter
from .part import LEAST_SPREAD, Part

_SAME_SCALE = Limit("the two components have one scale, or the first has no failures")
_UNSEEN = Limit("the second component has no failures in these data", proper=True)
RATIO = Parameter("ratio", (1e-100, 1e100), (_SAME_SCALE, _UNSEEN))
# A part's z and its shapes.
# The argument of one part, which is a plain number only if v was, and its shapes.
Placed = tuple[Array | Any, Sequence[Real]]


class TwoWayForm(Form):
    """A form whose likelihood has a maximum for each way to divide the failures."""

    parts: tuple[Part, ...]
    least_unit = 2.0**-4
    slow_tails = False


class Pair(TwoWayForm):
    """Shapes are the first part's, the second's, the ratio of their scales, and any more."""

    def __init__(self, first: Model, second: Model, *more: Parameter) -> None:
        self.parts = Part(first, "1"), Part(second, "2", RATIO.name)
        own = (shape for part in self.parts for shape in part.restrained())
        self.shapes = (*own, RATIO, *more)
        self.is_like = first is second

    def placed(self, v: Real, shapes: Sequence[Real]) -> tuple[Placed, Placed]:
        first, second = (len(part.shapes) for part in self.parts)
        own = shapes[first : first + second]
        return (v, shapes[:first]), (v - np.log(shapes[first + second]), own)

    def is_exchangeable(self, fixed: Mapping[str, Real]) -> bool:
        """Whether the parts can swap places, so that a fit must order them."""
        pairs = zip(*(part.shapes for part in self.parts), strict=False)
        is_even = all(fixed.get(a.name) == fixed.get(b.name) for a, b in pairs)
        return self.is_like and is_even and not {"ratio", "share", "scale"} & set(fixed)

    def swapped(
        self, values: Mapping[str, Real], where: Array | bool
    ) -> dict[str, Real]:
        """Let like parts change places. "scale" is a log, as in a likelihood."""
        ratio = values["ratio"]
        other = {"ratio": 1 / ratio, "scale": values["scale"] + np.log(ratio)}
        if "share" in values:
            other["share"] = 1 - values["share"]
        for a, b in zip(*(part.shapes for part in self.parts), strict=True):
            other |= {a.name: values[b.name], b.name: values[a.name]}
        return {name: np.where(where, other[name], values[name]) for name in other}

    def ranges(
        self, fixed: Mapping[str, float], tightest: Array
    ) -> dict[str, tuple[Real, Real]]:
        """Return the ranges of a fit, given the narrowest spread that many failures show."""
        least = np.minimum(LEAST_SPREAD, tightest)
        order = {"ratio": (1.0, RATIO.search[1])} if self.is_exchangeable(fixed) else {}
        return self.parts[0].ranges(least) | self.parts[1].ranges(least) | order

    @abstractmethod
    def log_densities(self, v: Array, *shapes: Real) -> tuple[Array, Array]:
        """Return the log density of a failure at v by each part."""

    @abstractmethod
    def bracket(self, p: Array, upper: bool, *shapes: Real) -> tuple[Array, Array]:
        """Return bounds on the quantile, for p up to 1/2."""

    @abstractmethod
    def log_between(self, low: Array, high: Array, *shapes: Real) -> Array:
        """Return two rows: the log chance of a failure between the bounds, by each part."""

    def membership(self, low: Array, high: Array, *shapes: Real) -> Array:
        """Return the chance that a unit which fails within these bounds is the first part's."""
        logs = np.array(self.log_densities(low, *shapes))
        if (is_wide := low < high).any():
            logs[:, is_wide] = self.log_between(low[is_wide], high[is_wide], *shapes)
        return special.expit(logs[0] - logs[1])

    def logpdf(self, v: Array, *shapes: Real) -> Array:
        return np.logaddexp(*self.log_densities(v, *shapes))

    def log_tails(
        self, v: Array, upper: Array | bool, shapes: Sequence[Real]
    ) -> list[Array]:
        placed = zip(self.parts, self.placed(v, shapes), strict=True)
        return [part.log_tail(z, upper, own) for part, (z, own) in placed]

    def log_hazards(self, v: Array, shapes: Sequence[Real]) -> list[Array]:
        placed = zip(self.parts, self.placed(v, shapes), strict=True)
        return [part.log_hazard(z, own) for part, (z, own) in placed]

    def quantiles(self, p: Array, upper: bool, shapes: Sequence[Real]) -> list[Array]:
        placed = zip(self.parts, self.placed(0.0, shapes), strict=True)
        return [part.model.quantile(p, upper, *own) - z for part, (z, own) in placed]

    def quantile(self, p: Real, upper: bool, *shapes: Real) -> Array:
        # In the smaller tail, the log of the log is nearly straight.
        def solve(p: Array, upper: bool, *shapes: Real) -> Array:
            def excess(v: Array, log_p: Array, *shapes: Real) -> tuple[Array, Array]:
                log_tail = self.log_tail(v, upper, *shapes)
                gap = np.log(log_tail / log_p)
                slope = np.exp(self.logpdf(v, *shapes) - log_tail) / -log_tail
                return gap if upper else -gap, slope

            low, high = (
                np.clip(end, -1e300, 1e300) for end in self.bracket(p, upper, *shapes)
            )
            return solve_increasing(excess, low, low, high, np.log(p), *shapes)

        value = np.zeros(np.broadcast(p, *shapes).shape)
        is_far = value + p > 0.5
        value = patch(value, ~is_far, lambda p, *s: solve(p, upper, *s), p, *shapes)
        return patch(
            value, is_far, lambda p, *s: solve(1 - p, not upper, *s), p, *shapes
        )

    def supports(
        self, shapes: Sequence[Real]
    ) -> tuple[tuple[Real, Real], tuple[Real, Real]]:
        """Return the lower ends of the two parts, and their upper ends."""
        placed = zip(self.parts, self.placed(0.0, shapes), strict=True)
        (a, b), (c, d) = (
            [end - z for end in part.model.support(*own)] for part, (z, own) in placed
        )
        return (a, c), (b, d)

    def strips(
        self, shapes: Sequence[Real]
    ) -> tuple[tuple[Real, Real], tuple[Real, Real]]:
        placed = zip(self.parts, self.placed(0.0, shapes), strict=True)
        (a, b), (c, d) = (part.model.strip(*own) for part, (_, own) in placed)
        return (a, c), (b, d)

    def draws(self, rng: Any, size: Any, shapes: Sequence[Real]) -> list[Array]:
        placed = zip(self.parts, self.placed(0.0, shapes), strict=True)
        return [part.model.sample(rng, size, *own) - z for part, (z, own) in placed]

    def latent_edges(self, *shapes: Real) -> Array:
        placed = zip(self.parts, self.placed(0.0, shapes), strict=True)
        rows = np.zeros((np.shape(shapes[-1])[0], 1))
        edges = np.hstack([part.edges(own) - z + rows for part, (z, own) in placed])
        return np.nan_to_num(edges, posinf=0.0, neginf=0.0)

    def collapse(self, fixed: Mapping[str, float], free_rate: bool | None) -> Collapse:
        return Collapse(np.inf)

    def redundant(self, fixed: Mapping[str, float]) -> tuple[str, str] | None:
        return next(filter(None, (part.redundant(fixed) for part in self.parts)), None)

    def irregularity(self, fixed: Mapping[str, float]) -> str:
        return max(part.model.form.irregularity(part.own(fixed)) for part in self.parts)
