"""The arguments of `regress`, read and checked."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats

from .._data.life_data import LifeData, as_life_data, as_rows
from .._data.tabular import check_aligned
from .._likelihood.plan import Plan
from .covariates import as_columns, is_numeric, read_columns
from .model import Specification
from .terms import read_terms


def specify(
    dist: Any,
    plan: Plan,
    data: Any,
    covariates: Any,
    terms: Any,
    spread: Any,
    fixed: Mapping[str, float] | None,
) -> Specification:
    if isinstance(data, stats.CensoredData):
        raise TypeError(
            "CensoredData loses the order of the rows, so they cannot be paired with "
            "covariates. Use LifeData(times, event=failed)."
        )
    life: LifeData = as_life_data(data)
    given, rows = as_columns(covariates), as_rows(life)
    location = read_terms(terms, given)
    stretch = None if spread is None else read_terms(spread, given)
    used = dict.fromkeys([*location.used, *(stretch.used if stretch else ())])
    columns = read_columns(given, used, len(life))
    check_aligned(data=data, **{f"covariates[{name!r}]": given[name] for name in used})
    for name, values in columns.items() if terms is None else ():
        if is_numeric(values) and np.array_equal(values, life.lower):
            raise ValueError(
                f"Covariate {name!r} is the lifetimes themselves. Name the columns to use "
                "with terms=."
            )
    for part in filter(None, (location, stretch)):
        part.settle(columns)
    held = {str(name): float(value) for name, value in (fixed or {}).items()}
    if not np.isfinite([*held.values()]).all():
        raise ValueError(f"Fixed coefficients must be finite; got {held}.")
    return Specification(dist, plan, rows, columns, location, stretch, held)
