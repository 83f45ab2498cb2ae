"""Rules that notice an unused column which counts units."""

import re

import numpy as np

from ..._data.states import means_failure, mentions_failure
from ..._notes.note import Note
from ..._notes.text import listed, say
from ..table import Column, counts_rows
from .survey import Finding, Force, Survey

_COUNT = re.compile(
    r"[x×] ?\d+|\d+ ?([x×]|units?|pcs\.?|pieces?|specimens?|off)", re.IGNORECASE
)
# These also name a mass, a rate of loading, a force or a number of cycles.
_VAGUE = r"^(weights?|wt|freq|frequency|n|number|num|nombre)$"
_INSPECTED = r"inspect\w*|examined|checked|tested|sampled|geprüft"
_SINCE_LAST = r"new|newly|since|found|detected|cum\w*|additional"


def _is_whole(survey: Survey, column: Column) -> bool:
    if not column.numeric or column.role not in (None, "count", "status"):
        return False
    numbers = survey.numbers(column)
    numbers = numbers[np.isfinite(numbers)]
    return bool(numbers.size and ((numbers >= 0) & (numbers % 1 == 0)).all())


def _is_tally(survey: Survey, column: Column) -> bool:
    """Whether a column counts the units in one state, as "cracked" or "suspended" does."""
    is_named = mentions_failure(column.name) or means_failure(column.name) is False
    if counts_rows(column.cells) and column.role != "count":
        return False
    if not (is_named and _is_whole(survey, column)) or column.is_named(
        "mode|code|type"
    ):
        return False
    largest = np.nanmax(survey.numbers(column))
    if column.is_named("event|cens|censor|censoring"):
        return bool(largest > 4)
    return bool(
        largest > (1 if column.role == "count" or _totals(survey, column) else 2)
    )


def _totals(survey: Survey, tally: Column) -> list[Column]:
    """Return the columns that could hold the units among which `tally` counts."""
    given = [survey.roles["weights"]] if "weights" in survey.roles else []
    return [
        column
        for column in given or survey.unused[:20]
        if column is not tally
        and _is_whole(survey, column)
        and not counts_rows(column.cells)
        and means_failure(column.name) is None
        and not mentions_failure(column.name)
        and (survey.numbers(column) >= survey.numbers(tally)).all()
    ]


def tally(survey: Survey, column: Column) -> Finding | None:
    """Failures counted at each time were found at an inspection, or are exact."""
    if "found" in survey.roles or not _is_tally(survey, column):
        return None
    is_failed = mentions_failure(column.name)
    is_plain = not {"event", "upper"} & set(survey.roles)
    if is_failed and is_plain and (totals := _totals(survey, column)):
        total, found = survey.numbers(totals[0]), survey.numbers(column)
        # The same units, seen again, are as many as before or fewer by the failures.
        are_followed = np.ptp(total) == 0 or (total[1:] <= (total - found)[:-1]).all()
        sure = len(totals) == 1 and totals[0].is_named(_INSPECTED) and not are_followed
        cure = say(
            "That reading holds only if each unit was inspected once. If the same units "
            "were followed, give a row for each interval, with {--upper} and {--weights}."
        )
        choices = [
            {**survey.option("weights", c), **survey.option("found", column)}
            for c in totals
        ]
        if are_followed and not totals[0].is_named(_INSPECTED) and np.ptp(total):
            choices = []
        evidence = f"counts the failures among the units in {totals[0]}"
        return Finding(
            evidence, Force.ASK, choices, sure, "" if sure else cure, needed=True
        )
    if len(tallies := [c for c in survey.unused[:20] if _is_tally(survey, c)]) > 1:
        cure = say(
            "Give the failures and the others at each time their own rows, with a column "
            "each for {--event} and {--weights}."
        )
        others = listed([c for c in tallies if c is not column])
        return Finding(f"and {others} each count units", Force.ASK, cure=cure)
    if not is_failed:
        cure = say("Give the survivors their own rows, marked for {--event}.")
        return Finding("may hold the survivors' counts or times", Force.ASK, cure=cure)
    if not is_plain or (np.diff(survey.times) < 0).any():
        return None
    cure = say(
        "If so, give a row for each interval between inspections, with its new failures, for "
        "{--column}, {--upper} and {--weights}; and add the survivors, who are missing, with "
        "an empty upper bound. If each failed at just that time, name it with {--weights}."
    )
    evidence = "may hold counts of the failures found at each inspection"
    return Finding(evidence, Force.ASK, cure=cure)


def found_since_last(survey: Survey) -> list[Note]:
    """Warn of counts that are named as found at inspections, but read as exact."""
    column = survey.roles.get("weights")
    if (
        column is None
        or not column.is_named(_SINCE_LAST)
        or (survey.lower < survey.upper).any()
    ):
        return []
    return [Note("found_as_exact", column=str(column))]


def counts(survey: Survey, column: Column) -> Finding | None:
    """Counts are named so, or stand in a table that has each time once."""
    if "weights" in survey.roles or set(column.cells[:1]) == set(column.cells) <= {
        "1",
        "1.0",
        1.0,
    }:
        return None
    choices = [survey.option("weights", column)]
    evidence = "looks like counts of units"
    if not column.numeric:
        if column.role in (None, "count") and any(
            _COUNT.fullmatch(str(c)) for c in column.sample
        ):
            cure = say("Write them as plain numbers, for {--weights}.")
            return Finding(evidence, Force.ASK, cure=cure)
        return None
    is_named = column.role == "count" and not column.is_named(_VAGUE)
    if is_named:
        # A number of cracks may be that on one specimen.
        sure = _is_whole(survey, column) and not mentions_failure(column.name)
        return Finding(evidence, Force.ASK, choices, sure)
    numbers = survey.numbers(column)
    if (
        not _is_whole(survey, column)
        or (column.role == "status" and not mentions_failure(column.name))
        or set(numbers) <= {0, 1}
    ):
        return None
    lower, upper = survey.lower[survey.some], survey.upper[survey.some]
    _, repeats = np.unique(numbers, return_counts=True)
    # A plan of test repeats each of its levels alike.
    is_planned = repeats.min() == repeats.max() > 1
    if column.role != "count" and (is_planned or counts_rows(column.cells)):
        return None
    has_repeats = len(set(zip(lower, upper, strict=True))) < lower.size
    is_binned = "upper" in survey.roles and not has_repeats
    is_sorted = (np.diff(survey.times[survey.some]) >= 0).all()
    is_mostly_one = np.mean(numbers == 1) >= 0.5
    is_round = all(float(f"{time:.2g}") == time for time in lower)
    if column.role == "count":
        is_grouped = is_binned or is_mostly_one or (is_sorted and numbers.min() <= 3)
        return Finding(
            evidence, Force.ASK, choices, bool(is_grouped and not is_planned)
        )
    if is_binned or is_mostly_one or (is_sorted and is_round):
        # Each time stands once for each state, so something must count the units.
        is_paired = (
            not has_repeats and len(set(survey.times)) <= 0.6 * survey.times.size
        )
        sure = (is_binned or is_paired) and len(survey.unused) == 1
        return Finding(evidence, Force.ASK, choices, sure)
    # A table of counts has no need to repeat a row, or to leave a count out.
    if np.isnan(numbers).any() or (has_repeats and len(survey.unused) == 1):
        return None
    return Finding("could hold counts of units", Force.SILENT, choices)
