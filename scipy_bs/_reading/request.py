"""What the user has said about a file, and the question that asks for more."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from .._notes.text import shown
from .._regression.terms import RELATIONS

# Values of some fields of a ReadOptions.
Options = Mapping[str, Any]
# The options that name one column.
ROLES = (
    "column",
    "event",
    "upper",
    "entry",
    "until",
    "weights",
    "found",
    "start",
    "by",
    "cause",
    "batch",
    "unit",
)
DECIMAL_MARKS = {"point": ".", "comma": ","}


def split_relation(option: str) -> tuple[str, str | None]:
    """Read COL or COL:RELATION. Any other colon is part of the name."""
    column, _, relation = option.rpartition(":")
    is_split = column and relation.lower() in RELATIONS
    return (column, relation.lower()) if is_split else (option, None)


def row_ranges(text: str) -> list[tuple[int, int]]:
    """Read 2-7, or 2-7,9,12-20. An open end is the file's."""
    ranges = []
    for part in text.split(","):
        match = re.fullmatch(r"(\d{1,9})(?:(-|:|\.\.)(\d{0,9}))?", part.strip())
        first, last = (
            (int(match[1]), int(match[3] or (2**31 if match[2] else match[1])))
            if match
            else (0, 0)
        )
        if not 0 < first <= last:
            raise ValueError(f"{shown(text)} is no list of rows, such as 2-7,9-40")
        ranges.append((first, last))
    return ranges


@dataclass(frozen=True)
class ReadOptions:
    """The reading options, named as `read_lives` and the command name them."""

    column: str | None = None
    event: str | None = None
    upper: str | None = None
    entry: str | None = None
    until: str | None = None
    weights: str | None = None
    found: str | None = None
    start: str | None = None
    by: str | None = None
    cause: str | None = None
    batch: str | None = None
    unit: str | None = None
    stress: tuple[str, ...] = ()
    failure: tuple[str, ...] = ()
    left: tuple[str, ...] = ()
    inspected: bool = False
    warranty: bool = False
    decimal: str | None = None
    sheet: str | None = None
    rows: str | None = None
    as_of: str | None = None
    date_order: str | None = None
    # Whether the caller gets the lives alone, and can use no group or stress.
    lives_only: bool = False

    @property
    def keys(self) -> dict[str, str]:
        """The name or number of every column that an option names, by its role."""
        named = {
            role: key for role in ROLES if (key := getattr(self, role)) is not None
        }
        stresses = enumerate(self.stress, 1)
        return named | {f"stress {i}": split_relation(key)[0] for i, key in stresses}

    def adding(self, options: Options) -> "ReadOptions":
        return replace(self, **merged({"stress": self.stress}, options))


def merged(first: Options, second: Options) -> dict[str, Any]:
    """Join two sets of options. Only stresses add up."""
    stress = *first.get("stress", ()), *second.get("stress", ())
    return {**first, **second} | ({"stress": stress} if stress else {})


class AmbiguousInput(ValueError):
    """The file can be read in more ways than one, each by adding some options.

    It is `sure` if the message gives evidence for the only choice. An empty choice
    leaves things as they are.
    """

    def __init__(
        self, message: str, choices: Sequence[Options] = (), sure: bool = False
    ) -> None:
        super().__init__(message)
        self.choices, self.sure = choices, sure and len(choices) == 1
