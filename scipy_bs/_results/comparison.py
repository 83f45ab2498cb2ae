"""Choosing between fits: ranking many, and testing two."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, product
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import FitError

from .._annotations import Candidate, Covariates, Criterion, TermsLike, Workers
from .._checks.significance import (
    ChiSquareTest,
    Significance,
    test_nested,
    test_non_nested,
)
from .._data.life_data import Data, Rows, own_rows
from .._distributions.arguments import read_plan
from .._docstrings import documented
from .._families.catalogue import REGRESSION_CANDIDATES, candidates_of
from .._families.from_scipy import family_of
from .._fitted.fitted import Fitted, choose
from .._likelihood.plan import Plan
from .._likelihood.sample import PSEUDO_SIZE
from .._notes.text import text_of
from .._progress import watched
from .._regression.model import Specification
from .._regression.regressed import Regressed
from .._regression.specification import check_one_part, read_fixed, specify
from .._regression.terms import AUTO
from .._resampling.parallel import run_chunks
from .estimated import Estimated
from .ranking import CRITERIA, Ranking
from .regression import RegressionResult
from .regression_ranking import RegressionRanking
from .result import FitResult, fitted_of


def _of_family(kwds: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out the coefficients that a candidate holds."""
    return {key: value for key, value in kwds.items() if key != "fixed"}


def without_coefficients(candidate: Any) -> Any:
    is_pair = isinstance(candidate, tuple | list)
    return (candidate[0], _of_family(candidate[1])) if is_pair else candidate


def held_by(candidate: Any) -> Mapping[str, float]:
    """Return the coefficients that a candidate holds."""
    is_pair = isinstance(candidate, tuple | list)
    return (candidate[1].get("fixed") or {}) if is_pair else {}


def has_known_shape(candidate: Any) -> bool:
    """Whether a candidate leaves only its scale to be estimated."""
    is_pair = isinstance(candidate, tuple | list)
    dist, kwds = candidate if is_pair else (candidate, {})
    return len(read_plan(family_of(dist), (), _of_family(kwds)).free) == 1


def _label(dist: Any, kwds: Mapping[str, Any]) -> str:
    held = {**_of_family(kwds), **held_by((dist, kwds))}
    settings = ", ".join(f"{key}={value}" for key, value in held.items())
    return f"{dist.name}({settings})" if settings else dist.name


def in_order(rows: Rows) -> Rows:
    """Sort a long plain sample once, and not for each candidate."""
    is_plain = rows.complete and rows.weights is None and rows.lower.size > PSEUDO_SIZE
    if not (is_plain and rows.lower.min() > 0):  # an error names a position
        return rows
    return Rows(times := np.sort(rows.lower), times)


def attempt_fit(
    rows: Rows, ordered: Rows, candidate: tuple[Any, Plan]
) -> FitResult | Exception:
    try:
        fitted = Fitted.run(*candidate, ordered)
        return FitResult(
            replace(
                fitted, rows=rows, plan=replace(fitted.plan, pruning_threshold=-np.inf)
            )
        )
    except (FitError, ValueError) as error:
        return error


def _attempt_regression(asked: Specification) -> RegressionResult | Exception:
    try:
        return RegressionResult(Regressed.of(asked))
    except (FitError, ValueError) as error:
        return error


def _regressions(
    candidates: Sequence[Specification],
) -> dict[str, Sequence[Specification]]:
    """Pair each candidate with each relation, under what that adds to its label."""
    terms = candidates[0].terms
    if not (terms.limited and terms.relation(terms.limited) == "auto"):
        return {"": candidates}
    chosen = [replace(asked, is_chosen=True) for asked in candidates]
    return {f" ({kind})": [own.with_relation(kind) for own in chosen] for kind in AUTO}


def ranked(
    kind: type[Ranking[Any]],
    asked: Sequence[tuple[str, Any]],
    outcomes: Sequence[Any],
    criterion: str,
) -> Ranking[Any]:
    """Order the fits or errors of these candidates, each with a suffix for its label."""
    names, fits, errors = [dist.name + suffix for suffix, (dist, _) in asked], [], {}
    for name, (suffix, candidate), outcome in zip(names, asked, outcomes, strict=True):
        label = _label(*candidate) + suffix
        if isinstance(outcome, Exception):
            errors[name if names.count(name) == 1 else label] = outcome
        else:
            fits.append((outcome, label))
    if not fits:
        raise next(iter(errors.values()))
    skipped: dict[str, str] = {name: text_of(error) for name, error in errors.items()}
    return kind._ordered(fits, criterion, skipped)


