"""Life by a family of known shape, from a test in which nothing failed (Weibayes).

The likelihood rises for ever with the scale. The bound is at the least scale under which
all the units would have lasted with a chance equal to the risk (Nelson, 1985).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.stats import FitError

from .._bounds.calibration.calibrated import FoundBounds
from .._bounds.fleet import Failures
from .._bounds.lives import Quantiles, Question
from .._bounds.no_family import unproven
from .._bounds.request import Request
from .._data.life_data import Rows
from .._data.numbers import require
from .._fitted.cautions import FAR_IF_FINISHED
from .._fitted.fitted import Fitted
from .._likelihood.plan import Plan
from .._notes.note import Note
from .._notes.text import Text, counted, say
from .._regression.covariates import Columns
from .._regression.screening import check_scaled
from .._regression.spectrum import Spectrum
from .._special.logmath import Array, Real
from .life import Life


def nothing_failed(rows: Rows) -> bool:
    present = rows.counts > 0
    return bool(
        rows.censored and present.any() and (rows.upper[present] == np.inf).all()
    )


@dataclass(frozen=True, eq=False)
class NoFailure(Life):
    plan: Plan
    rows: Rows
    # With known slopes: the log of the scale at any levels, those tested and those asked.
    log_scale: Callable[[Columns], Real] = lambda levels: 0.0
    tested: Columns = field(default_factory=dict)
    levels: Columns = field(default_factory=dict)
    spectrum: Spectrum | None = None

    def __post_init__(self) -> None:
        family = self.plan.family
        if self.plan.free != (family.location,):
            unknown = [name for name in self.plan.free if name != family.location]
            cause = (
                "No failure was observed, so the data say nothing of the spread of lives. "
                "Assume it, with {held} for {family}."
            )
            held = Text(
                ", ".join(f"f{name}=" for name in unknown) or "a free scale",
                " ".join(f"--fix {name}=VALUE" for name in unknown),
            )
            raise FitError(say(cause, held=held, family=family.name))
        if family.positive and self.plan.fixed["loc"] == 0:
            is_valid = (self.rows.lower >= 0) | (self.rows.counts == 0)
            require(is_valid, "the data", "negative", "Lifetimes are positive.")

    @property
    def fits(self) -> Sequence[Fitted]:
        return []

    def at(self, levels: Columns) -> "NoFailure":
        return replace(self, levels=levels)

    def under(self, spectrum: Spectrum) -> "NoFailure":
        check_scaled(self.plan, "A load spectrum")
        each = self.log_scale(spectrum.levels) + np.zeros(spectrum.cycles.size)

        def log_scale(levels: Columns) -> Real:
            return self.log_scale(levels) if levels else spectrum.log_scale(each)

        return replace(self, log_scale=log_scale, spectrum=spectrum)

    @property
    def damage_shares(self) -> Array:
        assert self.spectrum is not None
        return self.spectrum.shares(self.log_scale(self.spectrum.levels) + np.zeros(1))

    @property
    def _params(self) -> list[float]:
        """The parameters with the location at its origin."""
        family, fixed = self.plan.family, self.plan.fixed
        return [fixed.get(name, float(family.positive)) for name in family.names]

    def _standard(self, t: Array, levels: Columns) -> Array:
        return self.plan.family.standardise(t, self._params) - self.log_scale(levels)

    def _log_survival(self, y: Array) -> Array:
        family = self.plan.family
        return family.model.log_tail(y, True, *family.model_shapes(self._params))

    def _quantile(self, share: Real, is_upper: bool) -> Array:
        family = self.plan.family
        shapes = family.model_shapes(self._params)
        return family.model.quantile(np.asarray(share), is_upper, *shapes)

    def _least_location(self, risk: float) -> float:
        rows = self.rows.take(0)
        ages = [rows.lower] if rows.entry is None else [rows.lower, rows.entry]
        y = np.concatenate([self._standard(t, self.tested) for t in ages])
        weights = np.r_[rows.counts, -rows.counts][: y.size]
        is_kept = (y > -np.inf) & (weights != 0)
        y, place = np.unique(y[is_kept], return_inverse=True)
        weights = np.bincount(place, weights[is_kept])

        def is_plausible(location: float) -> bool:
            return bool(self._log_survival(y - location) @ weights > np.log(risk))

        if not y.size:
            return -np.inf
        # From where every unit would have failed, to where none would.
        low = y[-1] - self._quantile(1e-12, True)
        high = y[-1] - self._quantile(risk / 1e3 / max(rows.counts.sum(), 1), False)
        if is_plausible(low):  # truncation can leave any scale plausible, however small
            return -np.inf
        while low < (middle := (low + high) / 2) < high:
            low, high = (low, middle) if is_plausible(middle) else (middle, high)
        return float(low)

    def least_scale(self, risk: float) -> float:
        log_scale = self._least_location(risk) + self.log_scale(self.levels)
        return float(np.exp(log_scale).item())

    def _worst(self, question: Question, location: float) -> Array:
        """Answer at the least location that the test allows."""

        def lasting(t: Array | None, levels: Columns = self.levels) -> Array:
            if t is None:
                return np.zeros(1)
            return self._log_survival(self._standard(t, levels) - location)

        if isinstance(question, Failures):
            fleet, levels = question.fleet, question.fleet.levels or self.levels
            hazards = fleet.hazards(
                question.points,
                lambda t, since: lasting(since, levels) - lasting(t, levels),
            )
            return fleet.expected(hazards)
        if not isinstance(question, Quantiles):
            logs = lasting(question.points) - lasting(question.given)
            return np.nan_to_num(np.exp(np.minimum(logs, 0)))
        shares = question.points
        if question.given is not None:
            shares = -np.expm1(lasting(question.given) + np.log1p(-shares))
        z = location + self.log_scale(self.levels) + self._quantile(shares, False)
        return self.plan.family.restore(z, self._params)

    def hazard(self, t: Array, given: Array | None = None) -> Array:
        return np.zeros(t.shape)

    def estimate(self, question: Question) -> Array:
        if isinstance(question, Failures):
            return np.zeros(question.points.size)
        best = np.inf if isinstance(question, Quantiles) else 1.0
        return np.full(question.points.size, best)

    def bounds(self, question: Question, request: Request) -> FoundBounds:
        worst = self._worst(question, self._least_location(request.risk))
        bounds = np.sort([worst, self.estimate(question)], axis=0)
        return FoundBounds(request.opened(bounds, 0, bounds[1]))

    def oldest_age(self, levels: Columns) -> Array:
        y = self._standard(self.rows.lower, self.tested)[self.rows.counts > 0].max()
        z = y + self.log_scale(levels or self.levels)
        return np.atleast_1d(self.plan.family.restore(z, self._params))

    def cautions(
        self, question: Question, request: Request, value: Array, bounds: Array
    ) -> list[Note]:
        counts, longest, notes = self.rows.counts, self.oldest_age({}).min(), []
        if counts.max() < 1 and counts.sum() < 2:
            notes.append(Note("proportions", total=counts.sum()))
        is_life = isinstance(question, Quantiles) and self.plan.family.positive
        if is_life and bounds[0].max() > FAR_IF_FINISHED * longest:
            units = counted(counts.sum(), "unit")
            notes.append(Note("beyond_the_test", units=units, longest=longest))
        return notes

    def tail_cautions(
        self, reliability: Any, confidence: float, life: Array
    ) -> list[Note]:
        if self.tested or not self.plan.family.positive:
            return []
        return unproven(self.rows, reliability, confidence, life)
