"""Bounds as users get them, and those of the parameters."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from scipy import stats

from .._estimators.moments import kurtosis_matching, sample_cumulants
from .._fitted.cautions import fit_cautions
from .._fitted.fitted import Fitted
from .._notes.note import Note, as_notes, warn
from .._resampling.refits import fitted_params, resample
from .._saved import builds, reduced
from .._special.logmath import Array
from .quantities import coordinate
from .request import Request, likelihood_bounds, percentiles


class _Described:
    """How bounds were found. The defaults serve results saved without these."""

    method: str | None = None
    level: float | None = None
    side: str = "both"
    notes: tuple[Note, ...] = ()

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, notes=as_notes(state.get("notes", ())))


_Result = TypeVar("_Result", bound=_Described)


_Value = TypeVar("_Value")


class _Triple(NamedTuple, Generic[_Value]):
    value: _Value
    low: _Value
    high: _Value


class Bounded(_Triple[_Value], _Described):
    """An estimate with its bounds: the named tuple ``(value, low, high)``.

    Attributes
    ----------
    value, low, high : float or ndarray
        The estimate, and its lower and upper bounds.
    method, level, side
        How the bounds were found.
    notes : tuple of Note
        What weakens them.
    """

    def __reduce__(self) -> tuple[Any, ...]:
        return *reduced("bounds", **self._asdict()), vars(self)

    def __repr__(self) -> str:
        def plain(value: Any) -> Any:
            return np.asarray(value).tolist() if np.size(value) <= 100 else value

        shown = {name: plain(value) for name, value in self._asdict().items()}
        shown |= {name: value for name, value in vars(self).items() if value}
        return f"Bounded({', '.join(f'{k}={v!r}' for k, v in shown.items())})"


class Intervals(dict[str, tuple[float, float]], _Described):
    """``(low, high)`` by parameter, and their method, level, side and notes."""

    # From ``method="moments"``: Sha's bounds on the variance of the log lifetime.
    sigma2: tuple[float, float] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return *reduced("intervals", **self), vars(self)


builds("bounds")(Bounded)
builds("intervals")(Intervals)


def described(
    result: _Result, request: Request, notes: Sequence[Note], obstacle: str = ""
) -> _Result:
    """Record how bounds were found, and warn if that is not as asked."""
    result.method = "profile" if obstacle else request.method
    result.level, result.side = float(request.level), request.side
    if obstacle:
        notes = [Note("uncalibrated", obstacle=obstacle), *notes]
        warn(notes[0])
    result.notes = tuple(notes)
    return result


def _sha_intervals(fitted: Fitted, risk: float) -> dict[str, Array]:
    """Apply equations (20) and (21) of Sha (2019)."""
    family, plan = fitted.family, fitted.plan
    if (
        family.methods.get("moments") is not kurtosis_matching
        or not fitted.rows.complete
    ):
        raise ValueError(
            'method="moments" gives Sha\'s intervals, for gbs2 or sinh_normal on '
            'complete data. Use "profile", "wald" or "bootstrap".'
        )
    moments = Fitted.run(
        fitted.dist, replace(plan, method="moments", options={}), fitted.rows
    )
    likelihood, n, power = moments.surface[0], fitted.n, family.model.power
    exact = likelihood.sample.terms[0]
    mean, variance = sample_cumulants(exact.y[0], exact.weights[0], 2)
    tails = np.array([risk, 1 - risk])
    location = mean + stats.t.ppf(tails, n - 1) * np.sqrt(variance / (n - 1))
    deviation = np.sqrt(n * variance / stats.chi2.isf(tails, n - 1))
    assert family.model.rate is not None
    name = family.model.rate.name
    rate = likelihood.internal(name, moments.named[name]) ** power
    bounds = {
        name: likelihood.public(
            name, (moments.named["alpha"] / (2 * deviation)) ** power
        ),
        "alpha": 2 * rate * deviation,
        "sigma2": (
            deviation * (1 if family.positive else likelihood.sample.frame.centre[0])
        )
        ** 2,
        family.location: likelihood.public(family.location, location),
    }
    if name in plan.free and "alpha" in plan.free:
        warn(Note("sha_intervals", name=name))
    return bounds


def _by_likelihood(fitted: Fitted, request: Request) -> tuple[dict[str, Array], str]:
    likelihood = fitted.surface[0]
    # A threshold's coordinate falls as it rises, so it needs the other side.
    asked = request
    if fitted.plan.has_threshold and request.side != "both":
        asked = replace(request, level=1 - 2 * request.risk, side="both")
    ends, obstacle, _ = likelihood_bounds(
        fitted, coordinate, len(likelihood.names), asked
    )
    ends = ends * likelihood.units
    if likelihood.location in likelihood.names:  # a bound set by the data is a real one
        ends[:, -1] = np.clip(ends[:, -1], *likelihood.location_bounds)
    if likelihood.is_ordered:  # and so is a log ratio of 0
        j = likelihood.names.index("ratio")
        ends[:, j] = np.maximum(ends[:, j], 0)
    with np.errstate(over="ignore"):
        return {
            p.name: likelihood.public(p.name, np.clip(p.value(x), *p.domain))
            for p, x in zip(likelihood.parameters, ends.T, strict=True)
        }, obstacle


def parameter_intervals(fitted: Fitted, request: Request) -> Intervals:
    obstacle = ""
    if request.method == "moments":
        bounds = _sha_intervals(fitted, request.risk)
    elif request.method == "bootstrap":
        params = resample(fitted, fitted_params, **request.resampling)
        bounds = dict(
            zip(fitted.family.names, percentiles(params, request).T, strict=True)
        )
    else:
        bounds, obstacle = _by_likelihood(fitted.maximum, request)
    domains = {shape.name: shape.domain for shape in fitted.family.shapes}
    domains |= {"loc": (-np.inf, np.inf), "scale": (0.0, np.inf)}
    result = Intervals()
    for name in fitted.plan.free:
        low, high = request.opened(np.sort(bounds[name]), *domains[name]).tolist()
        result[name] = low, high
    if request.method == "moments":
        result.sigma2 = tuple(request.opened(bounds["sigma2"], 0.0).tolist())
    return described(result, request, fit_cautions(fitted), obstacle)
