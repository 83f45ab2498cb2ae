"""From named columns to life data."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from .._estimation.life_data import LifeData
from .._special.logmath import Array
from .numbers import Cell, decimal_mark, parse
from .table import Column, Table, counts_rows

_FLAGS = {"1", "0", "true", "false", "yes", "no", "t", "y", "n"}
_FAILED = {"1", "true", "t", "yes", "y", "f", "fail", "failed", "failure", "dead"}
_RUNNING = {"0", "false", "no", "n", "s", "c", "suspended", "suspension", "censored"}
_RUNNING |= {"running", "runout", "run-out", "survived", "alive"}
_SURVIVAL = re.compile("cens|susp|surviv|alive|run.?out|running", re.IGNORECASE)


class Reading(NamedTuple):
    data: LifeData
    remarks: list[str]
    # Restates an error of the library in terms of the file.
    explain: Callable[[ValueError], ValueError]


def _explain(column: Column, rows: list[int], error: ValueError) -> ValueError:
    message = str(error).replace("In the data", f"In column {column}")
    message = re.sub(
        r"position (\d+)", lambda match: f"row {rows[int(match[1])]}", message
    )
    return ValueError(message)


def _code(cell: Cell) -> str:
    number = parse(cell, ".") or parse(cell, ",")
    return f"{number[1]:g}" if number else str(cell).casefold()


def _looks_like_events(column: Column) -> bool:
    codes = {_code(cell) for cell in set(column.cells)} - {""}
    return len(codes) > 1 and codes <= _FAILED | _RUNNING


def _time_column(table: Table, taken: list[Column], has_events: bool) -> Column:
    others = [column for column in table.columns if column not in taken]
    numeric = [column for column in others if column.numeric]
    flags = [] if has_events else list(filter(_looks_like_events, others))
    hint = f", and --event {flags[0]} if that marks the failures" if flags else ""
    if len(numeric) != 1:
        listed = ", ".join(map(str, numeric or others))
        seen = "Several columns are numeric" if numeric else "No column left is numeric"
        raise ValueError(f"{seen}: {listed}. Name the lifetimes with --column{hint}.")
    if len(others) > 1 and counts_rows(numeric[0].cells):
        raise ValueError(
            f"The only numeric column, {numeric[0]}, just counts the rows. Name the "
            f"lifetimes with --column: one of {', '.join(map(str, others))}."
        )
    if flags and flags != numeric:
        raise ValueError(
            f"Column {flags[0]} looks like failure marks. Pass --event {flags[0]} to use "
            f"them, or --column {numeric[0]} to take every row as a failure."
        )
    return numeric[0]


def _bad_cell(row: int, column: Column, cell: Cell, cure: str) -> ValueError:
    seen = "is empty" if cell == "" else f"holds {str(cell)[:40]!r}"
    return ValueError(f"Row {row}, column {column} {seen}. {cure}")


def _events(
    column: Column,
    cells: list[Cell],
    rows: list[int],
    failure: str | None,
    remarks: list[str],
) -> Array:
    codes = [_code(cell) for cell in cells]
    seen = set(codes)
    failed, running = _FAILED, _RUNNING
    if failure is not None:
        failed = {_code(failure)}
        running = seen - failed - {""}
        remarks.append(f"Took {sorted(running)} in column {column} as still running.")
    elif seen & {"t", "true"}:
        failed, running = failed - {"f"}, running | {"f"}
    elif "2" in seen and seen <= {"1", "2"}:
        raise ValueError(
            f"Column {column} has the codes 1 and 2, and either can mean a failure. Say "
            "which with --failure 1 or --failure 2."
        )
    if (
        failure is None
        and seen & _FLAGS
        and _SURVIVAL.search("".join(column.names[:1]))
    ):
        raise ValueError(
            f"By its name, column {column} may mark survivors rather than failures. Say "
            f"which of {sorted(seen)} is a failure, with --failure."
        )
    for row, cell, code in zip(rows, cells, codes, strict=True):
        if code not in failed and code not in running:
            cure = (
                "Use 1/0, true/false, yes/no or F/S, or name the code with --failure."
            )
            raise _bad_cell(row, column, cell, cure)
    return np.array([code in failed for code in codes])


def _numbers(
    column: Column,
    cells: list[Cell],
    rows: list[int],
    mark: str,
    empty: float | None,
    sides: str = "",
) -> tuple[Array, Array]:
    """Return each cell's "<", ">" or "", and its value; `empty` stands for no value."""
    parsed = []
    for row, cell in zip(rows, cells, strict=True):
        number = ("", empty) if cell == "" and empty is not None else parse(cell, mark)
        if (
            number is None
            or number[0] not in sides
            or (np.isinf(number[1]) and number[1] != empty)
        ):
            raise _bad_cell(
                row, column, cell, "Correct it to a number, or delete the row."
            )
        parsed.append(number)
    side, value = zip(*parsed, strict=True)
    return np.array(side), np.array(value)


def read_lifetimes(
    table: Table,
    keys: Mapping[str, str],
    decimal: str | None,
    failure: str | None,
    semicolons: bool,
) -> Reading:
    """Build life data from the columns that `keys` names, by their options."""
    columns = {role: table.find(key, f"--{role}") for role, key in keys.items()}
    if len(set(columns.values())) < len(columns):
        raise ValueError("Two options name the same column. Give each its own.")
    remarks, censored = list(table.remarks), "event" in columns or "upper" in columns
    if "column" not in columns:
        columns["column"] = _time_column(table, list(columns.values()), censored)
    elif not censored:
        for column in filter(_looks_like_events, table.columns):
            remarks.append(
                f"Column {column} is not used; --event would read it as failure marks."
            )

    bounds = [columns[role].cells for role in ("column", "upper") if role in columns]
    kept = [
        i
        for i, pair in enumerate(zip(*bounds, strict=True))
        if any(c != "" for c in pair)
    ]
    if skipped := len(table.rows) - len(kept):
        remarks.append(
            f"Skipped {skipped} empty cell{'s' * (skipped > 1)} in column {columns['column']}."
        )
    if not kept:
        raise ValueError(
            f"Column {columns['column']} is empty. Choose another with --column."
        )
    rows = [table.rows[i] for i in kept]
    cells = {role: [column.cells[i] for i in kept] for role, column in columns.items()}
    mark = decimal or decimal_mark(
        (c for r in cells if r != "event" for c in cells[r]), semicolons
    )

    def numbers(role: str, empty: float | None, sides: str = "") -> tuple[Array, Array]:
        return _numbers(columns[role], cells[role], rows, mark, empty, sides)

    side, lower = numbers("column", 0.0, "" if "upper" in columns else "<>")
    upper = (
        numbers("upper", np.inf)[1]
        if "upper" in columns
        else np.where(side == ">", np.inf, lower)
    )
    if "event" in columns:
        failed = _events(columns["event"], cells["event"], rows, failure, remarks)
        clash = np.where(
            failed,
            upper == np.inf,
            (side == "<") | ((lower < upper) & (upper < np.inf)),
        )
        for i in np.flatnonzero(clash)[:1]:
            cure = "That contradicts the row's time: correct one of them."
            raise _bad_cell(rows[i], columns["event"], cells["event"][i], cure)
        upper = np.where(failed, upper, np.inf)
    extras = {
        r: numbers(r, empty)[1]
        for r, empty in (("weights", None), ("entry", 0.0))
        if r in columns
    }
    explain = partial(_explain, columns["column"], rows)
    try:
        data = LifeData.intervals(np.where(side == "<", 0, lower), upper, **extras)
    except ValueError as error:
        raise explain(error) from error
    return Reading(data, remarks, explain)
