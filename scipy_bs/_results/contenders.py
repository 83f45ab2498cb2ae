"""The part of the default ranking that a bound can rest on, found with less work.

The families with two parameters are fitted first. They set the likelihood that any other
needs in order to count, and its search gives up the starts that cannot reach that.
"""

from dataclasses import replace
from functools import partial
from typing import Any

from .._bounds.family_choice import SIMPLE, least_loglik
from .._data.life_data import Rows
from .._distributions.arguments import read_plan
from .._families.catalogue import default_candidates, two_way_candidates
from .._families.from_scipy import family_of
from .._resampling.parallel import run_chunks
from .comparison import attempt_fit, in_order, ranked
from .ranking import Ranking
from .result import FitResult


def contenders(rows: Rows, workers: Any, progress: bool) -> Ranking:
    """Rank them as `compare` would, but without the fits that have no say."""
    one_way, two_way = default_candidates(), two_way_candidates(rows)
    pairs, outcomes = one_way + two_way, dict[int, Any]()
    plans = [read_plan(family_of(dist), (), kwds) for dist, kwds in pairs]
    attempt = partial(attempt_fit, rows, in_order(rows))

    def sound() -> list[Any]:
        fits = (fit for fit in outcomes.values() if isinstance(fit, FitResult))
        return [fit._fitted for fit in fits if not fit.artefact]

    def run(places: list[int], rivals: list[Any]) -> list[int]:
        """Fit these candidates, and return those that fell short."""
        floors = {
            i: least_loglik(len(plans[i].free), i >= len(one_way), rivals)
            for i in places
        }
        tasks = [(pairs[i][0], replace(plans[i], floor=floors[i])) for i in places]
        for i, fit in zip(
            places, run_chunks(attempt, tasks, workers, progress), strict=True
        ):
            if isinstance(fit, Exception) or fit.loglik >= floors[i]:
                outcomes[i] = fit
        return [i for i in places if i not in outcomes]

    run([i for i in range(len(one_way)) if len(plans[i].free) <= SIMPLE], [])
    # Under right truncation even a fit on a ridge counts, however it ranks.
    simple = sound() if rows.until is None else []
    run([*range(len(one_way), len(pairs))], simple)
    rivals = sound() if simple else []
    short = run([i for i in range(len(one_way)) if i not in outcomes], rivals)
    # If a flexible family leads, those of its size are plausible from further behind.
    leader = min(
        (f for f in sound() if not f.is_two_way), key=lambda f: f.bic, default=None
    )
    if short and leader is not None and leader.size > SIMPLE:
        run(short, [])
    places = sorted(outcomes)
    labels = [("", pairs[i]) for i in places]
    return ranked(Ranking, labels, [outcomes[i] for i in places], "bic")
