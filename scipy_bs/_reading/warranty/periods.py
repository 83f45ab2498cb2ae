"""The calendar periods and ages that head the rows and columns of a table of returns."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ..._notes.text import plain
from ..dates import MONTHS, ORDERS, days
from ..grid import Cell
from ..words import unit_in_header

_YEAR, _EPOCH = r"(?P<year>(19|20)\d\d)", date(1970, 1, 1).toordinal()
_MONTH = rf"(?P<name>{'|'.join(MONTHS)})[a-z]*"
_NUMBERED = r"(?P<kind>[mqw])[a-z]{0,6} (?P<number>\d\d?)"
_FORMS = (
    rf"{_MONTH}( (?P<year>\d\d|\d{{4}}))?",
    rf"(?P<year>\d\d|\d{{4}}) {_MONTH}",
    rf"{_YEAR} ?(?P<number>\d\d)",
    rf"{_YEAR} (?P<number>\d)",
    r"(?P<number>\d\d?) (?P<year>\d\d|\d{4})",
    rf"{_YEAR} {_NUMBERED}",
    rf"{_NUMBERED} (?P<year>\d\d|\d{{4}})",
)
IN_A_YEAR = {"months": 12, "quarters": 4, "years": 1}


class Periods(NamedTuple):
    """Each cell's place on one count of periods, or None where it names none."""

    places: list[int | None]
    unit: str
    # Whether they are plain numbers, which may be ages, and no dates.
    are_numbers: bool = False


def _on_calendar(cell: Cell, unit: str, order: str) -> float | None:
    """Return the period that a cell names or lies in. With no year, it is in year 0."""
    if (day := days(cell, order)) is not None:
        when, count = date.fromordinal(_EPOCH + int(day)), IN_A_YEAR.get(unit)
        if count is None:
            return (when.toordinal() - 1) // (7 if unit == "weeks" else 1)
        return count * when.year + (when.month - 1) * count // 12
    words = plain(f"{cell:.0f}" if isinstance(cell, float) else cell)
    if not (
        match := next(filter(None, (re.fullmatch(f, words) for f in _FORMS)), None)
    ):
        return None
    parts = match.groupdict("")
    year = int(parts["year"] or 0) + 2000 * (len(parts["year"]) == 2)
    number = (
        MONTHS.index(parts["name"]) + 1 if parts.get("name") else int(parts["number"])
    )
    count = IN_A_YEAR.get(unit, 53)
    if unit[0] != parts.get("kind", "m") or not 0 < number <= count:
        return None
    if unit == "weeks":
        return (date.fromisocalendar(year, 1, 1).toordinal() - 1) // 7 + number - 1
    return count * year + number - 1


def _as_number(cell: Cell) -> int | None:
    found = re.fullmatch(r"[^\d<>]{0,20}(\d{1,4})(\.0)?[^\d.,]{0,20}", str(cell))
    return int(found[1]) if found else None


def _dated(cells: Sequence[Cell], unit: str, order: str) -> list[int | None]:
    places: list[int | None] = []
    last = 0
    for cell in cells:
        place = _on_calendar(cell, unit, order)
        if (
            place is not None and place < 12
        ):  # a month with no year follows the one before
            place = last + (place - last) % 12
        places.append(None if place is None else (last := int(place)))
    return places


def longest_run(places: Sequence[int | None]) -> range:
    """Return where the most cells in a row name successive periods."""
    breaks = [
        i + 1 for i, (a, b) in enumerate(pairwise(places)) if a is None or b != a + 1
    ]
    return max(map(range, [0, *breaks], [*breaks, len(places)]), key=len)


def periods_in(
    header: Sequence[Cell], labels: Sequence[Cell] = ()
) -> tuple[Periods, Periods]:
    """Read a header in the way that makes its longest run, and the labels of the rows."""
    units = "months", "quarters", "years", "weeks", "days"

    def numbered(cells: Sequence[Cell]) -> Periods:
        stated = {unit_in_header(re.sub(r"\d", " ", str(cell))) for cell in cells} - {
            ""
        }
        return Periods(
            [*map(_as_number, cells)], "".join(stated) * (len(stated) == 1), True
        )

    def readings(cells: Sequence[Cell]) -> list[Periods]:
        dated = (Periods(_dated(cells, u, o), u) for u in units for o in ORDERS)
        return [*dated, numbered(cells)]

    def steps(own: Periods) -> int:
        known = sorted({place for place in own.places if place is not None})
        return sum(b == a + 1 for a, b in pairwise(known))

    pairs = [*zip(readings(header), readings(labels), strict=True)]
    top, side = max(
        pairs, key=lambda pair: (len(longest_run(pair[0].places)), steps(pair[1]))
    )
    return top, max((own for _, own in pairs), key=steps) if top.are_numbers else side
