"""Which column holds what, where the options do not say."""

import re
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from .._special.logmath import Array
from .dates import days
from .grid import Indices
from .header import Kind
from .request import Doubt, Options, Request, listed, shown
from .status import Codes, failure_options, is_readable, judge, status_likeness
from .table import Column, Table, counts_rows
from .values import is_number, value_of
from .words import MULTIPLIERS, means_failure, plain, time_unit

Roles = Mapping[str, Column]
_ENTRY = re.compile(r"\b(entry|enter\w*|trunc\w*)\b")
_LOWER = re.compile(r"\b(start|from|lower|low|lo|left|begin)\b")
_UPPER = re.compile(r"\b(end|upper|high|hi|right|stop|exit)\b|^to\b")
_COUNT = re.compile(
    r"[x×] ?\d+|\d+ ?([x×]|units?|pcs\.?|pieces?|specimens?|off)", re.IGNORECASE
)
_IDENTIFIER = re.compile(r"\b(id|serial|sn|s n|index|row|nr)\b")
# One number with any words, a range, a duration in parts, or a formula.
_ATTEMPT = re.compile(
    r"((about|approx|ca|over)\.? |[~≈<>(] ?)?[\d.,]+( \D*|\W*)"
    r"|[\d.,]+ ?(-|–|to) ?[\d.,]+( \D*)?"
    r"|(PT?)?([\d.]+ ?[dhms]\w* ?)+|=.*",
    re.IGNORECASE,
)
_SERIES = re.compile(r"\d+[A-E]")
# Advice rests on so many rows and columns.
_ENOUGH, _MOST_COLUMNS = 5000, 50


def _numbers(column: Column, rows: Indices) -> Array:
    values = map(value_of, column.at(rows))
    return np.array([value.number if value else 0.0 for value in values])


def _has_time_units(column: Column) -> bool:
    """Whether most cells are like "412 h" or "850 k"."""
    values = [
        v for cell in column.sample if (v := value_of(cell)) and ":" not in str(cell)
    ]
    marked = [v for v in values if v.scaled or time_unit(v.unit)]
    return bool(marked) and 2 * len(values) >= len(column.sample) and not column.numeric


def _is_bystander(column: Column) -> bool:
    return column.role in ("label", "condition") or counts_rows(column.cells)


def _may_hold_lives(column: Column, table: Table) -> bool:
    """Whether a column that is not plainly numeric could still be the one meant."""
    if column.role in ("label", "condition", "date") or column.dated:
        return False
    attempts = [
        cell
        for cell in column.sample
        if _ATTEMPT.fullmatch(str(cell))
        or (value_of(cell) and not _SERIES.fullmatch(str(cell)))
    ]
    is_full = 2 * column.cells.size >= table.rows.size or any(map(is_number, attempts))
    return column.role == "life" or (bool(attempts) and is_full)


def _may_hold_counts(column: Column) -> bool:
    if not column.cells.size or column.role not in (None, "count", "status"):
        return False
    if not column.numeric:
        return any(_COUNT.fullmatch(str(cell)) for cell in column.sample)
    numbers = {value.number for cell in column.sample if (value := value_of(cell))}
    if numbers <= {0, 1} or (counts_rows(column.cells) and column.role != "count"):
        return False
    return column.role == "count" or all(n >= 0 and n % 1 == 0 for n in numbers)


def _likeliest_life(columns: list[Column]) -> Column:
    def likeness(column: Column) -> tuple[object, ...]:
        numbers = [value.number for cell in column.sample if (value := value_of(cell))]
        return (
            column.cells.size > 0,
            column.role == "life" and not _ENTRY.search(plain(column.name)),
            Kind.NUMBER in column.kinds,
            not _is_bystander(column) and column.role not in ("count", "status"),
            len(set(numbers)) > 2,
            np.median(numbers or [0]),
        )

    return max(columns[:_MOST_COLUMNS], key=likeness)


