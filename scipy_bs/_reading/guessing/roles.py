"""Which column holds the lives, where the options do not say.

Each rule looks at the columns that no option names, and gives its evidence.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise, permutations

import numpy as np
from scipy import stats

from ..._data.staircase import is_up_and_down
from ..._data.states import NO, YES, State, means_failure, state_of
from ..._notes.text import joined, listed, plain, say
from ..._special.logmath import Array
from ..dates import any_days
from ..header import Kind
from ..request import AmbiguousInput, Options
from ..table import Column, Table, counts_rows
from ..values import is_number, value_of
from ..words import life_likeness, role_of, time_unit
from .varying_loads import steps_by

Roles = Mapping[str, Column]
ENTRY = r"\w*entry|enter\w*"
UNTIL = r"until|cut ?off|window|horizon|(seen|observed|watched) (to|for)"
TRUNCATION = r"trun\w*"
# The first pair of names is for bounds alone; the second also for a watch's start and end.
_BOUND_NAMES = (
    r"lower|low|lo|lb|left|last|after|von",
    r"upper|high|hi|ub|right|found|bis",
)
LOWER = _BOUND_NAMES[0] + "|from|start|begin"
UPPER = _BOUND_NAMES[1] + "|^to|end|stop|exit"
_LOW_END, _HIGH_END = f"{LOWER}|l|min", f"{UPPER}|u|r|max"
_IDENTIFIER = r"id|serial|sn|s n|index|row|nr"
# One number with any words, a range, a duration in parts, or a formula.
_ATTEMPT = re.compile(
    r"((about|approx|ca|over)\.? |[~≈<>(] ?)?[\d.,]+( \D*|\W*)"
    r"|[\d.,]+ ?(-|–|to) ?[\d.,]+( \D*)?"
    r"|(PT?)?([\d.]+ ?[dhms]\w* ?)+|=.*",
    re.IGNORECASE,
)
_SERIES = re.compile(r"\d+[A-E]")
# Evidence rests on so many rows and columns.
ENOUGH, MOST_COLUMNS = 5000, 50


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


def _holds_codes(column: Column) -> bool:
    codes = set(column.numbers(column.rows[:ENOUGH]))
    return column.role != "life" and codes <= {-1, 0, 1, 2, 3, 4}


def _candidates(table: Table, free: list[Column]) -> list[Column]:
    """Return the columns whose values could be lives: no codes, and no limits on a watch."""
    return [
        column
        for column in free
        if (column.numeric or _may_hold_lives(column, table))
        and not column.is_named(f"{ENTRY}|{UNTIL}|{TRUNCATION}")
        and not _holds_codes(column)
    ]


def _each(table: Table, columns: list[Column]) -> list[Options]:
    return [{"column": table.key(column)} for column in columns]


def _typical_day(column: Column) -> float:
    dates = (any_days(cell, "dmy") or any_days(cell, "mdy") for cell in column.sample)
    return float(np.median([day for day in dates if day is not None]))


def between_dates(table: Table, end: Column, others: list[Column]) -> AmbiguousInput:
    """Offer lives from each earlier column of dates to `end`."""
    starts = [c for c in others if _typical_day(c) <= _typical_day(end)]
    choices = [{"start": table.key(c), "column": table.key(end)} for c in starts]
    return AmbiguousInput(
        f"The dates in {end} follow those in {listed(starts)}.", choices, True
    )


def _dates(table: Table, free: list[Column], given: Roles) -> AmbiguousInput | None:
    """Lives run between two columns of dates, unless a column gives them outright."""
    dated = sorted((column for column in free if column.dated), key=_typical_day)
    if "start" in given:
        return AmbiguousInput("", _each(table, dated))
    if len(dated) < 2 or any(c.role == "life" and not c.dated for c in free):
        return None
    return between_dates(table, dated[-1], dated[:-1])


def is_chained(lower: Column, upper: Column) -> bool:
    """Whether one interval starts where another ends."""
    starts, ends = set(lower.sample), set(upper.sample)
    return (
        len(starts & ends) >= max(2, len(starts) - 2) and lower.sample != upper.sample
    )


def _stem(column: Column, ends: str) -> str:
    """Return a name without the word, or the first or last letter, that marks it a bound."""
    words = plain(column.name)
    bare = re.sub(rf"\b({ends})\b", "", words).strip()
    return (
        bare
        if bare != words
        else re.sub(rf"(?<=[a-z]{{3}})({ends})$|(?<=^t)({ends})$", "", words)
    )


def _are_named_as_bounds(lower: Column, upper: Column) -> bool:
    if lower.is_named(LOWER) and upper.is_named(UPPER):
        return True
    stem = _stem(lower, _LOW_END)
    is_marked = stem not in (plain(lower.name), plain(upper.name))
    return is_marked and stem == _stem(upper, _HIGH_END)


def _pairs(table: Table, free: list[Column]) -> Iterator[tuple[Column, Column]]:
    """Yield the columns that their names, their values or a status pair as bounds."""
    valued = [c for c in free if Kind.NUMBER in c.kinds and not c.dated]
    valued = [c for c in valued if c.role != "condition"]
    for lower, upper in permutations(valued, 2):
        is_second = plain(upper.name) == f"{plain(lower.name).removesuffix(' 1')} 2"
        if _are_named_as_bounds(lower, upper) or (is_second and lower.role == "life"):
            yield lower, upper
    says_interval = any(
        state_of(str(cell)) is State.INTERVAL
        for column in table.columns[:MOST_COLUMNS]
        for cell in column.sample
    )
    timed = [c for c in valued if c.role in (None, "life") and not c.is_named(ENTRY)]
    timed = [c for c in timed if not _holds_codes(c)]
    for lower, upper in pairwise(timed):
        if says_interval or (is_chained(lower, upper) and not upper.is_named(UNTIL)):
            yield lower, upper


def _steps(table: Table, free: list[Column], given: Roles) -> AmbiguousInput | None:
    for unit in [given["unit"]] if "unit" in given else free[:6]:
        if found := steps_by(table, unit):
            why = f"Column {unit} {found.evidence}."
            return AmbiguousInput(why, [found.options(table, given)], True)
    return None


def _bounds(table: Table, free: list[Column], given: Roles) -> AmbiguousInput | None:
    """Two columns bound each life, or else the first is its age at entry."""
    rows = table.rows[:ENOUGH]
    has_life = any(is_named_life(column) and len(column.name) > 1 for column in free)
    for lower, upper in () if "upper" in given else _pairs(table, free):
        low, high = lower.numbers(rows), upper.numbers(rows)
        # A column that is named as a life is not outdone by a pair that is not.
        stem = _stem(lower, _LOW_END)
        is_outdone = (
            has_life and len(stem) > 1 and "life" not in (role_of(stem), upper.role)
        )
        if is_outdone or ((low > high) & (high != 0)).any():
            continue
        bounds = {"column": table.key(lower), "upper": table.key(upper)}
        entry = {"column": table.key(upper), "entry": table.key(lower)}
        is_binned = is_chained(lower, upper)
        has_status = "event" in given or any(c.role == "status" for c in free)
        is_watch = lower.is_named(LOWER) and upper.is_named(UPPER)
        is_named = lower.is_named(_BOUND_NAMES[0]) or upper.is_named(_BOUND_NAMES[1])
        is_named |= not is_watch and _are_named_as_bounds(lower, upper)
        # A watch has a start and a later end on every row.
        is_paired = is_named or lower.is_named(LOWER) or is_binned or has_status
        if not ((low < high) & (high < np.inf)).all() or (
            (is_binned or is_named) and not has_status
        ):
            return AmbiguousInput(
                f"Columns {lower} and {upper} bound each life.", [bounds], is_paired
            )
        why = f"Column {lower} may be a lower bound on each life, or its age at entry."
        return AmbiguousInput(why, [bounds, entry])
    return None


def _marks(table: Table, free: list[Column], given: Roles) -> AmbiguousInput | None:
    """Only a life is written as 2500+ or <0.5."""
    marked = [
        column
        for column in _candidates(table, free)
        if any((value := value_of(cell)) and value.side for cell in column.sample)
        and column.role != "label"
    ]
    # A temperature can be "<0" too, but not beside a column that is named as a life.
    rivals = [c for c in free if c not in marked and is_named_life(c)]
    if len(marked) != 1 or rivals:
        return None
    return AmbiguousInput(
        f"Only column {marked[0]} has censored values.", _each(table, marked), True
    )


def is_named_life(column: Column) -> bool:
    """Whether the name is that of a life, and not of a place in the calendar."""
    is_calendar = plain(column.name) in ("day", "week", "month", "year")
    return column.role == "life" and not is_calendar


def _name(table: Table, free: list[Column], given: Roles) -> AmbiguousInput | None:
    named = [*filter(is_named_life, _candidates(table, free))]
    if not named:
        return None
    # Beside another time, an age is more often that of a patient or of the stock.
    named.sort(key=lambda c: (-life_likeness(c.name), c.folded_name == "age"))
    if len(named) > 1 and life_likeness(named[0].name) > 0 == life_likeness(
        named[1].name
    ):
        del named[1:]
    if not life_likeness(named[0].name):  # a strength may be what was measured
        others = (c for c in _candidates(table, free) if c not in named)
        if strengths := [
            c for c in others if c.topic == "stress" and life_likeness(c.name) > 1
        ]:
            return AmbiguousInput("", _each(table, strengths + named))
    why = f"Column {named[0]} is named like a life." if len(named) == 1 else ""
    return AmbiguousInput(why, _each(table, named), True)


def falls_steeply(stress: np.ndarray, life: np.ndarray) -> bool:
    """Whether life falls with stress as on an S-N curve: steadily, and by a high power."""
    known = (stress > 0) & (life > 0) & np.isfinite(stress + life)
    x, y = np.log(stress[known]), np.log(life[known])
    if x.size < 4 or not np.ptp(x) or not np.ptp(y):
        return False
    line = stats.linregress(x, y)
    return bool(-40 < line.slope < -1.5 and line.rvalue < -0.7 and line.pvalue < 0.05)


def _sn_curve(table: Table, free: list[Column], given: Roles) -> AmbiguousInput | None:
    rows = table.rows[:ENOUGH]
    numbers = {column: column.numbers(rows) for column in _candidates(table, free)[:6]}
    lives = {
        life: stress
        for stress, life in permutations(numbers, 2)
        if not _is_bystander(life) and falls_steeply(numbers[stress], numbers[life])
    }
    if len(lives) != 1:
        return None
    ((life, stress),) = lives.items()
    return AmbiguousInput(
        f"Column {life} falls steeply as column {stress} rises.",
        _each(table, [life]),
        True,
    )


def _is_small(column: Column) -> bool:
    """Whether its numbers are whole, and some as small as counts are."""
    numbers = column.numbers(column.rows[:ENOUGH])
    return bool((numbers % 1 == 0).all() and numbers.min() < 10)


def _elimination(table: Table, free: list[Column], given: Roles) -> AmbiguousInput:
    """Whatever is not known to be something else."""
    candidates = [
        c
        for c in _candidates(table, free)
        if c.role == "life" or not counts_rows(c.cells)
    ]
    # A Result that is no code, or an N, may well be the life.
    likely = [
        c
        for c in candidates
        if c.role in (None, "life") or plain(c.name) == "n" or c.is_named("results?")
    ]
    if len(likely) > 1 and all(
        c.numeric and _is_small(c) for c in likely[1:] if c.role == "count"
    ):
        likely = [c for c in likely if c.role != "count"]
    # A place in the calendar is a life only if nothing else could be.
    if any(column.role == "life" for column in likely):
        likely = [c for c in candidates if c.role not in ("count", "status", "label")]
    if len(likely) == 1:
        return AmbiguousInput(
            f"Only column {likely[0]} can hold lives.", _each(table, likely), True
        )
    others = [c for c in candidates if c.role != "status"]
    return AmbiguousInput("", _each(table, likely or others))


_RULES: tuple[Callable[[Table, list[Column], Roles], AmbiguousInput | None], ...] = (
    _dates,
    _steps,
    _bounds,
    _marks,
    _name,
    _sn_curve,
    _elimination,
)


def _only_choice(table: Table, free: list[Column], given: Roles) -> Column | str:
    """Return the only column that can hold the lives, or what stands in the way."""
    numeric = [column for column in free if column.numeric]
    dated = [column for column in free if column.dated]
    rivals = [c for c in free if not c.numeric and _may_hold_lives(c, table)]
    if "start" in given:
        if len(dated) == 1:
            return dated[0]
        return f"The end dates may be in any of {listed(dated or free)}"
    if (
        len(rivals) == 1
        and _has_time_units(rivals[0])
        and all(map(_is_bystander, numeric))
    ):
        return rivals[0]
    if len(numeric) > 1:
        is_bare = not any(column.role for column in numeric) and len(numeric) > 2
        advice = " (if all are lifetimes, put them in one)" if is_bare else ""
        return f"Several columns are numeric: {listed(numeric)}{advice}"
    if not numeric:
        if len(rivals or free) == 1:
            return (rivals or free)[0]
        return f"No column is plainly numeric: {listed(rivals or free)}"
    (only,) = numeric
    if only.role == "life":
        # Beside a date, a time is that of the day.
        rivals = [c for c in rivals if c.role == "life" and Kind.NUMBER in c.kinds]
        rivals = [c for c in rivals if not (dated and plain(c.name) == "time")]
    elif len(dated) > 1 or _is_bystander(only):
        rivals += dated
    if len(free) > 1 and only.role != "life" and counts_rows(only.cells):
        return f"The only numeric column, {only}, just counts the rows"
    if rivals:
        return f"Column {only} is numeric, but {rivals[0]} may hold the lifetimes"
    if only.role == "date" or (len(free) > 1 and only.is_named(_IDENTIFIER)):
        return f"The only numeric column, {only}, is not named like a lifetime"
    return only


def holds_stresses(column: Column, levels: Array, broke: Array) -> bool:
    """Whether the name is a stress's, or the rows go up and down as a staircase."""
    if column.topic == "stress" or column.is_named(r"sigma\w*|σ\w*|s ?a|strength"):
        return True
    return column.role != "life" and is_up_and_down(levels, broke)


