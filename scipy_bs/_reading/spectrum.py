"""A load spectrum from a table: a column for each stress, and one of counts."""

from collections.abc import Sequence

import numpy as np

from .._notes.note import Note
from .._notes.text import counted, for_shell, listed, shown
from .._regression.stress_names import is_temperature, named_scale
from .._special.logmath import Array
from .columns import Numbers, read_numbers
from .formats.files import grid_of, read_bytes
from .formats.layout import check_layout
from .lifetimes import Reading, Stress, read_stress
from .request import DECIMAL_MARKS, ReadOptions
from .table import Column, Table, build_table, counts_rows
from .values import decimal_mark
from .words import unit_in_header

_SHARES = r"share|fraction|percent\w*|pct|proportion"
_COUNTS = rf"n|ni|occurrences?|frequency|{_SHARES}"
# Units that convert into each other, by their size.
_SIZES = (
    {"cycles": 1, "kilocycles": 1e3, "million cycles": 1e6},
    {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800},
)


def _stress_column(table: Table, stress: Stress, is_only: bool) -> Column:
    found = [c for c in table.columns if c.name.casefold() == stress.name.casefold()]
    if is_only and not found:
        found = [c for c in table.columns if c.topic == "stress" or c.is_named("range")]
        found = [
            c for c in found if is_temperature(c.name) == is_temperature(stress.name)
        ]
        found = [c for c in found if not c.is_named("mean")]
    if len(found) != 1:
        raise ValueError(
            f"It needs one column named {shown(stress.name)}, and has "
            f"{listed(table.columns, 8)}. Rename its column, or add one."
        )
    return found[0]


def _terms(stress: Stress) -> tuple[str, str]:
    """Return whether its header says amplitude or range, and its unit."""
    kinds = (word for word in ("amplitude", "range") if word in stress.name.casefold())
    unit = stress.unit or unit_in_header(stress.name, of_stress=True)
    return next(kinds, ""), named_scale(f"{stress.name} {unit}") or unit.casefold()


def _doubts(column: Column, own: Stress, tested: Stress) -> list[str]:
    """Refuse a stress that is stated in other terms than the test's, or say if it may be."""
    for first, second in zip(_terms(own), _terms(tested), strict=True):
        if first and second and first != second:
            raise ValueError(
                f"Column {column} and the test's {shown(tested.name)} give the stress in "
                "different terms. Convert one, and rename it."
            )
    doubt = (
        f"column {column} was taken for the test's {shown(tested.name)}, but only one is named "
        "as a range, which is twice the amplitude. Check that both are alike, and name them so."
    )
    return [doubt] * ({_terms(own)[0], _terms(tested)[0]} == {"range", ""})


def _count_column(table: Table, used: Sequence[Column]) -> Column:
    rest = [c for c in table.columns if c not in used and c.numeric]
    named = [c for c in rest if c.topic in ("life", "count") or c.is_named(_COUNTS)]
    if not named:
        named = [c for c in rest if c.topic is None and not counts_rows(c.cells)]
    if len(named) != 1:
        raise ValueError(
            f"It needs one column with the cycles at each level, and has "
            f"{listed(table.columns, 8)}. Name it 'cycles', and remove any other counts."
        )
    if named[0].is_named("cum\\w*|exceed\\w*"):
        raise ValueError(
            f"Column {named[0]} is cumulative. Give the cycles at each level."
        )
    return named[0]


def _cycles(counts: Column, numbers: Numbers, of_lives: str) -> tuple[Array, list[str]]:
    """Return the counts in the unit of the lives, or else as shares, and any doubt."""
    unit, values = numbers.unit or unit_in_header(counts.name), numbers.values
    for sizes in _SIZES:
        if {unit, of_lives} <= set(sizes):
            return values * sizes[unit] / sizes[of_lives], []
    is_share = counts.is_named(_SHARES) or "%" in counts.with_unit
    if not is_share and (unit == of_lives or not (unit and of_lives)):
        return values, []
    doubt = (
        f"column {counts} is not in the unit of the lives, {of_lives}, so only its "
        "proportions were used. If those differ in that unit, convert it."
    )
    return values / (values.sum() or 1), [doubt] * (not is_share)


def _read(table: Table, reading: Reading, decimal: str) -> Reading:
    is_only = len(reading.stresses) == 1
    columns = [_stress_column(table, stress, is_only) for stress in reading.stresses]
    counts = _count_column(table, columns)
    used = {f"stress {i}": c.number for i, c in enumerate(columns, 1)}
    used["weights"] = counts.number
    check_layout(table.layout, used, table.rows, table.remarks, table.warnings)
    cells = (cell for column in (*columns, counts) for cell in column.cells)
    mark = DECIMAL_MARKS.get(decimal) or decimal_mark(cells, table.delimiter == ";")
    numbers = read_numbers(counts, table.rows, mark)
    for row in table.rows[numbers.values < 0][:1]:
        raise ValueError(f"Row {row} has a negative count in {counts}. Correct it.")
    levels, (cycles, doubts) = {}, _cycles(counts, numbers, reading.data._unit)
    for column, tested in zip(columns, reading.stresses, strict=True):
        own = read_stress(column, str(column.number), table.rows, mark)
        doubts += _doubts(column, own, tested)
        levels[tested.name] = own.values
    doubts += [
        f"column {column} is not used. If it changes the damage, correct the stress for it."
        for column in table.columns
        if column not in (*columns, counts)
        and (column.is_named("mean") or column.topic == "stress")
        and np.any(column.numbers(table.rows))
    ]
    said = (
        f"{counted(table.rows.size, 'level')} in {listed(columns)}, counted in {counts}"
    )
    warnings = (Note("spectrum_in_doubt", doubt=doubt) for doubt in doubts)
    return reading._replace(
        spectrum=(levels, cycles),
        remarks=[
            *reading.remarks,
            f"The spectrum has {said}.",
            *table.remarks,
        ],
        warnings=[*reading.warnings, *table.warnings, *warnings],
    )


def with_spectrum(reading: Reading, name: str, request: ReadOptions) -> Reading:
    """Add the spectrum in this file to a reading of the test."""
    options = ReadOptions(decimal=request.decimal)
    try:
        table = build_table(grid_of(read_bytes(name), options), options)
        return _read(table, reading, request.decimal or "")
    except ValueError as error:
        cause = f"In the spectrum {shown(name, 80)}: {for_shell(error)}"
        raise ValueError(cause) from None
