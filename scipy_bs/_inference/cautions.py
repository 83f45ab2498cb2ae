"""Plain words for where an answer rests on the model, and not on the data."""

import numpy as np

from .._special.logmath import Array, quiet
from .fitted import Fitted

# A life is far beyond the failures at this multiple of the last one. The margin is
# wider where every unit failed by then, since the data reach the end of the tail.
_FAR_IF_STOPPED, _FAR_IF_FINISHED = 1.25, 2.0
# A life is far before the failures if the test would expect fewer than this by then.
_FEWEST_EXPECTED = 0.025
# Shapes beyond a location and a spread need this many failures for each parameter.
_FAILURES_FOR_EACH = 4


def counted(count: float, noun: str) -> str:
    return f"{count:.10g} {noun}{'s' * (count != 1)}"


def weight_cautions(fitted: Fitted) -> list[str]:
    count = len(fitted.plan.free)
    if fitted.n >= count:
        return []
    return [
        f"The weights add up to {fitted.n:.3g}, less than the number of parameters. "
        "Weights count units: with proportions, the bounds are far too wide and BIC "
        "loses its penalty. Multiply them by the number of units."
    ]


def size_cautions(fitted: Fitted) -> list[str]:
    """Say if the sample is too small for the number of parameters."""
    count = len(fitted.plan.free)
    if fitted.n < count or count <= 2 or fitted.failures >= _FAILURES_FOR_EACH * count:
        return weight_cautions(fitted)
    return [
        f"{counted(fitted.failures, 'failure')} cannot pin down {count} parameters, so "
        "this fit may follow chance. Prefer a family with two."
    ]


@quiet
def hard_edge(artefact: Fitted) -> str:
    """Suggest what an artefact that fits far better than any model has found."""
    first, median, last = np.log(
        artefact.dist.ppf([1e-3, 0.5, 1 - 1e-3], *artefact.params)
    )
    below = (
        "If units that failed early were never recorded, give the ages at which they came "
        "into view with entry=; if none can fail before some age, estimate it with loc=."
    )
    above = "If the longest lives were stopped unbroken, mark them with event=."
    return f"{above} {below}" if median - first > last - median else below


def fit_cautions(fitted: Fitted) -> list[str]:
    """Say what weakens every bound from this fit."""
    notes = size_cautions(fitted)
    if fitted.verdict.artefact:
        notes.append(
            f"The {fitted.dist.name} fit is an artefact of an edge or a ridge, so its "
            "estimates are not to be trusted, and the confidence is only approximate."
        )
    return notes


@quiet
def extrapolation(fitted: Fitted, lives: Array) -> list[str]:
    """Say if any of these ages is far from every failure."""
    rows, lives = fitted.rows, np.ravel(lives)
    present = rows.counts > 0
    times = rows.upper[present & (rows.upper < np.inf)]
    first, last = times.min(), times.max()
    shares = fitted.dist.cdf(np.r_[last, lives], *fitted.params)
    late = shares[1:] > 2 * shares[0]
    start = fitted.named["loc"] if fitted.family.positive else -np.inf
    if fitted.family.positive:
        stopped = (present & (rows.upper == np.inf) & (rows.lower >= last)).any()
        margin = _FAR_IF_STOPPED if stopped else _FAR_IF_FINISHED
        late |= lives - start > margin * (last - start)
    notes = []
    if late.any():
        notes.append(
            f"The fit is read at {lives[late].min():.5g}, far beyond the last failure, at "
            f"{last:.5g}. {fitted.failures:.10g} of {counted(fitted.n, 'unit')} "
            f"({100 * fitted.failures / fitted.n:.3g}%) were seen to fail, so the answer "
            "rests on the model, not on the data."
        )
    watched = fitted.n
    if rows.entry is not None:
        order = np.argsort(rows.entry[0])
        entered = np.r_[0, np.cumsum(rows.counts[0][order])]
        watched = entered[np.searchsorted(rows.entry[0][order], lives)]
    early = (
        (watched * shares[1:] < _FEWEST_EXPECTED) & (start < lives) & (lives < first)
    )
    if early.any():
        notes.append(
            f"A test like this one can hardly see a failure as early as "
            f"{lives[early].max():.5g} (its first was at {first:.5g}), so the answer rests "
            "on the model's lower tail, not on the data."
        )
    return notes
