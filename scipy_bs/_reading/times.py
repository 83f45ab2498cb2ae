"""The bounds on each life, from its times or dates and its state."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from .._data.states import NO
from .._notes.text import say, shown
from .._special.logmath import Array
from .columns import BadCell, read_dates, read_numbers
from .dates import any_days, date_order
from .grid import Indices
from .guessing.roles import Roles
from .request import ReadOptions
from .status import FAILED, INTERVAL, LEFT, RUNNING, Codes
from .table import Column


class Times(NamedTuple):
    """What the cells of time say. An open bound is nan."""

    lower: Array
    # "<" or ">" for a bound, "=" for a stated failure, or "".
    sides: Array
    unit: str
    upper: Array | None = None
    entry: Array | None = None
    until: Array | None = None

    @property
    def stated(self) -> Array:
        """One time for each row: the lower bound, or else the upper."""
        if self.upper is None:
            return self.lower
        return np.nan_to_num(np.where(self.lower > 0, self.lower, self.upper))


def read_times(roles: Roles, rows: Indices, mark: str) -> Times:
    life = roles["column"]
    if "upper" in roles:
        lower = read_numbers(life, rows, mark, np.nan)
        lower.values[lower.values == -np.inf] = np.nan
    else:
        lower = read_numbers(life, rows, mark, sides="<>=")
    others = {}
    for role, empty in ("upper", np.nan), ("entry", 0.0), ("until", np.inf):
        if role in roles:
            others[role], _, unit = read_numbers(roles[role], rows, mark, empty)
            others[role][others[role] == -np.inf] = 0
            if lower.unit and unit not in ("", lower.unit):
                raise ValueError(
                    f"Column {life} is in {lower.unit}, and {roles[role]} in {unit}. Put "
                    "both in one unit."
                )
    return Times(lower.values, lower.sides, lower.unit, **others)


def _today(
    request: ReadOptions, order: str, rows: Indices, start: Array, end: Array
) -> float:
    """Return the day on which the units with no end date were still running."""
    if request.as_of is None:
        message = (
            "Row {row} has no end date. If such units were still running, say on what "
            "date with {--as-of}."
        )
        raise ValueError(say(message, row=rows[np.isnan(end).argmax()]))
    if (today := any_days(request.as_of, order)) is None:
        message = "{--as-of} {date} is no date. Write 2024-03-31."
        raise ValueError(say(message, date=shown(request.as_of)))
    # A unit can end at any hour of that day.
    for row in rows[np.floor(np.fmax(start, end)) > today][:1]:
        message = "Row {row} has a date after {--as-of}. Correct one of them."
        raise ValueError(say(message, row=row))
    return today


def read_ages(roles: Roles, rows: Indices, mark: str, request: ReadOptions) -> Times:
    """Return the days from each start date. With no end date, a unit is still running."""
    timed = "start", "column", "upper", "entry", "until"
    cells = [roles[role].cells for role in timed if role in roles]
    order = request.date_order or date_order(chain(*cells, [request.as_of or ""]))
    start = read_dates(roles["start"], rows, order)
    end = read_dates(roles["column"], rows, order, np.nan)
    others = {}
    for role, empty in ("upper", np.nan), ("entry", 0.0), ("until", np.inf):
        if role in roles and (role == "upper" or roles[role].dated):
            age = read_dates(roles[role], rows, order, np.nan) - start
            others[role] = np.where(np.isnan(age), empty, age)
        elif role in roles:
            others[role] = read_numbers(roles[role], rows, mark, empty).values
    if "entry" in others:
        others["entry"] = np.maximum(others["entry"], 0)
    is_open = np.isnan(end) & ("upper" not in roles)
    if request.as_of is not None or is_open.any():
        end = np.where(is_open, _today(request, order, rows, start, end), end)
    for i in np.flatnonzero(end < start)[:1]:
        life, cure = roles["column"], "That is before its start: correct it."
        raise BadCell(rows[i], life, life.at(rows)[i], cure)
    return Times(end - start, np.where(is_open, ">", ""), "days", **others)


def bounds_of(times: Times) -> tuple[Array, Array]:
    """Return the bounds that the times alone give."""
    if times.upper is not None:
        lower, upper = times.lower, times.upper
        return np.where(np.isnan(lower), 0, lower), np.where(
            np.isnan(upper), np.inf, upper
        )
    lower = np.where(times.sides == "<", 0, times.lower)
    return lower, np.where(times.sides == ">", np.inf, times.lower)


def bounds_by_state(
    times: Times, states: Array, column: Column, rows: Indices
) -> tuple[Array, Array]:
    """Return the bounds by a column of status, which must not contradict the times."""

    def refuse(wrong: Array, cure: str) -> None:
        for i in np.flatnonzero(wrong)[:1]:
            cell = column.at(rows[i : i + 1])[0]
            raise ValueError(*BadCell(rows[i], column, cell, cure).args)

    lower, upper = bounds_of(times)
    running, left = states == RUNNING, states == LEFT
    if times.upper is None:
        refuse(
            (states == INTERVAL) & (times.sides != "<"),
            say(
                "An interval has two bounds: give the later ones a column, for {--upper}."
            ),
        )
        # Beside "<0.5", "censored" is said of that same limit.
        is_limit = running & (times.sides == "<")
        if (
            is_limit.any()
            and "cens" in f"{column.name} {column.at(rows)[is_limit][0]}".lower()
        ):
            running, left = running & ~is_limit, left | is_limit
        has_failed, has_lasted = np.isin(times.sides, ("<", "=")), times.sides == ">"
    else:
        # With a status, a single time may stand in either column, or in both.
        is_single = np.isnan(times.lower) | np.isnan(times.upper) | (lower == upper)
        has_failed = (lower < upper) & (upper < np.inf) & ~is_single
        # Where only exact times are marked as failures, "censored" covers intervals too.
        if not (has_failed & ~running).any():
            codes = Codes.of(column.at(rows))
            running = running & ~(has_failed & codes.among({*NO, "censored"}))
        has_lasted = times.upper == np.inf
        refuse(
            ((states == INTERVAL) & ((lower == upper) | (upper == np.inf)))
            | (left & has_failed & (lower > 0)),
            "That contradicts the row's bounds: correct one of them.",
        )
        upper = np.where((states == FAILED) & np.isnan(times.upper), lower, upper)
    refuse(
        np.where(running, has_failed, has_lasted),
        "That contradicts the row's time: correct one of them.",
    )
    time = times.stated
    return (
        np.select([running, left], [time, 0], lower),
        np.select([running, left], [np.inf, time], upper),
    )
