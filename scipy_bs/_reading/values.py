"""Numbers as people write them: with either decimal mark, a bound, a unit, or as h:mm:ss."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from .._data.states import State, state_of
from .._notes.text import shown
from .grid import Cell
from .request import AmbiguousInput
from .words import MULTIPLIERS, time_unit

_NUMBER = re.compile(
    r"(?P<side>[<>≤≥]=?)?\s*(?P<sign>[-+]?)(?:"
    r"(?P<clock>\d+:[0-5]\d(?::[0-5]\d(?:[.,]\d+)?)?)"
    r"|10\s*(?:\^|\*\*)\s*(?P<decade>[-+]?\d+)"
    r"|(?P<digits>\d(?:[\d.,'’\s]*\d)?(?:[.,](?=$|e[-+]?\d))?|[.,]\d+|inf(?:inity)?$|∞)"
    r"(?:(?:e|\s*[x×*·⋅]\s*10\s*(?:\^|\*\*)\s*\(?)(?P<power>[-+]?\d+)\)?)?"
    r")(?P<rest>[^\d]*)",
    re.IGNORECASE,
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_OTHER = {".": ",", ",": "."}
_LONGEST = 100
_SIDES = {State.FAILED: "=", State.RUNNING: ">", State.LEFT: "<"}
MISSING = re.compile(
    r"#?n/?a|nan|null|none|missing|[-–—?.*]+|#\w+[!?/]\S*", re.IGNORECASE
)


class Value(NamedTuple):
    number: float
    # "<" or ">" for a bound, and "=" where the cell says that the unit failed.
    side: str = ""
    unit: str = ""
    # Whether a multiplier such as k has been applied.
    scaled: bool = False


@lru_cache(maxsize=4096)
def _suffix(text: str) -> tuple[int, str, str] | None:
    """Return the power of ten, the side and the unit that follow a number."""
    if text.startswith((",", ".")):
        return None
    side = ">" if "+" in text else ""
    words = re.sub(r"[()\[\],+]|\s[-–]\s", " ", text).split()
    power = (
        MULTIPLIERS.get(words[0], MULTIPLIERS.get(words[0].lower(), 0)) if words else 0
    )
    words = words[1:] if power else words
    unit = ""
    if words and (time_unit(words[0]) or len(words[0].lstrip("°")) == 1):
        unit = words.pop(0)
    state = state_of(" ".join(words)) if words else None
    if state in _SIDES:
        if side and state is not State.RUNNING:
            return None
        side = _SIDES[state]
    elif len(words) == 1 and not unit:
        unit = words[0]
    elif words:
        return None
    if unit and not re.fullmatch(r"[°%]?[^\W\d_]*\.?", unit):
        return None
    # A capital S may stand for a suspension, which only the whole column can tell.
    return power, side, unit if unit == "S" else time_unit(unit) or unit


def _digits(text: str, mark: str) -> str | None:
    if text.isalpha() or text == "∞":
        return "inf"
    whole, _, fraction = text.partition(mark)
    groups = re.split(rf"[{_OTHER[mark]}'’\s]", whole)
    grouped = re.fullmatch(r"[1-9]\d{0,2}(_\d{3})+", "_".join(groups))
    if (len(groups) > 1 and not grouped) or not (fraction or "0").isdecimal():
        return None
    return f"{''.join(groups)}.{fraction}"


def _after_words(cell: str, mark: str) -> Value | None:
    """Read "run-out at 2500" or "below 0.5"."""
    match = re.fullmatch(r"([^\W\d]\D*?[^\W\d])(?: at|:)? +(\d.*)", cell)
    if match is None or len(match[1].split()) > 3:
        return None
    is_below = match[1].casefold() in ("below", "under")
    state = State.LEFT if is_below else state_of(match[1])
    if state not in (State.LEFT, State.RUNNING):
        return None
    value, side = parse(match[2], mark), _SIDES[state]
    return value._replace(side=side) if value and value.side in ("", side) else None


def parse(cell: Cell, mark: str) -> Value | None:
    """Read the whole of a cell, with `mark` as the decimal mark."""
    if not isinstance(cell, str):
        return Value(cell)
    if len(cell) > _LONGEST:
        return None
    if not cell.isascii():
        cell = re.sub("[⁰¹²³⁴-⁹⁻⁺]+", lambda m: "^" + m[0].translate(_RAISED), cell)
        cell = cell.replace("−", "-")
    if (match := _NUMBER.fullmatch(cell)) is None:
        return _after_words(cell, mark)
    if (suffix := _suffix(match["rest"])) is None:
        return None
    multiplier, side, unit = suffix
    bound = (match["side"] or "")[:1].replace("≤", "<").replace("≥", ">")
    if bound and side and (bound, side) not in ((">", ">"), ("<", "="), ("<", "<")):
        return None
    if match["clock"]:
        if multiplier or unit not in ("", "hours"):
            return None
        parts = match["clock"].replace(",", ".").split(":")
        number = sum(float(part) / 60**i for i, part in enumerate(parts))
        unit = "hours" if len(parts) == 3 else "h:mm"
    elif (digits := _digits(match["digits"] or "1", mark)) is None:
        return None
    else:
        power = multiplier + int(match["power"] or match["decade"] or 0)
        number = float(digits if digits == "inf" else f"{digits}e{power}")
    return Value(
        -number if match["sign"] == "-" else number, bound or side, unit, multiplier > 0
    )


def value_of(cell: Cell) -> Value | None:
    """Read a cell with whichever decimal mark suits it."""
    return parse(cell, ".") or parse(cell, ",")


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number or a bound, with no unit."""
    value = value_of(cell)
    return value is not None and not value.unit and not value.scaled


def decimal_mark(cells: Iterable[Cell], suspect_points: bool) -> str:
    """Find the decimal mark from the cells that only one mark can explain.

    Failing that, 1.234 is taken as a decimal unless `suspect_points`; 1,234 never is.
    """
    votes, doubtful = dict.fromkeys(_OTHER, 0), ""
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            readings = {mark: value for mark in _OTHER if (value := parse(cell, mark))}
            if len(readings) == 1:
                votes[next(iter(readings))] += 1
                # A cell that disagrees with so many is reported when it is read.
                if max(votes.values()) > 100:
                    break
            elif len(set(readings.values())) > 1 and ("," in cell or suspect_points):
                doubtful = max(doubtful, cell)
    if doubtful and not any(votes.values()):
        sign, other = ("comma", "point") if "," in doubtful else ("point", "comma")
        raise AmbiguousInput(
            f"In {shown(doubtful)}, the {sign} may mark thousands (the decimal mark is then "
            f"the {other}) or decimals.",
            [{"decimal": other}, {"decimal": sign}],
        )
    return max(votes, key=votes.__getitem__)
