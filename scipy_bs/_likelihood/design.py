"""Covariates, which let the location and the spread differ by row.

Both are the plain sample's parameter plus a predictor, so a plain sample is the case
with no predictors. The chain rule carries derivatives to the coefficients.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._models.jet import Jet
from .._models.parameter import RIDGE, Parameter
from .._special.logmath import Array, Real
from .exposure import Exposure, unstacked

_LINE = -float("inf"), float("inf")


def coefficient(name: str) -> Parameter:
    return Parameter(name, _LINE, (RIDGE, RIDGE), domain=_LINE)


class Effect(ABC):
    """One part of a predictor."""

    parameters: Sequence[Parameter]
    # The shapes that it sets, row by row. A plan holds them at 1.
    driven: tuple[str, ...] = ()

    def stretches(self, values: Mapping[str, Real], features: Array) -> dict[str, Jet]:
        """Differentiate the log of each shape in `driven`."""
        return {}

    def cusps(self, features: Array) -> dict[str, Array]:
        """Return any values of a parameter, above which the likelihood can drop at once."""
        return {}

    @abstractmethod
    def __call__(self, values: Mapping[str, Real], features: Array) -> Jet:
        """Differentiate it in its parameters. `features` has a leading axis of columns."""

    @abstractmethod
    def span(self, features: Array) -> list[Array]:
        """Return terms that it can form, enough to tell it from any other effect."""


@dataclass(frozen=True)
class Linear(Effect):
    """Features with a coefficient each, and one with none."""

    parameters: Sequence[Parameter]
    columns: range
    offset: int | None = None

    def __call__(self, values: Mapping[str, Real], features: Array) -> Jet:
        slopes = {
            p.name: features[j]
            for p, j in zip(self.parameters, self.columns, strict=True)
        }
        value = 0.0 if self.offset is None else features[self.offset]
        if features.ndim > 2:  # each point has features of its own
            value = sum((values[name] * term for name, term in slopes.items()), value)
        elif slopes:
            own = features[self.columns.start : self.columns.stop]
            value = value + np.concatenate([values[name] for name in slopes], 1) @ own
        return Jet(value, slopes)

    def span(self, features: Array) -> list[Array]:
        return [features[j] for j in (*self.columns, self.offset) if j is not None]


@dataclass(frozen=True, eq=False)
class Design:
    # A row for each feature, and a column for each row of the data.
    features: Array
    location: Sequence[Effect]
    # These add to the log of the shape named `spread_shape`.
    spread: Sequence[Effect] = ()
    spread_shape: str = ""
    # The features at which a life is asked about: one column, or one for each item of a
    # quantity. None has all at 0.
    level: Array | None = None
    # Whether the fit is known to be the only maximum.
    unimodal: bool = False
    # Points to search from, where least squares on all rows would mislead.
    starts: Array | None = None
    # In a step-stress test, the most steps of any unit; see `exposure`.
    steps: int = 0

    @property
    def is_linear(self) -> bool:
        return not (self.spread or self.steps) and all(
            isinstance(effect, Linear) for effect in self.location
        )

    @property
    def parameters(self) -> list[Parameter]:
        return [
            p for effect in (*self.spread, *self.location) for p in effect.parameters
        ]

    @property
    def varied(self) -> list[str]:
        """Name the shapes that differ by row."""
        driven = (name for effect in self.location for name in effect.driven)
        return [*[self.spread_shape] * bool(self.spread), *driven]

    @cached_property
    def cusps(self) -> dict[str, Array]:
        each = (effect.cusps(self.features) for effect in self.location)
        return {name: values for own in each for name, values in own.items()}

    @property
    def in_units_of_y(self) -> list[str]:
        """Name the coefficients that are measured as the location is."""
        return [
            p.name
            for effect in self.location
            for p in effect.parameters
            if p.search[0] == -np.inf
        ]

    def exposure(self, values: Mapping[str, Real], features: Array) -> Exposure | None:
        """Return the units' exposure, if these features hold their steps."""
        if not self.steps or len(features) < len(self.features):
            return None
        begins, each = unstacked(features, self.steps)
        rates = -predict(self.location, values, each)
        return Exposure(
            begins, rates.each(lambda part: np.reshape(part, (-1, *begins.shape)))
        )

    def take(self, rows: Array) -> "Design":
        return replace(self, features=self.features[:, rows])


def predict(
    effects: Sequence[Effect], values: Mapping[str, Real], features: Array
) -> Jet:
    first, *others = (effect(values, features) for effect in effects)
    return sum(others, first)
