"""Columns that no option names, and that could change the answer.

Each rule looks at one column and gives its evidence. The first to find anything speaks.
"""

from collections.abc import Callable

import numpy as np
from scipy import stats

from ..._data.life_data import subset
from ..._notes.text import Text, listed, options, say, shown
from ..._regression.limit import LIMITS
from ..._regression.stress_names import is_temperature, named_scale
from ..._regression.terms import TEMPERATURE_SCALES
from ..._results.difference import difference
from ..._special.logmath import Array
from ..lifetimes import labels_of
from ..request import Options
from ..status import Codes
from ..table import Column, counts_rows
from ..words import MULTIPLIERS, time_unit
from . import unused_counts, unused_status, unused_times
from .roles import (
    MOST_COLUMNS,
    TRUNCATION,
    falls_steeply,
)
from .survey import Finding, Force, Survey
from .varying_loads import changed_in_retests, is_spectrum, steps_by

# Chance alone flags one column in a hundred.
_SIGNIFICANT = 0.01
# Rank correlations with the lives: one that matters, and one of a column made from them.
_LEAST_TREND, _SAME = 0.15, 0.995
_MOST_GROUPS, _MOST_BATCHES = 20, 40
_NO_LABELS = "mode", "status", "life", "count", "date"
_BATCH = r"(batch|lot|heat|melt|cast|charge|schmelze|los)(e?s)?"


def mixed_units(survey: Survey, column: Column) -> Finding | None:
    units = {MULTIPLIERS.get(str(c)) or time_unit(str(c)) for c in column.sample}
    if None in units or len(units) < 2:
        return None
    # Single letters may be anything else.
    are_letters = max(len(str(cell)) for cell in column.sample) == 1
    if (
        are_letters
        and (found := unused_status.status(survey, column))
        and found.force >= Force.ASK
    ):
        return None
    names = listed([*map(shown, dict.fromkeys(column.sample))], 3)
    return Finding(
        f"holds different units: {names}",
        Force.ASK if are_letters else Force.STOP,
        cure=f"Put {survey.roles['column']} in one.",
    )


def steps(survey: Survey, column: Column) -> Finding | None:
    if "unit" in survey.roles:
        return None
    if not (found := steps_by(survey.table, column)):
        if not changed_in_retests(survey.table, column, survey.rows, survey.running):
            return None
        cure = say(
            "If so, add a column with each unit's age at the start of the step, give its "
            "age at the end as the time, and pass {--entry} and {--unit}."
        )
        evidence = "repeats units at other stresses, as in a step-stress test"
        return Finding(evidence, Force.ASK, cure=cure, code="not_lives")
    choices = [found.options(survey.table, survey.roles)]
    if survey.request.lives_only:
        advice = "Give its labels to regress or compare as unit=."
        return Finding(found.evidence, Force.WARN, choices, True, advice)
    return Finding(found.evidence, Force.STOP, choices, True)


def spectrum(survey: Survey, column: Column) -> Finding | None:
    if column.topic != "stress" or survey.running.any():
        return None
    if not is_spectrum(survey.numbers(column), survey.times[survey.some]):
        return None
    cure = say(
        "If so, it holds no lives: give it {to under()|as --spectrum}, beside the lives of a "
        "test. If these are lives, use {--stress}."
    )
    evidence = "has one row for each level, with counts like those of a load spectrum"
    return Finding(evidence, Force.ASK, cure=cure)


def _follows(values: Array, other: Array) -> bool:
    """Whether they rise together or against each other, with ties in the same places."""
    own, theirs = (np.unique(x, return_inverse=True)[1] for x in (values, other))
    return np.array_equal(own, theirs) or np.array_equal(own, own.max() - theirs)


def _restates_stress(survey: Survey, column: Column) -> bool:
    """Whether a column has a level for each of a stress in use, and so adds nothing."""
    if column.is_named(_BATCH):  # its units are still not independent
        return False
    codes = Codes.of(column.at(survey.rows[survey.some])).places
    for stress in survey.reading.stresses:
        levels = np.unique(stress.values[survey.some], return_inverse=True)[1]
        is_matched = (
            len({*zip(codes, levels, strict=True)}) == len({*codes}) == len({*levels})
        )
        if column.numeric and stress.values.dtype.kind == "f" and levels.max() > 1:
            with np.errstate(invalid="ignore"):  # a load measured for each stress
                both = survey.numbers(column), stress.values[survey.some]
                if np.corrcoef(*both)[0, 1] > _SAME:
                    return True
        if is_matched and (
            2 * levels.max() < levels.size or _follows(survey.numbers(column), levels)
        ):
            return True
    return False


