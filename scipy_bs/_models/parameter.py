"""A parameter: its domain, its search range and its unconstrained coordinate."""

from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import special

from .._special.logmath import Array, Real

_Given = TypeVar("_Given", bound=Real)


class Limit(NamedTuple):
    """What it means for an estimate to end on one edge of its search range."""

    meaning: str
    # Whether the edge is a model in its own right, rather than an arbitrary cut.
    proper: bool = False
    # Whether reaching the edge shows that the likelihood is unbounded.
    fatal: bool = False


CUT = Limit(
    "the likelihood still rises there, so the estimates depend on where the range ends"
)
COLLAPSE = Limit("the distribution collapses onto single values", fatal=True)
RIDGE = Limit(
    "the likelihood has no interior maximum, and "
    "only a combination of the parameters is identifiable"
)
NORMAL = Limit(
    "this is the normal limit of the kernel, so the data show no sign of heavier tails",
    proper=True,
)


@dataclass(frozen=True)
class Parameter:
    """One parameter of a model. Derivatives are taken in its coordinate."""

    name: str
    search: tuple[float, float] = (1e-300, 1e300)
    limits: tuple[Limit, Limit] = (CUT, CUT)
    # Values that a global search starts from.
    starts: tuple[float, ...] = (1.0,)
    domain: tuple[float, float] = (0.0, np.inf)
    closed: tuple[bool, bool] = (False, False)
    # Whether the model is smooth in 1 / value as that goes to 0, all else unchanged.
    saturates: bool = False

    @property
    def is_linear(self) -> bool:
        """Whether the coordinate is the value itself, not its log or logit."""
        return self.domain[0] == -np.inf or self.closed[0]

    @property
    def _is_logit(self) -> bool:
        return self.domain[1] < np.inf and not self.closed[1]

    def contains(self, value: Real) -> Array | bool:
        low, high = self.domain
        above = value >= low if self.closed[0] else value > low
        return above & (value <= high if self.closed[1] else value < high)

    def coordinate(self, value: _Given) -> _Given | Array:
        low, high = self.domain
        if self.is_linear:
            return value
        if self._is_logit:
            return special.logit((value - low) / (high - low))
        return np.log(value - low)

    def value(self, coordinate: _Given) -> _Given | Array:
        low, high = self.domain
        if self.is_linear:
            return coordinate
        if self._is_logit:
            return low + (high - low) * special.expit(coordinate)
        return low + np.exp(coordinate) if low else np.exp(coordinate)

    def slope(self, value: Real) -> Real:
        """Return the derivative of the value in its coordinate."""
        low, high = self.domain
        if self.is_linear:
            return np.ones_like(value)
        return (value - low) * ((high - value) / (high - low) if self._is_logit else 1)

    def describe_domain(self) -> str:
        low, high = self.domain
        left, right = ("<=" if closed else "<" for closed in self.closed)
        return f"{low:g} {left} {self.name} {right} {high:g}"
