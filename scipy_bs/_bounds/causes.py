"""Bounds for a unit with several independent causes of failure, from those on each.

The unit's cumulative hazard is the sum of the causes'. Their errors are independent, so
the distances from each estimate to its bound add in squares (Zou and Donner, 2008).
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import optimize
from scipy.interpolate import PchipInterpolator

from .._special.logmath import Array, quiet
from . import lives
from .answers import Basis
from .family_choice import answer_among
from .fleet import Failures
from .request import Request

# A bound is sought on so many ages at a time, until they are this close in logs.
_AGES, _CLOSE = 5, 0.3
# So far from the longest time on test, in logs, an age stands for 0 or for never.
_REACH = 25.0
# Maps ages, and those already reached, to a cumulative hazard.
_Hazard = Callable[[Array, Array | None], Array]


def _ask(
    causes: Sequence[Basis], question: lives.Question, requests: Sequence[Request]
) -> Array:
    asked = zip(causes, requests, strict=True)
    return np.array([answer_among(c.fits, c.weights, question, r) for c, r in asked])


def hazards(causes: Sequence[Basis], t: Array, given: Array | None = None) -> Array:
    """Return each cause's cumulative hazard by its best fit, in a row of its own."""
    question, bests = (
        lives.Survivals(t, given=given),
        (cause.fits[0] for cause in causes),
    )
    return np.array([-question.log_value(best.dist, best.params) for best in bests])


@quiet
def _hazard_bounds(
    causes: Sequence[Basis], t: Array, given: Array | None, requests: Sequence[Request]
) -> Array:
    """Return the bounds on the whole hazard that go with a lower and an upper one on life."""
    question, own = lives.Survivals(t, t.shape, given), hazards(causes, t, given)
    return _combined(
        own, -np.log(_ask(causes, question, requests)[:, 1:]), own.sum(axis=0)
    )


def _combined(own: Array, ends: Array, whole: Array) -> Array:
    """Return the upper and the lower bound on the whole hazard, from those on each cause's."""
    reach = np.sqrt(
        np.square(np.nan_to_num(ends - own[:, None], posinf=np.inf)).sum(axis=0)
    )
    return np.maximum(whole + reach * [[1], [-1]], 0)


@quiet
def failures(causes: Sequence[Basis], question: Failures, request: Request) -> Array:
    """Bound the failures expected in a fleet, as the hazard that would give so many."""
    fleet, bests = question.fleet, (cause.fits[0] for cause in causes)
    value = fleet.expected(
        sum(fleet.hazards(b.dist, b.params, question.points) for b in bests)
    )
    each = -np.log1p(-_ask(causes, question, [request] * len(causes)) / fleet.size)
    ends = _combined(
        each[:, 0], each[:, :0:-1], -np.log1p(-np.minimum(value / fleet.size, 1))
    )
    # The unit fails no less than by any one cause, which holds even if all are expected to.
    ends = np.fmax(ends[::-1], each[:, 1:].max(axis=0))
    return np.array([value, *-fleet.size * np.expm1(-ends)])


@quiet
def survival(
    causes: Sequence[Basis], question: lives.Question, request: Request
) -> Array:
    t, given = question.points, question.given
    bounds = _hazard_bounds(causes, t, given, [request] * len(causes))
    ends = request.opened(np.exp(-bounds), 0, 1)
    return np.array([np.exp(-hazards(causes, t, given).sum(axis=0)), *ends])


def _crossing(
    hazard: Callable[[Array], Array],
    target: float,
    low: float,
    high: float,
    close: float,
) -> float:
    """Return the log age between `low` and `high` at which a rising hazard reaches `target`."""
    while True:
        y = np.linspace(low, high, _AGES)
        excess = np.maximum.accumulate(np.log(np.clip(hazard(y) / target, 1e-30, 1e30)))
        if not 0 < (above := np.searchsorted(excess, 0)) < _AGES:
            return high if above else low
        low, high = y[above - 1 : above + 1]
        if high - low < close:
            return optimize.brentq(PchipInterpolator(y, excess), low, high)


def _age(
    causes: Sequence[Basis],
    hazard: _Hazard,
    p: float,
    given: float | None,
    ends: Array,
    close: float,
) -> float:
    """Return the age, between two `ends`, by which this `hazard` fails a share `p`."""
    start, centre = given or 0.0, np.log(causes[0].fits[0].rows.longest)
    first, last = centre - _REACH, centre + _REACH

    def at(y: Array) -> Array:
        return hazard(
            start + np.exp(y), None if given is None else np.full(y.size, given)
        )

    low, high = np.clip(np.log(np.maximum(np.subtract(ends, start), 0)), first, last)
    y = _crossing(at, -np.log1p(-p), low, high, close) if low < high else low
    return start + (0 if y <= first else np.inf if y >= last else np.exp(y))


@quiet
def estimate(causes: Sequence[Basis], p: float, given: float | None = None) -> float:
    """Return the unit's quantile by the best fit of each cause."""
    return _age(
        causes,
        lambda *at: hazards(causes, *at).sum(axis=0),
        p,
        given,
        [0, np.inf],
        1e-5,
    )


@quiet
def _bound(
    causes: Sequence[Basis],
    p: float,
    given: float | None,
    request: Request,
    value: float,
) -> float:
    """Return one bound on the unit's quantile, whose estimate is `value`."""

    def at_shares(*parts: int) -> lives.Question:
        shares = -np.expm1(np.log1p(-p) / np.array(parts))
        since = None if given is None else np.full(len(parts), given)
        return lives.Quantiles(shares, shares.shape, since)

    # A fit that must be simulated is so once, at an even share, and not at every age tried.
    even = at_shares(len(causes))
    requests = [
        replace(request, excess=even.bounds(cause.fits[0], request).excess)
        for cause in causes
    ]
    # Some cause has at least its even share of the hazard, and none has more than all.
    _, lows, highs = _ask(causes, at_shares(len(causes), 1), requests).min(axis=0)
    row = int(request.side == "upper")
    ends = [value, highs[1]] if row else np.minimum(lows, value)

    def hazard(t: Array, since: Array | None) -> Array:
        return _hazard_bounds(causes, t, since, requests)[row]

    return _age(causes, hazard, p, given, ends, _CLOSE)


def _quantile(
    causes: Sequence[Basis], p: float, given: float | None, request: Request
) -> list[float]:
    value, single = estimate(causes, p, given), replace(request, level=1 - request.risk)
    ends = {"lower": given or 0.0, "upper": np.inf}
    for side in ends if request.side == "both" else [request.side]:
        ends[side] = _bound(causes, p, given, replace(single, side=side), value)
    return [value, *ends.values()]


def quantile(
    causes: Sequence[Basis], question: lives.Question, request: Request
) -> Array:
    ages = question.given
    each = (
        _quantile(causes, p, None if ages is None else ages[i], request)
        for i, p in enumerate(question.points)
    )
    return np.reshape([*each], (-1, 3)).T