@overload
def compare(
    data: Data,
    candidates: Iterable[Candidate] | None = ...,
    criterion: Criterion = ...,
    *,
    workers: Workers = ...,
    progress: bool = ...,
) -> Ranking: ...
@overload
def compare(
    data: Data,
    candidates: Iterable[Candidate] | None = ...,
    criterion: Criterion = ...,
    *,
    covariates: Covariates,
    terms: TermsLike = ...,
    spread: TermsLike = ...,
    unit: ArrayLike | None = ...,
    workers: Workers = ...,
    progress: bool = ...,
) -> RegressionRanking: ...
@watched("Fitting")
@documented
def compare(
    data: Data,
    candidates: Iterable[Candidate] | None = None,
    criterion: Criterion = "bic",
    *,
    covariates: Covariates | None = None,
    terms: TermsLike = None,
    spread: TermsLike = None,
    unit: ArrayLike | None = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Ranking[Any]:
    """Fit many families to one sample, and rank them.

    Parameters
    ----------
    %(data)s
    candidates : iterable, optional
        Each is a distribution, or a pair of one and a dict of keywords for its fit,
        which for a regression may include ``fixed``.
        By default, every positive family of this package (Kotz with ``k`` fixed at 1)
        and SciPy's Weibull, lognormal and gamma; and, given enough failures, a few
        mixed populations, competing risks and limited failure populations.
    criterion : {"bic", "aic", "aicc", "loglik"}, default "bic"
        What orders the fits. The log-likelihood charges nothing for parameters.
    covariates : table, dict of columns, or array_like, optional
        Rank regressions, as in `regress`. The default candidates are then `bs`, `bs_t`,
        Weibull, lognormal and gamma, and the ranking's ``at(levels)`` gives the lives.
    terms, spread : mapping or str, optional
        As in `regress`. The relation ``"auto"`` ranks ``"log"`` and the three fatigue limits
        with the candidates.
    %(unit)s
    %(work)s

    Returns
    -------
    Ranking or RegressionRanking
        A sequence of the fits. If no candidate can be fitted, the first one's error
        is raised instead.

    See Also
    --------
    scipy_bs.fit : fit one family
    scipy_bs.vuong, scipy_bs.lr_test : test one fit against another
    scipy_bs.report : a ranking with its checks and its safe life

    Examples
    --------
    >>> import scipy_bs as sb
    >>> candidates = [sb.bs, (sb.bs_t, {"fnu": 8})]
    >>> sb.compare(sb.datasets.load("psi31"), candidates).best.name
    'bs_t'
    """
    key = choose(criterion, "criterion", CRITERIA)
    if covariates is None and any(own is not None for own in (terms, spread, unit)):
        raise ValueError("terms=, spread= and unit= need covariates= too.")
    defaults = REGRESSION_CANDIDATES
    if covariates is None:
        rows = own_rows(data)
        defaults = candidates_of(rows)
    pairs = [
        tuple(candidate) if isinstance(candidate, tuple | list) else (candidate, {})
        for candidate in (defaults if candidates is None else candidates)
    ]
    if not pairs:
        raise ValueError(
            "There are no candidates. Leave them out to rank the defaults."
        )
    # A mistake in a candidate is the caller's, and is raised rather than skipped.
    candidates = [
        (
            dist,
            read_plan(
                family_of(dist), (), kwds if covariates is None else _of_family(kwds)
            ),
        )
        for dist, kwds in pairs
    ]
    tasks: dict[str, Any] = {"": candidates}
    attempt: Any = _attempt_regression
    if covariates is None:
        attempt = partial(attempt_fit, rows, in_order(rows))
    else:
        for dist, _ in candidates:
            check_one_part(dist)
        asked = specify(*candidates[0], data, covariates, terms, spread, None, unit)
        tasks = _regressions(
            [
                replace(
                    asked,
                    dist=dist,
                    plan=plan,
                    fixed={**asked.fixed, **read_fixed(kwds.get("fixed"))},
                )
                for (dist, plan), (_, kwds) in zip(candidates, pairs, strict=True)
            ]
        )
    outcomes = run_chunks(attempt, [*chain(*tasks.values())], workers, progress)
    kind = Ranking if covariates is None else RegressionRanking
    return ranked(kind, [*product(tasks, pairs)], outcomes, key)


def vuong(
    fit1: Estimated, fit2: Estimated, correction: Literal["aic", "bic"] | None = None
) -> Significance:
    """Test whether one of two non-nested fits is closer to the truth.

    Parameters
    ----------
    fit1, fit2 : FitResult or RegressionResult
        Fits to the same data.
    correction : {"aic", "bic"}, optional
        Charge each fit for its parameters as that criterion does.

    Returns
    -------
    statistic, pvalue : float
        A positive statistic favours `fit1`. The p-value is two-sided.

    See Also
    --------
    scipy_bs.lr_test : the test for nested fits
    scipy_bs.compare : rank many fits

    References
    ----------
    - Vuong, Q. (1989). Likelihood ratio tests for model selection and non-nested
      hypotheses. *Econometrica*, 57, 307-333.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> sb.vuong(sb.fit(sb.bs_special, cycles), sb.fit(sb.bs_cauchy, cycles)).pvalue < 0.01
    True
    """
    return test_non_nested(fitted_of(fit1), fitted_of(fit2), correction)


def lr_test(null_fit: Estimated, full_fit: Estimated) -> ChiSquareTest:
    """Test a model against one that contains it, by the likelihood ratio.

    Parameters
    ----------
    null_fit, full_fit : FitResult or RegressionResult
        Fits to the same data. If the first is known not to be a special case of the
        second, ``notes`` says so.

    Returns
    -------
    ChiSquareTest
        With ``statistic``, ``df``, ``pvalue`` and ``notes``.

    See Also
    --------
    scipy_bs.vuong : the test for non-nested fits
    scipy_bs.FitResult.test : test given values of one fit's parameters

    Examples
    --------
    >>> import scipy_bs as sb
    >>> hours = sb.datasets.load("repair20")
    >>> round(sb.lr_test(sb.fit(sb.bs, hours), sb.fit(sb.gbs2, hours)).statistic, 4)
    0.7687
    """
    return test_nested(fitted_of(null_fit), fitted_of(full_fit))
