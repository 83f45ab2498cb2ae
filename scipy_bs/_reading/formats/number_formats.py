"""What a number format shows beside a value: nothing, a unit, or the mark of a run-out."""

import operator
import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from ..._data.states import means_failure
from ..words import MULTIPLIERS, STRESS_UNIT, time_unit

_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]|[\\_*].|general|e[-+]|am/pm|.', re.I | re.S)
_PLACE = re.compile(r"[0#?@dmyhs]|general|e[-+]|am/pm|\[(h+|m+|s+)\]", re.I)
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.I)
_CONDITION = re.compile(r"(<>|!=|[<>]=?|=)\s*([-+]?\d*\.?\d+(?:e[-+]?\d+)?)", re.I)
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
    "!=": operator.ne,
}
_MARK = re.compile("[+<>≤≥*†‡→↑↗＋＞＜]")
_FIRST_WORD = re.compile(r"\s*([^\s+<>≤≥*†‡,]+)")
_SYMBOLS = "$€£¥%‰ \xa0\u202f"


class Look(NamedTuple):
    """The text round a value, less any sign, currency or known unit."""

    before: str = ""
    after: str = ""
    # The unit of time that was taken out.
    unit: str = ""
    # Whether the text can be nothing but a mark, and whether it replaces the value.
    is_mark: bool = False
    is_alone: bool = False
    # What the value is divided by, with no k or M to say so.
    divisor: float = 1


PLAIN = Look()
# A condition such as ">=1200", or "" for any number, and the look where it holds.
Sections = tuple[tuple[str, Look], ...]


@lru_cache(maxsize=4096)
def as_text(value: float | str, look: Look, unit: str = "") -> str:
    if isinstance(value, float):
        # With three decimals, the point could be taken to mark thousands.
        value = re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value).removesuffix(".0"))
    middle = "" if look.is_alone else f"{value} {unit}".rstrip()
    return f"{look.before}{middle}{look.after}".strip()


def _is_unit(word: str) -> bool:
    if word[0] in "°℃" or word == "s":
        return True
    parts = re.findall("[a-zäöü]+", word.lower())
    known = all(time_unit(part) or STRESS_UNIT.fullmatch(part) for part in parts)
    # S and C may stand for suspended and censored.
    return bool(parts) and known and means_failure(word) is None


@lru_cache(maxsize=4096)
def look_of(before: str, after: str | None, divisor: float = 1) -> Look:
    """Class the text on each side of a value. With no `after`, the value is not shown."""
    if after is None:
        tells = _MARK.search(before) or means_failure(before) is not None
        return Look(before, is_mark=True, is_alone=True) if tells else PLAIN
    before, after, unit = before.lstrip(_SYMBOLS + "+-−"), after.rstrip(_SYMBOLS), ""
    # The k of 850k is already in the value if the format divides by a thousand.
    word = _FIRST_WORD.match(after)
    if divisor != 1 and word and word[1].lower() in map(str.lower, MULTIPLIERS):
        after, divisor = after[word.end() :], 1
    if (word := _FIRST_WORD.match(after)) and _is_unit(word[1]):
        unit, after = time_unit(word[1]) or "", after[word.end() :].lstrip(",")
    words = f"{before} {after}".strip()
    is_mark = _MARK.search(words) or (len(words) > 1 and means_failure(words) is False)
    return Look(before, after, unit, bool(is_mark), divisor=divisor)


def _look(tokens: list[str]) -> Look:
    def text(part: list[str]) -> str:
        # Brackets hold a colour or a condition, and _ and * only pad.
        return "".join(
            t.strip('"') if t[0] == '"' else t[-1]
            for t in part
            if t[0] not in "[_*" and t not in ".,"
        )

    places = [i for i, token in enumerate(tokens) if _PLACE.fullmatch(token)]
    if not places:
        return look_of(text(tokens), None)
    before, after = tokens[: places[0]], tokens[places[-1] + 1 :]
    commas = len([*takewhile(",".__eq__, after)]) + "".join(tokens).count(",.")
    return look_of(text(before), text(after), 1000**commas)


@lru_cache(maxsize=4096)
def sections_of(code: str) -> Sections:
    """Read one of Excel's formats, such as [>=1200]0"+";0. That for text has "@"."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    text = [("@", _look(parts.pop()))] if "@" in parts[-1] else []
    defaults = {1: [""], 2: [">=0", ""]}.get(len(parts), [">0", "<0", ""])
    sections = []
    for tokens, default in zip(parts, defaults, strict=False):
        own = (t[1:-1] for t in tokens if t[0] == "[" and _CONDITION.match(t, 1))
        sections.append((next(own, default), _look(tokens)))
    return (*sections, *text) if any(s[1] != PLAIN for s in sections + text) else ()


@lru_cache(maxsize=4096)
def is_elapsed(code: str) -> bool:
    """Whether a format shows days as a duration, as [h]:mm and h:mm do."""
    tokens = _TOKEN.findall(code.lower())
    is_clock = {"h", "s"} & {*tokens} and not {"d", "y"} & {*tokens}
    return bool(is_clock) or any(map(_ELAPSED.fullmatch, tokens))


def holds(condition: str, number: float) -> bool:
    match = _CONDITION.fullmatch(condition.strip())
    return _COMPARE[match[1]](number, float(match[2])) if match else not condition


def look_at(sections: Iterable[tuple[str, Look]], number: float | None) -> Look:
    """Return the look of a number, or of text for None."""
    for condition, look in sections:
        if condition == "@" if number is None else holds(condition, number):
            return look
    return PLAIN
