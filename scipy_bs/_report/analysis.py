"""What is asked of a report, and the models and the answer that its sections share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import ROUND_FLOOR
from typing import Any

import numpy as np

from .._data.account import Account
from .._notes.note import Note, codes
from .._notes.text import figure
from .._regression.covariates import Columns, label
from .._results.batches import Batches
from .._results.causes import Causes
from .._results.ranking import Ranking
from .source import Source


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

    @property
    def fit(self) -> Any:
        return self.ranking.plausible[0]

    @property
    def has_stress(self) -> bool:
        return self.ranking._regression is not None

    @property
    def has_life(self) -> bool:
        return self.use is not None or not self.has_stress

    def at_use(self, model: Any) -> Any:
        return model if self.use is None else model.at(self.use)

    @property
    def levels(self) -> Columns:
        return {name: np.array([value]) for name, value in (self.use or {}).items()}

    @property
    def account(self) -> Account:
        return Account.of(self.fit._fitted.rows)

    @property
    def where(self) -> str:
        levels = (
            f"{name} = {label(value)}" for name, value in (self.use or {}).items()
        )
        return f" at {', '.join(levels)}" if self.use else ""

    @property
    def figure(self) -> str:
        # Rounding to the nearest could overstate it.
        return figure(self.safe_life, ROUND_FLOOR) if self.has_life else "none"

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
        return f"{100 * self.reliability:.10g}% of units {verb}"