def _chained(columns: list[Column]) -> tuple[Column, Column] | None:
    """Find lower and upper bounds by their values: one interval starts where another ends."""
    for lower, upper in pairwise(columns[:_MOST_COLUMNS]):
        starts, ends = set(lower.sample), set(upper.sample)
        if len(starts & ends) >= max(2, len(starts) - 2):
            rows = np.intersect1d(lower.rows[:_ENOUGH], upper.rows[:_ENOUGH])
            low, high = _numbers(lower, rows), _numbers(upper, rows)
            if ((low <= high) | (high == 0)).all() and (low < high).any():
                return lower, upper
    return None


def _named(columns: list[Column], pattern: re.Pattern[str]) -> Column | None:
    return next((c for c in columns if pattern.search(plain(c.name))), None)


def _typical_day(column: Column) -> float:
    dates = (days(cell, "dmy") or days(cell, "mdy") for cell in column.sample)
    return float(np.median([day for day in dates if day is not None]))


def _time_roles(free: list[Column], has_status: bool) -> dict[str, Column]:
    dated = [column for column in free if column.dated]
    life = _likeliest_life(free)
    if len(dated) > 1 and not (life.role == "life" and not life.dated):
        *_, start, end = sorted(dated, key=_typical_day)
        return {"start": start, "column": end}
    valued = [c for c in free if Kind.NUMBER in c.kinds]
    if bounds := _chained(valued):
        return dict(zip(("column", "upper"), bounds, strict=True))
    lower, upper, entry = (_named(valued, p) for p in (_LOWER, _UPPER, _ENTRY))
    if lower and upper and lower is not upper:
        if has_status or any(c.role == "status" for c in free):
            return {"column": upper, "entry": lower}
        return {"column": lower, "upper": upper}
    return {"column": life} | ({"entry": entry} if entry and entry is not life else {})


def advice(table: Table, given: Roles, request: Request) -> Options:
    """Return the options that complete the likeliest reading of the table."""
    free = [column for column in table.columns if column not in given.values()]
    roles = dict(given)
    if "column" not in roles:
        dated = [column for column in free if column.dated]
        ends = {"column": dated[0]} if "start" in roles and dated else None
        roles = (ends or _time_roles(free, "event" in roles)) | roles
    rows = roles["column"].rows[:_ENOUGH]
    times = _numbers(roles["column"], rows)
    free = [column for column in free[:_MOST_COLUMNS] if column not in roles.values()]
    counts = [c for c in free if _may_hold_counts(c)]
    failures: Options = []
    if len(tallies := [c for c in counts if means_failure(c.name) is not None]) > 1:
        raise ValueError(
            f"Columns {listed(tallies)} each count units. Give the failures and the others "
            "at each time their own rows, with a column each for --event and --weights."
        )
    if rows.size and not {"event", "upper"} & set(roles):
        likely = [
            c
            for c in free
            if status_likeness(c, rows, times) == 2 and is_readable(c, rows)
        ]
        likely = [c for c in likely if c not in counts or c.role != "count"]
        if likely:
            roles["event"] = event = max(likely, key=lambda c: c.role == "status")
            if not request.failures:
                failures = failure_options(
                    judge(event, Codes.of(event.at(rows)), times)
                )
    # Whatever their name, counts come in tables that are in order of time.
    is_grouped = bool((np.diff(times) >= 0).all() and times.any())
    counts = [
        c for c in counts if c is not roles.get("event") and (c.role or is_grouped)
    ]
    if counts and "weights" not in roles:
        roles["weights"] = max(counts, key=lambda column: column.role == "count")
    added = [(role, table.key(c)) for role, c in roles.items() if role not in given]
    return [*added, *failures]