def harmless(survey: Survey, column: Column) -> Finding | None:
    """A copy of the times or a stress adds nothing, nor does the side of a truncation."""
    is_copy = column.numeric and np.array_equal(
        survey.numbers(column), survey.times[survey.some]
    )
    is_side = column.is_named(TRUNCATION) and not column.numeric and not column.dated
    is_level = column.topic in (None, "stress", "condition", "group", "label")
    is_copy |= column.is_named("^failure (no|nr|order|index|id)$")  # their ranks
    is_idle = is_copy or is_side or (is_level and _restates_stress(survey, column))
    return _ACCOUNTED if is_idle else None


def _pvalue(
    survey: Survey, values: Array, relation: str, kept: Array | slice = slice(None)
) -> float:
    if "unit" in survey.roles:  # the rows are steps, and no lives
        return 1.0
    stresses = survey.reading.stresses
    columns = {stress.name: stress.values[survey.some][kept] for stress in stresses}
    terms = {stress.name: stress.relation for stress in stresses}
    if (groups := survey.reading.labels.get("by")) is not None:
        columns["\0"], terms["\0"] = groups[survey.some][kept], "category"
    data = subset(survey.some_data, kept)
    test = difference(data, values[kept], relation, columns, terms)
    return 1.0 if test is None else test.pvalue


def _differ(
    survey: Survey, pvalue: float, choices: list[Options], sure: bool
) -> Finding:
    cure = Text(
        "Fit each level apart, or use regress.",
        f"To tell them apart, add: {options(**choices[0]).shell}",
    )
    evidence = f"has levels by which the lives differ (p = {pvalue:.2g})"
    if survey.request.lives_only:
        choices, sure = [{}], True
    return Finding(evidence, Force.WARN, choices, sure, cure, code="lives_differ")


def _relations(column: Column, levels: Array) -> list[str]:
    if scale := named_scale(column.with_unit):
        return [f":{scale}"]
    if is_temperature(column.name):
        return [f":{relation}" for relation in (*TEMPERATURE_SCALES, "linear")]
    return ["" if levels.min() > 0 else ":linear"]


def stress(survey: Survey, column: Column) -> Finding | None:
    """Life changes along a column that is named as a stress, or falls as on an S-N curve."""
    topic = column.topic or (named_scale(column.with_unit) and "stress")
    if topic not in (None, "stress") or len(set(column.sample)) < 2:
        return None
    levels = survey.numbers(column)
    if not np.isfinite(levels).all():
        return None
    are_codes = set(levels) <= {1, 2, 3, 4}
    is_steep = not are_codes and falls_steeply(levels, survey.times[survey.some])
    if topic is None and not is_steep:
        return None
    key = survey.table.key(column)
    choices: list[Options] = [
        {"stress": (key + r,)} for r in _relations(column, levels)
    ]
    pvalue = _pvalue(survey, levels, "log" if levels.min() > 0 else "linear")
    finding = _differ(survey, pvalue, choices, len(choices) == 1)
    if pvalue < _SIGNIFICANT:
        return finding
    if is_steep and not survey.reading.stresses:
        return finding._replace(evidence="rises as the lives fall steeply")
    if topic is None:
        return None
    return finding._replace(
        evidence="is named like a stress, and varies", sure=survey.request.lives_only
    )


def trend(survey: Survey, column: Column) -> Finding | None:
    """Life changes along any other column of numbers, which is no function of the life."""
    distinct = len({*column.sample})
    is_measured = (
        column.topic == "status" and distinct > 4
    )  # as is the size of a defect
    if not column.numeric or not (
        column.topic in (None, "condition", "life") or is_measured
    ):
        return None
    levels, times = survey.numbers(column), survey.times[survey.some]
    kept = np.isfinite(levels)
    if (
        len({*levels[kept]}) < 3
        or 2 * kept.sum() < kept.size
        or counts_rows(column.cells)
    ):
        return None
    # A life in other units, or its rank, follows it but for rounding.
    likeness = stats.spearmanr(levels[kept], times[kept]).statistic
    is_restated = abs(likeness) >= _SAME and column.topic != "condition"
    # Another time that grows with the life, and was not set, is an outcome of the test.
    is_outcome = column.topic in ("life", "status") and 2 * distinct > len(
        column.sample
    )
    if not abs(likeness) > _LEAST_TREND or is_restated or (is_outcome and likeness > 0):
        return None
    relation = "log" if levels[kept].min() > 0 else "linear"
    if (pvalue := _pvalue(survey, levels, relation, kept)) >= _SIGNIFICANT:
        return None
    choice = {
        "stress": (survey.table.key(column) + ":linear" * (relation == "linear"),)
    }
    finding = _differ(survey, pvalue, [choice], False)
    if kept.all():
        return finding
    cure = say(
        "To use it, fill in its empty cells, and add: {hint}", hint=options(**choice)
    )
    return finding._replace(choices=[{}], sure=True, cure=cure)


