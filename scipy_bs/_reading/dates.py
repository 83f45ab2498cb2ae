"""Dates, as days on one calendar."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import lru_cache

from .._notes.text import shown
from .grid import Cell
from .request import AmbiguousInput

ORDERS = "dmy", "mdy"
MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,9}\.?)([-/. ]) ?(\d{1,2}|[a-z]{3,9}\.?)(?:\2|,? ) ?(\d{4}|\d{1,2})"
    r"(?:,?[ t](\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?)?"
)
_DAY = 86400


def _calendar_day(first: str, second: str, last: str, order: str) -> datetime:
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, last
    elif not first.isdigit() or (order == "mdy" and second.isdigit()):
        month, day, year = first, second, last
    else:
        day, month, year = first, second, last
    number = int(month) if month.isdigit() else MONTHS.index(month[:3]) + 1
    full_year = datetime.strptime(year, "%y" if len(year) == 2 else "%Y").year
    return datetime(full_year, number, int(day), tzinfo=UTC)


@lru_cache(maxsize=2**14)
def days(cell: Cell, order: str) -> float | None:
    """Return the days since 1970, reading 03/04/2024 in the given order."""
    if not isinstance(cell, str) or not 6 <= len(cell) <= 40:
        return None
    try:
        if re.match(r"\d{4}-\d\d-\d\d([T ]\d\d:[\d:.]+(Z|[-+][\d:]+)?)?$", cell):
            moment = datetime.fromisoformat(cell)
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() / _DAY
        if (match := _DATE.fullmatch(cell.casefold())) is None:
            return None
        first, between, second, last, hour, minute, seconds, half = match.groups("0")
        if between == " " and (first + second).isdigit():
            return None
        hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half == "pm")
        clock = 3600 * hours + 60 * int(minute) + float(seconds)
        return (_calendar_day(first, second, last, order).timestamp() + clock) / _DAY
    except ValueError:
        return None


def compact_days(cell: Cell) -> float | None:
    """Read 20240331, which is a date only where dates are expected."""
    match = re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:\.0)?", str(cell))
    return days("-".join(match.groups()), ORDERS[0]) if match else None


def any_days(cell: Cell, order: str) -> float | None:
    day = days(cell, order)
    return compact_days(cell) if day is None else day


def is_date(cell: Cell) -> bool:
    return any(days(cell, order) is not None for order in ORDERS)


def date_order(cells: Iterable[Cell]) -> str:
    """Find whether the day or the month is first, from dates that allow only one."""
    doubtful = None
    for cell in cells:
        readings = {o: day for o in ORDERS if (day := days(cell, o)) is not None}
        if len(readings) == 1:
            return next(iter(readings))
        if len(set(readings.values())) > 1:
            doubtful = doubtful or cell
    if doubtful:
        raise AmbiguousInput(
            f"In {shown(doubtful)}, is the day or the month first?",
            [{"date_order": order} for order in ORDERS],
        )
    return ORDERS[0]
