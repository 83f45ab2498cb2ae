"""Which fits of a ranking to believe, and bounds that allow for choosing among them.

The family is treated as one more nuisance parameter. A value is ruled out only if
every plausible family rules it out, and a family that fits worse is more easily
convinced: its tail area counts in proportion to its weight.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from .._fitted.cautions import fit_cautions
from .._fitted.fitted import Fitted
from .._notes.note import Note
from .._notes.text import counted
from .._special.logmath import quiet
from .intervals import Bounded, described
from .lives import Question, estimate_of, packed
from .request import Request

# A location and a spread are all that a few failures can be trusted to show.
_SIMPLE = 2
# With this many failures for each parameter, the criteria need no help.
_ENOUGH_FOR_EACH = 8
# How often chance may give one flexible family a lead that is taken for real.
_FALSE_LEADS = 0.02
# In units of BIC: how far behind a fit keeps its full weight, and any weight at all.
# Both come from the study in benchmarks/safe_life.py.
_LEVEL_WITH, _WINDOW = 3.0, 6.0
# A tail too heavy to have a mean must earn its place: it is seldom true of lives, a
# small sample cannot refute it, and it would set every bound on an early quantile.
_HEAVY_TAIL_HANDICAP = 6.0


def _size(fitted: Fitted) -> int:
    """Count the family's own parameters; regressions to be ranked share the rest."""
    return len(fitted.plan.free)


def _simple_rival(fitted: Fitted, rivals: Sequence[Fitted]) -> Fitted | None:
    """Return the best of the simplest fits, if few failures must choose between the two."""
    least = max(min(map(_size, rivals)), _SIMPLE)
    if _size(fitted) <= least or fitted.failures >= _ENOUGH_FOR_EACH * fitted.size:
        return None
    return max((r for r in rivals if _size(r) <= least), key=lambda r: r.loglik)


def _evidence(fitted: Fitted, simple: Fitted) -> float:
    """Return twice the gain in log-likelihood, discounted as in AICc."""
    spare = max(fitted.failures - fitted.size - 1, 0) / fitted.failures
    return 2 * (fitted.loglik - simple.loglik) * spare


def doubt(fitted: Fitted, rivals: Sequence[Fitted]) -> Note | None:
    """Say why a fit's gain over the simplest of `rivals` may be chance, if it may."""
    if (simple := _simple_rival(fitted, rivals)) is None:
        return None
    extra = _size(fitted) - _size(simple)
    if _evidence(fitted, simple) > special.chdtri(extra, _FALSE_LEADS):
        return None
    names = {"family": fitted.dist.name, "simple": simple.dist.name}
    failures = counted(fitted.failures, "failure")
    return Note("chance_lead", failures=failures, count=fitted.size, **names)


def _handicapped_bic(fitted: Fitted, rivals: Sequence[Fitted]) -> float:
    bic = fitted.bic
    if (simple := _simple_rival(fitted, rivals)) is not None:
        bic += 2 * (fitted.loglik - simple.loglik) - _evidence(fitted, simple)
    return bic if fitted.moment_limit > 1 else bic + _HEAVY_TAIL_HANDICAP


def weigh(sound: Sequence[Fitted]) -> list[float]:
    """Return each fit's weight beside the first, which is best; 0 if implausible."""
    best, weights = sound[0], []
    scores = np.array(
        [np.inf if doubt(f, sound) else _handicapped_bic(f, sound) for f in sound]
    )
    for fitted, behind in zip(sound, scores - scores.min(), strict=True):
        # At a proper limit, a family only repeats a simpler one that is as likely.
        repeats = fitted.verdict.at_limit and any(
            _size(other) < _size(fitted) and other.loglik > fitted.loglik - 1e-2
            for other in sound
        )
        # Extra shapes widen a bound greatly, and count only if they nearly pay their way.
        window = (
            _WINDOW if _size(fitted) <= max(_size(best), _SIMPLE) else _LEVEL_WITH / 2
        )
        if fitted is best:
            weights.append(1.0)
        elif behind > window or repeats:
            weights.append(0.0)
        else:
            weights.append(min(1.0, np.exp((_LEVEL_WITH - behind) / 2)))
    return weights


@quiet
def answer_among(
    fits: Sequence[Fitted],
    weights: Sequence[float],
    question: Question,
    request: Request,
    notes: Sequence[Note] = (),
) -> Bounded:
    """Return the first fit's estimate, within the bounds of all the weighted fits.

    Every bound on life by a likelihood is found here. One fit is a choice among one.
    """
    best = fits[0]
    value = estimate_of(best, question)
    bounds, obstacle, excess = question.bounds(best, request)
    for fitted, weight in zip(fits[1:], weights[1:], strict=True):
        risk = request.risk / weight
        if risk <= 0.5 and question.is_defined(fitted):
            own = replace(request, level=1 - risk * len(request.sides), excess=excess)
            (low, high), hindrance, _ = question.bounds(fitted, own)
            bounds = np.array([np.minimum(bounds[0], low), np.maximum(bounds[1], high)])
            obstacle = obstacle or hindrance
    notes = [
        *dict.fromkeys(
            [*notes, *fit_cautions(best), *question.notes(best.pooled, value, bounds)]
        )
    ]
    return described(packed(question, value, bounds), request, notes, obstacle)
