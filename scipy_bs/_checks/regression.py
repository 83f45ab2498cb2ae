"""Tests of a regression, and the influence of each row."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import special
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
from .._regression.terms import Extended, Relations, Terms
from .._saved import saved_by_fields
from .._search.global_search import find_maxima_near
from .._special.logmath import Array, quiet
from .diagnostics import Influence, influence_from, residuals
from .significance import ChiSquareTest, chi_square

# Beyond so many levels, a covariate is continuous, and has no replicates to compare.
_MOST_LEVELS = 50
# With fewer failures at a level, the corrections for a small sample are rough.
_ENOUGH_AT_EACH = 3
# So many levels are refitted in the search for the one that fits worst.
_MOST_REFITTED = 8
_LEVEL, _TREND, _BEND = "tested level", "fitted trend", "squared trend"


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


def _tested(
    null: Regressed, full: Regressed, df: int, pvalue: Callable[[float], float]
) -> ChiSquareTest:
    """Return the likelihood ratio, with a p-value that allows for a small sample."""
    test = chi_square(max(2 * (full.loglik - null.loglik), 0), df, full, False)
    return replace(test, pvalue=float(pvalue(test.statistic)))


def _spare(fitted: Regressed) -> float:
    """Count the failures that the terms of the location leave to show the spread."""
    spread = fitted.model.spread
    own = len(fitted.plan.free) - 1 + (0 if spread is None else len(spread.free))
    return fitted.failures - fitted.size + own


def _against_more_terms(fitted: Regressed, full: Regressed, df: int) -> ChiSquareTest:
    """Refer the ratio to F, which is exact for complete lognormal lives."""
    if df < 1 or (spare := _spare(full)) < 1:
        return _untestable(
            "The relation has a coefficient for every level, so it cannot fail."
        )

    def pvalue(statistic: float) -> float:
        return special.fdtrc(
            df, spare, np.expm1(statistic / full.failures) * spare / df
        )

    return _tested(fitted, full, df, pvalue)


def _spread_by_level(fitted: Regressed, level: Array) -> ChiSquareTest:
    asked, failed = fitted.model.asked, fitted.rows.failed[0]
    pairs = np.unique(np.array([level, asked.rows.upper[0]])[:, failed], axis=1)
    replicated = np.flatnonzero(np.bincount(pairs[0].astype(int)) > 1)
    if replicated.size < 2:
        return _untestable("Fewer than two levels have two distinct failure times.")
    kept, df = np.isin(level, replicated), replicated.size - 1
    common, free = (_by_level(asked, level, kept, spread) for spread in (None, "free"))

    def log_variance(count: Array, means: int) -> Array:
        return count * (special.digamma((count - means) / 2) - np.log(count / 2))

    # Bartlett's correction, by the ratio's exact mean for complete lognormal lives.
    counts = np.bincount(level, asked.rows.counts[0] * failed)[replicated].clip(min=2)
    mean = log_variance(counts.sum(), counts.size) - log_variance(counts, 1).sum()
    test = _tested(
        common, free, df, lambda statistic: special.chdtrc(df, statistic * df / mean)
    )
    return (
        test
        if kept.all()
        else replace(test, notes=(Note("levels_left_out"), *test.notes))
    )


def _relation_by_level(fitted: Regressed, level: Array) -> ChiSquareTest:
    asked, count = fitted.model.asked, level.max() + 1
    # Where nothing failed, a free scale runs away and explains the level perfectly.
    kept = np.isin(level, level[asked.rows.failed[0]])
    free = _by_level(asked, level, kept, asked.spread)
    df = int(free.size + count - np.unique(level[kept]).size - fitted.size)
    test = _against_more_terms(fitted, free, df)
    if kept.all() or not test.df:
        return test
    return replace(test, notes=(Note("level_without_failures"), *test.notes))


def _along_trend(fitted: Regressed) -> Specification:
    """Add the fitted log scale as a column, and its square; with a limit, the log stress."""
    asked, scale = (
        fitted.model.asked,
        np.ravel(fitted.row_params[-1 if fitted.family.positive else -2]),
    )
    if asked.terms.limited:
        scale = asked.columns[asked.terms.limited]
    trend = np.log(scale) if fitted.family.positive else scale
    trend = np.broadcast_to(trend - trend.mean(), asked.rows.lower.size)
    return replace(asked, columns=asked.columns | {_TREND: trend, _BEND: trend**2})


def _relation_by_trend(fitted: Regressed, level: Array) -> ChiSquareTest:
    asked, limit = _along_trend(fitted), fitted.model.limit
    if (
        limit is not None
        and np.unique(level[asked.rows.failed[0]]).size < 3 + limit.bends
    ):
        return _against_more_terms(fitted, fitted, 0)
    bent = Regressed.of(replace(asked, terms=Extended(asked.terms, _BEND)))
    return _against_more_terms(fitted, bent, 1)


def _spread_by_trend(fitted: Regressed, level: Array) -> ChiSquareTest:
    asked = _along_trend(fitted)
    fixed = {n: v for n, v in asked.fixed.items() if not n.startswith(SPREAD)}
    asked, common = replace(asked, fixed=fixed), fitted
    if asked.spread is not None:
        common = Regressed.of(replace(asked, spread=None))
    free = Regressed.of(replace(asked, spread=Extended(None, _TREND)))
    factor = max(_spare(common) - 1.5, 0) / fitted.failures
    return _tested(
        common, free, 1, lambda statistic: special.chdtrc(1, statistic * factor)
    )


def _spread_over_steps(fitted: Regressed, level: Array) -> ChiSquareTest:
    return _untestable(
        "A step-stress test assumes a common scatter, and cannot test it."
    )


def _relation_over_steps(fitted: Regressed, level: Array) -> ChiSquareTest:
    asked = fitted.model.asked
    steps = asked.steps
    assert steps is not None
    trend = np.log(fitted.at(steps.columns).asked_params[-1])
    if np.unique(trend.round(9)).size < 3:
        return _against_more_terms(fitted, fitted, 0)
    steps = steps._replace(columns=steps.columns | {_BEND: (trend - trend.mean()) ** 2})
    bent = replace(asked, terms=Extended(asked.terms, _BEND), steps=steps)
    return _against_more_terms(fitted, Regressed.of(bent), 1)


def is_replicated(fitted: Regressed) -> bool:
    first, _ = distinct_rows(fitted.model.asked.columns, fitted.rows.lower.size)
    return first.size <= min(_MOST_LEVELS, fitted.n / 2)


@quiet
def check(fitted: Regressed) -> Check:
    asked, tests = fitted.model.asked, []
    first, level = distinct_rows(asked.columns, asked.rows.lower.size)
    # A scale for each level does not contain a model whose lives fan out.
    by_level = is_replicated(fitted) and not (fitted.has_scattered_limit or asked.steps)
    chosen = _spread_by_trend, _relation_by_trend
    if asked.steps:
        chosen = _spread_over_steps, _relation_over_steps
    elif by_level:
        chosen = _spread_by_level, _relation_by_level
    for test in chosen:
        try:
            tests.append(test(fitted, level))
        except (FitError, ValueError):
            why = "Too few units failed to test the scatter or the relation."
            tests.append(_untestable(why))
    if by_level and fitted.failures < _ENOUGH_AT_EACH * first.size:
        few = Note("few_at_each_level")
        tests = [replace(t, notes=(*t.notes, few)) if t.df else t for t in tests]
    return Check(*tests)


def _gain_apart(fitted: Regressed, is_there: Array) -> float:
    """Return what the log-likelihood gains if these rows have a scale of their own."""
    asked = fitted.model.asked
    if asked.rows.failed[0, is_there].any():
        columns = asked.columns | {_LEVEL: 1.0 * is_there}
        asked = replace(asked, columns=columns, terms=Extended(asked.terms, _LEVEL))
    else:  # that scale would run away, and explain them perfectly
        columns = {name: own[~is_there] for name, own in asked.columns.items()}
        rows = asked.rows.take((slice(None), ~is_there))
        asked = replace(asked, rows=rows, columns=columns)
    try:
        return Regressed.of(asked).loglik - fitted.loglik
    except (FitError, ValueError):
        return -np.inf


@quiet
def worst_level(fitted: Regressed) -> Array:
    """Find the rows at the level that departs most from the relation."""
    rows = fitted.rows
    first, level = distinct_rows(fitted.model.asked.columns, rows.lower.size)
    scales = np.broadcast_to(fitted.row_params[-1], rows.lower.shape)[0, first]
    suspects = np.arange(first.size)
    if first.size > _MOST_REFITTED:
        suspects = np.argsort(-np.abs(_mean_residuals(fitted, level)))[:_MOST_REFITTED]
    gains = [round(_gain_apart(fitted, level == own), 2) for own in suspects]
    # Of three levels, any two fit a line. A new mechanism is likeliest at the harshest.
    return level == suspects[np.lexsort((-scales[suspects], gains))[-1]]


def _mean_residuals(fitted: Regressed, level: Array) -> Array:
    """Return each level's mean quantile residual, in its standard errors."""
    scores, counts = residuals(fitted, "quantile", 1), fitted.rows.counts[0]
    scores = np.where(fitted.rows.failed[0], scores, np.maximum(scores, 0))
    totals = np.bincount(level, counts * scores.clip(-10, 10))
    return totals / np.sqrt(np.bincount(level, counts) + 1e-12)


@quiet
def _without_each(fitted: Regressed, cases: Array) -> Array:
    """Refit with one unit of each of the rows `cases` left out."""
    model: RegressionModel = fitted.model
    rows, original, zeros = (
        fitted.as_tested,
        model.likelihood.sample,
        np.zeros_like(cases),
    )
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
