"""Sentences whose advice fits the reader: keywords in Python, and flags in the shell."""

import os
import re
import shlex
import string
import sys
from collections.abc import Iterable, Sequence
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Context
from math import inf, isfinite
from typing import Any, Self

from .._saved import builds, reduced

_OPTION = re.compile(r"\{--([\w-]+)\}")
_EITHER = re.compile(r"\{([^{}|]*)\|([^{}|]*)\}")


@builds("text")
class Text(str):
    """A string for Python's user, which also has its wording for the command's."""

    shell: str
    facts: dict[str, Any]

    def __new__(cls, python: str, shell: str | None = None, facts: Any = None) -> Self:
        text = super().__new__(cls, python)
        text.shell = for_shell(python) if shell is None else shell
        text.facts = facts or {}
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced("text", python=str(self), shell=self.shell, facts=self.facts)


def for_shell(value: Any) -> Any:
    """Return the command's wording of a text or an error, and anything else as it is."""
    if isinstance(value, Exception):
        return str(for_shell(value.args[0]) if len(value.args) == 1 else value)
    return value.shell if isinstance(value, Text) else value


def text_of(error: Exception) -> Text:
    return Text(str(error), for_shell(error))


def worded(value: Any, shell: bool = False) -> Any:
    """Turn every text in nested lists and dicts into a plain string for one reader."""
    if isinstance(value, dict):
        return {key: worded(item, shell) for key, item in value.items()}
    if isinstance(value, list):
        return [worded(item, shell) for item in value]
    if isinstance(value, Text):
        return value.shell if shell else str(value)
    return value


class _Formatter(string.Formatter):
    def format_field(self, value: Any, spec: str) -> str:
        own: dict[str, Any] = {"life": figure, "bound": _bound, "exact": exact}
        return own[spec](value) if spec in own else format(value, spec)


def say(template: str, /, **facts: Any) -> Text:
    """Fill in a template, in which a fact may be a Text.

    {--as-of} names an option, and {this|that} is said in Python and in the shell. A
    number may have the format "life", for four digits, "bound", which is rounded down,
    or "exact".
    """
    python = _OPTION.sub(lambda name: name[1].replace("-", "_") + "=", template)
    shell = _OPTION.sub(r"--\1", template)
    for_command = {name: for_shell(fact) for name, fact in facts.items()}
    return Text(
        _Formatter().vformat(_EITHER.sub(r"\1", python), (), facts).strip(),
        _Formatter().vformat(_EITHER.sub(r"\2", shell), (), for_command).strip(),
        facts,
    )


def joined(texts: Iterable[str], between: str = " ") -> Text:
    parts = [text for text in texts if text]
    return Text(between.join(parts), between.join(map(for_shell, parts)))


def flags(**values: Any) -> list[str]:
    """Return options as the command's arguments. A tuple repeats its option."""
    words = []
    for name, value in values.items():
        flag = "--" + name.replace("_", "-")
        for item in value if isinstance(value, tuple) else (value,):
            if item is True:
                words += [flag]
            else:
                # PowerShell drops an empty argument.
                words += [f"{flag}={item}"] if item[:1] in "-" else [flag, item]
    return words


def _quoted(word: str) -> str:
    is_windows = sys.platform == "win32" or os.name == "nt"
    if re.fullmatch(r"[\w./:=+\\-]+" if is_windows else r"[\w./:=+-]+", word):
        return word
    if is_windows:
        return '"{}"'.format(re.sub(r'(\\*)("|$)', r"\1\1\2\2", word))
    return shlex.quote(word) if re.search(r'["$`!]|\\(\\|$)', word) else f'"{word}"'


def command_line(words: Iterable[str]) -> str:
    """Join arguments with double quotes, which cmd.exe, PowerShell and POSIX all take."""
    return " ".join(map(_quoted, words))


def options(**values: Any) -> Text:
    """Write options with their values, ready to be pasted."""
    keywords = (
        f"{name}={value[0] if isinstance(value, tuple) and len(value) == 1 else value!r}"
        for name, value in values.items()
    )
    return Text(", ".join(keywords), command_line(flags(**values)))


def plain(text: object) -> str:
    """Reduce "Run-out", "runOut" and "RUN_OUT" to "run out"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", str(text)[:200])
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def shown(text: object, most: int = 30) -> str:
    """Quote a cell for a message: short, and with control characters escaped."""
    text = f"{text:.15g}" if isinstance(text, float) else str(text)
    return repr(text if len(text) <= most else text[: most - 3] + "...")


def in_words(items: Sequence[str]) -> str:
    """Join a list as in a sentence."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: float, noun: str) -> str:
    return f"{exact(count)} {noun}{'' if count == 1 else 's'}"


def b_life(p: float) -> str:
    """Name the age by which this share of the units fails, such as B10."""
    return f"B{100 * p:.8g}"


def listed(items: Sequence[object], most: int = 5) -> str:
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + rest


def figure(value: float, rounding: str = ROUND_HALF_EVEN, digits: int = 4) -> str:
    """Write a number to so many digits, in thousands, and at any ordinary size in full."""
    if not isfinite(value):
        return {inf: "infinite", -inf: "-inf"}.get(value, "unknown")
    short = Context(digits, rounding).create_decimal(repr(float(value))).normalize()
    return f"{short:,f}" if 1e-4 <= abs(value) < 1e12 else f"{float(short):.4g}"


def _bound(life: float) -> str:
    return figure(life, ROUND_FLOOR) if isfinite(life) else "an infinite life"


def exact(value: float) -> str:
    """Write a count, or an age that the user must find in their table."""
    return figure(value, digits=10)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
