"""Which fits of a ranking are plausible, and the weight of each."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from .._fitted.fitted import Fitted
from .._fitted.two_parts import second_part_size
from .._notes.note import Note
from .._notes.text import counted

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
# Unproven, they still count if they are no further behind in AIC, and fail earlier.
_CLOSE_IN_AIC = 1.0
# A flexible family with one way may lead it by this much, as it often mimics two.
_MIMICKED = 4.0
# A tail too heavy to have a mean must earn its place: it is seldom true of lives, a
# small sample cannot refute it, and it would set every bound on an early quantile.
_HEAVY_TAIL_HANDICAP = 6.0
# A lead in BIC that chance gives an artefact in under 1 sample in 100.
_FAR_AHEAD = 8.0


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
        and over_simple > _SECOND_WAY[int(np.clip(second_part_size(fitted), 1, 3))]
        and all(
            lead(rival) > -_MIMICKED or _chance_lead(rival, one_way)
            for rival in one_way
        )
    )


def _chance_lead(fitted: Fitted, rivals: Sequence[Fitted]) -> Note | None:
    """Say why a fit's gain over the simplest of `rivals` may be chance, if it may."""
    if fitted.is_two_way:
        is_shown = _shows_second_way(fitted, rivals)
        return None if is_shown else Note("no_second_way", **fitted.naming)
    if (
        simple := _simple_rival(fitted, [r for r in rivals if not r.is_two_way])
    ) is None:
        return None
    extra = _size(fitted) - _size(simple)
    if _evidence(fitted, simple) > special.chdtri(extra, _FALSE_LEADS):
        return None
    names = fitted.naming | {"simple": simple.dist.name, "simple_title": simple.title}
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


def _is_early_rival(fitted: Fitted, plausible: Sequence[Fitted]) -> bool:
    """Whether two parts that the data do not prove fit as well, with earlier failures.

    A weak lot of a tenth of the units often looks so, and sets the B10 life.
    """
    if not fitted.is_two_way or fitted.failures < _ENOUGH_FOR_EACH * fitted.size:
        return False
    behind = max(
        2 * (f.loglik - f.size - fitted.loglik + fitted.size) for f in plausible
    )
    b10, other = (f.dist.ppf(0.1, *f.params) for f in (fitted, plausible[0]))
    return behind < _CLOSE_IN_AIC and b10 < other


def _weigh_two_ways(admissible: Sequence[Fitted]) -> list[float]:
    """Weigh the fits with one way as if alone, and then those with two that the data show."""
    one_way = [fitted for fitted in admissible if not fitted.is_two_way]
    while (
        len(one_way) > 1
        and one_way[0] is not admissible[0]
        and _chance_lead(one_way[0], one_way)
    ):
        del one_way[0]
    shown = [
        f
        for f in admissible
        if f.is_two_way and (f is admissible[0] or not _chance_lead(f, admissible))
    ]
    weights = dict(zip(one_way, _weigh(one_way), strict=True)) if one_way else {}
    if shown:
        # A second way that is shown counts, whatever BIC charges for it.
        least_bic, least_aic = (
            min(_discounted_bic(f, admissible) for f in shown),
            min(f.size - f.loglik for f in shown),
        )
        weights = {f: min(w, _weight(f.bic - least_bic)) for f, w in weights.items()}
        for fitted in shown:
            by_aic = 2 * (fitted.size - fitted.loglik - least_aic)
            # In a large sample, a close rival by BIC can be far behind by AIC.
            by_bic = _discounted_bic(fitted, admissible) - admissible[0].bic
            weights[fitted] = _weight(min(by_aic, by_bic))
    elif plausible := [fitted for fitted, weight in weights.items() if weight]:
        weights |= {f: 1.0 for f in admissible if _is_early_rival(f, plausible)}
    return [1.0, *(weights.get(fitted, 0.0) for fitted in admissible[1:])]


def _weight(behind: float, window: float = _WINDOW) -> float:
    # Families that fit a few inspections exactly can tie at the edge of the window.
    if behind > window + _TIED:
        return 0.0
    return float(np.exp(min(_LEVEL_WITH - behind, 0) / 2))


