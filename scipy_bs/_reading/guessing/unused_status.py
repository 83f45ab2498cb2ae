"""Rules that notice an unused column which says how the units ended."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ..._data.states import NO, YES, hints_at_survival, means_failure, says_only_failed
from ..._notes.text import plain, say
from ..._special.logmath import Array
from ..header import shape_of
from ..status import (
    FAILED,
    INTERVAL,
    LEFT,
    NOTHING,
    RUNNING,
    Codes,
    causes_in,
    flags,
    judge,
    worded,
)
from ..table import Column
from .survey import Finding, Force, Survey

# Beyond so many codes, a column holds labels or remarks.
_MOST_CODES = 4
_MARKS = {"f", "s", "c", "x", "*", "+", "✓", "✗"}
_REPAIR = re.compile(r"\b(repair|replac|overhaul|maint[ae]|serviced|fixed|reparatur)")
_END = re.compile(r"\b(end|last|current|now|today)\b")


def codes_of(survey: Survey, column: Column) -> Codes | None:
    """Return a column's codes, unless it has too many to be anything but labels."""
    if len(set(column.sample)) > 100 or len(set(column.cells)) > 100:
        return None
    return Codes.of(column.at(survey.rows))


def _speaks_of_survival(survey: Survey, column: Column) -> bool:
    distinct = dict.fromkeys(column.cells)
    # Of labels that differ only in their digits, one tells for all.
    phrases: Iterable[str] = (
        set(map(shape_of, distinct)) if len(distinct) > 1000 else map(str, distinct)
    )
    if column.role == "label":  # which may be RO for Romania, or the same throughout
        is_constant = len(distinct) == 1 and column.cells.size >= survey.rows.size
        phrases = (phrase for phrase in phrases if len(phrase) > 2 and not is_constant)
    return any(map(hints_at_survival, phrases))


def _force_of_codes(column: Column, codes: Codes, times: Array) -> Force | None:
    """Return how likely a few codes are to be a status, if they can be one at all."""
    seen = set(codes.names)
    filled, states = seen - {""}, set(worded(seen).values())
    is_other = column.role in ("label", "condition", "life", "count", "date")
    if not is_other and (
        states & {LEFT, INTERVAL} or (RUNNING in states and seen & {">", "exact"})
    ):
        return Force.ASK
    if len(seen) == 1:
        is_flag = column.role == "status" and seen <= YES | NO | _MARKS | {"right"}
        return Force.ASK if is_flag else None
    if column.topic == "mode" and (nothing := seen & NOTHING):
        return Force.WARN if nothing == {""} else Force.ASK
    is_lettered = "" not in seen and filled <= {"x", "y"}
    if filled <= YES | NO | _MARKS and not is_lettered:
        return Force.ASK
    if any(map(says_only_failed, filled)) and not all(map(means_failure, seen)):
        return Force.ASK
    run_out = codes.of_run_outs(times)
    if is_other:
        # A lot may simply last longer, but its units do not all stop at one time.
        is_one_time = run_out is not None and np.ptp(times[codes.among({run_out})]) == 0
        return Force.ASK if is_one_time and column.role != "condition" else None
    if all(map(means_failure, seen)):
        return None  # modes of failure
    repeats = len(seen) <= _MOST_CODES and 3 * len(seen) <= 2 * times.size
    if column.numeric:
        are_kinds = seen <= {"-1", "0", "1", "2", "3", "4"}
        if len(seen) <= _MOST_CODES and (
            run_out is not None or (column.role == "status" and are_kinds)
        ):
            return Force.ASK
        return Force.SILENT if are_kinds and len(seen) <= _MOST_CODES else None
    longest = codes.of_longest(times)
    are_longest = longest is not None and np.count_nonzero(codes.among({longest})) > 1
    has_letter = bool(filled & {"f", "s", "nf", "x"}) and filled != {"f", "m"}
    is_terse = (
        not column.name
        and all(len(code) <= 3 for code in filled)
        and not filled <= {*"abcd"}
    )
    if (
        column.role == "status"
        or run_out is not None
        or (repeats and (has_letter or is_terse or are_longest))
    ):
        return Force.ASK
    return Force.WARN if repeats or "" in seen else None


def repeats_the_status(survey: Survey, codes: Codes) -> bool:
    """Whether the codes only say again which units were censored, as a mode does."""
    censored = survey.running if survey.running.any() else survey.lower < survey.upper
    apart, rest = codes.at(censored), codes.at(~censored)
    says_running = any(state is RUNNING for state in worded(rest).values())
    return (
        bool(apart and rest)
        and len(apart) < 3
        and not apart & rest
        and not says_running
    )


