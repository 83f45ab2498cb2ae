"""A model as one part of another, under new names."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Literal, TypeVar

import numpy as np
from scipy import special

from ..._special.logmath import Array, Real
from .. import turning
from ..jet import Jet
from ..model import Model
from ..parameter import CUT, Limit, Parameter

# A part's spread, such as alpha or 1 / c, is sought between these. Without the first
# the likelihood is unbounded; data with a tight cluster of many failures lower it.
LEAST_SPREAD, MOST_SPREAD = 0.05, 10.0
_Spread = TypeVar("_Spread", float, Array)
# Fewer failures than this can lie close together by chance.
CLUSTER = 10
SPIKE = Limit("this component collapses onto a few values")


def log_sum(a: Jet, b: Jet) -> Jet:
    """Differentiate log(exp(a) + exp(b))."""
    value = np.logaddexp(a.value, b.value)
    # These add up to 1 even where the logs are too large to subtract exactly.
    weights = special.expit(a.value - b.value), special.expit(b.value - a.value)
    # A term of no weight may have overflowed.
    a, b = (jet.still_where(w < 1e-280) for jet, w in zip((a, b), weights, strict=True))
    total = a.each(lambda part: part * weights[0]) + b.each(
        lambda part: part * weights[1]
    )
    total.value, both = value, weights[0] * weights[1]
    gaps = sorted((Jet(0.0, a.first) - Jet(0.0, b.first)).first.items())
    for place, (i, gap) in enumerate(gaps):
        weighted = both * gap
        for j, other in gaps[place:]:
            total.second[i, j] = total.second.get((i, j), 0.0) + weighted * other
    return total


class Part:
    """Its shapes take a `suffix`. With a `shift`, its scale is that shape times the whole's."""

    def __init__(self, model: Model, suffix: str = "", shift: str = "") -> None:
        self.model, self.shift = model, shift
        self.names = {shape.name: shape.name + suffix for shape in model.shapes}
        self.shapes = tuple(replace(s, name=self.names[s.name]) for s in model.shapes)
        # The shape that sets the spread, and the power of it that the spread is.
        name, self.power = model.spread or (next(iter(self.names), ""), -0.5)
        self.width = self.names.get(name, "")

    def ranges(
        self, least_spread: _Spread
    ) -> dict[str, tuple[_Spread | float, _Spread | float]]:
        """Return the ranges of the shapes by which it could close in on one value."""
        ranges: dict[str, tuple[_Spread | float, _Spread | float]] = {}
        for shape in self.shapes:
            if shape.limits[0].fatal:
                ranges[shape.name] = least_spread, MOST_SPREAD
            elif shape.limits[1].fatal:
                power = 1 / self.power if shape.name == self.width else -1.0
                ranges[shape.name] = MOST_SPREAD**power, least_spread**power
        return ranges

    def restrained(self) -> tuple[Parameter, ...]:
        """Return the shapes with their spread kept in range."""
        ranges = self.ranges(LEAST_SPREAD)
        return tuple(
            replace(
                s,
                search=ranges[s.name],
                limits=(SPIKE, CUT) if s.limits[0].fatal else (CUT, SPIKE),
            )
            if s.name in ranges
            else s
            for s in self.shapes
        )

    def failures_needed(
        self, values: Mapping[str, Array], free: Collection[str]
    ) -> Real:
        """Return the distinct failures to exceed: one for each parameter, or any for a rate."""
        shapes = sum(shape.name in free for shape in self.shapes)
        needed: Real = shapes + 1.5 if shapes else 0.5
        # A range that a cluster has widened is for that cluster, not for a chance few.
        for name, (low, high) in self.ranges(LEAST_SPREAD).items():
            if name in free:
                is_narrower = (values[name] < low) | (values[name] > high)
                needed = np.where(is_narrower, CLUSTER - 0.5, needed)
        return needed

    def own(self, fixed: Mapping[str, float]) -> dict[str, float]:
        return {
            name: fixed[outer] for name, outer in self.names.items() if outer in fixed
        }

    def redundant(self, fixed: Mapping[str, float]) -> tuple[str, str] | None:
        pair = self.model.form.redundant(self.own(fixed))
        return pair and (self.names[pair[0]], self.names.get(pair[1], pair[1]))

    def _within(self, z: Array) -> tuple[Array, Array | Literal[False]]:
        """Keep z within a bounded support, and say where it was beyond."""
        if not self.model.form.bounded:
            return z, False
        return np.minimum(z, -1e-300), z >= 0

    def logpdf(self, z: Array, shapes: Sequence[Real]) -> Array:
        z, beyond = self._within(z)
        value = self.model.logpdf(z, *shapes)
        return np.where(beyond | np.isnan(value), -np.inf, value)

    def log_tail(self, z: Array, upper: Array | bool, shapes: Sequence[Real]) -> Array:
        z, beyond = self._within(z)
        value = self.model.log_tail(z, upper, *shapes)
        return (
            value
            if beyond is False
            else np.where(beyond, np.where(upper, -np.inf, 0), value)
        )

    def log_hazard(self, z: Array, shapes: Sequence[Real]) -> Array:
        z, beyond = self._within(z)
        return np.where(beyond, np.inf, turning.log_hazard(self.model, z, *shapes))

    def jet(
        self,
        z: Array,
        upper: Array | bool | None,
        shapes: Sequence[Real],
        free: Collection[str],
    ) -> Jet:
        """Differentiate a log tail, or for None the log density, in "v" and the free shapes."""
        own = [name for name, outer in self.names.items() if outer in free]
        inside, beyond = self._within(z)
        if upper is None:
            jet = self.model.logpdf_jet(inside, shapes, own)
        else:
            jet = self.model.log_tail_jet(inside, upper, shapes, own)
            jet = jet.still_where(jet.value == 0)
        if beyond is not False:
            jet = jet.still_where(beyond)
            jet.value = (
                self.logpdf(z, shapes)
                if upper is None
                else self.log_tail(z, upper, shapes)
            )
        names = self.names | {"z": "v"}
        first = {names[i]: part for i, part in jet.first.items()}
        second = {
            (min(names[i], names[j]), max(names[i], names[j])): part
            for (i, j), part in jet.second.items()
        }
        if self.shift in free:
            first[self.shift] = -first["v"]
            for i in ("v", *(names[name] for name in own)):
                if (mixed := second.get((min(i, "v"), max(i, "v")))) is not None:
                    second[min(i, self.shift), max(i, self.shift)] = -mixed
            second[self.shift, self.shift] = second["v", "v"]
        return Jet(jet.value, first, second)

    def edges(self, shapes: Sequence[Real]) -> Array:
        """Return panel edges in z, for columns of shapes."""
        (rate, own), form = self.model.split(shapes), self.model.form
        return form.from_latent(form.latent_edges(*own), *own)[0] / rate
