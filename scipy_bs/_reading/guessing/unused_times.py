"""Rules that notice times which are not used, or are not what they were taken for."""

import numpy as np

from ..._data.states import mentions_failure
from ..._notes.text import say
from ..._special.logmath import Array
from ..header import Kind
from ..request import Options
from ..table import Column
from ..words import unit_in_header
from .roles import (
    ENTRY,
    LOWER,
    TRUNCATION,
    UNTIL,
    UPPER,
    holds_stresses,
    is_chained,
    is_named_life,
)
from .survey import Finding, Force, Survey

_INSPECTION = r"insp\w*|exam\w*|check(ed)?|found|findings?"


def inspections(survey: Survey) -> Finding | None:
    """A time is that of an inspection, by its name or as survivors share each one."""
    life, event = survey.roles["column"], survey.roles.get("event")
    failed = survey.lower == survey.upper
    if event is None or "upper" in survey.roles or not (failed | survey.running).all():
        return None
    if not failed.any() or not survey.running.any():
        return None
    evidence = "may hold the times of inspections, by which the failed units had failed"
    choices, times = [{"inspected": True}], set(survey.times[failed])
    if holds_stresses(life, survey.times, failed):
        evidence = (
            "may hold the stresses at which specimens broke or held, as in a staircase"
        )
        return Finding(evidence, Force.WARN, choices, True, code="inspected_as_exact")
    if life.is_named(_INSPECTION) or event.is_named(_INSPECTION):
        return Finding(evidence, Force.WARN, choices, code="inspected_as_exact")
    if len(times) > 2 and times <= set(survey.times[survey.running]):
        return Finding(evidence, Force.SILENT, choices)
    return None


def not_lives(survey: Survey) -> Finding | None:
    """A name can show that the numbers are made from lives, and are none themselves."""
    life = survey.roles["column"]
    if life.is_named(r"^(log|ln|lg)( 10)? \w+|^log[nt]"):
        evidence, cure = "may hold logarithms", "If so, give the lives themselves."
    elif life.is_named("cum|cumulative") and (np.diff(survey.times) >= 0).all():
        evidence = "may hold the ages of one machine at its repairs"
        cure = "If so, and if a repair makes it as new, give the times between repairs."
    else:
        return None
    return Finding(evidence, Force.WARN, cure=cure, code="not_lives")


def other_times(survey: Survey, column: Column) -> Finding | None:
    """Failures and survivors may each have a column of their own."""
    life, is_dated = survey.roles["column"], "start" in survey.roles
    if column.role == "label" or not (column.dated if is_dated else column.numeric):
        return None
    is_beside = np.isin(column.rows, life.rows if is_dated else survey.rows)
    is_timed = is_named_life(column) and not is_dated
    if not is_beside.any() or (is_timed and not is_beside.all()):
        evidence = f"has times where {life} has none"
    elif (
        is_timed
        and mentions_failure(column.name)
        and column.rows.size < survey.rows.size
        and not survey.running.any()
    ):
        evidence = "has a time of failure for only some units"
    else:
        return None
    cure = say("Put each unit's last time in one column, with another for {--event}.")
    return Finding(evidence, Force.WARN, cure=cure)


def _constrains(low: Array, high: Array) -> bool:
    """Whether ages in this order on every row overlap, and are not just proportional."""
    if low.size < 6 or not low.max() > high.min() or not (np.ptp(low) and np.ptp(high)):
        return False
    return bool(
        np.corrcoef(low.argsort().argsort(), high.argsort().argsort())[0, 1] < 0.95
    )


def _below(survey: Survey, column: Column, ages: Array, times: Array) -> Finding | None:
    """Ages below every life are those at entry, or at the last sight of the unit whole."""
    if "entry" in survey.roles:
        return None
    life, choices = survey.roles["column"], [survey.option("entry", column)]
    is_third = "upper" in survey.roles and is_named_life(column) and np.ptp(ages)
    if is_third or column.is_named(f"{ENTRY}|{TRUNCATION}"):
        return Finding("looks like ages at entry", Force.WARN, choices, sure=True)
    is_timed = is_named_life(column) and _constrains(ages, times)
    if not (is_timed or (column.is_named(LOWER) and column.role in (None, "life"))):
        return None
    if "upper" not in survey.roles:
        choices.append(
            {**survey.option("column", column), **survey.option("upper", life)}
        )
    evidence = "lies below every life, as ages at entry or lower bounds do"
    return Finding(evidence, Force.WARN, choices)


def _above(survey: Survey, column: Column, ages: Array, times: Array) -> Finding | None:
    """Ages above every life are upper bounds, or limits on what was recorded."""
    life, is_until = survey.roles["column"], column.is_named(f"{UNTIL}|{TRUNCATION}")
    is_timed = column.role is None or is_named_life(column)
    choices: list[Options] = []
    is_partial = is_named_life(column) and not (ages > times).all()
    if (
        "upper" not in survey.roles
        and not is_until
        and is_timed
        and (ages > times).any()
    ):
        is_named = life.is_named(LOWER) and column.is_named(UPPER)
        if is_named or is_partial or is_chained(life, column):
            choices.append(survey.option("upper", column))
    if choices:
        return Finding("could hold upper bounds", Force.WARN, choices)
    if "until" in survey.roles or survey.running.any():
        return None
    if (
        is_until
        or column.is_named("warranty")
        or (is_timed and _constrains(times, ages))
    ):
        evidence = "lies above every life, as if only failures by then were on record"
        return Finding(evidence, Force.WARN, [survey.option("until", column)], is_until)
    return None


def _times_another(survey: Survey, column: Column) -> bool:
    """Whether a column is in another unit than the lives, as a time is beside cycles."""
    own, life = (unit_in_header(c.name) for c in (column, survey.roles["column"]))
    is_clock = not own and column.is_named("time|duration") and life.endswith("cycles")
    return bool(own and life and own != life and "(" not in own + life) or is_clock


def limits_of_life(survey: Survey, column: Column) -> Finding | None:
    if "start" in survey.roles:
        roles = [
            role
            for role, name in (("entry", ENTRY), ("until", UNTIL))
            if role not in survey.roles and column.is_named(f"{name}|{TRUNCATION}")
        ]
        choices = [survey.option(role, column) for role in roles]
        return Finding("may limit the record", Force.WARN, choices) if roles else None
    if (
        Kind.NUMBER not in column.kinds
        or column.dated
        or _times_another(survey, column)
    ):
        return None
    ages, times = survey.numbers(column), survey.times[survey.some]
    known = np.isfinite(ages)
    if not known.any():
        return None
    if (ages <= times)[known].all():
        return _below(survey, column, np.nan_to_num(ages), times)
    if (ages >= times)[known].all():
        return _above(survey, column, ages, times)
    if column.is_named(TRUNCATION):
        cure = say("Give each side its own column, for {--entry} and {--until}.")
        return Finding("looks like truncation on both sides", Force.WARN, cure=cure)
    if column.is_named(ENTRY) and "entry" not in survey.roles:
        return Finding(
            "looks like ages at entry", Force.WARN, [survey.option("entry", column)]
        )
    if column.name.casefold() == f"{survey.roles['column'].name.casefold()}2":
        cure = say("If so, empty it for other rows, and pass it as {--upper}.")
        return Finding("may hold the ends of intervals", Force.WARN, cure=cure)
    return None
