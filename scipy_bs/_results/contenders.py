"""The part of the default ranking that a bound can rest on, found with less work.

The families with two parameters are fitted first. They set the likelihood that any other
needs in order to count, and its search gives up the starts that cannot reach that.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import stats
from scipy.stats import FitError

from .._data.life_data import Rows
from .._data.nonparametric import most_loglik
from .._distributions.arguments import read_plan
from .._families.catalogue import candidates_of, default_candidates
from .._families.from_scipy import family_of
from .._life.family_weights import SIMPLE, least_loglik
from .._progress import watched
from .._resampling.parallel import run_chunks
from .comparison import attempt_fit, compare, in_order, ranked
from .ranking import Ranking
from .result import FitResult


@dataclass(frozen=True, eq=False, repr=False)
class Contenders(Ranking[FitResult]):
    """Some of the default ranking. The rest is fitted only if someone reads or stores it."""

    # The fits and errors so far, by their place among the default candidates.
    _outcomes: Mapping[int, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, rows: Rows, outcomes: Mapping[int, Any]) -> Ranking:
        pairs, places = candidates_of(rows), sorted(outcomes)
        asked = [("", pairs[i]) for i in places]
        ranking: Any = ranked(cls, asked, [outcomes[i] for i in places], "bic")
        return replace(ranking, _outcomes=outcomes)

    @property
    def _tried(self) -> int:
        return len(candidates_of(self[0]._fitted.rows))

    @cached_property
    @watched("Fitting")
    def _whole(self) -> Ranking:
        rows = self[0]._fitted.rows
        pairs, attempt = candidates_of(rows), partial(attempt_fit, rows, in_order(rows))
        outcomes = [
            self._outcomes.get(i)
            or attempt((dist, read_plan(family_of(dist), (), kwds)))
            for i, (dist, kwds) in enumerate(pairs)
        ]
        whole = ranked(Ranking, [("", pair) for pair in pairs], outcomes, "bic")
        return replace(whole, _unended=self._unended)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._whole.__reduce__()


def postponed(rows: Rows) -> Ranking:
    """Fit the Weibull alone, for a ranking on which no answer rests."""
    place = default_candidates().index((stats.weibull_min, {}))
    try:
        return Contenders.of(rows, {place: compare(rows, [stats.weibull_min])[0]})
    except (FitError, ValueError):
        return compare(rows)


def contenders(rows: Rows, workers: Any = 1, progress: bool = False) -> Ranking:
    """Rank them as `compare` would, but without the fits that would get no weight."""
    one_way, pairs, outcomes = (
        default_candidates(),
        candidates_of(rows),
        dict[int, Any](),
    )
    plans = [read_plan(family_of(dist), (), kwds) for dist, kwds in pairs]
    attempt = partial(attempt_fit, rows, in_order(rows))

    def admissible() -> list[Any]:
        fits = (fit for fit in outcomes.values() if isinstance(fit, FitResult))
        return [fit._fitted for fit in fits if not fit.artefact]

    thresholds, most = dict.fromkeys(range(len(pairs)), np.inf), most_loglik(rows)

    def run(places: Iterable[int], in_full: int = SIMPLE) -> None:
        """Fit each of these, unless it has already missed a threshold as low.

        Those with up to `in_full` parameters get the whole search.
        """
        rivals, tasks = admissible(), {}
        for i in set(places) - set(outcomes):
            size = len(plans[i].free)
            threshold = (
                -np.inf
                if size <= in_full
                else least_loglik(size, i >= len(one_way), rivals)
            )
            if threshold < min(thresholds[i], most):
                thresholds[i], tasks[i] = (
                    threshold,
                    (pairs[i][0], replace(plans[i], pruning_threshold=threshold)),
                )
        fits = (
            run_chunks(attempt, [*tasks.values()], workers, progress) if tasks else []
        )
        for i, fit in zip(tasks, fits, strict=True):
            if isinstance(fit, Exception) or fit.loglik >= thresholds[i]:
                outcomes[i] = fit

    run(i for i in range(len(one_way)) if len(plans[i].free) <= SIMPLE)
    run(range(len(one_way), len(pairs)))
    run(range(len(one_way)))
    # If a flexible fit got so far, the simple ones are poor: thresholds may have fallen,
    # and one more shape can gain much from starts that promised little.
    is_poor = any(len(plans[i].free) > SIMPLE for i in outcomes if i < len(one_way))
    run(range(len(one_way)), SIMPLE + is_poor)
    return Contenders.of(rows, outcomes)
