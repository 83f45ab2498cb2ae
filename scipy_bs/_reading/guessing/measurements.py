"""Tables that hold no lives: their times were planned, and something else was measured."""

from itertools import permutations

import numpy as np
from scipy import stats

from ..._notes.text import joined, options, say
from ..._special.logmath import Array
from ..status import Codes
from ..summaries import rows_without
from ..table import Column, Table, counts_rows
from ..values import value_of
from ..words import time_unit
from .roles import ENOUGH, Roles

_MOST_COLUMNS = 12
_DEGRADATION = say(
    "That is degradation data, which holds no lives. Choose the level at which a unit counts "
    "as failed, and give each unit one row: the time at which it crossed that level, or the "
    "last time that it had not, marked as still running. If each unit was measured once, mark "
    "whether it had crossed, and pass {--inspected}."
)
_CURVE = say(
    "That is a survival curve, which does not say how many units it rests on. Give a row for "
    "each time with the number that failed, and rows for those still running, for {--weights} "
    "and {--event}."
)


def _trend(times: Array, values: Array) -> tuple[float, float]:
    """Return the size of the rank correlation, and its p-value."""
    found = stats.spearmanr(times, values)
    return abs(found.statistic), found.pvalue


def _is_curve(times: Array, values: Array, column: Column) -> bool:
    """Shares that step evenly from 0 to 1 are plotting positions of lives, all there."""
    order = np.argsort(times, kind="stable")
    steps = np.diff(values[order])
    is_named = column.is_named(
        r"surv\w*|\w*reliab\w*|km|cdf|[srf] t|prob\w*|fraction|percent\w*|pct|fail\w*|alive"
    )
    whole, step = 100 if is_named and values.max() > 1 else 1, np.abs(steps).max()
    is_share = values.min() >= 0 and values.max() <= whole
    is_even = np.ptp(steps) < 0.2 * step and times.min() > 0
    is_even &= np.ptp(values) > whole - 2.5 * step
    is_steady = (steps <= 0).all() or (steps >= 0).all()
    return bool(is_share and is_steady and not is_even and len({*values}) > 3)


def _follows_paths(times: Array, values: Array, units: Array) -> bool:
    """Whether each unit's rows run on in time, while its value moves the one way."""
    order = np.argsort(units, kind="stable")
    is_same = np.diff(units[order]) == 0
    waits, moves = np.diff(times[order])[is_same], np.diff(values[order])[is_same]
    if waits.size < max(6, times.size / 2) or (waits <= 0).any():
        return False
    # A life in other units is proportional to it, and a stress is straight in its log.
    straight, curved = (
        abs(np.corrcoef(t, values)[0, 1]) for t in (times, np.log(times.clip(1e-9)))
    )
    is_alone = is_same.all()
    is_restated = moves.sum() > 0 and (is_alone or straight > 0.9999)
    is_steady = abs(np.sign(moves).mean()) > 0.85
    return is_steady and straight > max(curved, 0.97 * is_alone) and not is_restated


def _is_planned(
    times: Array, values: Array, column: Column, labels: list[Array]
) -> bool:
    """Whether the values scatter about a path, over times that do not scatter at all."""
    planned, repeats = np.unique(times, return_counts=True)
    size, pvalue = _trend(times, values)
    if repeats.max() == 1:  # one unit's path
        is_regular = np.ptp(np.diff(planned)) < 1e-6 * planned[-1] and planned.size > 4
        is_set = column.topic == "stress" and "%" not in column.name
        return size > 0.85 and (planned[0] == 0 or (is_regular and not is_set))
    if (
        planned.size < 2
        or len({*values}) < 1.5 * planned.size
        or np.median(repeats) < 2
    ):
        return False
    is_followed = any(
        len({*own}) <= times.size / 3
        and len({*zip(own, times, strict=True)}) == times.size
        for own in labels
    )
    is_balanced = repeats.min() > 1 and repeats.max() <= 3 * repeats.min()
    is_exact = repeats.min() == repeats.max() and len({*values}) > 0.7 * times.size
    return is_exact or (
        (is_followed or is_balanced or planned[0] == 0) and pvalue < 0.05
    )


def _evidence(table: Table, given: Roles) -> tuple[str, str] | None:
    rows, columns = table.rows[:ENOUGH], table.columns[:_MOST_COLUMNS]
    numbers = {
        c: c.numbers(rows) for c in columns if c.numeric and c not in given.values()
    }
    timed = [c for c in numbers if (own := value_of(c.name)) and time_unit(own.unit)]
    if len(timed) > 2:
        return (
            f"Columns {timed[0]} to {timed[-1]} hold a measurement at each time.",
            _DEGRADATION,
        )
    labels = [
        Codes.of(c.at(rows)).places
        for c in columns
        if c.topic in (None, "unit", "label")
    ]
    if any(c.topic is None and {*own} == {0, 1} for c, own in numbers.items()):
        return None  # those may be marks of failure
    if life := given.get("column"):
        numbers[life] = life.numbers(rows)
    for time, other in permutations(numbers, 2):
        is_time = time is life if life else time.role == "life"
        if not is_time or other.role in ("label", "date"):
            continue
        is_known = np.isfinite(numbers[time] + numbers[other])
        times, values = numbers[time][is_known], numbers[other][is_known]
        if (
            times.size < 4
            or not (np.ptp(times) and np.ptp(values))
            or counts_rows(other.cells)
        ):
            continue
        if _is_curve(times, values, other):
            return (
                f"Column {other} is a share that changes steadily along {time}.",
                _CURVE,
            )
        units = [own[is_known] for own in labels]
        if other.topic is None and any(
            _follows_paths(times, values, own) for own in (0 * times, *units)
        ):
            return (
                f"Column {other} looks measured again as {time} runs on.",
                _DEGRADATION,
            )
        if other.role != "life" and _is_planned(times, values, other, units):
            return (
                f"Column {other} looks measured at the planned times in {time}.",
                _DEGRADATION,
            )
    return None


def _are_codes_or_counts(column: Column) -> bool:
    """A Result may be a measurement, and a Percent surviving is no status."""
    if not column.numeric or len({*column.sample}) < 4:
        return True
    return (
        column.role == "count" and not (column.numbers(column.rows[:ENOUGH]) % 1).any()
    )


def check_holds_lives(table: Table, given: Roles) -> None:
    """Stop at degradation data or a survival curve, unless the table says how units ended."""
    if {"event", "upper", "found", "weights", "start", "unit"} & set(given):
        return
    ends = (c for c in table.columns if c.role in ("status", "count"))
    if len(table.columns) < 2 or any(_are_codes_or_counts(column) for column in ends):
        return
    if evidence := _evidence(table, given):
        rows = options(**rows_without(table, []))
        raise ValueError(
            joined([*evidence, "If the times are lives after all, add:", rows])
        )
