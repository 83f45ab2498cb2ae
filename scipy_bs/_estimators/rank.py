"""Median-rank regression: a line through the points of a probability plot."""

import numpy as np
from scipy import optimize

from .._likelihood.likelihood import Likelihood
from .._notes.text import say
from .._optimize.points import PEAK, STALLED, Points
from .._search.global_search import find_maxima
from .._special.logmath import Array

_MOST_FAILURES = 10**7


def _refusal(what: str, cure: str = "") -> ValueError:
    cause = (
        "Rank regression {what}. {cure}Leave out {--method}, for maximum likelihood."
    )
    return ValueError(say(cause, what=what, cure=cure))


def median_ranks(failures: Array, running: Array, counts: Array) -> Array:
    """Return the plotting position of each sorted failure, among `counts` units `running`.

    It is Benard's approximation at Johnson's adjusted rank. At a tie, failures come first.
    """
    withdrawn = np.r_[0, np.cumsum(counts)][np.searchsorted(running, failures)]
    n = failures.size + counts.sum()
    at_risk = n - withdrawn - np.arange(failures.size)
    ranks = -(n + 1) * np.expm1(-np.cumsum(np.log1p(1 / at_risk)))
    return (ranks - 0.3) / (n + 0.4)


def _plotted(likelihood: Likelihood) -> tuple[Array, Array]:
    """Return each failure's log life and its plotting position."""
    terms = {term.kind: term for term in likelihood.sample.terms}
    if likelihood.sample.truncated or not {"exact"} <= set(terms) <= {"exact", "right"}:
        raise _refusal("needs exact failure times, with no late entry or truncation")
    y, counts = terms["exact"].y[0], terms["exact"].weights[0]
    if (counts % 1).any() or counts.sum() > _MOST_FAILURES:
        raise _refusal(f"needs whole numbers of failures, up to {_MOST_FAILURES:,}")
    if np.unique(y[counts > 0]).size < len(likelihood.names):
        raise _refusal("needs two different failure times")
    y, right = np.repeat(y, counts.astype(int)), terms.get("right")
    running = (right.y[0], right.weights[0]) if right else (np.empty(0), np.empty(0))
    return y, median_ranks(y, *running)


def rank_regression(likelihood: Likelihood) -> Points:
    """Minimise the squared errors in log life ("on X"), from the likelihood's maximum."""
    if len(likelihood.names) > 2:
        what = f"fits two parameters, and this family has {len(likelihood.names)}"
        raise _refusal(what, "Fix its other shapes, or take another family. ")
    (y, shares), start = _plotted(likelihood), find_maxima(likelihood).best()

    def errors(x: Array) -> Array:
        values = likelihood.values(x[None], start.owner)
        quantiles = likelihood.model.quantile(shares, False, *likelihood.shapes(values))
        return np.nan_to_num(np.ravel(values[likelihood.location] + quantiles) - y)

    ends = likelihood.low[0], likelihood.high[0]
    found = optimize.least_squares(
        errors, start.x[0], "3-point", ends, ftol=1e-14, xtol=1e-14, gtol=None
    )
    point = Points.start(found.x[None], start.owner, likelihood.low, likelihood.high)
    status = np.array([PEAK if found.success else STALLED])
    return point._replace(value=likelihood.value(point.x, point.owner), status=status)
