"""A load spectrum from a table: a column for each stress, and one of counts."""

from collections.abc import Sequence

import numpy as np

from .._notes.text import for_shell, listed, shown
from .._regression.stress_names import named_scale
from .._special.logmath import Array
from .columns import read_numbers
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
    if len(found) != 1:
        raise ValueError(
            f"It needs one column named {shown(stress.name)}, and has "
            f"{listed(table.columns, 8)}. Give the stress that name in its header."
        )
    return found[0]


def _check_alike(column: Column, own: Stress, tested: Stress) -> None:
    """Refuse a stress that is stated in other terms than the test's."""

    def terms(name: str, unit: str) -> tuple[str | None, ...]:
        kinds = (word for word in ("amplitude", "range") if word in name.casefold())
        unit = unit or unit_in_header(name, of_stress=True)
        scale = named_scale(f"{name} {unit}")
        return next(kinds, None), scale or unit.casefold()

    for first, second in zip(
        terms(own.name, own.unit), terms(tested.name, tested.unit), strict=True
    ):
        if first and second and first != second:
            raise ValueError(
                f"Column {column} and the test's {shown(tested.name)} give the stress in "
                "different terms. Convert one, and rename it."
            )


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


def _read(
    table: Table, reading: Reading, decimal: str
) -> tuple[dict[str, Array], Array, list[str]]:
    is_only = len(reading.stresses) == 1
    columns = [_stress_column(table, stress, is_only) for stress in reading.stresses]
    counts = _count_column(table, columns)
    used = {f"stress {i}": c.number for i, c in enumerate(columns, 1)}
    remarks = check_layout(table.layout, used | {"weights": counts.number}, table.rows)
    cells = (cell for column in (*columns, counts) for cell in column.cells)
    mark = DECIMAL_MARKS.get(decimal) or decimal_mark(cells, table.delimiter == ";")
    levels = {}
    for column, tested in zip(columns, reading.stresses, strict=True):
        own = read_stress(column, str(column.number), table.rows, mark)
        _check_alike(column, own, tested)
        levels[tested.name] = own.values
    numbers = read_numbers(counts, table.rows, mark)
    for row in table.rows[numbers.values < 0][:1]:
        raise ValueError(f"Row {row} has a negative count in {counts}. Correct it.")
    unit, of_lives = numbers.unit or unit_in_header(counts.name), reading.data._unit
    pairs = (
        sizes[unit] / sizes[of_lives]
        for sizes in _SIZES
        if {unit, of_lives} <= set(sizes)
    )
    said = f"{np.size(table.rows):,} levels in {listed(columns)}, with their counts in {counts}"
    is_share = counts.is_named(_SHARES) or "%" in counts.with_unit
    factor = 1 / (numbers.values.sum() or 1) if is_share else next(pairs, 1)
    return (
        levels,
        numbers.values * factor,
        [f"The spectrum has {said}.", *remarks],
    )


def with_spectrum(reading: Reading, name: str, request: ReadOptions) -> Reading:
    """Add the spectrum in this file to a reading of the test."""
    options = ReadOptions(decimal=request.decimal)
    try:
        table = build_table(grid_of(read_bytes(name), options), options)
        levels, cycles, remarks = _read(table, reading, request.decimal or "")
    except ValueError as error:
        raise ValueError(
            f"In the spectrum {shown(name, 80)}: {for_shell(error)}"
        ) from None
    return reading._replace(
        spectrum=(levels, cycles),
        remarks=[*reading.remarks, *remarks, *table.remarks],
        warnings=[*reading.warnings, *table.warnings],
    )
