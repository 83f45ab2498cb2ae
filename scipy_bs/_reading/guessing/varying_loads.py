"""Tables of varying loads: the steps of a step-stress test, or a load spectrum."""

from collections.abc import Mapping
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from ..._regression.stress_names import named_scale
from ..._special.logmath import Array
from ..request import Options
from ..status import Codes
from ..table import Column, Table, counts_rows

# Of the steps, so many must join up. The rest are then refused by name.
_MOSTLY = 0.7
_MOST_ROWS, _MOST_COLUMNS = 2000, 12


class StepColumns(NamedTuple):
    unit: Column
    start: Column
    stop: Column
    # Those whose level changes from step to step.
    stresses: list[Column]
    # The end of the interval in which a unit failed.
    upper: Column | None = None

    @property
    def evidence(self) -> str:
        return f"names units whose rows are steps of {self.stresses[0]}: a step-stress test"

    def options(self, table: Table, given: Mapping[str, Column]) -> Options:
        """Return those that read it so, and are not yet given."""
        roles = {"column": self.stop, "entry": self.start, "unit": self.unit}
        roles |= {"upper": self.upper} if self.upper else {}
        found: dict[str, Any] = {
            r: table.key(c) for r, c in roles.items() if r not in given
        }
        if "stress 1" not in given and len(self.stresses) == 1:
            scale = named_scale(self.stresses[0].with_unit)
            found["stress"] = (
                table.key(self.stresses[0]) + (f":{scale}" if scale else ""),
            )
        return found


def _successive(labels: Codes, key: Array) -> tuple[Array, Array]:
    """Pair each row with the next of the same label, in the order of `key`."""
    order = np.lexsort((key, labels.places))
    follows = np.diff(labels.places[order]) == 0
    return order[:-1][follows], order[1:][follows]


def _changing(
    cells: Mapping[Column, Array], earlier: Array, later: Array
) -> list[Column]:
    found = [
        column
        for column, own in cells.items()
        if column.topic in (None, "stress")
        and not column.is_named("steps?|stage|interval")
        and not np.isin(own, (0, 1)).all()
        and not counts_rows(column.cells)
        and (own[later] != own[earlier]).mean() > 1 - _MOSTLY
    ]
    return [column for column in found if column.topic == "stress"] or found


def _ends(upper: Array, stop: Array, earlier: Array) -> bool:
    """Whether these are later times, given only for the last steps."""
    is_given = np.isfinite(upper)
    return bool(
        is_given.any() and not is_given[earlier].any() and not (upper < stop).any()
    )


def changed_in_retests(
    table: Table, unit: Column, rows: Array, running: Array
) -> list[Column]:
    """Return the stresses that change over a unit's rows, if it survived all but its last."""
    if unit.topic not in ("unit", "label"):
        return []
    rows, running = rows[:_MOST_ROWS], running[:_MOST_ROWS]
    labels = Codes.of(unit.at(rows))
    earlier, later = _successive(labels, ~running)
    if "" in labels.names or not (earlier.size and running[earlier].all()):
        return []
    named = (c for c in table.columns[:_MOST_COLUMNS] if c.topic == "stress")
    return _changing({c: c.numbers(rows) for c in named}, earlier, later)


def steps_by(table: Table, unit: Column) -> StepColumns | None:
    """A label recurs, each row starts where the last ended, and a stress changes there."""
    if unit.topic not in (None, "unit", "label") or unit.dated:
        return None
    rows = table.rows[:_MOST_ROWS]
    labels = Codes.of(unit.at(rows))
    if "" in labels.names or len(labels.names) == rows.size:
        return None
    others = [c for c in table.columns[:_MOST_COLUMNS] if c.numeric and c is not unit]
    cells = {column: column.numbers(rows) for column in others}
    for start, stop in permutations(others, 2):
        if np.nanmin(cells[start]) != 0 or (cells[stop] < cells[start]).any():
            continue
        # Each unit starts once from new, and most steps take some time.
        if (cells[start] == 0).sum() > len(labels.names) / _MOSTLY:
            continue
        if (cells[stop] > cells[start]).mean() < _MOSTLY:
            continue
        earlier, later = _successive(labels, cells[start])
        is_joined = np.isclose(cells[start][later], cells[stop][earlier])
        if (is_joined & (cells[start][later] > 0)).mean() >= _MOSTLY:
            rest = {c: own for c, own in cells.items() if c not in (start, stop)}
            upper = next(
                (c for c, own in rest.items() if _ends(own, cells[stop], earlier)), None
            )
            rest = {c: own for c, own in rest.items() if c is not upper}
            if stresses := _changing(rest, earlier, later):
                return StepColumns(unit, start, stop, stresses, upper)
    return None


def is_spectrum(levels: Array, counts: Array) -> bool:
    """Whether each level has one row, and the counts rise from a few over many decades."""
    order = np.argsort(-levels)
    levels, counts = levels[order], counts[order]
    is_steady = (np.diff(levels) < 0).all() and (np.diff(counts) > 0).all()
    return bool(
        is_steady and counts.size > 3 and 1e4 * counts[0] < min(counts[-1], 1e6)
    )
