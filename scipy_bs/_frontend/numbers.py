"""Numbers as people write them, with either decimal mark."""

import re
from collections.abc import Iterable

Cell = str | float

_NUMBER = re.compile(
    r"(?P<side>[<>≤≥]=?)?\s*(?P<sign>[-+−]?)"
    r"(?P<digits>\d[\d.,'’\s]*|[.,]\d+|inf(?:inity)?|∞)(?P<power>e[-+−]?\d+)?",
    re.IGNORECASE,
)
_OTHER = {".": ",", ",": "."}


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(parse(cell, mark) for mark in _OTHER)


def parse(cell: Cell, mark: str) -> tuple[str, float] | None:
    """Return "<", ">" or "" and the value, reading `mark` as the decimal mark."""
    if not isinstance(cell, str):
        return "", cell
    if (match := _NUMBER.fullmatch(cell)) is None:
        return None
    digits = match["digits"].replace("∞", "inf")
    if not digits.isalpha():
        whole, _, fraction = digits.partition(mark)
        groups = re.split(rf"[{_OTHER[mark]}'’\s]", whole)
        grouped = re.fullmatch(r"[1-9]\d{0,2}(_\d{3})+", "_".join(groups))
        if (len(groups) > 1 and not grouped) or not (fraction or "0").isdecimal():
            return None
        digits = f"{''.join(groups)}.{fraction}"
    text = f"{match['sign']}{digits}{match['power'] or ''}".replace("−", "-")
    side = (match["side"] or "")[:1].replace("≤", "<").replace("≥", ">")
    return side, float(text)


def decimal_mark(cells: Iterable[Cell], suspect_points: bool) -> str:
    """Find the decimal mark from the cells that only one mark can explain.

    Failing that, 1.234 is taken as a decimal unless `suspect_points`; 1,234 never is.
    """
    votes, doubtful = dict.fromkeys(_OTHER, 0), ""
    for cell in set(cells):
        if isinstance(cell, str) and ("," in cell or "." in cell):
            readings = [mark for mark in _OTHER if parse(cell, mark)]
            if len(readings) == 1:
                votes[readings[0]] += 1
            elif readings and ("," in cell or suspect_points):
                doubtful = max(doubtful, cell)
    if doubtful and not any(votes.values()):
        raise ValueError(
            f"{doubtful!r} could be a decimal or have a thousands separator. Say which "
            "mark is the decimal one, with --decimal comma or --decimal point."
        )
    return max(votes, key=votes.__getitem__)
