"""More than one way to fail, in words: a fit with two, or causes that are known."""

from decimal import ROUND_FLOOR
from typing import Any

import numpy as np

from .._bounds.causes import estimate
from .._estimators.division import membership
from .._fitted.fitted import Fitted
from .._models.two_way.competing import Competing
from .._models.two_way.limited import Limited
from .._notes.note import Note
from .._notes.text import figure, shown
from .._results.causes import Causes
from .._results.tables import Listing, json_number
from .._special.logmath import quiet


@quiet
def _described(fitted: Fitted) -> Note:
    form: Any = fitted.family.model.form
    shapes, rows = fitted.family.model_shapes(fitted.params), fitted.rows
    if isinstance(form, Limited):
        return Note("limited_share", percent=_percent(shapes[-1]))
    if isinstance(form, Competing):
        weights, times = (a[rows.failed] for a in (rows.counts, rows.upper))
        first = membership(
            fitted.family, rows.take(rows.failed).take(None), fitted.params
        )
        parts = [weights * first, weights * (1 - first)]
        ages = [np.exp(np.average(np.log(times), weights=part)) for part in parts]
        share, order = parts[0].sum() / weights.sum(), np.argsort(ages)
        code = "two_causes"
    else:
        ages = fitted.family.restore(
            np.array(form.quantiles(0.5, False, shapes)), fitted.params
        )
        share, order, code = shapes[-1], np.argsort(ages), "two_populations"
    early, late = (figure(ages[i], digits=3) for i in order)
    return Note(
        code, percent=_percent(1 - share if order[0] else share), early=early, late=late
    )


def _percent(share: float) -> str:
    return figure(100 * share, digits=1 if share < 0.01 else 2)


def second_way(ranking: Any) -> list[Note]:
    """Describe the likeliest plausible fit with two ways to fail, if it shows both."""
    fits = [fit._fitted for fit in ranking.plausible if fit._fitted.is_two_way]
    shown_both = [f for f in fits if not (f.verdict.artefact or f.verdict.at_limit)]
    return [*map(_described, shown_both[:1])]


def cause_record(
    causes: Causes, reliability: float, confidence: float
) -> dict[str, Any]:
    """Return each cause's part in the unit's life, the one that governs it first."""
    age = min(
        estimate(causes._bases, 1 - reliability), causes._basis.fits[0].rows.longest
    )
    shares, record = causes._shares(age), {}
    for label in sorted(causes, key=lambda label: -shares[label]):
        fit = causes[label].plausible[0]
        rest = (
            causes.without(label).safe_life(reliability, confidence)
            if len(causes) > 1
            else np.inf
        )
        record[str(label)] = {
            "failed": fit._fitted.failures,
            "best": None if label in causes._unfitted else fit.name,
            "share": shares[label],
            "safe_life_without": json_number(rest),
            "ranking": causes[label]._record(),
        }
    return record


def cause_listing(record: Any, life: str) -> Listing:
    def without(row: Any) -> str:
        rest = row["safe_life_without"]
        return "unknown" if rest is None else figure(rest, ROUND_FLOOR)

    cells = [
        [
            "cause",
            "failed",
            "best fit",
            "share of early failures",
            "safe life without it",
        ]
    ]
    cells += [
        [
            label,
            f"{row['failed']:.10g}",
            row["best"] or "too few failures",
            f"{row['share']:.0%}",
            without(row),
        ]
        for label, row in record.items()
    ]
    label, row = next(iter(record.items()))
    verdict = f"Cause {shown(label)} governs the safe life."
    if row["safe_life_without"] is not None:
        verdict += (
            f" Designing it out would take that from {life} to {without(row)}, if the causes "
            "are independent."
        )
    return Listing("Causes of failure", cells, [verdict], (0, 2))
