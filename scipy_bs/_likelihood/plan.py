"""What a distribution declares about itself, and what one call of `fit` asks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._data.life_data import Rows
from .._models.model import Model
from .._models.parameter import Parameter
from .._notes.note import Note
from .._special.logmath import Array, Real

# Those besides maximum likelihood, by name. Each maps a likelihood to points.
Estimators = Mapping[str, Callable[..., Any]]


class Solved(NamedTuple):
    """Estimates with an element for each sample, and whether each can be trusted."""

    shapes: tuple[Array, ...]
    scale: Array
    loglik: Array
    trusted: Array


class Shortcut(NamedTuple):
    """A family's own lean routes to the maximum, with only loc fixed."""

    # Maps complete samples with no weights to (shapes, scale, whether that worked).
    complete: Callable[[Array], tuple[tuple[Array, ...], Array, Array]]
    # These take right censoring and weights too. The covariance is of one sample's log
    # shapes and log scale, or None in doubt.
    censored: Callable[[Rows], Solved]
    covariance: Callable[[Rows, Array], Array | None]
    # Maps one sample and orthonormal features to the shapes, the coefficients of the log
    # scale with the constant last, and the log-likelihood; or to None in doubt.
    regression: Callable[[Rows, Array], tuple[tuple[Array, ...], Array, Array] | None]


@dataclass(frozen=True, eq=False)
class Family:
    """A model with its estimators.

    A positive family models log((t - loc) / scale). Any other models t - loc, and
    SciPy's scale is its model's last shape.
    """

    name: str
    model: Model
    methods: Estimators = field(default_factory=dict)
    positive: bool = True
    shortcut: Shortcut | None = None
    # Other names that a caller may use for the shapes.
    aliases: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def shapes(self) -> tuple[Parameter, ...]:
        return self.model.shapes if self.positive else self.model.shapes[:-1]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*(shape.name for shape in self.shapes), "loc", "scale")

    @property
    def location(self) -> str:
        """Name the parameter that shifts the model's variable."""
        return "scale" if self.positive else "loc"

    def model_shapes(self, params: Any) -> tuple[Array, ...]:
        """Pick the model's shapes out of SciPy's ``(*shapes, loc, scale)``."""
        return (*params[:-2],) if self.positive else (*params[:-2], params[-1])

    def standardise(self, t: Real, params: Any) -> Array:
        """Map times to the model's variable."""
        if self.positive:
            return np.log(np.maximum(t - params[-2], 0) / params[-1])
        return t - params[-2]

    def restore(self, z: Array, params: Any) -> Array:
        """Map the model's variable to times."""
        return params[-2] + (params[-1] * np.exp(z) if self.positive else z)


@dataclass(frozen=True, eq=False)
class Plan:
    """How to fit: everything in a call of `fit` but the data."""

    family: Family
    fixed: Mapping[str, float]
    guesses: Mapping[str, float] = field(default_factory=dict)
    method: str = "MLE"
    options: Mapping[str, Any] = field(default_factory=dict)
    # What was decided on the caller's behalf.
    notes: tuple[Note, ...] = ()
    # A log-likelihood below which the fit is of no use, and need not be finished.
    pruning_threshold: float = -np.inf
    # A gain in it that is not worth a step, where rounding error is a needless aim.
    slack: float = 0.0
    # The parameters that the samples were drawn from, if the search may keep near them.
    truth: Mapping[str, float] | None = None

    @cached_property
    def free(self) -> tuple[str, ...]:
        return tuple(name for name in self.family.names if name not in self.fixed)

    @property
    def has_threshold(self) -> bool:
        return self.family.positive and "loc" not in self.fixed

    @property
    def by_moments(self) -> bool:
        """Whether the method is one of the papers' moment estimators."""
        return self.method.startswith("moments")

    @property
    def seeks_maximum(self) -> bool:
        return not (self.by_moments or self.method in ("MM", "rank"))

    def reseeded(self, rng: Any) -> "Plan":
        """Return the plan with a new seed, if its method is random."""
        if "rng" not in self.options:
            return self
        return replace(self, options={**self.options, "rng": rng})