def _weigh(admissible: Sequence[Fitted]) -> list[float]:
    """Return each fit's weight beside the first, which is best; 0 if implausible."""
    if any(fitted.is_two_way for fitted in admissible):
        return _weigh_two_ways(admissible)
    best, weights = admissible[0], []
    scores = np.array(
        [
            np.inf if _chance_lead(f, admissible) else _handicapped_bic(f, admissible)
            for f in admissible
        ]
    )
    for fitted, behind in zip(admissible, scores - scores.min(), strict=True):
        # At a proper limit, a family only repeats a simpler one that is as likely.
        repeats = fitted.verdict.at_limit and any(
            _size(other) < _size(fitted) and other.loglik > fitted.loglik - 1e-2
            for other in admissible
        )
        # Extra shapes widen a bound greatly, and count only if they nearly pay their way.
        window = (
            _WINDOW if _size(fitted) <= max(_size(best), SIMPLE) else _LEVEL_WITH / 2
        )
        weights.append(
            1.0 if fitted is best else 0.0 if repeats else _weight(behind, window)
        )
    return weights


def plausible_weights(
    fits: Sequence[Fitted], is_admissible: Sequence[bool]
) -> dict[int, float]:
    """Return the weight of each plausible fit of a ranking by its place, the leader first."""
    one_way = [place for place, fitted in enumerate(fits) if not fitted.is_two_way]
    places = [place for place, admissible in enumerate(is_admissible) if admissible]
    # A ridge left by right truncation allows lives that the data do not rule out.
    places += [place for place in one_way if fits[place].verdict.unseen]
    # If none is admissible, the likely ones are still all there is to go on.
    chosen = {place: fits[place] for place in places or one_way or range(len(fits))}
    weights = zip(chosen, _weigh([*chosen.values()]), strict=True)
    return {place: weight for place, weight in weights if weight}


def chance_leads(fits: Sequence[Fitted]) -> dict[int, Note]:
    """Find the admissible fits that stand ahead of the first that the data support."""
    rivals, reasons = [f for f in fits if not f.verdict.artefact], {}
    if all(fitted.is_two_way for fitted in rivals):  # these must still beat one way
        rivals += [fitted for fitted in fits if not fitted.is_two_way]
    for place, fitted in enumerate(fits):
        if not fitted.verdict.artefact:
            if not (reason := _chance_lead(fitted, rivals) or fitted.unshown_feature):
                break
            reasons[place] = reason
    return reasons


def degenerate_leader(fits: Sequence[Fitted], leader: Fitted) -> int | None:
    """Find a degenerate fit so far ahead that the data show what no other fit does."""
    # With two ways, a spike can lead by any amount, and shows nothing.
    scores = {
        place: fitted.bic
        for place, fitted in enumerate(fits)
        if fitted.verdict.artefact and fitted.converged and not fitted.is_two_way
    }
    place = min(scores, key=scores.__getitem__, default=None)
    return (
        place if place is not None and leader.bic - scores[place] > _FAR_AHEAD else None
    )


def least_loglik(size: int, is_two_way: bool, rivals: Sequence[Fitted]) -> float:
    """Return what a flexible fit needs, beside these admissible ones, to get any weight."""
    one_way = [rival for rival in rivals if not rival.is_two_way]
    if not (simple := [rival for rival in one_way if _size(rival) <= SIMPLE]):
        return -np.inf
    best = max(simple, key=lambda rival: rival.loglik)
    extra, failures, cost = size - SIMPLE, best.failures, size * np.log(best.n)
    spare = max(failures - size - 1, 0) / failures
    if is_two_way:
        if failures >= _ENOUGH_FOR_EACH * size:
            return best.loglik + extra - _CLOSE_IN_AIC / 2
        gain = (2 * extra + min(_SECOND_WAY.values())) / 2
        return best.loglik + gain / max(spare, 1e-9)
    # Behind a flexible leader, those of its size are plausible from further back.
    shown = [rival for rival in one_way if not _chance_lead(rival, one_way)]
    leaders = (f for f in one_way if f.bic <= min(rival.bic for rival in shown))
    window = _WINDOW if size <= max(map(_size, leaders)) else _LEVEL_WITH / 2
    most_bic = min(_handicapped_bic(rival, one_way) for rival in shown) + window
    mimics = (f.loglik + size - f.size + _MIMICKED / 2 for f in rivals if f.is_two_way)
    least = min([(cost - most_bic) / 2, *mimics])
    if failures < _ENOUGH_FOR_EACH * size:
        beyond_chance = special.chdtri(extra, _FALSE_LEADS) / 2 / max(spare, 1e-9)
        least = max(least, best.loglik + beyond_chance)
    return min(least, (cost - best.bic + _FAR_AHEAD) / 2)
