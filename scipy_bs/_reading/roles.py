"""Which column holds what, where the options do not say."""

import re
from collections.abc import Mapping

import numpy as np

from .._special.logmath import Array
from .grid import Indices
from .header import Kind
from .request import Doubt, Options, Request, listed, shown
from .status import Codes, failure_options, judge, status_likeness
from .table import Column, Table, counts_rows
from .values import MISSING, value_of
from .words import MULTIPLIERS, plain, time_unit

Roles = Mapping[str, Column]
_ENTRY = re.compile(r"\b(entry|enter\w*|trunc\w*)\b")
_LOWER = re.compile(r"\b(start|from|lower|low|lo|left|begin)\b")
_UPPER = re.compile(r"\b(end|upper|high|hi|right|stop|exit)\b|^to\b")
_COUNT = re.compile(
    r"[x×] ?\d+|\d+ ?([x×]|units?|pcs\.?|pieces?|specimens?|off)", re.IGNORECASE
)
# Advice rests on so many rows.
_ENOUGH = 5000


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


def _may_hold_lives(column: Column) -> bool:
    """Whether a column that is not plainly numeric could still be the one meant."""
    if column.role in ("label", "condition"):
        return False
    valued = [
        cell
        for cell, kind in zip(column.sample, column.kinds, strict=True)
        if kind in (Kind.NUMBER, Kind.DATE) and not MISSING.fullmatch(str(cell))
    ]
    is_series = all(re.fullmatch(r"\d+[A-E]", str(cell)) for cell in valued)
    return column.role == "life" or not is_series


def _may_hold_counts(column: Column) -> bool:
    if not column.cells.size or column.role not in (None, "count", "status"):
        return False
    if not column.numeric:
        return column.role == "count" or any(
            _COUNT.fullmatch(str(c)) for c in column.sample
        )
    numbers = {value.number for cell in column.sample if (value := value_of(cell))}
    if numbers == {1} or (counts_rows(column.cells) and column.role != "count"):
        return False
    is_small = all(n >= 0 and n % 1 == 0 for n in numbers) and min(numbers) <= 10
    return column.role == "count" or (is_small and not numbers <= {0, 1})


def _likeliest_life(columns: list[Column]) -> Column:
    def likeness(column: Column) -> tuple[object, ...]:
        numbers = [value.number for cell in column.sample if (value := value_of(cell))]
        return (
            bool(numbers),
            column.role == "life" and not _ENTRY.search(plain(column.name)),
            not _is_bystander(column) and column.role not in ("count", "status"),
            len(set(numbers)) > 2,
            np.median(numbers or [0]),
        )

    return max(columns[:50], key=likeness)


def _named(columns: list[Column], pattern: re.Pattern[str]) -> Column | None:
    return next((c for c in columns if pattern.search(plain(c.name))), None)


def _time_roles(free: list[Column], has_status: bool) -> dict[str, Column]:
    dated = [column for column in free if column.dated]
    life = _likeliest_life(free)
    if len(dated) > 1 and not (life.role == "life" and not life.dated):
        start, end = sorted(dated[:2], key=lambda c: bool(_UPPER.search(plain(c.name))))
        return {"start": start, "column": end}
    valued = [c for c in free if Kind.NUMBER in c.kinds]
    lower, upper, entry = (_named(valued, p) for p in (_LOWER, _UPPER, _ENTRY))
    if lower and upper and lower is not upper:
        is_exit = has_status or any(c.role == "status" for c in free)
        return (
            {"column": upper, "entry": lower}
            if is_exit
            else {"column": lower, "upper": upper}
        )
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
    free = [column for column in free[:50] if column not in roles.values()]
    failures: Options = []
    if rows.size and not {"event", "upper"} & set(roles):
        times = _numbers(roles["column"], rows)
        likely = [c for c in free if status_likeness(c, rows, times) == 2]
        if likely:
            roles["event"] = event = max(likely, key=lambda c: c.role == "status")
            if not request.failures:
                failures = failure_options(
                    judge(event, Codes.of(event.at(rows)), times)
                )
    counts = [c for c in free if c is not roles.get("event") and _may_hold_counts(c)]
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
    rivals = [c for c in free if not c.numeric and _may_hold_lives(c)]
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
    elif not numeric:
        if len(rivals or free) == 1 and (len(free) == 1 or not rivals[0].dated):
            return (rivals or free)[0]
        seen = f"No column is plainly numeric: {listed(rivals or free)}"
    else:
        (only,) = numeric
        if only.role == "life":
            rivals = [c for c in rivals if c.role == "life" and Kind.NUMBER in c.kinds]
        if len(free) > 1 and only.role != "life" and counts_rows(only.cells):
            seen = f"The only numeric column, {only}, just counts the rows"
        elif rivals:
            seen = f"Column {only} is numeric, but {rivals[0]} may hold the lifetimes"
        elif (
            len(free) > 1
            and only.role in ("label", "count")
            and plain(only.name) != "n"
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
    given = {role: c for role, c in roles.items() if role in request.columns}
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
        elif "weights" not in roles and _may_hold_counts(column):
            holds, option, likeness = "looks like counts of units", "weights", 2
        else:
            if column.role == "condition" and len(set(column.sample)) > 1:
                warnings.append(
                    f"Column {column} is not used: all its levels are pooled."
                )
            continue
        if likeness == 2 and "column" not in given:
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
