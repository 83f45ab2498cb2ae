"""Levels of the covariates at which a fit is asked about, and the search for one."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from .._notes.note import Note
from .._special.logmath import Array
from .covariates import Columns, as_columns, is_numeric, read_columns
from .model import Specification
from .stress_names import on_own_scale
from .terms import AUTO, TEMPERATURE_SCALES

# A stress is sought on this grid, in tested ranges from the lowest level.
_GRID = np.r_[
    -(2.0 ** np.arange(5, -4, -1)), np.linspace(0, 1, 17), 1 + 2.0 ** np.arange(-3, 6)
]
_FLOORS = dict.fromkeys(AUTO, 0.0) | {
    relation: zero for relation, (zero, _) in TEMPERATURE_SCALES.items()
}


def relation_of(asked: Specification, name: str) -> str:
    terms = (
        asked.terms
        if name in asked.terms.used or asked.spread is None
        else asked.spread
    )
    return terms.relation(name)


def stresses(asked: Specification) -> list[str]:
    """Name the covariates that are no categories."""
    return [name for name in asked.columns if relation_of(asked, name) != "category"]


def converted_temperatures(asked: Specification) -> dict[str, str]:
    """Return the scale of each column that "arrhenius" does not take for °C."""
    return {
        name: own.removeprefix("arrhenius_")
        for name in asked.columns
        if (own := on_own_scale(kind := relation_of(asked, name), name)) != kind
    }


def tested_range(asked: Specification, name: str) -> tuple[float, float]:
    levels = asked.tested[0][name]
    return float(levels.min()), float(levels.max())


def _beyond(asked: Specification, name: str, values: Array) -> list[Note]:
    """Say if a stress lies outside the tested range, or that in which units failed."""
    columns, counts = asked.tested
    ranges = {"the tested range": columns[name][counts > 0]}
    if not asked.steps:
        ranges["the range in which units failed"] = columns[name][asked.rows.failed[0]]
    for words, seen in ranges.items() if is_numeric(values) else ():
        if not seen.size:
            continue
        low, high = seen.min(), seen.max()
        if (outside := (values < low) | (values > high)).any():
            level = values[outside][0]
            return [
                Note(
                    "outside_range",
                    name=name,
                    level=level,
                    which=words,
                    low=low,
                    high=high,
                )
            ]
    return []


class Levels(NamedTuple):
    columns: Columns
    # () for one level given as single values.
    shape: tuple[int, ...]
    notes: tuple[Note, ...]

    @property
    def size(self) -> int:
        return int(np.prod(self.shape))

    def take(self, places: Any) -> Columns:
        return {name: own[places] for name, own in self.columns.items()}

    @classmethod
    def read(cls, asked: Specification, levels: Any) -> "Levels":
        is_row = hasattr(levels, "iloc") and not hasattr(levels, "columns")
        if is_row and set(asked.columns) <= set(map(str, levels.index)):
            levels = dict(levels)
        if (
            not isinstance(levels, Mapping)
            and len(asked.columns) == 1
            and np.ndim(levels) < 2
        ):
            levels = dict.fromkeys(asked.columns, levels)
        given = as_columns(levels)
        if absent := [name for name in asked.columns if name not in given]:
            raise ValueError(
                f"The fit needs a level of {absent[0]!r}; got {[*given][:20]}."
            )
        columns = read_columns(given, asked.columns, None)
        is_single = isinstance(levels, Mapping) and not any(
            np.ndim(given[n]) for n in columns
        )
        if not (size := len(next(iter(columns.values()), [0]))):
            raise ValueError("The levels are empty. Give at least one.")
        notes = [
            note
            for name in stresses(asked)
            for note in _beyond(asked, name, columns[name])
        ]
        return cls(columns, () if is_single else (size,), tuple(notes))


class StressAxis:
    """The only stress of a regression, on a scale from 0 to 1 over its tested range."""

    def __init__(self, asked: Specification, name: str) -> None:
        self.name = name
        self.floor = _FLOORS.get(on_own_scale(relation_of(asked, name), name))
        ends = np.array(tested_range(asked, name))
        self.low, high = ends if self.floor is None else np.log(ends - self.floor)
        self.span = high - self.low or 1.0

    def stress(self, place: Array) -> Array:
        value = self.low + self.span * place
        return value if self.floor is None else self.floor + np.exp(value)

    def levels(self, setting: Columns, places: Array) -> Columns:
        """Return these places of the stress, with the other covariates at one `setting`."""
        levels = {n: np.repeat(v, places.size) for n, v in setting.items()}
        return levels | {self.name: self.stress(places)}

    def place(self, stress: Array) -> Array:
        value = stress if self.floor is None else np.log(stress - self.floor)
        return (value - self.low) / self.span

    def crossing(self, excess: Callable[[Array], Array]) -> tuple[float, float]:
        """Return the root nearest the tested range, and the side on which `excess` > 0."""
        values = excess(_GRID)
        crossed = np.flatnonzero(np.sign(values[:-1]) * np.sign(values[1:]) <= 0)
        if not crossed.size:
            return np.nan, 0.0
        i = crossed[np.argmin(np.abs(_GRID[crossed] + _GRID[crossed + 1] - 1))]
        root = optimize.brentq(
            lambda place: excess(np.array([place]))[0], *_GRID[i : i + 2], xtol=1e-12
        )
        return root, np.sign(values[i + 1] - values[i])

    def crossing_from(
        self, start: float, side: float, excess: Callable[[float], float]
    ) -> float:
        """Step from `start` towards one side until a costly function reaches 0."""
        last = start
        for step in 2.0 ** np.arange(-3, 5):
            if excess(place := start + side * step) >= 0:
                return (
                    optimize.brentq(excess, last, place, xtol=1e-7)
                    if excess(last) < 0
                    else last
                )
            last = place
        return np.nan
