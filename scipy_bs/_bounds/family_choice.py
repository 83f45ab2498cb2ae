"""Which fits of a ranking to believe, and bounds that allow for choosing among them.

The family is treated as one more nuisance parameter. A value is ruled out only if
every plausible family rules it out, and a family that fits worse is more easily
convinced: its tail area counts in proportion to its weight.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from .._estimators.division import failures_by_part
from .._fitted.cautions import fit_cautions
from .._fitted.fitted import Fitted
from .._models.two_way.pair import Pair
from .._notes.note import Note
from .._notes.text import counted
from .._progress import watched
from .._special.logmath import Array, quiet
from .calibration.calibrated import FoundBounds
from .intervals import Bounded, described
from .lives import Question, estimate_of, packed
from .request import Request

# A location and a spread are all that a few failures can be trusted to show.
SIMPLE = 2
# With this many failures for each parameter, the criteria need no help.
_ENOUGH_FOR_EACH = 8
# How often chance may give one flexible family a lead that is taken for real.
_FALSE_LEADS = 0.02
# In units of BIC: how far behind a fit keeps its full weight, and any weight at all.
# Both come from the study in benchmarks/safe_life.py.
_LEVEL_WITH, _WINDOW, _TIED = 3.0, 6.0, 1e-5
# The likelihood ratio for a second way to fail is not chi-square, since that way's own
# parameters vanish without it. By their number, these leads in AIC over the best simple
# family show it. They come from simulation; benchmarks/two_ways.py checks them.
_SECOND_WAY = {1: -0.5, 2: 2.0, 3: 3.0}
# A flexible family with one way may lead it by this much, as it often mimics two.
_MIMICKED = 4.0
# A tail too heavy to have a mean must earn its place: it is seldom true of lives, a
# small sample cannot refute it, and it would set every bound on an early quantile.
_HEAVY_TAIL_HANDICAP = 6.0
# A lead in BIC that chance gives an artefact in under 1 sample in 100.
FAR_AHEAD = 8.0


def _size(fitted: Fitted) -> int:
    """Count the family's own parameters; regressions to be ranked share the rest."""
    return len(fitted.plan.free)


def _simple_rival(fitted: Fitted, rivals: Sequence[Fitted]) -> Fitted | None:
    """Return the best of the simplest fits, if few failures must choose between the two."""
    least = max(min(map(_size, rivals)), SIMPLE)
    if _size(fitted) <= least or fitted.failures >= _ENOUGH_FOR_EACH * fitted.size:
        return None
    return max((r for r in rivals if _size(r) <= least), key=lambda r: r.loglik)


def _evidence(fitted: Fitted, simple: Fitted) -> float:
    """Return twice the gain in log-likelihood, discounted as in AICc."""
    spare = max(fitted.failures - fitted.size - 1, 0) / fitted.failures
    return 2 * (fitted.loglik - simple.loglik) * spare


def _second_way_size(fitted: Fitted) -> int:
    """Count the parameters that the rarer way to fail adds."""
    form = fitted.family.model.form
    if not isinstance(form, Pair):
        return 1
    counts = failures_by_part(fitted.family, fitted.pooled.rows, fitted.params)
    commoner = form.parts[counts.argmax()]
    return _size(fitted) - 1 - sum(s.name in fitted.plan.free for s in commoner.shapes)


def _shows_second_way(fitted: Fitted, rivals: Sequence[Fitted]) -> bool:
    def lead(rival: Fitted) -> float:
        gain = min(_evidence(fitted, rival), 2 * (fitted.loglik - rival.loglik))
        return gain - 2 * (fitted.size - rival.size)

    if not (one_way := [rival for rival in rivals if not rival.is_two_way]):
        return True
    least = max(min(map(_size, one_way)), SIMPLE)
    over_simple = min(lead(rival) for rival in one_way if _size(rival) <= least)
    return (
        over_simple > min(_SECOND_WAY.values())
        and over_simple > _SECOND_WAY[int(np.clip(_second_way_size(fitted), 1, 3))]
        and all(lead(rival) > -_MIMICKED or doubt(rival, one_way) for rival in one_way)
    )


def doubt(fitted: Fitted, rivals: Sequence[Fitted]) -> Note | None:
    """Say why a fit's gain over the simplest of `rivals` may be chance, if it may."""
    if fitted.is_two_way:
        is_shown = _shows_second_way(fitted, rivals)
        return None if is_shown else Note("no_second_way", family=fitted.dist.name)
    if (
        simple := _simple_rival(fitted, [r for r in rivals if not r.is_two_way])
    ) is None:
        return None
    extra = _size(fitted) - _size(simple)
    if _evidence(fitted, simple) > special.chdtri(extra, _FALSE_LEADS):
        return None
    names = {"family": fitted.dist.name, "simple": simple.dist.name}
    failures = counted(fitted.failures, "failure")
    return Note("chance_lead", failures=failures, count=fitted.size, **names)


def _discounted_bic(fitted: Fitted, rivals: Sequence[Fitted]) -> float:
    if (simple := _simple_rival(fitted, rivals)) is None:
        return fitted.bic
    return fitted.bic + (
        2 * (fitted.loglik - simple.loglik) - _evidence(fitted, simple)
    )


def _handicapped_bic(fitted: Fitted, rivals: Sequence[Fitted]) -> float:
    bic = _discounted_bic(fitted, rivals)
    return bic if fitted.own_moment_limit > 1 else bic + _HEAVY_TAIL_HANDICAP


