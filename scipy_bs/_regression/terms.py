"""The terms of a predictor, and those that are named relations of single columns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._data.numbers import require
from .._notes.text import Text, say
from .._special.logmath import Array
from .covariates import Columns, is_numeric, label, levels_of
from .limit import LIMITS
from .stress_names import is_temperature, on_own_scale

BOLTZMANN = 8.617333262e-5  # eV / K
# Of each Arrhenius relation: absolute zero on its scale, and the kelvins in one degree.
TEMPERATURE_SCALES = {
    "arrhenius": (-273.15, 1.0),
    "arrhenius_kelvin": (0.0, 1.0),
    "arrhenius_fahrenheit": (-459.67, 5 / 9),
}


def _log(x: Array, column: str = "") -> Array:
    kind = "arrhenius" if is_temperature(column) else "linear"
    cure = Text(
        *(
            f"That has no log; use {own}."
            for own in (f'"{kind}"', f"--stress COL:{kind}")
        )
    )
    require(np.asarray(x) > 0, _described(column, "a log"), "not positive", cure)
    return np.log(x)


def _arrhenius(relation: str, x: Array, column: str = "") -> Array:
    column = column or str(getattr(x, "name", None) or "")  # as in a formula
    zero, degree = TEMPERATURE_SCALES[on_own_scale(relation, column)]
    cure = (
        '"arrhenius" takes degrees Celsius; for other scales use "arrhenius_kelvin" or '
        '"arrhenius_fahrenheit".'
    )
    name = _described(column, "a temperature")
    require(np.asarray(x) > zero, name, "at or below absolute zero", cure)
    return 1 / (BOLTZMANN * degree * (x - zero))


def _described(column: str, otherwise: str = "") -> str:
    return say("{covariate|column} {name!r}", name=column) if column else otherwise


FUNCTIONS: dict[str, Callable[..., Array]] = {"log": _log} | {
    relation: partial(_arrhenius, relation) for relation in TEMPERATURE_SCALES
}
# A ranking tries each of these in place of "auto".
AUTO = "log", *LIMITS
RELATIONS = "linear", *FUNCTIONS, "category", *LIMITS, "auto"
RELATION_TITLES = dict.fromkeys(TEMPERATURE_SCALES, "Arrhenius") | {
    "linear": "log-linear",
    "log": "inverse power law",
    "limit": "common fatigue limit",
    "random_limit": "random fatigue limit",
    "knee": "knee",
}


def require_known(name: str, values: Array, levels: list[Any]) -> None:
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
    # Groups of terms that add up to the intercept, as those of a natural spline do.
    bases: Sequence[list[str]] = ()
    # Whether the terms would overflow in the columns' own types.
    overflows = False

    @abstractmethod
    def settle(self, columns: Columns) -> None: ...

    @abstractmethod
    def __call__(self, columns: Columns) -> dict[str, Array]:
        """Return each linear term by the name of its coefficient."""

    @abstractmethod
    def relation(self, name: str) -> str: ...


class Extended(Terms):
    """Settled terms, or none, and one more column as it stands."""

    def __init__(self, terms: Terms | None, extra: str) -> None:
        self.terms, self.extra = terms or Relations({}), extra
        self.used, self.limited = [*self.terms.used, extra], self.terms.limited

    def settle(self, columns: Columns) -> None:
        pass

    def __call__(self, columns: Columns) -> dict[str, Array]:
        return self.terms(columns) | {self.extra: columns[self.extra]}

    def relation(self, name: str) -> str:
        return "linear" if name == self.extra else self.terms.relation(name)


class Relations(Terms):
    def __init__(self, relations: Mapping[Any, str]) -> None:
        self.recipe = {str(name): str(kind).lower() for name, kind in relations.items()}
        self.used = list(self.recipe)
        for name, kind in self.recipe.items():
            if kind not in RELATIONS:
                raise ValueError(
                    f"{name!r} has the unknown relation {kind!r}. Use one of {RELATIONS}."
                )
        limited = [
            name for name, kind in self.recipe.items() if kind in (*LIMITS, "auto")
        ]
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
                require_known(name, x, self.levels[name])
                terms |= {
                    f"{name}[{label(v)}]": 1.0 * (x == v) for v in self.levels[name][1:]
                }
            elif not is_numeric(x):
                cause = (
                    "{Covariate|Column} {name!r} holds text, so it cannot be {kind}. Use "
                    '{"category"|--stress COL:category}, or convert it to numbers.'
                )
                raise ValueError(say(cause, name=name, kind=kind))
            elif kind == "linear":
                terms[name] = x.astype(float)
            elif name == self.limited:
                require(x > 0, _described(name), "not positive", "A limit needs that.")
            else:
                terms[f"{kind}({name})"] = FUNCTIONS[kind](x.astype(float), name)
        return terms

    def relation(self, name: str) -> str:
        return self.recipe[name]

    def with_relation(self, kind: str) -> "Relations":
        """Return these with another relation for the stress that may have a limit."""
        other = Relations(self.recipe | {self.limited: kind})
        other.levels = self.levels
        return other
