"""From a table to life data."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from .._data.account import Account
from .._data.life_data import LifeData, as_rows
from .._data.numbers import relocated
from .._data.states import hints_at_survival
from .._data.tabular import tidied
from .._notes.note import Note
from .._notes.text import counted, joined, say, shown
from .._regression.covariates import label
from .._regression.steps import Steps
from .._regression.stress_names import named_scale, on_own_scale
from .._special.logmath import Array
from .columns import BadCell, read_numbers
from .formats.layout import check_layout
from .grid import Indices
from .guessing.measurements import check_holds_lives
from .guessing.roles import (
    Roles,
    between_dates,
    choose_lifetimes,
    holds_stresses,
    outcome_beside,
)
from .request import DECIMAL_MARKS, AmbiguousInput, ReadOptions, split_relation
from .status import Codes, causes_in, read_states
from .summaries import check_labels, check_values, rows_without
from .table import Column, Table
from .times import bounds_by_state, bounds_of, read_ages, read_times
from .values import decimal_mark, value_of
from .words import unit_in_header

# The options whose columns hold labels.
_LABELS = "by", "cause", "batch", "unit"


class Stress(NamedTuple):
    name: str
    # Numbers, or else labels.
    values: Array
    unit: str
    relation: str
    # What --use may call it.
    keys: set[str]


class Reading(NamedTuple):
    data: LifeData
    # The name of the column of lifetimes, or its number, and the unit in its cells.
    column: str | int
    unit: str = ""
    # How the file was read, and what in it could change the answer.
    remarks: Sequence[str] = ()
    warnings: Sequence[Note] = ()
    # The row of the file for each of the data. Counts found give a row twice.
    rows: Indices | None = None
    roles: Roles = MappingProxyType({})
    stresses: Sequence[Stress] = ()
    # The group, cause, batch or unit of each of the data, by its option.
    labels: Mapping[str, Array] = MappingProxyType({})
    # The SHA-256 of the file.
    checksum: str = ""
    # Of a load spectrum that goes with it: the levels, and the cycles in the unit of the lives.
    spectrum: tuple[dict[str, Array], Array] | None = None

    @property
    def account(self) -> Account:
        """Count the units, of which each may have a row for each step."""
        rows, labels = as_rows(self.data), self.labels.get("unit")
        if labels is None or not rows.censored:  # then its status is yet to be read
            return Account.of(rows)
        return Account.of(Steps.read(rows, {}, labels).units)

    @property
    def of_strength(self) -> bool:
        """Whether the column holds the stresses at which specimens broke or held."""
        return bool(self.data._of_staircase)

    def explain(self, error: ValueError) -> ValueError:
        """Restate an error of the library in terms of the file."""
        name = shown(self.column) if isinstance(self.column, str) else self.column
        return relocated(error, self.rows, f"column {name}")


def _check_options(request: ReadOptions, roles: Roles) -> None:
    if (request.failure or request.left) and "event" not in roles:
        option = "{--failure}" if request.failure else "{--left}"
        raise ValueError(
            say(option + " names a code in the {--event} column; pass that too.")
        )
    if request.as_of is not None and "start" not in roles:
        raise ValueError(
            say("{--as-of} closes lives that begin at {--start}; pass that too.")
        )
    if "found" in roles and ("weights" not in roles or {"event", "upper"} & set(roles)):
        raise ValueError(
            say(
                "{--found} counts the failures among the {--weights} units of a row. Pass "
                "that too, and neither {--event} nor {--upper}."
            )
        )


def _unit_rows(table: Table, roles: Roles, warnings: list[Note]) -> Indices:
    """Return the rows that have a time, and account for the others."""
    life = roles["column"]
    rows = life.rows
    for role in {"upper", "start"} & set(roles):
        rows = np.union1d(rows, roles[role].rows)
    if not rows.size:
        raise ValueError(
            say("Column {c} is empty. Choose another with {--column}.", c=life)
        )
    for role, column in roles.items():
        if role.split()[0] not in ("event", "weights", "found", "stress"):
            continue
        lost = ~np.isin(column.rows, rows)
        if role in ("weights", "found"):
            lost[lost] = [str(cell).strip("0.,") != "" for cell in column.cells[lost]]
        if lost.any():
            row, cell = column.rows[lost][0], column.cells[lost][0]
            raise BadCell(
                row, life, "", f"Fill in the time of {shown(cell)} in {column}."
            )
    if skipped := table.rows.size - rows.size:
        warnings.append(
            Note(
                "skipped_cells", cells=counted(skipped, "empty cell"), column=str(life)
            )
        )
    return rows


def labels_of(column: Column, rows: Indices) -> Array:
    cells = column.at(rows)
    return np.array([tidied(label(cell)) for cell in cells], object)


def _causes_of(column: Column, rows: Indices) -> Array:
    """Return the labels, with those of one code spelled as the first of them is."""
    labels = labels_of(column, rows)
    places = Codes.of(labels).places
    return labels[np.unique(places, return_index=True)[1][places]]


def _check_filled(column: Column, rows: Indices, what: str) -> None:
    if (empty := rows[~np.isin(rows, column.rows)]).size:
        cure = f"Fill in the {what} of the {counted(empty.size, 'unit')} with none."
        raise ValueError(*BadCell(empty[0], column, "", cure).args)


def read_stress(column: Column, option: str, rows: Indices, mark: str) -> Stress:
    key, relation = split_relation(option)
    name = column.name or f"column {column.number}"
    keys = {key.casefold(), str(column.number), name.casefold()}
    _check_filled(column, rows, "level")
    values = [value for cell in column.sample if (value := value_of(cell))]
    # A float would round such a label.
    is_long = relation == "category" and any(value.number > 1e15 for value in values)
    if (
        not is_long
        and 2 * len(values) >= len(column.sample)
        and len({value.unit for value in values}) < 3
    ):
        numbers = read_numbers(column, rows, mark)
        relation = relation or ("arrhenius" if numbers.unit.startswith("°") else None)
        # The name alone reaches the fit, so a scale that only the cells state is kept here.
        if relation == on_own_scale("arrhenius", name) == "arrhenius":
            relation = on_own_scale("arrhenius", column.with_unit)
        is_kelvin = "arrhenius_kelvin" in (relation, named_scale(column.with_unit))
        # Elsewhere, the K of "423 K" is a thousand.
        factor = 1e3 if is_kelvin and all(value.scaled for value in values) else 1
        levels = numbers.values / factor
        return Stress(name, levels, numbers.unit, relation or "log", keys)
    return Stress(name, labels_of(column, rows), "", relation or "category", keys)


def _inspected(
    roles: Roles, rows: Indices, mark: str, total: Array, is_bare: Array
) -> tuple[Array, Array, Array]:
    """Split each row into the units found failed and the rest: (place, failed, count)."""
    column = roles["found"]
    found = read_numbers(column, rows, mark).values
    for i in np.flatnonzero(~((found >= 0) & (found <= total) & is_bare))[:1]:
        cure = (
            f"It must be from 0 to the {total[i]:g} in {roles['weights']}, beside a plain "
            "time: correct the row."
        )
        raise ValueError(*BadCell(rows[i], column, column.at(rows)[i], cure).args)
    counts = np.column_stack([found, total - found])
    place, side = np.nonzero(counts)
    return place, side == 0, counts[place, side]


def _read(table: Table, roles: Roles, request: ReadOptions) -> Reading:
    life, remarks, warnings = roles["column"], [*table.remarks], [*table.warnings]
    used = {role: column.number for role, column in roles.items()}
    check_layout(table.layout, used, table.rows, remarks, warnings)
    if not request.rows:
        check_labels(table, life)
    rows = _unit_rows(table, roles, warnings)
    numeric = [c.cells for role, c in roles.items() if role not in ("event", *_LABELS)]
    mark = DECIMAL_MARKS.get(request.decimal or "") or decimal_mark(
        chain(*numeric), table.delimiter == ";"
    )
    is_dated = "start" in roles
    times = (
        read_ages(roles, rows, mark, request)
        if is_dated
        else read_times(roles, rows, mark)
    )
    if not request.rows and not {"start", "upper"} & set(roles):
        warnings += check_values(table, life, rows, times.lower, times.sides == "")
    if (event := roles.get("event")) is None:
        lower, upper = bounds_of(times)
    else:
        if event is roles.get("cause") and not (request.failure or request.left):
            request = replace(request, failure=causes_in(event, rows))
        states = read_states(event, rows, times.stated, request, remarks, warnings)
        lower, upper = bounds_by_state(times, states, event, rows)
    extras: dict[str, Array | None] = {"entry": times.entry, "until": times.until}
    if "weights" in roles:
        extras["weights"] = total = read_numbers(roles["weights"], rows, mark).values
    if "found" in roles:
        place, failed, counts = _inspected(roles, rows, mark, total, lower == upper)
        rows = rows[place]
        lower = lower[place]
        upper = np.where(failed, upper[place], np.inf)
        extras = {k: a[place] for k, a in extras.items() if a is not None}
        extras["weights"] = counts
    if request.inspected or "found" in roles:
        lower = np.where(lower == upper, 0, lower)
    if (unit := times.unit) == "h:mm":
        warnings.append(Note("clock_format", column=str(life)))
        unit = "hours"
    stresses = [
        read_stress(roles[f"stress {i}"], option, rows, mark)
        for i, option in enumerate(request.stress, 1)
    ]
    if len({stress.name for stress in stresses}) < len(stresses):
        raise ValueError("Two columns of stress have the same name. Rename one.")
    for role, what in ("by", "group"), ("batch", "batch"), ("unit", "label"):
        if role in roles:
            _check_filled(roles[role], rows, what)
    if "cause" in roles:
        _check_filled(roles["cause"], rows[upper < np.inf], "cause")
    reading = Reading(
        LifeData([]),
        life.name or life.number,
        unit,
        remarks,
        warnings,
        rows,
        roles,
        stresses,
        {
            role: (_causes_of if role == "cause" else labels_of)(roles[role], rows)
            for role in _LABELS
            if role in roles
        },
    )
    try:
        data = LifeData.intervals(lower, upper, **extras)
        if "unit" in roles and {"event", "upper"} & set(roles):
            Steps.read(as_rows(data), {}, reading.labels["unit"])
    except ValueError as error:
        raise reading.explain(error) from error
    is_once = as_rows(data).inspected_once and not stresses
    is_stress = is_once and holds_stresses(
        life, np.where(lower > 0, lower, upper), lower == 0
    )
    data._of_staircase = bool(is_stress) if is_once else None
    data._unit = unit or unit_in_header(life.name, bool(is_stress))
    return reading._replace(data=data)


def _has_digit_first(cell: object) -> bool:
    return bool(re.match(r"\W{0,2}\d", str(cell)))


def read_table(table: Table, request: ReadOptions) -> Reading:
    """Read the columns that the options name, or say what stands in the way."""
    given = {
        role: table.find(key, role.split()[0]) for role, key in request.keys.items()
    }
    if "cause" in given and not {"event", "upper", "found"} & set(given):
        given["event"] = given["cause"]
    if request.inspected and not {"event", "upper", "found"} & set(given):
        given |= outcome_beside(table, given)
    is_shared = "cause" in given and given["cause"] is given.get("event")
    if len(set(given.values())) + is_shared < len(given):
        raise ValueError("Two options name the same column. Give each its own.")
    if not request.rows:
        check_holds_lives(table, given)
    life = given.get("column") or choose_lifetimes(table, given)
    starts = [c for c in table.columns if life.dated and c.dated and c is not life]
    if starts and "start" not in given:
        raise between_dates(table, life, starts)
    _check_options(request, given)
    try:
        return _read(table, {**given, "column": life}, request)
    except BadCell as error:
        # Words below the last number are likely a footer.
        rest = life.cells[life.rows >= error.row][:20]
        if (
            error.row == table.rows[0]
            or rest.size == 20
            or any(map(_has_digit_first, rest))
        ):
            raise
        # A word or two could as well be a unit's fate.
        is_prose = len(str(error.cell).split()) > 2 and not hints_at_survival(
            str(error.cell)
        )
        raise AmbiguousInput(
            joined([*error.args, "Or it is not a unit, and the table ends above it."]),
            [rows_without(table, table.rows[table.rows >= error.row])],
            is_prose,
        ) from error
