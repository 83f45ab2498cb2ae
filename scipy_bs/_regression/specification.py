"""The arguments of `regress`, read and checked."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import stats

from .._data.life_data import LifeData, as_life_data, as_rows
from .._data.tabular import check_aligned, labels_for
from .._distributions.arguments import read_plan
from .._families.from_scipy import family_of
from .._likelihood.plan import Plan
from .._models.two_way.pair import TwoWayForm
from .._notes.text import say
from .covariates import as_columns, declared_levels, is_numeric, read_columns
from .formula import Formula
from .model import SPREAD, Specification
from .steps import Steps
from .terms import RELATIONS, Relations, Terms


def _read_terms(terms: Any, columns: Mapping[str, Any], size: int) -> Terms:
    """Read a mapping or a formula. None takes every column as it stands."""
    if terms is None:
        read = read_columns(columns, columns, size)
        numeric = {
            n: is_numeric(read[n]) and declared_levels(c) is None
            for n, c in columns.items()
        }
        return Relations(
            {name: "linear" if numeric[name] else "category" for name in columns}
        )
    if isinstance(terms, str) and terms in RELATIONS and terms not in columns:
        example = {next(iter(columns), "mpa"): terms}
        raise ValueError(f"Say which column has that relation, as in {example}.")
    if isinstance(terms, str):
        return Formula(terms, columns)
    if isinstance(terms, tuple) and [*map(type, terms)] == [str, dict]:  # from a pickle
        return Formula(terms[0], columns, terms[1])
    if not isinstance(terms, Mapping):
        raise TypeError(
            f'Give terms as a mapping, such as {{"mpa": "log"}}, or a formula; got {terms!r}.'
        )
    return Relations(terms)


def check_one_part(dist: Any) -> None:
    if isinstance(family_of(dist).model.form, TwoWayForm):
        cause = (
            "{name} cannot take {covariates|--stress} or {--batch}, which may act on each "
            "component differently. Leave that family out, or give each failure's cause with "
            "{by_cause|--cause}."
        )
        raise ValueError(say(cause, name=dist.name))


def read_fixed(fixed: Mapping[str, float] | None) -> dict[str, float]:
    held = {str(name): float(value) for name, value in (fixed or {}).items()}
    if not np.isfinite([*held.values()]).all():
        raise ValueError(f"Fixed coefficients must be finite; got {held}.")
    return held


def specify(
    dist: Any,
    plan: Plan,
    data: Any,
    covariates: Any,
    terms: Any,
    spread: Any,
    fixed: Mapping[str, float] | None,
    unit: Any = None,
) -> Specification:
    if isinstance(data, stats.CensoredData):
        raise TypeError(
            "CensoredData loses the order of the rows, so they cannot be paired with "
            "covariates. Use LifeData(times, event=failed)."
        )
    check_one_part(dist)
    life: LifeData = as_life_data(data)
    given, rows = as_columns(covariates), as_rows(life)
    location = _read_terms(terms, given, len(life))
    stretch = None if spread is None else _read_terms(spread, given, len(life))
    used = dict.fromkeys([*location.used, *(stretch.used if stretch else ())])
    columns = read_columns(given, used, len(life))
    check_aligned(data=data, covariates={name: given[name] for name in used}, unit=unit)
    for name, values in columns.items() if terms is None else ():
        if is_numeric(values) and np.array_equal(values, life.lower):
            raise ValueError(
                f"Covariate {name!r} is the lifetimes themselves. Name the columns to use "
                "with terms=."
            )
    held = read_fixed(fixed)
    for prefix, part in ("", location), (SPREAD, stretch):
        if part is not None:
            part.settle(columns)
            for basis in part.bases:
                if not any(prefix + name in held for name in ("intercept", *basis)):
                    held[prefix + basis[0]] = 0.0
    asked = Specification(dist, plan, rows, columns, location, stretch, held)
    if unit is None:
        return asked
    every = np.ones(len(life), bool)
    labels = labels_for(data, unit, "unit", every, "Give every step its unit.")
    steps = Steps.read(rows, columns, labels)
    last = {name: own[steps.last] for name, own in columns.items()}
    has_steps = steps.last.size < len(life) and bool(columns)
    return replace(
        asked, rows=steps.units, columns=last, steps=steps if has_steps else None
    )


def read_covariates(data: Any, covariates: Any, terms: Any) -> Specification | None:
    """Read the covariates of a model with no one family, as a lognormal regression's."""
    if covariates is None:
        if terms is not None:
            raise ValueError("terms= needs covariates= too.")
        return None
    plan = read_plan(family_of(stats.lognorm), (), {})
    return specify(stats.lognorm, plan, data, covariates, terms, None, None)
