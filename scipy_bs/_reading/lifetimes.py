"""From a file to life data."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from .._data.life_data import LifeData
from .._special.logmath import Array
from .._special.warning import counted
from .columns import BadCell, Numbers, read_dates, read_numbers
from .dates import date_order, days
from .files import read_grid
from .grid import Indices
from .layout import check_layout
from .request import Doubt, Request, shown
from .roles import Roles, advice, check_unused, choose_lifetimes
from .status import which_failed
from .summaries import check_labels, check_values, rows_without
from .table import Column, Table, build_table
from .values import decimal_mark, value_of


class Stress(NamedTuple):
    name: str
    # Numbers, or else labels.
    values: Array
    unit: str
    # What --use may call it.
    keys: set[str]


class Reading(NamedTuple):
    data: LifeData
    # The name of the column of lifetimes, or its number, and the unit in its cells.
    column: str | int
    unit: str = ""
    remarks: Sequence[str] = ()
    # The row of the file for each of the data.
    rows: Indices | None = None
    has_status: bool = False
    stresses: Sequence[Stress] = ()

    def explain(self, error: ValueError) -> ValueError:
        """Restate an error of the library in terms of the file."""
        if (rows := self.rows) is None:
            return error
        name = shown(self.column) if isinstance(self.column, str) else self.column
        message = (
            str(error)
            .replace("In the data", f"In column {name}")
            .replace("In covariate", "In column")
        )
        return ValueError(
            re.sub(r"position (\d+)", lambda m: f"row {rows[int(m[1])]}", message)
        )


class _Times(NamedTuple):
    """The bounds on each life, and the entry times."""

    lower: Numbers
    upper: Array | None
    entry: Array | None


def _unit_rows(table: Table, roles: Roles, remarks: list[str]) -> Indices:
    """Return the rows that have a time, and account for the others."""
    life = roles["column"]
    rows = life.rows
    for role in {"upper", "start"} & set(roles):
        rows = np.union1d(rows, roles[role].rows)
    if not rows.size:
        raise ValueError(f"Column {life} is empty. Choose another with --column.")
    for role in (r for r in roles if r.split()[0] in ("event", "weights", "stress")):
        column = roles[role]
        lost = ~np.isin(column.rows, rows)
        if role == "weights":
            lost[lost] = [str(cell).strip("0.,") != "" for cell in column.cells[lost]]
        if lost.any():
            row, cell = column.rows[lost][0], column.cells[lost][0]
            raise BadCell(
                row, life, "", f"Fill in the time of {shown(cell)} in {column}."
            )
    if skipped := table.rows.size - rows.size:
        remarks.append(f"Skipped {counted(skipped, 'empty cell')} in column {life}.")
    return rows


def _times(roles: Roles, rows: Indices, mark: str) -> _Times:
    is_interval = "upper" in roles
    sides = "" if is_interval else "<>="
    lower = read_numbers(
        roles["column"], rows, mark, 0.0 if is_interval else None, sides
    )
    others = {
        role: read_numbers(roles[role], rows, mark, empty)
        for role, empty in (("upper", np.inf), ("entry", 0.0))
        if role in roles
    }
    for role, numbers in others.items():
        if lower.unit and numbers.unit not in ("", lower.unit):
            raise ValueError(
                f"Column {roles['column']} is in {lower.unit}, and {roles[role]} in "
                f"{numbers.unit}. Put both in one unit."
            )
    upper, entry = (
        others[r].values if r in others else None for r in ("upper", "entry")
    )
    return _Times(lower, upper, entry)


def _ages(roles: Roles, rows: Indices, mark: str, request: Request) -> _Times:
    """Return the days from each start date. With no end date, a unit is still running."""
    dated = [
        roles[r].cells for r in ("start", "column", "upper", "entry") if r in roles
    ]
    order = request.date_order or date_order(chain(*dated, [request.as_of or ""]))
    start = read_dates(roles["start"], rows, order)
    end = read_dates(roles["column"], rows, order, np.nan)
    is_open = np.isnan(end)
    upper = entry = None
    if "upper" in roles:
        upper = read_dates(roles["upper"], rows, order, np.inf) - start
        end, is_open = np.where(is_open, start, end), np.zeros_like(is_open)
    if request.as_of is not None:
        if (today := days(request.as_of, order)) is None:
            raise ValueError(
                f"--as-of {shown(request.as_of)} is no date. Write 2024-03-31."
            )
        # A unit can end at any hour of that day.
        for i in np.flatnonzero(np.floor(np.fmax(start, end)) > today)[:1]:
            raise ValueError(
                f"Row {rows[i]} has a date after --as-of. Correct one of them."
            )
        end = np.where(is_open, today, end)
    elif is_open.any():
        raise Doubt(
            f"Row {rows[is_open.argmax()]} has no end date. If such units were still running, "
            "say on what date",
            [("as-of", "YYYY-MM-DD")],
        )
    for i in np.flatnonzero(end < start)[:1]:
        cell = roles["column"].at(rows)[i]
        raise BadCell(
            rows[i], roles["column"], cell, "That is before its start: correct it."
        )
    if "entry" in roles and roles["entry"].dated:
        entry = np.fmax(read_dates(roles["entry"], rows, order, np.nan) - start, 0)
    elif "entry" in roles:
        entry = read_numbers(roles["entry"], rows, mark, 0.0).values
    return _Times(
        Numbers(end - start, np.where(is_open, ">", ""), "days"), upper, entry
    )


def _stress(column: Column, key: str, rows: Indices, mark: str) -> Stress:
    name = column.name or f"column {column.number}"
    keys = {key.casefold(), str(column.number), name.casefold()}
    if (empty := rows[~np.isin(rows, column.rows)]).size:
        cure = f"Fill in the level of the {counted(empty.size, 'unit')} with none."
        raise ValueError(str(BadCell(empty[0], column, "", cure)))
    values = [value for cell in column.sample if (value := value_of(cell))]
    if (
        2 * len(values) >= len(column.sample)
        and len({value.unit for value in values}) < 3
    ):
        numbers = read_numbers(column, rows, mark)
        return Stress(name, numbers.values, numbers.unit, keys)
    labels = np.array(
        [f"{c:.12g}" if isinstance(c, float) else c for c in column.at(rows)], object
    )
    return Stress(name, labels, "", keys)


def _with_status(
    column: Column, rows: Indices, times: _Times, upper: Array, failed: Array
) -> Array:
    """Return the upper bounds, open where the status says so."""
    lower, sides, _ = times.lower
    has_failed = np.isin(sides, ("<", "=")) | ((lower < upper) & (upper < np.inf))
    for i in np.flatnonzero(np.where(failed, upper == np.inf, has_failed))[:1]:
        cure = "That contradicts the row's time: correct one of them."
        raise ValueError(str(BadCell(rows[i], column, column.at(rows)[i], cure)))
    return np.where(failed, upper, np.inf)


def _read(table: Table, roles: Roles, request: Request, semicolons: bool) -> Reading:
    life, remarks = roles["column"], list(table.remarks)
    if not request.rows:
        check_labels(table, life)
    rows = _unit_rows(table, roles, remarks)
    numeric = [column.cells for role, column in roles.items() if role != "event"]
    mark = request.decimal or decimal_mark(chain(*numeric), semicolons)
    times = (
        _ages(roles, rows, mark, request)
        if "start" in roles
        else _times(roles, rows, mark)
    )
    lower, sides, unit = times.lower
    if not request.rows and not {"start", "upper"} & set(roles):
        remarks += check_values(table, life, rows, lower, sides == "")
    remarks += check_unused(table, roles, request, rows, lower)
    upper = (
        np.where(sides == ">", np.inf, lower) if times.upper is None else times.upper
    )
    if "event" in roles:
        failed = which_failed(roles["event"], rows, lower, request.failures, remarks)
        upper = _with_status(roles["event"], rows, times, upper, failed)
    weights = (
        read_numbers(roles["weights"], rows, mark).values
        if "weights" in roles
        else None
    )
    if unit == "h:mm":
        remarks.append(
            f"Read column {life} as h:mm; if it is m:ss, the lives are minutes."
        )
        unit = "hours"
    reading = Reading(
        LifeData([]), life.name or life.number, unit, remarks, rows, "event" in roles
    )
    stresses = [
        _stress(roles[f"stress {i}"], key, rows, mark)
        for i, key in enumerate(request.stresses, 1)
    ]
    if len({stress.name for stress in stresses}) < len(stresses):
        raise ValueError("Two columns of stress have the same name. Rename one.")
    reading = reading._replace(stresses=stresses)
    try:
        lower = np.where(sides == "<", 0, lower)
        return reading._replace(
            data=LifeData.intervals(lower, upper, weights=weights, entry=times.entry)
        )
    except ValueError as error:
        raise reading.explain(error) from error


def read_lifetimes(name: str, request: Request) -> Reading:
    """Read a file, or standard input for "-", or say what stands in the way."""
    grid = read_grid(name, request)
    table, semicolons = build_table(grid, request), grid.delimiter == ";"
    layout = grid.layout
    del grid
    given = {
        role: table.find(key, f"--{role.split()[0]}")
        for role, key in request.keys.items()
    }
    if len(set(given.values())) < len(given):
        raise ValueError("Two options name the same column. Give each its own.")
    life = given.get("column") or choose_lifetimes(table, given, request)
    used = {role: c.number for role, c in {**given, "column": life}.items()}
    table.remarks.extend(check_layout(layout, used, table.rows))
    starts = [c for c in table.columns if c.dated and c is not life]
    if life.dated and "start" not in given and starts:
        roles = {**given, "column": life, "start": starts[0]}
        raise Doubt(
            f"Column {life} holds dates. For lives counted from those in {starts[0]}",
            [("start", table.key(starts[0])), *advice(table, roles, request)],
        )
    try:
        return _read(table, {**given, "column": life}, request, semicolons)
    except BadCell as error:
        # Words below the last number are likely a footer.
        rest = life.cells[life.rows >= error.row][:20]
        if (
            error.row == table.rows[0]
            or rest.size == 20
            or any(map(_has_digit_first, rest))
        ):
            raise
        raise Doubt(
            f"{error} If it is not a unit, and the table ends above it",
            rows_without(table, table.rows[table.rows >= error.row]),
        ) from error


def _has_digit_first(cell: object) -> bool:
    return bool(re.match(r"\W{0,2}\d", str(cell)))