def _weigh_two_ways(sound: Sequence[Fitted]) -> list[float]:
    """Weigh the fits with one way as if alone, and then those with two that the data show."""
    one_way = [fitted for fitted in sound if not fitted.is_two_way]
    while (
        len(one_way) > 1 and one_way[0] is not sound[0] and doubt(one_way[0], one_way)
    ):
        del one_way[0]
    shown = [
        f for f in sound if f.is_two_way and (f is sound[0] or not doubt(f, sound))
    ]
    weights = dict(zip(one_way, weigh(one_way), strict=True)) if one_way else {}
    if shown:
        # A second way that is shown counts, whatever BIC charges for it.
        least_bic, least_aic = (
            min(_discounted_bic(f, sound) for f in shown),
            min(f.size - f.loglik for f in shown),
        )
        weights = {f: min(w, _weight(f.bic - least_bic)) for f, w in weights.items()}
        weights |= {f: _weight(2 * (f.size - f.loglik - least_aic)) for f in shown}
    return [1.0, *(weights.get(fitted, 0.0) for fitted in sound[1:])]


def _weight(behind: float, window: float = _WINDOW) -> float:
    # Families that fit a few inspections exactly can tie at the edge of the window.
    if behind > window + _TIED:
        return 0.0
    return float(np.exp(min(_LEVEL_WITH - behind, 0) / 2))


def weigh(sound: Sequence[Fitted]) -> list[float]:
    """Return each fit's weight beside the first, which is best; 0 if implausible."""
    if any(fitted.is_two_way for fitted in sound):
        return _weigh_two_ways(sound)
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
            _WINDOW if _size(fitted) <= max(_size(best), SIMPLE) else _LEVEL_WITH / 2
        )
        weights.append(
            1.0 if fitted is best else 0.0 if repeats else _weight(behind, window)
        )
    return weights


def least_loglik(size: int, is_two_way: bool, rivals: Sequence[Fitted]) -> float:
    """Return what a flexible fit needs, beside these sound ones, to have any say."""
    one_way = [rival for rival in rivals if not rival.is_two_way]
    if not (simple := [rival for rival in one_way if _size(rival) <= SIMPLE]):
        return -np.inf
    best = max(simple, key=lambda rival: rival.loglik)
    extra, failures, cost = size - SIMPLE, best.failures, size * np.log(best.n)
    spare = max(failures - size - 1, 0) / failures
    if is_two_way:
        return best.loglik + (2 * extra + min(_SECOND_WAY.values())) / 2 / max(
            spare, 1e-9
        )
    # Behind a flexible leader, those of its size are plausible from further back.
    shown = [rival for rival in one_way if not doubt(rival, one_way)]
    leaders = (f for f in one_way if f.bic <= min(rival.bic for rival in shown))
    window = _WINDOW if size <= max(map(_size, leaders)) else _LEVEL_WITH / 2
    most_bic = min(_handicapped_bic(rival, one_way) for rival in shown) + window
    mimics = (f.loglik + size - f.size + _MIMICKED / 2 for f in rivals if f.is_two_way)
    least = min([(cost - most_bic) / 2, *mimics])
    if failures < _ENOUGH_FOR_EACH * size:
        beyond_chance = special.chdtri(extra, _FALSE_LEADS) / 2 / max(spare, 1e-9)
        least = max(least, best.loglik + beyond_chance)
    return min(least, (cost - best.bic + FAR_AHEAD) / 2)


def joined_bounds(
    fits: Sequence[Any],
    weights: Sequence[float],
    request: Request,
    bounds_of: Callable[[Any, Request], FoundBounds],
) -> FoundBounds:
    """Return the widest of the fits' bounds, each at the risk that its weight allows."""
    bounds, obstacle, excess = bounds_of(fits[0], request)
    for fitted, weight in zip(fits[1:], weights[1:], strict=True):
        if (risk := request.risk / weight) <= 0.5:
            own = replace(request, level=1 - risk * len(request.sides), excess=excess)
            (low, high), hindrance, _ = bounds_of(fitted, own)
            bounds = np.array([np.minimum(bounds[0], low), np.maximum(bounds[1], high)])
            obstacle = obstacle or hindrance
    return FoundBounds(bounds, obstacle, excess)


def bounds_among(
    fits: Sequence[Fitted],
    weights: Sequence[float],
    question: Question,
    request: Request,
) -> tuple[Array, FoundBounds]:
    value = estimate_of(fits[0], question)
    able = [i for i, fitted in enumerate(fits) if question.is_defined(fitted)]
    chosen = [fits[i] for i in able], [weights[i] for i in able]
    return value, joined_bounds(*chosen, request, question.bounds)


def cautions(
    best: Fitted, question: Question, value: Array, bounds: Array
) -> list[Note]:
    if best.is_near_limit:
        return [*fit_cautions(best), *question.notes_near_limit(best, value, bounds)]
    return [*fit_cautions(best), *question.notes(best.pooled, value, bounds)]


@watched("Bounding")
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
    value, (bounds, obstacle, _) = bounds_among(fits, weights, question, request)
    notes = [*dict.fromkeys([*notes, *cautions(fits[0], question, value, bounds)])]
    return described(packed(question, value, bounds), request, notes, obstacle)
