"""What a fit with two parts says of them: a mixture, competing risks or a limited share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._estimators.division import failures_by_part, membership
from .._models.two_way.competing import Competing
from .._models.two_way.limited import Limited
from .._models.two_way.pair import Pair
from .._notes.note import Note
from .._notes.text import figure
from .._special.logmath import quiet
from .fitted import Fitted


def second_part_size(fitted: Fitted) -> int:
    """Count the parameters that the rarer part adds."""
    form, free = fitted.family.model.form, fitted.plan.free
    if not isinstance(form, Pair):
        return 1
    counts = failures_by_part(fitted.family, fitted.pooled.rows, fitted.params)
    commoner = form.parts[counts.argmax()]
    return len(free) - 1 - sum(shape.name in free for shape in commoner.shapes)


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
        ages = np.exp([np.average(np.log(times), weights=part) for part in parts])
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


def _percent(share: Any) -> str:
    return figure(100 * share, digits=1 if share < 0.01 else 2)


def describe_parts(fits: Sequence[Fitted]) -> list[Note]:
    """Describe the first of these fits that shows two parts, if any does."""
    proper = (f for f in fits if not (f.verdict.artefact or f.verdict.at_limit))
    return [_described(fitted) for fitted in proper if fitted.is_two_way][:1]
