"""The terms of a predictor: named relations of single columns, or a formula."""

import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from .._data.life_data import require
from .._special.logmath import Array
from .covariates import Columns, is_categorical, is_numeric, label, levels_of

BOLTZMANN = 8.617333262e-5  # eV / K
ABSOLUTE_ZERO = -273.15


def _log(x: Array, name: str = "a log") -> Array:
    require(np.asarray(x) > 0, name, "not positive", 'That has no log; use "linear".')
    return np.log(x)


def _arrhenius(
    x: Array, name: str = "a temperature", zero: float = ABSOLUTE_ZERO
) -> Array:
    cure = '"arrhenius" takes degrees Celsius, and "arrhenius_kelvin" kelvins.'
    require(np.asarray(x) > zero, name, "at or below absolute zero", cure)
    return 1 / (BOLTZMANN * (x - zero))


FUNCTIONS: dict[str, Callable[..., Array]] = {
    "log": _log,
    "arrhenius": _arrhenius,
    "arrhenius_kelvin": partial(_arrhenius, zero=0.0),
}
RELATIONS = "linear", *FUNCTIONS, "category", "limit"


_NOT_ROWWISE = (
    "A term of the formula depends on other rows, so it would change with the levels asked "
    "for. Use center() or scale(), or write the number itself."
)


def _require_known(name: str, values: Array, levels: list[Any]) -> None:
    if new := [level for level in levels_of(values) if level not in levels]:
        raise ValueError(
            f"Covariate {name!r} has the new category {new[0]!r}. The fit knows only "
            f"{', '.join(map(label, levels[:12]))}."
        )


class Terms(ABC):
    """Terms as they were asked for. `settle` learns the categories from the data."""

    # The columns in use, what a pickle stores, and the column with a fatigue limit.
    used: list[str]
    recipe: Any
    limited: str | None = None

    @abstractmethod
    def settle(self, columns: Columns) -> None: ...

    @abstractmethod
    def __call__(self, columns: Columns) -> dict[str, Array]:
        """Return each linear term by the name of its coefficient."""

    @abstractmethod
    def relation(self, name: str) -> str: ...


class Relations(Terms):
    def __init__(self, relations: Mapping[Any, str]) -> None:
        self.recipe = {str(name): str(kind).lower() for name, kind in relations.items()}
        self.used = list(self.recipe)
        for name, kind in self.recipe.items():
            if kind not in RELATIONS:
                raise ValueError(
                    f"{name!r} has the unknown relation {kind!r}. Use one of {RELATIONS}."
                )
        limited = [name for name, kind in self.recipe.items() if kind == "limit"]
        if len(limited) > 1:
            raise ValueError(
                f"Only one stress can have a fatigue limit; got {limited}."
            )
        self.limited = limited[0] if limited else None

    def settle(self, columns: Columns) -> None:
        self.levels = {
            n: levels_of(columns[n]) for n in self.used if self.recipe[n] == "category"
        }
        for name, levels in self.levels.items():
            if len(levels) == 1 or len(levels) == columns[name].size:
                raise ValueError(
                    f"Category {name!r} has {len(levels)} level(s) in {columns[name].size} "
                    "rows, so it can explain nothing. Leave it out of the terms."
                )

    def __call__(self, columns: Columns) -> dict[str, Array]:
        terms: dict[str, Array] = {}
        for name, kind in self.recipe.items():
            x = columns[name]
            if kind == "category":
                _require_known(name, x, self.levels[name])
                terms |= {
                    f"{name}[{label(v)}]": 1.0 * (x == v) for v in self.levels[name][1:]
                }
            elif not is_numeric(x):
                raise ValueError(
                    f'Covariate {name!r} holds text, so it cannot be {kind}. Use "category", '
                    "or convert it to numbers."
                )
            elif kind == "linear":
                terms[name] = x.astype(float)
            elif kind == "limit":
                require(
                    x > 0, f"covariate {name!r}", "not positive", "A limit needs that."
                )
            else:
                terms[f"{kind}({name})"] = FUNCTIONS[kind](
                    x.astype(float), f"covariate {name!r}"
                )
        return terms

    def relation(self, name: str) -> str:
        return self.recipe[name]