def outcome_beside(table: Table, given: Roles) -> dict[str, Column]:
    """An inspection needs an outcome, and of two columns only one can hold it."""

    def is_outcome(column: Column) -> bool:
        codes = {plain(f"{c:g}" if isinstance(c, float) else c) for c in column.sample}
        is_worded = all(means_failure(code) is not None for code in codes)
        return (
            is_worded
            or codes <= YES | NO
            or codes == {"x", "o"}
            or column.role == "status"
        )

    found = [c for c in table.columns[:3] if c not in given.values() and is_outcome(c)]
    return {"event": found[0]} if len(table.columns) == 2 and len(found) == 1 else {}


def choose_lifetimes(table: Table, given: Roles) -> Column:
    """Return the only column that can hold the lifetimes, or ask."""
    free = [column for column in table.columns if column not in given.values()]
    if not free:
        raise ValueError(
            say("No column is left for the lives. Name them with {--column}.")
        )
    if isinstance(found := _only_choice(table, free, given), Column):
        return found
    guesses = (rule(table, free[:MOST_COLUMNS], given) for rule in _RULES)
    guess = next(guess for guess in guesses if guess is not None)
    cure = "" if guess.sure else say("Name the lifetimes with {--column}.")
    raise AmbiguousInput(
        joined([f"{found}.", str(guess), cure]), guess.choices, guess.sure
    )
