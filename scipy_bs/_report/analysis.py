"""What is asked of a report, and the models and the answer that its sections share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN
from typing import Any, NamedTuple

import numpy as np

from .._data.account import Account
from .._data.life_data import Rows, as_life_data, subset
from .._data.tabular import labels_for
from .._life.life import Life
from .._notes.note import Note, codes
from .._notes.text import exact, figure
from .._regression.covariates import Columns, label
from .._regression.model import Specification
from .._regression.spectrum import Spectrum
from .._results.batches import Batches
from .._results.causes import Causes
from .._results.life_under import under
from .._results.ranking import Ranking
from .._special.logmath import Array
from .source import Source


class Units(NamedTuple):
    """The data, with whatever else is known of each row."""

    data: Any
    covariates: Any = None
    cause: Any = None
    batch: Any = None
    # In a step-stress test, the unit of each row.
    unit: Any = None

    def take(self, rows: Array, regression: Specification | None) -> Units:
        """Return some of the rows. `regression` holds the covariates as they were read."""
        data, columns = as_life_data(self.data), regression and regression.columns
        none = np.zeros(len(data), bool)
        labels = (
            own if own is None else labels_for(self.data, own, name, none, "")[rows]
            for name, own in (("cause", self.cause), ("batch", self.batch))
        )
        covariates = columns and {name: own[rows] for name, own in columns.items()}
        return Units(subset(data, rows), covariates, *labels)


@dataclass(frozen=True)
class Options:
    """What is asked of an analysis, apart from its data."""

    reliability: float
    confidence: float
    candidates: Any = None
    terms: Any = None
    use: Any = None
    seed: int = 0
    # The horizon of a forecast.
    forecast: float | None = None
    # Whether the data say which units failed, so that ties cannot be hidden run-outs.
    has_status: bool = False
    # Whether the data are stresses at which specimens broke or held, and no lives.
    staircase: bool = False
    extrapolate: bool = False
    # Known values of shapes and coefficients, by name.
    fixed: Mapping[str, float] | None = None
    # In place of `use`: the levels and cycles of a load spectrum, and the rule for them.
    spectrum: tuple[Any, Any] | None = None
    below_limit: str = "elementary"
    damage: float = 1.0
    # Of a forecast: the length of its periods, and the age past which no failure counts.
    every: float | None = None
    cover: float = np.inf
    # The ages at which to bound the reliability, of units that have reached `given`.
    at: Sequence[float] = ()
    given: float | None = None
    # The group that the others are compared with.
    reference: Any = None
    # The estimator of each family, and whether it frees loc.
    method: str | None = None
    threshold: bool = False
    # The keywords workers= and progress=.
    work: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Analysis:
    source: Source
    # Of all units and all failures as one.
    ranking: Ranking[Any]
    # What the answers come from: that ranking, unless causes or batches are known.
    model: Ranking[Any] | Causes | Batches
    reliability: float
    confidence: float
    use: Mapping[str, Any] | None = None
    staircase: bool = False
    # It is nan if life depends on a level that was not given, and a stress in a staircase.
    safe_life: float = np.nan
    notes: tuple[Note, ...] = ()
    # The model's own figure, the limit that set the safe life if one did, and the age that
    # a unit must have reached for it to hold.
    by_model: float = np.nan
    limited_by: str = ""
    given: float | None = None
    fixed: Mapping[str, float] = field(default_factory=dict)
    spectrum: Spectrum | None = None
    # What speaks against the safe life. The sections say, so it is not stored.
    doubts: tuple[str, ...] = ()

    @property
    def fit(self) -> Any:
        return self.ranking.plausible[0]

    @property
    def has_stress(self) -> bool:
        return self.ranking._regression is not None

    @property
    def has_life(self) -> bool:
        return bool(self.use or self.spectrum) or not self.has_stress

    def at_use(self, model: Any) -> Any:
        if self.spectrum is not None:
            return under(model, self.spectrum)
        return model if self.use is None else model.at(self.use)

    def in_service(self, life: Life) -> Life:
        """As `at_use`, for any part of the model."""
        return life.under(self.spectrum) if self.spectrum else life.at(self.levels)

    @property
    def levels(self) -> Columns:
        return {name: np.array([value]) for name, value in (self.use or {}).items()}

    @property
    def rows(self) -> Rows:
        return self.ranking._observed.rows

    @property
    def account(self) -> Account:
        return Account.of(self.rows)

    @property
    def where(self) -> str:
        levels = (
            f"{name} = {label(value)}" for name, value in (self.use or {}).items()
        )
        if self.spectrum is not None:
            return " under the spectrum"
        return f" at {', '.join(levels)}" if self.use else ""

    @property
    def figure(self) -> str:
        # Rounding to the nearest could overstate it.
        return figure(self.safe_life, ROUND_FLOOR) if self.has_life else "none"

    @property
    def unit(self) -> str:
        return self.source.measure(self.staircase)

    def measured(self, life: float, rounding: str = ROUND_HALF_EVEN) -> str:
        """Write a life with its unit."""
        return f"{figure(life, rounding)} {self.unit if life < np.inf else ''}".strip()

    def as_asked(self, age: float) -> str:
        """Write an age that the user gave, with its unit."""
        return f"{exact(age)} {self.unit.removesuffix('s' * (age == 1))}".strip()

    def heading(self, words: str) -> str:
        """Add the unit to the heading of a column or a row of lives."""
        return f"{words} ({self.unit.strip('()')})" if self.unit else words

    @property
    def subject(self) -> str:
        return "Safe strength" if self.staircase else "Safe life"

    @property
    def target(self) -> dict[str, float]:
        return {"reliability": self.reliability, "confidence": self.confidence}

    @property
    def assurance(self) -> str:
        nominal = "a nominal " if "uncalibrated" in codes(self.notes) else ""
        return f"{nominal}{100 * self.confidence:.10g}% confidence"

    @property
    def share(self) -> str:
        verb = "withstand" if self.staircase else "outlast"
        which = (
            ""
            if self.given is None
            else f" that reached {'age ' * (not self.unit)}{self.measured(self.given)}"
        )
        return f"{100 * self.reliability:.10g}% of units{which} {verb}"

    @property
    def limit(self) -> str:
        """Say which limit set the safe life, and what the model gives; or nothing."""
        own = self.measured(self.by_model, ROUND_FLOOR)
        own = "an infinite life" if self.by_model == np.inf else own
        if self.limited_by == "oldest_age":
            what = "highest stress" if self.staircase else "oldest age"
            reach = "that the data support" if self.has_stress else "in the data"
            return (
                f"limited to the {what} {reach}; the model's own figure, {own}, is an "
                "extrapolation"
            )
        seen = [note.facts for note in self.notes if note.code == "stops_at_failures"]
        if not (self.limited_by and seen):
            return ""
        return (
            f"limited by the failures seen, {seen[0]['percent']:.3g}% by "
            f"{self.measured(seen[0]['age'])}; "
            f"the model's own figure, {own}, is an extrapolation that they contradict"
        )
