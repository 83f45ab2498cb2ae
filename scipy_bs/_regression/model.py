"""A regression as it was asked for: its design, and the meaning of its coordinates."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._data.life_data import Rows
from .._families.from_scipy import family_of
from .._likelihood.design import Design, Effect
from .._likelihood.exposure import stepped_features
from .._likelihood.likelihood import Likelihood
from .._likelihood.plan import Plan
from .._likelihood.sample import build_sample, frame_of
from .._likelihood.space import Values
from .._models.jet import Jet
from .._notes.text import say
from .._special.logmath import Array
from .covariates import Columns
from .limit import LIMITS, FatigueLimit, ScatteredLimit
from .limit_starts import limit_starts
from .predictor import Predictor
from .steps import Steps
from .terms import Relations, Terms

SPREAD = "spread:"


@dataclass(frozen=True)
class Specification:
    """Everything in a call of `regress`, read and checked. The terms are settled."""

    dist: Any
    plan: Plan
    rows: Rows
    columns: Columns
    terms: Terms
    spread: Terms | None
    fixed: Mapping[str, float]
    # Whether a ranking tried this relation among others.
    is_chosen: bool = False
    # In a step-stress test, `rows` are whole units, and `columns` their last levels.
    steps: Steps | None = None

    @property
    def tested(self) -> tuple[Columns, Array]:
        """Every level that was applied, and the units in each of those rows."""
        own = self.steps or self
        return own.columns, own.rows.counts[0]

    def with_relation(self, kind: str) -> "Specification":
        assert isinstance(self.terms, Relations)
        return replace(self, terms=self.terms.with_relation(kind))


class RegressionModel:
    def __init__(self, asked: Specification) -> None:
        self.asked, family = asked, asked.plan.family
        self.origin = np.full(
            (1, 1), asked.plan.fixed.get("loc", 0.0) if family.positive else 0.0
        )
        self.frame = frame_of(asked.plan, asked.rows, self.origin)
        columns, counts = asked.tested
        # The intercept is `_zero` plus `unit` times the likelihood's location.
        centre = self.frame.centre.item()
        self._zero = np.log(centre) if family.positive else self.frame.origin.item()
        self.unit: float = 1.0 if family.positive else centre
        self.location = Predictor(
            asked.terms, "", columns, counts, asked.fixed, self.unit, 0
        )
        first, self.spread, self.spread_shape = (
            len(self.location.own_features),
            None,
            "",
        )
        if asked.spread is not None:
            self.spread_shape, sign = self._spread_shape()
            self.spread = Predictor(
                asked.spread, SPREAD, asked.columns, counts, asked.fixed, sign, first
            )
            first += len(self.spread.own_features)
        self.limit = self._fatigue_limit(first)
        # That of a unit's own life, and then of all lives at one level.
        self.unit_plan = self.plan = self._with_fixed_intercepts()
        self.dist = asked.dist
        if isinstance(self.limit, ScatteredLimit):
            self.dist = self.limit.at_one_stress(asked.dist)
            held = {**self.plan.fixed, **dict.fromkeys(self.limit.driven, 1.0)}
            self.plan = replace(self.plan, family=family_of(self.dist), fixed=held)
        if unknown := set(asked.fixed) - set(self.coefficient_names):
            cause = (
                "{fixed=|--fix} names {unknown}, but the coefficients are {known}. {Fix a "
                "shape as in fit: falpha=, fnu=|Name one of those, or a shape}."
            )
            raise ValueError(
                say(cause, unknown=sorted(unknown), known=self.coefficient_names)
            )

    def _spread_shape(self) -> tuple[str, float]:
        plan = self.asked.plan
        if (spread := plan.family.model.spread) is None or spread[0] in plan.fixed:
            raise ValueError(
                f"This {self.asked.dist.name} has no free spread to depend on covariates. "
                "Leave out spread=, or use bs, weibull_min or lognorm."
            )
        if self.asked.spread is not None and self.asked.spread.limited:
            raise ValueError('The spread cannot have a fatigue limit. Use "log".')
        return spread

    def _fatigue_limit(self, column: int) -> FatigueLimit | None:
        asked = self.asked
        if (name := asked.terms.limited) is None:
            return None
        if "intercept" in asked.fixed or not asked.plan.family.positive:
            raise ValueError(
                "A fatigue limit needs a free intercept, and a family of lifetimes."
            )
        if (relation := asked.terms.relation(name)) not in LIMITS:
            raise ValueError(
                f"{relation!r} chooses among relations, and so makes a ranking. Use "
                f"compare(data, covariates=..., terms={asked.terms.recipe})."
            )
        failing = asked.columns[name].astype(float)[asked.rows.failed[0]]
        return LIMITS[relation].of(name, column, np.unique(failing), asked.fixed)

    def _with_fixed_intercepts(self) -> Plan:
        plan, fixed, held = self.asked.plan, self.asked.fixed, {}
        if "intercept" in fixed:
            value = fixed["intercept"]
            held[plan.family.location] = (
                np.exp(value) if plan.family.positive else value
            )
        if self.spread is not None and self.spread.intercept in fixed:
            held[self.spread_shape] = np.exp(
                self.spread.factor * fixed[self.spread.intercept]
            )
        return replace(plan, fixed={**plan.fixed, **held})

    @cached_property
    def coefficient_names(self) -> list[str]:
        spread = (
            [] if self.spread is None else [self.spread.intercept, *self.spread.names]
        )
        limit = () if self.limit is None else self.limit.names
        return ["intercept", *self.location.names, *limit, *spread]

    @cached_property
    def shapes(self) -> list[Any]:
        """The shapes that are the same in every row. On the line, the scale is one."""
        return [
            p for p in self.unit_plan.family.model.shapes if p.name != self.spread_shape
        ]

    @cached_property
    def free(self) -> tuple[str, ...]:
        shapes = [p.name for p in self.shapes if p.name not in self.plan.fixed]
        if clash := {p.name for p in self.shapes} & set(self.coefficient_names):
            raise ValueError(
                f"Covariate {min(clash)!r} has the name of a shape. Rename it."
            )
        return (
            *(n for n in self.coefficient_names if n not in self.asked.fixed),
            *shapes,
        )

    @property
    def has_rivals(self) -> bool:
        """Whether only a search can show that a maximum is the only one."""
        return self.limit is not None or self.asked.steps is not None

    def _stacked(self, parts: list[Array], columns: Columns) -> Array:
        stress = [] if self.limit is None else [columns[str(self.asked.terms.limited)]]
        return np.vstack([*parts, *stress]) if stress or parts[1:] else parts[0]

    def features(self, columns: Columns, size: int) -> Array:
        parts = [p.features(columns, size) for p in (self.location, self.spread) if p]
        return self._stacked(parts, columns)

    def at_stress(self, stress: float) -> Array:
        """Return the features at their means, but for the stress with a fatigue limit."""
        assert self.limit is not None
        return np.r_[np.zeros(self.limit.column), stress][:, None]

    @property
    def harshest(self) -> Array:
        """Features just above all the rows' stresses, and so clear of the limit."""
        return self.at_stress(
            self.asked.columns[str(self.asked.terms.limited)].max() * 1.001
        )

    def _stepped(self, steps: Steps, features: Array) -> Design:
        rows = steps.schedules()
        begins = steps.starts[rows] / self.frame.centre.item()
        stacked = stepped_features(features[:, steps.last], begins, features[:, rows])
        return Design(stacked, [self.location.effect], steps=rows.shape[1])

    @property
    def row_features(self) -> Array | None:
        """The features of each row, or of each unit's last step."""
        if steps := self.asked.steps:
            return self.location.own_features[:, steps.last]
        design = self.likelihood.sample.design
        return None if design is None else design.features

    def equivalent_rows(self, x: Array) -> Rows:
        """Return each unit's ages as if it had been at its last level throughout."""
        rows, design = self.asked.rows, self.likelihood.sample.design
        values = self.likelihood.values(x, np.zeros(1, int))
        if design is None or not (exposure := design.exposure(values, design.features)):
            return rows
        last = self.location.effect(values, design.features).value

        def moved(t: Array) -> Array:
            age = self.frame.backward(exposure.by(self.frame.forward(t)).value + last)
            return np.where((t > 0) & (t < np.inf), age, t)

        lower = moved(rows.lower)
        return Rows(lower, moved(rows.upper) if rows.censored else lower, rows.weights)

    @cached_property
    def likelihood(self) -> Likelihood:
        parts = [p.own_features for p in (self.location, self.spread) if p]
        features, design = self._stacked(parts, self.asked.columns), None
        if len(features) and self.asked.steps:
            design = self._stepped(self.asked.steps, features)
        elif len(features):
            effects: list[Effect] = [self.location.effect, *filter(None, [self.limit])]
            spread = [] if self.spread is None else [self.spread.effect]
            design = Design(features, effects, spread, self.spread_shape)
        sample = build_sample(
            self.plan, self.asked.rows, self.origin, self.frame, design
        )
        likelihood = Likelihood(self.plan, sample)
        if design is None or not isinstance(self.limit, ScatteredLimit):
            return likelihood
        starts = limit_starts(
            likelihood, self.asked.plan, self.limit, self.location, self.asked.rows
        )
        return likelihood.on(replace(sample, design=replace(design, starts=starts)))

    def public(self, values: Values) -> dict[str, Jet]:
        """Return every coefficient and shape, with its derivatives in the coordinates."""
        likelihood = self.likelihood
        centre = Jet(
            self._zero + self.unit * values[likelihood.location], {"z": -self.unit}
        )
        if self.limit is not None:
            centre += self.limit.constant(values)
        jets = self.location.coefficients(values, centre)
        if self.limit is not None:
            jets |= self.limit.coefficients(values)
        if self.spread is not None:
            name, sign = self.spread_shape, self.spread.factor
            jets |= self.spread.coefficients(
                values, Jet(sign * np.log(values[name]), {name: sign})
            )
        for shape in self.shapes:
            value = values[shape.name]
            unit = self.unit if shape.name == "scale" else 1.0
            jets[shape.name] = Jet(
                unit * value, {shape.name: unit * shape.slope(value)}
            )
        return jets

    def coordinates(self, public: Mapping[str, float]) -> Array:
        """Invert `public`."""
        likelihood = self.likelihood
        centre, values = self.location.values_of(public)
        if self.limit is not None:
            values |= self.limit.values_of(public)
            centre -= self.limit.constant(values).value
        values[likelihood.location] = (centre - self._zero) / self.unit
        if self.spread is not None:
            centre, slopes = self.spread.values_of(public)
            values |= slopes | {self.spread_shape: np.exp(self.spread.factor * centre)}
        values |= {
            p.name: likelihood.internal(p.name, public[p.name]) for p in self.shapes
        }
        return likelihood.coordinates(values, np.zeros(1, int))