def _agrees(survey: Survey, column: Column, codes: Codes) -> bool:
    """Whether reading the column would change nothing."""
    if (states := judge(column, codes, survey.times).states) is None:
        return False
    state = np.array([states[name] for name in codes.names])[codes.places]
    is_wrong = (state == RUNNING) != survey.running
    is_wrong |= (state == LEFT) & (survey.lower > 0)
    return not (is_wrong | ((state == INTERVAL) & (survey.lower == survey.upper))).any()


def _names_failure_modes(
    survey: Survey, column: Column, failures: Sequence[str]
) -> bool:
    """Whether these codes are competing risks, which `--cause` alone would read alike."""
    is_barred = {"cause", "batch", "until", "upper"} & set(survey.roles)
    if is_barred or survey.request.lives_only or len(failures) < 2:
        return False
    if column.numeric or not column.is_named("modes?|causes?|mechanism"):
        return False
    return set(causes_in(column, survey.rows)) == set(failures)


def _as_status(survey: Survey, column: Column, codes: Codes, force: Force) -> Finding:
    """Offer each way to read the codes. Words that could be labels are never sure."""
    verdict = judge(column, codes, survey.times)
    seen = set(codes.names)
    are_sides = column.role != "status" and seen <= {"left", "right", "l", "r"}
    are_letters = column.role != "status" and seen <= {*"cpfs"} and seen != {"f", "s"}
    sure = force >= Force.ASK and verdict.sure and not are_sides and not are_letters
    likeness = "looks like" if force >= Force.ASK else "could hold"
    is_plain = (
        set(worded(seen).values()) - {FAILED} and not are_sides and not are_letters
    )
    needed = force is Force.STOP or bool(
        is_plain or (column.role == "status" and flags(seen)[1])
    )
    choices = [{**survey.option("event", column), **own} for own in verdict.choices]
    if sure and _names_failure_modes(survey, column, choices[0].get("failure", ())):
        evidence = "names several failure modes"
        return Finding(
            evidence, force, [survey.option("cause", column)], True, "", needed
        )
    return Finding(
        verdict.why
        if needed or sure or column.numeric
        else f"{likeness} failure marks",
        force,
        choices,
        sure,
        "" if sure else say("It can be read with {--event}."),
        needed,
    )


def equal_bounds(survey: Survey, column: Column) -> Finding | None:
    """Some tables repeat a censoring time in both bounds, and give the kind elsewhere."""
    if "upper" not in survey.roles or "event" in survey.roles or column.dated:
        return None
    equal = survey.lower == survey.upper
    spread = ~equal & ~survey.running
    if (
        not (equal.any() and spread.any())
        or (codes := codes_of(survey, column)) is None
    ):
        return None
    of_equal, of_spread = codes.at(equal), codes.at(spread)
    words = worded(set(codes.names))
    if all(words.get(code) is FAILED for code in of_equal):
        return None  # it says that they are exact
    is_count = column.role == "count" or (
        column.numeric
        and not of_equal | of_spread <= {"-1", "0", "1", "2", "3", "4", ""}
    )
    tells_apart = not of_equal & of_spread and len(of_spread) < 3 and len(of_equal) < 5
    if not (
        any(words.get(code) in (RUNNING, LEFT) for code in of_equal)
        and column.role != "label"
    ) and (is_count or not tells_apart or column.role == "condition"):
        return None
    finding = _as_status(survey, column, codes, Force.STOP)
    choices = finding.choices
    if not finding.sure:  # the rows may after all be exact
        all_failed = {
            **survey.option("event", column),
            "failure": tuple(sorted(codes.names)),
        }
        choices = [*choices, *[all_failed] * (all_failed not in choices)]
    return finding._replace(
        evidence="tells the rows with equal bounds from the intervals, so they may not be "
        "exact failures",
        choices=choices,
        cure="" if finding.sure else say("Read it with {--event}."),
    )


