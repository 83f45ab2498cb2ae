"""Stromeyer's relation: log(stress - limit), with no failure at or below the limit."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._likelihood.design import Effect, coefficient
from .._models.jet import Jet
from .._models.parameter import Limit, Parameter
from .._special.logmath import Array

# A shift in log life that stands for never failing.
FOREVER = 200.0
_EDGES = (
    Limit(
        "it is at the lowest stress with a failure, which then has a scale of its own"
    ),
    Limit(
        "the data show no fatigue limit, and this is the inverse power law", proper=True
    ),
)
_DROP = "drop"


def _log(jet: Jet) -> Jet:
    return jet.map(np.log(jet.value), 1 / jet.value, -1 / jet.value**2)


@dataclass(frozen=True)
class FatigueLimit(Effect):
    """Its coordinates are nearly orthogonal, where the slope and the limit are not.

    One is the gap from the limit up to the `lowest` stress with a failure, as a share of
    that. The other is the drop in log life from there to the `highest`.
    """

    name: str
    column: int
    lowest: float
    highest: float
    fixed_limit: float | None = None
    fixed_slope: float | None = None

    @property
    def parameters(self) -> list[Parameter]:  # type: ignore[override]
        gap = Parameter(self.name, (1e-6, 1.0), _EDGES, (1.0, 0.6, 0.3, 0.1, 0.02))
        free = {
            gap: self.fixed_limit is None,
            coefficient(_DROP): self.fixed_slope is None,
        }
        return [parameter for parameter, is_free in free.items() if is_free]

    def limit(self, values: Mapping[str, Array]) -> Jet:
        if self.fixed_limit is not None:
            return Jet(self.fixed_limit)
        gap = self.lowest * values[self.name]
        return Jet.of(self.name, self.lowest - gap, -gap, -gap)

    def _log_excess(self, stress: Array, values: Mapping[str, Array]) -> Jet:
        return _log(Jet(stress) - self.limit(values))

    def _range(self, values: Mapping[str, Array]) -> Jet:
        return self._log_excess(self.highest, values) - self._log_excess(
            self.lowest, values
        )

    def slope(self, values: Mapping[str, Array]) -> Jet:
        if self.fixed_slope is not None:
            return Jet(self.fixed_slope)
        span = self._range(values)
        inverse = span.map(1 / span.value, -(span.value**-2), 2 * span.value**-3)
        return Jet(values[_DROP], {_DROP: 1.0}) * inverse

    def constant(self, values: Mapping[str, Array]) -> Jet:
        """Return what centres the term between those two stresses."""
        ends = self._log_excess(self.highest, values) + self._log_excess(
            self.lowest, values
        )
        return self.slope(values) * ends * Jet(-0.5)

    def values_of(self, limit: float, slope: float) -> dict[str, float]:
        span = np.log((self.highest - limit) / (self.lowest - limit))
        return {self.name: 1 - limit / self.lowest, _DROP: slope * span}

    def span(self, features: Array) -> list[Array]:
        limits = (
            (0, self.lowest / 2) if self.fixed_limit is None else (self.fixed_limit,)
        )
        return [np.log(np.maximum(features[self.column] - s, 1e-300)) for s in limits]

    def __call__(self, values: Mapping[str, Array], features: Array) -> Jet:
        stress = features[self.column]
        is_safe = stress <= self.limit(values).value
        excess = self._log_excess(np.where(is_safe, self.highest, stress), values)
        jet = self.slope(values) * excess + self.constant(values)
        return jet.still_where(is_safe) + Jet(FOREVER * is_safe)
