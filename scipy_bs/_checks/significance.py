"""Likelihood ratio, gradient and Vuong tests."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._distributions.arguments import check_value, hold_redundant
from .._fitted.fitted import Fitted, choose
from .._likelihood.likelihood import likelihood_at
from .._models.parameter import NORMAL
from .._notes.note import Note, as_notes
from .._saved import saved_by_fields
from .._special.logmath import Array, quiet
from .nesting import is_not_nested

# A search range stops just short of a limit, which costs each unit at most this much.
_SHORT_OF_LIMIT = 1e-3


@saved_by_fields("significance")
class Significance(NamedTuple):
    """A test statistic and its p-value."""

    statistic: float
    pvalue: float


@saved_by_fields("chi-square test")
@dataclass(frozen=True)
class ChiSquareTest:
    """A statistic referred to chi-square. `notes` says where that is doubtful."""

    statistic: float
    df: int
    pvalue: float
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        vars(self)["notes"] = as_notes(self.notes)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, notes=as_notes(state["notes"]))


def chi_square(
    statistic: float, df: int, full: Fitted, boundary: bool
) -> ChiSquareTest:
    notes = []
    if boundary:
        notes.append(Note("boundary_test"))
    if full.verdict.at_limit or full.verdict.artefact:
        notes.append(Note("approximate_test"))
    pvalue = special.chdtrc(df, np.maximum(statistic, 0))
    if not statistic > -1e-6:
        pvalue = np.nan
        notes.append(Note("no_gradient_test"))
    return ChiSquareTest(float(statistic), df, float(pvalue), tuple(notes))


@quiet
def test_values(
    fitted: Fitted, statistic: str, null: Mapping[str, float]
) -> ChiSquareTest:
    """Test that free parameters have the values in `null`."""
    statistic, full = choose(statistic, "statistic", ("lr", "gradient")), fitted.maximum
    plan, family = full.plan, full.family
    if not null or not set(null) <= set(plan.free):
        raise ValueError(
            f"State the null value of one or more of {', '.join(plan.free)}, as in "
            f"test({plan.free[0]}=1); got {sorted(null)}."
        )
    null = {
        name: check_value(family, name, v, "null value of") for name, v in null.items()
    }
    restricted = hold_redundant(replace(plan, fixed={**plan.fixed, **null}))
    values = restricted.fixed
    if restricted.free:
        values = Fitted.run(full.dist, restricted, full.rows).named
    params = np.array([values[name] for name in family.names])
    likelihood, point = likelihood_at(plan, full.rows, params)
    if statistic == "lr":
        value = max(
            2 * (full.loglik - point.value[0] - likelihood.sample.jacobian[0]), 0.0
        )
    else:
        score = likelihood.derivatives(point.x, point.owner)[1] / likelihood.slopes(
            point.x
        )
        value = sum(
            score[0, likelihood.names.index(name)] * (full.named[name] - null[name])
            for name in null
        )
    boundary = len(restricted.fixed) > len(plan.fixed) + len(null) or any(
        not shape.search[0] < null[shape.name] < shape.search[1]
        for shape in family.shapes
        if shape.name in null
    )
    return chi_square(value, len(null), full, boundary)


def _require_same_data(first: Fitted, second: Fitted) -> None:
    pairs: Any = zip(first.as_tested, second.as_tested, strict=True)
    if not all(np.array_equal(one, other) for one, other in pairs):
        raise ValueError(
            "The two fits are to different data. Fit both to the same rows, in the same "
            "order and unit."
        )


def _terms(fitted: Fitted, part: str) -> Array:
    design = fitted.surface[0].sample.design
    effects = getattr(design, part) if design else ()
    terms = [
        term for effect in effects for term in effect.span(design and design.features)
    ]
    return np.column_stack([np.ones(fitted.rows.lower.size), *terms])


def _has_other_terms(null: Fitted, full: Fitted) -> bool:
    """Whether a regression has a term outside those of the fuller one."""
    for part in ("location", "spread") if null.surface[0].sample.design else ():
        inner, outer = _terms(null, part), _terms(full, part)
        residuals = inner - outer @ np.linalg.lstsq(outer, inner, rcond=None)[0]
        if np.abs(residuals).max() > 1e-6:
            return True
    return False


def test_nested(null: Fitted, full: Fitted) -> ChiSquareTest:
    _require_same_data(null, full)
    null, full = null.maximum, full.maximum
    df, gain = full.size - null.size, full.loglik - null.loglik
    is_apart = is_not_nested(null.unit_plan, full.unit_plan) or _has_other_terms(
        null, full
    )
    forms = [type(fitted.family.model.form) for fitted in (null, full)]
    is_apart |= null.has_scattered_limit and forms[0] is not forms[1]
    shortfall = _SHORT_OF_LIMIT if full.verdict.at_limit and not is_apart else 1e-6
    if df < 1 or gain < -1e-2 - shortfall * full.n:
        raise ValueError(
            "The first fit must be a special case of the second, which has more "
            "parameters and is at least as likely. Swap them, or use vuong."
        )
    boundary = any(
        NORMAL in shape.limits and shape.name not in null.family.names
        for shape in full.family.shapes
        if shape.name in full.plan.free
    )
    boundary |= full.has_scattered_limit and not null.has_scattered_limit
    gains_a_way = full.is_two_way and null.family.name != full.family.name
    is_limited = full.family.model.form.defective
    boundary |= gains_a_way and is_limited and not null.is_two_way
    test = chi_square(max(2 * gain, 0.0), df, full, boundary and not is_apart)
    if gains_a_way and not is_limited:
        test = replace(test, notes=(Note("second_part_test"), *test.notes))
    if not is_apart:
        return test
    note = Note("not_nested", null=null.dist.name, full=full.dist.name)
    return replace(test, notes=(note, *test.notes))


def test_non_nested(
    first: Fitted, second: Fitted, correction: str | None
) -> Significance:
    _require_same_data(first, second)
    n, counts = first.n, first.rows.counts[0]
    costs = {"none": 0.0, "aic": 1.0, "bic": np.log(n) / 2}
    cost = costs[choose(correction, "correction", costs)]
    ratios = (first.by_row()[0] - second.by_row()[0])[counts > 0]
    mean = np.average(ratios, weights=counts[counts > 0])
    spread = np.sqrt(np.average((ratios - mean) ** 2, weights=counts[counts > 0]))
    if spread < 1e-7:
        raise ValueError(
            "The two fits are the same distribution, so Vuong's test has nothing to "
            "tell apart. For nested models, use lr_test."
        )
    extra = first.size - second.size
    statistic = (n * mean - cost * extra) / (np.sqrt(n) * spread)
    return Significance(float(statistic), float(2 * special.ndtr(-abs(statistic))))
