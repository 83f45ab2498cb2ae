"""Whether lives differ between groups of units, or along a column of numbers."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats
from scipy.stats import FitError

from .._checks.significance import ChiSquareTest
from .._data.life_data import LifeData, Rows, as_rows, subset
from .._special.logmath import Array
from .regression import regress

# No column of a table has this name.
_TESTED = ""


def informative(rows: Rows, labels: Array) -> Array:
    """Find the groups with a finite scale. The others' likelihood rises to 1."""
    place = np.unique(labels, return_inverse=True)[1]
    lasted = (rows.lower > 0) & (rows.counts > 0)
    return (
        (np.bincount(place, rows.failed[0]) > 0) & (np.bincount(place, lasted[0]) > 0)
    )[place]


def _loglik(
    data: LifeData, columns: Mapping[str, Array], terms: Mapping[str, str]
) -> float:
    varied = {name: terms[name] for name in columns if len(set(columns[name])) > 1}
    varied = {name: "log" if kind == "auto" else kind for name, kind in varied.items()}
    return regress(stats.lognorm, data, columns, varied).loglik


def difference(
    data: LifeData,
    values: Array,
    relation: str = "category",
    covariates: Mapping[str, Array] | None = None,
    terms: Mapping[str, str] | None = None,
) -> ChiSquareTest | None:
    """Test for a shift of log life with `values`, at equal `covariates`.

    It is the likelihood ratio of two lognormal regressions, which for complete data is
    the analysis of variance of log life. There is none if either has no maximum.
    """
    columns, terms = dict(covariates or {}), dict(terms or {})
    is_grouped = relation == "category"
    df = len(set(values)) - 1 if is_grouped else 1
    kept = (
        informative(as_rows(data), values) if is_grouped else np.ones(len(data), bool)
    )
    full: Any = {name: x[kept] for name, x in (columns | {_TESTED: values}).items()}
    try:
        with warnings.catch_warnings(action="ignore"):
            gain = _loglik(subset(data, kept), full, terms | {_TESTED: relation})
            gain -= _loglik(data, columns, terms)
    except (ValueError, FitError):
        return None
    # Bartlett's factor keeps the level with few failures.
    failures = as_rows(data).counts[as_rows(data).failed].sum()
    factor = 1 - (len(columns) + 2 + df / 2) / failures
    if df < 1 or factor <= 0:
        return None
    statistic = max(2 * gain * factor, 0.0)
    return ChiSquareTest(statistic, df, float(stats.chi2.sf(statistic, df)))
