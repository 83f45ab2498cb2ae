"""Tests of a regression, and the influence of each row."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import FitError

from .._bounds.regression.coefficients import derivatives, jacobian
from .._distributions.arguments import check_value, hold_redundant
from .._fitted.fitted import choose
from .._likelihood.likelihood import Likelihood
from .._likelihood.sample import build_sample
from .._notes.note import Note
from .._optimize.points import PEAK
from .._regression.covariates import distinct_rows
from .._regression.model import SPREAD, RegressionModel, Specification
from .._regression.regressed import Regressed
from .._regression.terms import Relations, Terms
from .._saved import saved_by_fields
from .._search.global_search import find_maxima_near
from .._special.logmath import Array, quiet
from .diagnostics import Influence, influence_from
from .significance import ChiSquareTest, chi_square

# Beyond so many levels, a covariate is continuous, and has no replicates to compare.
_MOST_LEVELS = 50
# With fewer failures at a level, the likelihood ratio is well above its chi-square.
_ENOUGH_AT_EACH = 8
_LEVEL = "tested level"


@saved_by_fields("regression check")
class Check(NamedTuple):
    """Tests of a common spread across the levels, and of the relation between them."""

    spread: ChiSquareTest
    relation: ChiSquareTest


@quiet
def test_coefficients(
    fitted: Regressed, statistic: str, null: Mapping[str, float]
) -> ChiSquareTest:
    statistic, model = choose(statistic, "statistic", ("lr", "gradient")), fitted.model
    if not isinstance(null, Mapping) or not null or not set(null) <= set(model.free):
        raise ValueError(
            f"State the null as a mapping of some of {[*model.free]} to values; got {null!r}."
        )
    asked, shapes = model.asked, {shape.name for shape in model.shapes}
    null = {
        n: check_value(fitted.family, n, v, "null value of") for n, v in null.items()
    }
    held = {name: value for name, value in null.items() if name in shapes}
    plan = hold_redundant(replace(asked.plan, fixed={**asked.plan.fixed, **held}))
    fixed = {**asked.fixed, **{n: v for n, v in null.items() if n not in held}}
    public = fitted.public | null
    if set(null) != set(model.free):
        public = Regressed.of(replace(asked, plan=plan, fixed=fixed)).public
    x, owner = model.coordinates(public), np.zeros(1, int)
    loglik, score, _ = model.likelihood.derivatives(x, owner)
    if statistic == "lr":
        value = max(2 * (fitted.top - loglik[0]), 0.0)
    else:
        gradient = dict(
            zip(
                model.free,
                np.linalg.solve(jacobian(fitted, x).T, score[0]),
                strict=True,
            )
        )
        value = sum(
            gradient[name] * (fitted.public[name] - null[name]) for name in null
        )
    on_edge = bool(((x <= model.likelihood.low) | (x >= model.likelihood.high)).any())
    return chi_square(value, len(null), fitted, on_edge)


def _by_level(
    asked: Specification, level: Array, kept: Array, spread: Terms | str | None
) -> Regressed:
    """Fit the `kept` rows with a free scale at each level."""
    columns = {name: values[kept] for name, values in asked.columns.items()} | {
        _LEVEL: level[kept]
    }
    terms = Relations({_LEVEL: "category"} if np.ptp(level[kept]) else {})
    terms.levels = {_LEVEL: np.unique(level[kept]).tolist()}
    own_spread = terms if isinstance(spread, str) else spread
    fixed = {
        n: v
        for n, v in asked.fixed.items()
        if own_spread is asked.spread and n.startswith(SPREAD)
    }
    rows = asked.rows.take((slice(None), kept))
    return Regressed.of(
        replace(
            asked,
            rows=rows,
            columns=columns,
            terms=terms,
            spread=own_spread,
            fixed=fixed,
        )
    )


def _untestable(why: str) -> ChiSquareTest:
    return ChiSquareTest(np.nan, 0, np.nan, (Note("not_tested", why=why),))


def _common_spread(asked: Specification, level: Array, failed: Array) -> ChiSquareTest:
    pairs = np.unique(np.array([level, asked.rows.upper[0]])[:, failed], axis=1)
    replicated = np.flatnonzero(np.bincount(pairs[0].astype(int)) > 1)
    if replicated.size < 2:
        return _untestable("Fewer than two levels have two distinct failure times.")
    kept = np.isin(level, replicated)
    common, free = (_by_level(asked, level, kept, spread) for spread in (None, "free"))
    test = chi_square(
        max(2 * (free.loglik - common.loglik), 0), replicated.size - 1, free, False
    )
    if kept.all():
        return test
    return replace(test, notes=(Note("levels_left_out"), *test.notes))


def _relation(fitted: Regressed, level: Array, failed: Array) -> ChiSquareTest:
    asked, count = fitted.model.asked, level.max() + 1
    # Where nothing failed, a free scale runs away and explains the level perfectly.
    kept = np.isin(level, level[failed])
    free = _by_level(asked, level, kept, asked.spread)
    df = int(free.size + count - np.unique(level[kept]).size - fitted.size)
    if df < 1:
        return _untestable(
            "The relation has a coefficient for every level, so it cannot fail."
        )
    test = chi_square(max(2 * (free.loglik - fitted.loglik), 0), df, free, False)
    if kept.all():
        return test
    return replace(
        test,
        notes=(Note("level_without_failures"), *test.notes),
    )


def check(fitted: Regressed) -> Check:
    asked = fitted.model.asked
    first, level = distinct_rows(asked.columns, asked.rows.lower.size)
    if first.size > min(_MOST_LEVELS, fitted.n - 2):
        raise ValueError(
            f"The covariates take {first.size} levels, too many to compare. Test a curved term "
            "or a spread= with lr_test instead."
        )
    failed, tests = asked.rows.failed[0], []
    for test in partial(_common_spread, asked), partial(_relation, fitted):
        try:
            tests.append(test(level, failed))
        except (FitError, ValueError):
            why = "The model with a scale for each level has no fit: too few units failed."
            tests.append(_untestable(why))
    if fitted.failures < _ENOUGH_AT_EACH * first.size:
        few = Note("few_at_each_level")
        tests = [replace(t, notes=(*t.notes, few)) if t.df else t for t in tests]
    return Check(*tests)


@quiet
def _without_each(fitted: Regressed, cases: Array) -> Array:
    """Refit with one unit of each of the rows `cases` left out."""
    model: RegressionModel = fitted.model
    rows, original, zeros = fitted.rows, model.likelihood.sample, np.zeros_like(cases)
    weights = np.maximum(
        rows.counts - (np.arange(rows.lower.size) == cases[:, None]), 0
    )
    frame = original.frame.take(zeros)
    sample = build_sample(
        fitted.plan,
        rows.take(zeros)._replace(weights=weights),
        frame.origin,
        frame,
        original.design,
    )
    likelihood = Likelihood(fitted.plan, replace(sample, unit=original.unit[zeros]))
    near = likelihood.points(fitted.x[zeros], np.arange(cases.size))
    best = find_maxima_near(likelihood, near, margin=1.0).best()
    values = derivatives(model, model.free, model.likelihood, best.x, zeros)[0].T
    return np.where(
        (best.status >= min(PEAK, fitted.estimates.status[0]))[:, None], values, np.nan
    )


@quiet
def influence(fitted: Regressed, workers: Any, progress: bool) -> Influence:
    estimates = {name: fitted.public[name] for name in fitted.model.free}
    without_each = partial(_without_each, fitted)
    return influence_from(fitted, without_each, estimates, workers, progress)
