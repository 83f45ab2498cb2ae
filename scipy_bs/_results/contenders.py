"""The part of the default ranking that a bound can rest on, found with less work.

The families with two parameters are fitted first. They set the likelihood that any other
needs in order to count, and its search gives up the starts that cannot reach that.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._data.life_data import Rows
from .._data.nonparametric import most_loglik
from .._distributions.arguments import read_plan
from .._families.catalogue import default_candidates, two_way_candidates
from .._families.from_scipy import family_of
from .._life.family_weights import SIMPLE, least_loglik
from .._resampling.parallel import run_chunks
from .comparison import attempt_fit, in_order, ranked
from .ranking import Ranking
from .result import FitResult


def contenders(rows: Rows, workers: Any, progress: bool) -> Ranking:
    """Rank them as `compare` would, but without the fits that would get no weight."""
    one_way, two_way = default_candidates(), two_way_candidates(rows)
    pairs, outcomes = one_way + two_way, dict[int, Any]()
    plans = [read_plan(family_of(dist), (), kwds) for dist, kwds in pairs]
    attempt = partial(attempt_fit, rows, in_order(rows))

    def admissible() -> list[Any]:
        fits = (fit for fit in outcomes.values() if isinstance(fit, FitResult))
        return [fit._fitted for fit in fits if not fit.artefact]

    thresholds, most = dict.fromkeys(range(len(pairs)), np.inf), most_loglik(rows)

    def run(places: Iterable[int]) -> None:
        """Fit each of these, unless it has already missed a threshold as low."""
        rivals, tasks = admissible(), {}
        for i in set(places) - set(outcomes):
            size = len(plans[i].free)
            threshold = (
                -np.inf
                if size <= SIMPLE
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
    run(range(len(one_way)))  # a flexible leader may have lowered some thresholds
    places = sorted(outcomes)
    return ranked(
        Ranking, [("", pairs[i]) for i in places], [outcomes[i] for i in places], "bic"
    )
