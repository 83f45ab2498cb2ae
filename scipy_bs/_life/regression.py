"""Life by one regression, with a fatigue limit or without."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._bounds.calibration.calibrated import FoundBounds
from .._bounds.fleet import Failures
from .._bounds.lives import Mean, Quantiles, Question, Survivals
from .._bounds.regression.coefficients import bootstrap, coordinate_bounds
from .._bounds.request import Request, percentiles
from .._fitted.cautions import beyond_run_outs, fit_cautions, longest_watch
from .._fitted.fitted import Fitted
from .._notes.note import Note
from .._regression.covariates import Columns
from .._regression.regressed import Regressed, scipy_params
from .._special.logmath import Array
from .single import Single


@dataclass(frozen=True, eq=False)
class Regression(Single):
    """Until it is put `at` a level, it can only forecast for units at their own."""

    fitted: Regressed

    def at(self, levels: Columns) -> "Regression":
        return replace(self, fitted=self.fitted.at(levels))

    def check_range(self, levels: Columns) -> None:
        self.fitted.check_range(levels)

    def is_vectorised(self, question: Question) -> bool:
        return (
            isinstance(question, Quantiles | Survivals)
            and question.given is None
            and self.fitted.design is not None
            and bool(question.is_inside(self.fitted).all())
        )

    def bounds(self, question: Question, request: Request) -> FoundBounds:
        if request.method != "bootstrap":
            return super().bounds(question, request)
        fitted = self.fitted
        x = bootstrap(fitted, **request.resampling)
        owner = np.zeros(len(x), int)
        params = scipy_params(fitted.model.likelihood, x, owner, fitted.level)
        bounds = percentiles(question.value(fitted.dist, params), request)
        return FoundBounds(request.opened(bounds, *question.domain(fitted)))

    def oldest_age(self, levels: Columns) -> Array:
        fitted, lasting = self.fitted.at(levels), self.fitted.least_survival
        return np.atleast_1d(fitted.dist.isf(lasting, *fitted.asked_params))

    def tail_cautions(
        self, reliability: Any, confidence: float, life: Array
    ) -> list[Note]:
        return []  # the units were tested at other levels


class WithFatigueLimit(Regression):
    """Below the limit nothing fails, so that a life can be infinite."""

    def is_vectorised(self, question: Question) -> bool:
        return False

    def oldest_age(self, levels: Columns) -> Array:
        return np.fmin(super().oldest_age(levels), self.fitted.rows.longest)

    def supported(self, lives: Array, question: Question, request: Request) -> Array:
        if not self.fitted.is_near_limit:
            return super().supported(lives, question, request)
        return np.minimum(lives, longest_watch(self.fitted, self.fitted.stress)[0])

    def _needs_limit(self, question: Question, request: Request) -> bool:
        """Whether to bound the limit itself, since no bound on a strength can serve."""
        is_served = question.given is None and not isinstance(question, Mean)
        return request.method == "wald" or not (
            is_served or request.method == "bootstrap"
        )

    @cached_property
    def _known_limits(self) -> dict[tuple[str, float], float]:
        return {}

    def _limit_bound(self, side: str, request: Request) -> float:
        """Return a profile bound on a limit that all units share, or nan if it has none."""
        limit, key = self.fitted.model.limit, (side, request.risk)
        if limit is None or limit.driven or limit.name not in self.fitted.model.free:
            return np.nan
        if key not in self._known_limits:
            one_sided = Request(1 - request.risk, "profile", side)
            ends = coordinate_bounds(self.fitted, [limit.name], one_sided)[0][
                limit.name
            ]
            self._known_limits[key] = ends[int(side == "upper")]
        return self._known_limits[key]

    def _may_fail(self, request: Request) -> bool:
        """Whether the lower bound on the limit is below this level."""
        stress = self.fitted.stress
        return request.side != "upper" and bool(
            self._limit_bound("lower", request) < stress
        )

    def _may_never_fail(self, request: Request) -> bool:
        """Whether the upper bound on the limit reaches this level."""
        limit, stress = self.fitted.model.limit, self.fitted.stress
        assert limit is not None
        if (
            request.side == "lower"
            or request.method == "wald"
            or stress >= limit.lowest
        ):
            return False
        return self._limit_bound("upper", request) >= stress

    def _below_limit(self, question: Question, request: Request) -> FoundBounds:
        """Bound life where nothing fails by the estimate, but might by the bounds."""
        fitted, model = self.fitted, self.fitted.model
        assert model.limit is not None and fitted.level is not None
        name, domain = model.limit.name, question.domain(fitted)
        bounds = np.full((2, question.points.size), domain[1])
        if self._may_fail(request):
            # The profile starts from a fit inside the region that does let units fail.
            held = {name: (self._limit_bound("lower", request) + fitted.stress) / 2}
            inside = Regressed.of(
                replace(model.asked, fixed={**model.asked.fixed, **held})
            )
            start = replace(fitted, x=model.coordinates(inside.public))
            start = start.at_level(fitted.level)
            vars(start).update(top=fitted.top, _searches=fitted._searches)
            lower = Request(1 - request.risk, "profile", "lower")
            bounds[0] = question.bounds(start, lower).bounds[0]
        is_exact = name not in model.free or request.method == "profile"
        obstacle = "" if is_exact else "the fitted life at this level is infinite"
        return FoundBounds(
            request.opened(bounds, *domain), obstacle, np.zeros_like(bounds)
        )

    def estimate(self, question: Question) -> Array:
        if self.fitted.never_fails and not isinstance(question, Failures):
            return np.full(question.points.size, question.domain(self.fitted)[1])
        return super().estimate(question)

    def bounds(self, question: Question, request: Request) -> FoundBounds:
        if isinstance(question, Failures) and not self.estimate(question).any():
            plain = replace(request, excess=None)
            each = [
                question.by_age(
                    horizon, lambda at, ages: self.at(at).bounds(ages, plain)
                )
                for horizon in question.points
            ]
            return FoundBounds(np.transpose(each), "", np.zeros((2, len(each))))
        if self._needs_limit(question, request):
            if self.fitted.never_fails:
                return self._below_limit(question, request)
            if self._may_never_fail(request):
                lower = replace(request, level=1 - request.risk, side="lower")
                found = super().bounds(question, lower)
                bounds = request.opened(found.bounds, *question.domain(self.fitted))
                return found._replace(bounds=bounds)
        return super().bounds(question, request)

    def cautions(
        self, question: Question, request: Request, value: Array, bounds: Array
    ) -> list[Note]:
        fitted, needs_limit = self.fitted, self._needs_limit(question, request)
        if needs_limit and fitted.never_fails:
            lower = [Note("lower_limit_allowed")] * self._may_fail(request)
            return [Note("below_limit"), *lower]
        if isinstance(question, Failures) or not fitted.is_near_limit:
            notes = super().cautions(question, request, value, bounds)
        else:
            ages = question.points if isinstance(question, Survivals) else bounds[0]
            notes = [
                *fit_cautions(fitted),
                *beyond_run_outs(fitted, ages, fitted.stress),
            ]
            notes += [Note("below_limit")] * bool(np.any(value == np.inf))
        if needs_limit and self._may_never_fail(request):
            notes.append(Note("higher_limit_allowed"))
        return notes


def life_of(fitted: Fitted) -> Single:
    if not isinstance(fitted, Regressed):
        return Single(fitted)
    return WithFatigueLimit(fitted) if fitted.has_limit else Regression(fitted)