class Formula(Terms):
    def __init__(self, text: str, names: list[str]) -> None:
        try:
            import formulaic
        except ImportError:
            raise ImportError(
                'A formula needs formulaic: pip install "scipy_bs[formula]", or give the '
                "terms as a mapping."
            ) from None
        self.recipe = text.strip().removeprefix("~")
        if "~" in self.recipe:
            raise ValueError(
                "Give only the right side of the formula; the lives are `data`."
            )
        self._spec: Any = self._guarded(formulaic.Formula, self.recipe)
        # formulaic does not list the variables inside a transform such as center().
        self.used = [
            name
            for name in names
            if re.search(rf"(?<![\w.]){re.escape(name)}(?!\w|\s*\()", self.recipe)
        ]

    def _guarded(self, function: Callable[..., Any], *args: Any, **kwds: Any) -> Any:
        from formulaic import errors

        try:
            with warnings.catch_warnings(
                action="error", category=errors.DataMismatchWarning
            ):
                return function(*args, **kwds)
        except (errors.FormulaicError, errors.DataMismatchWarning) as error:
            is_new = isinstance(error.__cause__ or error, errors.DataMismatchWarning)
            cause = f"a new category. {error}" if is_new else error.__cause__ or error
            raise ValueError(f"In the formula {self.recipe!r}: {cause}") from error

    def _matrix(self, columns: Columns, **options: Any) -> Any:
        import pandas as pd

        table = pd.DataFrame({name: columns[name] for name in self.used} or {"": [0]})
        return self._guarded(
            self._spec.get_model_matrix, table, context=FUNCTIONS, **options
        )

    def settle(self, columns: Columns) -> None:
        self._spec = self._matrix(columns, na_action="raise").model_spec
        if "Intercept" not in self._spec.column_names:
            raise ValueError(
                'The formula needs its intercept. Hold it with fixed={"intercept": 0}.'
            )
        self._levels = {
            n: levels_of(columns[n]) for n in self.used if not is_numeric(columns[n])
        }
        self._require_rowwise(columns)

    def _require_rowwise(self, columns: Columns) -> None:
        """Refuse a term such as x - x.mean(), which would change with the levels asked for."""
        whole = self._matrix(columns).to_numpy(float)
        tolerance = 1e-9 * np.abs(whole).max(axis=0)
        for row in {0, *whole.argmin(axis=0)[-2:], *whole.argmax(axis=0)[-2:]}:
            with np.errstate(all="ignore"):
                alone = self._matrix(
                    {n: v[[row]] for n, v in columns.items()}, na_action="ignore"
                )
            if not np.all(np.abs(alone.to_numpy(float) - whole[row]) <= tolerance):
                raise ValueError(_NOT_ROWWISE)

    def __call__(self, columns: Columns) -> dict[str, Array]:
        for name, levels in self._levels.items():
            _require_known(name, columns[name], levels)
        matrix, terms = self._matrix(columns), {}
        for name in matrix.columns.drop("Intercept"):
            term = terms[name.replace("[T.", "[")] = matrix[name].to_numpy(float)
            require(
                np.isfinite(term), f"term {name!r}", "not finite", "Change the formula."
            )
        return terms

    def relation(self, name: str) -> str:
        """Guess the axis on which a column is best drawn."""
        if name in self._levels or re.search(
            rf"\bC\(`?{re.escape(name)}\b", self.recipe
        ):
            return "category"
        found = (
            f
            for f in FUNCTIONS
            if re.search(rf"\b{f}\(`?{re.escape(name)}\b", self.recipe)
        )
        return next(found, "linear")


def read_terms(terms: Any, columns: Mapping[str, Any]) -> Terms:
    """Read a mapping or a formula. None takes every column as it stands."""
    if terms is None:
        numeric = {
            n: is_numeric(np.asarray(c)) and not is_categorical(c)
            for n, c in columns.items()
        }
        return Relations(
            {name: "linear" if numeric[name] else "category" for name in columns}
        )
    if isinstance(terms, str) and terms in RELATIONS and terms not in columns:
        example = {next(iter(columns), "mpa"): terms}
        raise ValueError(f"Say which column has that relation, as in {example}.")
    if isinstance(terms, str):
        return Formula(terms, list(columns))
    if not isinstance(terms, Mapping):
        raise TypeError(
            f'Give terms as a mapping, such as {{"mpa": "log"}}, or a formula; got {terms!r}.'
        )
    return Relations(terms)