def marked_labels(survey: Survey, column: Column) -> Finding | None:
    """A label such as A5* often marks a run-out."""
    if column.numeric or {"event", "upper", "found"} & set(survey.roles):
        return None
    marked = [
        str(c).endswith(("*", "+", "†")) and len(str(c)) > 1 for c in column.sample
    ]
    if not any(marked) or all(marked):
        return None
    codes = Codes.of(
        np.array(
            [str(c)[-1:] in ("*", "+", "†") for c in column.at(survey.rows)], object
        )
    )
    if repeats_the_status(survey, codes):
        return None
    cure = say(
        "If it means a run-out, write those lives as 2500+ instead. If not, name the lives "
        "with {--column}."
    )
    return Finding("has a mark on some cells", Force.ASK, cure=cure)


def status(survey: Survey, column: Column) -> Finding | None:
    if "found" in survey.roles:
        return None
    if "event" in survey.roles:
        return _second_status(survey, column)
    if column.dated:  # as for a date of failure, left empty for the others
        if not means_failure(column.name) or np.isin(survey.rows, column.rows).all():
            return None
        codes, force = Codes.of(column.at(survey.rows)), Force.ASK
        return _as_status(survey, column, codes, force)
    is_worded = not column.numeric and _speaks_of_survival(survey, column)
    if (few := codes_of(survey, column)) is None:
        cure = say("Give the status a column of its own, for {--event}.")
        return (
            Finding("speaks of survivors", Force.ASK, cure=cure) if is_worded else None
        )
    found = Force.ASK if is_worded else _force_of_codes(column, few, survey.times)
    if found is None or _agrees(survey, column, few):
        return None
    if "upper" in survey.roles and not worded(set(few.names)):
        # Bounds say much themselves, but an open one may be a time with its kind elsewhere.
        if found < Force.ASK or column.role == "label":
            return None
        found = Force.SILENT if repeats_the_status(survey, few) else Force.WARN
    elif "upper" not in survey.roles and repeats_the_status(survey, few):
        return None
    return _as_status(survey, column, few, found)


def _second_status(survey: Survey, column: Column) -> Finding | None:
    if (
        column.numeric
        or column.role == "label"
        or not (codes := codes_of(survey, column))
    ):
        return None
    if not any(map(hints_at_survival, codes.at(~survey.running))):
        return None
    cure = f"Check it against column {survey.roles['event']}."
    return Finding("speaks of survival for a unit that failed", Force.WARN, cure=cure)


def repair_log(survey: Survey, column: Column) -> Finding | None:
    """In a log of repairs each unit recurs at rising ages, and is last seen once."""
    if (
        column.topic not in (None, "unit", "label")
        or column.dated
        or "weights" in survey.roles
    ):
        return None
    part = slice(50_000)
    rows, times = survey.rows[part], survey.times[part]
    units = Codes.of(column.at(rows))
    if "" in units.names or not 1 < len(units.names) < rows.size:
        return None
    order = np.argsort(units.places, kind="stable")
    steps = np.diff(times[order])[np.diff(units.places[order]) == 0]
    if (
        not ((steps >= 0).all() or (steps <= 0).all())
        or 2 * np.count_nonzero(steps) <= steps.size
    ):
        return None
    order = np.lexsort((times, units.places))
    is_last = np.zeros(rows.size, bool)
    is_last[order] = np.diff(units.places[order], append=-1) != 0
    has_words = has_ends = False
    for other in survey.table.columns[:20]:
        if other is column or len(set(other.sample)) > 20:
            continue
        codes = Codes.of(other.at(rows))
        if (
            other.topic in ("stress", "group")
            and len(set(zip(units.places, codes.places, strict=True))) == rows.size
        ):
            return None  # the units are numbered afresh at each level
        last, earlier = codes.at(is_last), codes.at(~is_last)
        is_closed = len(last) == 1 and not last & earlier
        is_closed &= not other.numeric or last | earlier <= {"0", "1", "2"}
        has_ends |= is_closed and (len(units.names) > 2 or bool(_END.search(min(last))))
        is_repair = [_REPAIR.search(plain(word)) for word in (*earlier, other.name)]
        has_words |= any(is_repair) and other is not survey.roles["column"]
    if _REPAIR.search(plain(column.name)) or worded(set(units.names)):
        return None  # this is the status, not the unit
    if not (has_words or has_ends or column.topic == "unit"):
        return None
    return Finding(
        "has units that recur at rising ages, as in a log of repairs",
        Force.STOP if has_words and (has_ends or column.topic == "unit") else Force.ASK,
        cure="Such rows are not lives of separate units. Give each unit one row: its age "
        "at its first failure, or when last seen without one. If a repair makes it as "
        "new, give the times between repairs instead, the last as still running.",
    )