def batch(survey: Survey, column: Column) -> Finding | None:
    """Lives differ by a column that is named like a batch."""
    if not column.is_named(_BATCH) or {"cause", "batch"} & set(survey.roles):
        return None
    if any(stress.relation in (*LIMITS, "auto") for stress in survey.reading.stresses):
        return None
    if column.topic in _NO_LABELS or counts_rows(column.cells):
        return None
    # The test grows with the cube of the number of batches, and the first ones will do.
    labels = labels_of(column, survey.rows[survey.some]).astype(str)
    names = [name for name in dict.fromkeys(labels) if name][:_MOST_BATCHES]
    kept = np.isin(labels, names)
    if not 1 < len(names) < kept.sum():
        return None
    # To ignore batches is unsafe, so they need less evidence.
    if (pvalue := _pvalue(survey, labels, "category", kept)) >= 5 * _SIGNIFICANT:
        return None
    key = survey.table.key(column)
    cure = say(
        "For a unit from a new batch, {fill}{give safe_life the labels as batch=|add: }{hint}",
        fill="fill in its empty cells and " * ("" in labels),
        hint=Text(".", options(batch=key).shell),
    )
    finding = _differ(survey, pvalue, [{} if "" in labels else {"batch": key}], True)
    return finding._replace(cure=cure, code="batches_differ")


def group(survey: Survey, column: Column) -> Finding | None:
    """Lives differ between the levels of a label. A mode of failure is no such label."""
    if column.topic in _NO_LABELS or column.dated:
        return None
    codes = unused_status.codes_of(survey, column)
    if codes is None or not 1 < len(codes.names) <= min(
        _MOST_GROUPS, len(survey.rows) / 2
    ):
        return None
    if (
        "" in codes.names
        or counts_rows(column.cells)
        or unused_status.repeats_the_status(survey, codes)
    ):
        return None
    pvalue = _pvalue(survey, labels_of(column, survey.rows[survey.some]), "category")
    if pvalue >= _SIGNIFICANT:
        return None
    key = survey.table.key(column)
    if "by" in survey.roles:
        return _differ(survey, pvalue, [{"stress": (f"{key}:category",)}], False)
    return _differ(survey, pvalue, [{"by": key}], True)


# A column that a rule knows to be harmless.
_ACCOUNTED = Finding("", Force.SILENT)
_RULES: tuple[Callable[[Survey, Column], Finding | None], ...] = (
    mixed_units,
    steps,
    spectrum,
    unused_times.other_times,
    harmless,
    unused_times.limits_of_life,
    unused_status.repair_log,
    unused_status.equal_bounds,
    stress,
    unused_counts.tally,
    unused_status.marked_labels,
    unused_status.status,
    unused_counts.counts,
)


def _finding(survey: Survey, column: Column) -> Finding | None:
    found = next(filter(None, (rule(survey, column) for rule in _RULES)), None)
    if found is _ACCOUNTED:
        return None
    if found and (
        found.sure or found.needed or not found.choices or "stress" in found.choices[0]
    ):
        return found
    # A column that only may be something else may as well be a group.
    differing = batch(survey, column) or group(survey, column) or trend(survey, column)
    if found is None or differing is None:
        return found or differing
    choices = [*differing.choices, *found.choices]
    if found.force <= Force.WARN:
        return differing._replace(
            choices=choices[::-1] if column.numeric else choices,
            sure=False,
            needed=True,
        )
    evidence = f"{found.evidence}, or {differing.evidence}"
    return found._replace(evidence=evidence, choices=choices, needed=True)


def findings(survey: Survey) -> dict[Column, Finding]:
    """Return what the rules find, the most pressing first."""
    found = {c: f for c in survey.unused[:MOST_COLUMNS] if (f := _finding(survey, c))}

    if misread := unused_times.not_lives(survey) or unused_times.inspections(survey):
        found[survey.roles["column"]] = misread

    def urgency(column: Column) -> tuple[bool, ...]:
        finding = found[column]
        is_ending = finding.force >= Force.ASK and not finding.choices
        # Lives can be seen to differ only once they are rightly read.
        is_split = any(
            {"by", "batch", "stress"} & choice.keys() for choice in finding.choices[:1]
        )
        is_found = any("found" in choice for choice in finding.choices)
        is_worded = finding.sure and "failure" not in finding.choices[0]
        return (
            is_ending,
            is_found,
            any("unit" in choice for choice in finding.choices),
            finding.sure and not is_split,
            is_worded and not is_split,
            finding.needed and not is_split,
            finding.force >= Force.ASK,
            is_split,
        )

    return {c: found[c] for c in sorted(found, key=urgency, reverse=True)}
