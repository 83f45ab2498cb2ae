"""Bounds on what a fit says of life: quantiles, survival and the mean."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from scipy import special

from .._data.numbers import as_numbers, require
from .._fitted.cautions import contradiction, extrapolation
from .._fitted.fitted import Fitted
from .._notes.note import Note
from .._resampling.refits import fitted_params, resample
from .._special.logmath import LOG_2, Array
from . import quantities
from .calibration.calibrated import FoundBounds
from .quantile_routes import smooth_quantile
from .request import Request, likelihood_bounds, percentiles

# The log of the smallest survival that can be conditioned on.
_LEAST_LOG_SURVIVAL = -600.0
# A tail whose log is below these is bounded through the quantiles.
_LEAST_LOG, _LEAST_NEAR_LIMIT = -1e6, -14.0


@dataclass(frozen=True)
class Question(ABC):
    """Something asked of a fit, at flattened `points` and from the ages `given`."""

    points: Array
    shape: tuple[int, ...] = ()
    given: Array | None = None
    # Rows of other models' lower and upper bounds. Only what widens them is of use.
    rival: Array | None = field(default=None, kw_only=True)

    @abstractmethod
    def value(self, dist: Any, params: Any) -> Array: ...

    @abstractmethod
    def by_likelihood(self, fitted: Fitted, request: Request) -> FoundBounds: ...

    def estimate(self, fitted: Fitted) -> Array:
        return self.value(fitted.dist, fitted.asked_params)

    @property
    def each(self) -> list[tuple[float, float | None]]:
        """Each point with the age that it is asked from."""
        ages = [None] * self.points.size if self.given is None else self.given.tolist()
        return [*zip(self.points.tolist(), ages, strict=True)]

    def take(self, items: Array) -> Self:
        given = None if self.given is None else self.given[items]
        return replace(
            self, points=self.points[items], shape=items.shape, given=given, rival=None
        )

    def domain(self, fitted: Fitted) -> tuple[Array | float, float]:
        start = (
            fitted.plan.fixed.get("loc", -np.inf) if fitted.family.positive else -np.inf
        )
        return start if self.given is None else np.maximum(start, self.given), np.inf

    def notes(self, fitted: Fitted, value: Array, bounds: Array) -> list[Note]:
        return extrapolation(fitted, value)

    def is_inside(self, fitted: Fitted) -> Array:
        """Find the points at which the fit is not certain of the answer."""
        return np.ones(self.points.size, bool)

    def is_defined(self, fitted: Fitted) -> bool:
        """Whether the fit lets any unit last to the ages given."""
        if self.given is None:
            return True
        lasted = fitted.dist.logsf(self.given, *fitted.params)
        return bool((lasted > _LEAST_LOG_SURVIVAL).all())

    def bounds(self, fitted: Fitted, request: Request) -> FoundBounds:
        if request.method == "bootstrap":
            params = resample(fitted, fitted_params, **request.resampling)
            values = self.value(fitted.dist, params.T[:, :, None])
            ends = FoundBounds(percentiles(values, request))
        else:
            ends = self.by_likelihood(fitted.maximum, request)
        low, high = self.domain(fitted)
        bounds = request.opened(np.maximum(ends.bounds, low), low, high)
        return ends._replace(bounds=bounds)

    def _given_y(self, fitted: Fitted) -> Array | None:
        return None if self.given is None else _as_y(fitted, self.given)


def _as_y(fitted: Fitted, t: Array) -> Array:
    return fitted.surface[0].sample.frame.forward(t[None])[0]


def _as_times(fitted: Fitted, ends: FoundBounds) -> FoundBounds:
    return ends._replace(bounds=quantities.to_time(fitted.surface[0], ends.bounds))


class Quantiles(Question):
    def notes(self, fitted: Fitted, value: Array, bounds: Array) -> list[Note]:
        low, high = bounds
        notes = extrapolation(
            fitted, value, np.where((high == np.inf) & (low > 0), low, np.inf)
        )
        if np.any(low > fitted.rows.last_on_record):
            notes.append(Note("past_record"))
        return notes + (
            contradiction(fitted, self.points, low) if self.given is None else []
        )

    def value(self, dist: Any, params: Any) -> Array:
        if self.given is None:
            return dist.ppf(self.points, *params)
        hazard = -dist.logsf(self.given, *params) - np.log1p(-self.points)
        early = dist.ppf(-np.expm1(-hazard), *params)
        late = dist.isf(np.exp(-hazard), *params)
        return np.maximum(np.where(hazard < LOG_2, early, late), self.given)

    def by_likelihood(self, fitted: Fitted, request: Request) -> FoundBounds:
        quantity = quantities.Quantile(self.points, self._given_y(fitted))
        if request.method != "wald":
            quantity = smooth_quantile(fitted, quantity)
        rival = None if self.rival is None else _as_y(fitted, self.rival)
        return _as_times(
            fitted,
            likelihood_bounds(fitted, quantity, self.points.size, request, rival),
        )


class Survivals(Question):
    def log_value(self, dist: Any, params: Any) -> Array:
        lasted = 0 if self.given is None else dist.logsf(self.given, *params)
        return np.minimum(dist.logsf(self.points, *params) - lasted, 0)

    def value(self, dist: Any, params: Any) -> Array:
        if self.given is None:
            return dist.sf(self.points, *params)
        return np.nan_to_num(np.exp(self.log_value(dist, params)))

    def domain(self, fitted: Fitted) -> tuple[Array | float, float]:
        return 0.0, 1.0

    def notes(self, fitted: Fitted, value: Array, bounds: Array) -> list[Note]:
        return extrapolation(fitted, self.points[np.isfinite(self.points)])

    def is_inside(self, fitted: Fitted) -> Array:
        lasting = self.log_value(fitted.dist, fitted.asked_params)
        if self.given is not None:
            return np.minimum(lasting, np.log(-lasting)) > _LEAST_LOG
        # Below a sharp fatigue limit, the odds leap.
        least = _LEAST_NEAR_LIMIT if fitted.is_near_limit else _LEAST_LOG
        return (lasting > _LEAST_LOG) & (
            fitted.dist.logcdf(self.points, *fitted.asked_params) > least
        )

    def by_likelihood(self, fitted: Fitted, request: Request) -> FoundBounds:
        t, dist, params = self.points, fitted.dist, fitted.asked_params
        y, given = _as_y(fitted, t), self._given_y(fitted)
        inside = self.is_inside(fitted)
        quantity = quantities.SurvivalLogit(
            y[inside], None if given is None else given[inside]
        )
        borrowed, excess = request.excess, np.zeros((2, t.size))
        rival = None if self.rival is None else special.logit(self.rival[:, inside])
        logits, obstacle, excess[:, inside] = likelihood_bounds(
            fitted, quantity, int(inside.sum()), request.for_items(inside), rival
        )
        bounds = np.tile(self.value(dist, params), (2, 1))
        bounds[:, inside] = special.expit(logits)
        outside = ~inside & (np.isfinite(y) | fitted.plan.has_threshold)
        if self.given is not None:
            outside &= t > self.given
        if request.method == "wald":
            bounds[:, outside] = np.nan
        elif outside.any():
            if borrowed is not None:
                request = replace(request, excess=borrowed.max(axis=1, keepdims=True))
            bounds[:, outside], other, _ = self._by_quantiles(fitted, request, outside)
            obstacle = obstacle or other
        return FoundBounds(bounds, obstacle, excess)

    def _by_quantiles(
        self, fitted: Fitted, request: Request, chosen: Array
    ) -> FoundBounds:
        """Bound survival outside the fitted support, where its log odds are infinite."""
        logits, t = np.r_[-14:-6:2, -6:6:0.5, 6:15:2], self.points[chosen]
        ages, curve = np.zeros(1), np.zeros(t.size, int)
        if self.given is not None:
            ages, curve = np.unique(self.given[chosen], return_inverse=True)
        p, given = np.broadcast_arrays(special.expit(logits), ages[:, None])
        quantiles = Quantiles(
            p.ravel(), given=None if self.given is None else given.ravel()
        )
        ends, obstacle, _ = quantiles.by_likelihood(fitted, request)
        ends = np.maximum.accumulate(ends.reshape(2, *p.shape), axis=2).clip(max=1e300)
        found = [
            [
                np.interp(time, end[j], logits, -np.inf, np.inf)
                for time, j in zip(t, curve, strict=True)
            ]
            for end in ends
        ]
        return FoundBounds(special.expit(np.negative(found)), obstacle)


class Mean(Question):
    def value(self, dist: Any, params: Any) -> Array:
        return dist.mean(*params) + self.points

    def notes(self, fitted: Fitted, value: Array, bounds: Array) -> list[Note]:
        if np.isfinite(value).all():
            return super().notes(fitted, value, bounds)
        return [Note("infinite_mean")]

    def by_likelihood(self, fitted: Fitted, request: Request) -> FoundBounds:
        likelihood, point = fitted.surface
        slope = quantities.tail_order(likelihood, point.x, point.owner, 0)[1]
        varies = fitted.family.positive and bool(np.nan_to_num(slope).any())
        varies |= fitted.family.model.form.defective
        if fitted.moment_limit <= 1:
            return FoundBounds(np.array([[-np.inf if varies else np.inf], [np.inf]]))
        if varies and request.side != "lower" and request.method != "wald":
            # The mean runs to infinity only at the very edge of the shapes that have
            # one, where a search for its bound would not go.
            lower = Request(1 - request.risk, "profile", "lower")
            least = likelihood_bounds(fitted, quantities.tail_order, 1, lower).bounds[0]
            if least[0] <= 0:
                request = replace(lower, method=request.method)
        return _as_times(fitted, likelihood_bounds(fitted, quantities.mean, 1, request))


def _read(kind: Any, points: Any, flat: Array, given: Any) -> Any:
    if given is None:
        return kind(flat, np.shape(points))
    ages = as_numbers(given, "given")
    require(np.isfinite(ages), "given", "not finite", "Pass an age already survived.")
    flat, ages = np.broadcast_arrays(
        flat.reshape(np.shape(points)), ages.reshape(np.shape(given))
    )
    return kind(flat.ravel(), flat.shape, ages.ravel())


def quantiles(p: Any, given: Any = None) -> Quantiles:
    flat = as_numbers(p, "p")
    require(
        (flat > 0) & (flat < 1), "p", "not between 0 and 1", "The B10 life is p=0.1."
    )
    return _read(Quantiles, p, flat, given)


def survivals(t: Any, given: Any = None) -> Survivals:
    flat = as_numbers(t, "t")
    require(~np.isnan(flat), "t", "nan", "Pass the times to bound the survival at.")
    return _read(Survivals, t, flat, given)


MEAN = Mean(np.zeros(1))