def choose_lifetimes(table: Table, given: Roles, request: Request) -> Column:
    """Return the only column that can hold the lifetimes, or ask."""
    free = [column for column in table.columns if column not in given.values()]
    if not free:
        raise ValueError(
            "No column is left for the lifetimes. Name them with --column."
        )
    numeric = [column for column in free if column.numeric]
    rivals = [c for c in free if not c.numeric and _may_hold_lives(c, table)]
    if "start" in given:
        if len(dated := [column for column in free if column.dated]) == 1:
            return dated[0]
        seen = f"The end dates may be in any of {listed(dated or free)}"
    elif (
        len(rivals) == 1
        and _has_time_units(rivals[0])
        and all(map(_is_bystander, numeric))
    ):
        return rivals[0]
    elif len(numeric) > 1:
        seen = f"Several columns are numeric: {listed(numeric)}"
        if not any(column.role for column in numeric):
            seen += " (if all are lifetimes, put them in one)"
    elif not numeric:
        if len(rivals or free) == 1:
            return (rivals or free)[0]
        seen = f"No column is plainly numeric: {listed(rivals or free)}"
    else:
        (only,) = numeric
        dated = [column for column in free if column.dated]
        if only.role == "life":
            # Beside a date, a time is that of the day.
            rivals = [c for c in rivals if c.role == "life" and Kind.NUMBER in c.kinds]
            rivals = [c for c in rivals if not (dated and plain(c.name) == "time")]
        elif len(dated) > 1 or _is_bystander(only):
            rivals += dated
        if len(free) > 1 and only.role != "life" and counts_rows(only.cells):
            seen = f"The only numeric column, {only}, just counts the rows"
        elif rivals:
            seen = f"Column {only} is numeric, but {rivals[0]} may hold the lifetimes"
        elif only.role == "date" or (
            len(free) > 1 and _IDENTIFIER.search(plain(only.name))
        ):
            seen = f"The only numeric column, {only}, is not named like a lifetime"
        else:
            return only
    raise Doubt(
        f"{seen}. Name the lifetimes with --column. For the likeliest reading",
        advice(table, given, request),
    )


def _holds_mixed_units(column: Column) -> bool:
    units = {MULTIPLIERS.get(str(c)) or time_unit(str(c)) for c in column.sample}
    return None not in units and len(units) > 1


def check_unused(
    table: Table, roles: Roles, request: Request, rows: Indices, times: Array
) -> list[str]:
    """Stop or warn for each column that could change the answer, and no option names."""
    life, warnings = roles["column"], []
    given = {role: c for role, c in roles.items() if role in request.keys}
    for column in table.columns:
        if column in roles.values() or not column.cells.size:
            continue
        likeness = (
            0
            if {"event", "upper"} & set(roles)
            else status_likeness(column, rows, times)
        )
        if _holds_mixed_units(column) and (
            likeness < 2 or len(str(column.cells[0])) > 1
        ):
            units = listed([*map(shown, dict.fromkeys(column.sample))], 3)
            message = (
                f"Column {column} holds different units: {units}. Put {life} in one."
            )
            if "column" not in given or max(len(str(c)) for c in column.sample) > 1:
                raise ValueError(message)
            warnings.append(f"Warning: {message}")
            continue
        if likeness:
            holds, option = "looks like failure marks", "event"
        elif (
            column.numeric
            and column.role != "label"
            and not np.isin(column.rows, rows).any()
        ):
            holds, option = f"has times where {life} has none", ""
        elif "entry" not in roles and _ENTRY.search(plain(column.name)):
            holds, option = "looks like ages at entry", "entry"
        elif "weights" not in roles and _may_hold_counts(column):
            holds, option, likeness = "looks like counts of units", "weights", 2
        else:
            if column.role == "condition" and len(set(column.sample)) > 1:
                warnings.append(
                    f"Column {column} is not used: its levels are pooled; see --stress."
                )
            continue
        if likeness == 2 and "column" not in given:
            if not is_readable(column, rows):
                raise Doubt(
                    f"Some cells of column {column} have a mark. If it means a run-out, "
                    "write those lives as 2500+ instead. If not",
                    [("column", table.key(life))],
                )
            raise Doubt(
                f"Column {column} {holds}. Pass --column {shown(table.key(life))} to leave "
                "it out. To use it",
                [
                    ("column", table.key(life)),
                    *advice(table, {**given, "column": life}, request),
                ],
            )
        holds = holds.replace("looks like", "could hold") if likeness == 1 else holds
        cure = f"--{option} would read it" if option else "put all times in one column"
        warnings.append(f"Warning: column {column} {holds}, and is not used; {cure}.")
    return warnings[:10]
