"""A table beside its reading, and what a rule may find in a column that is not used."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._data.life_data import LifeData, subset
from ..._special.logmath import Array
from ..grid import Indices
from ..lifetimes import Reading
from ..request import Options, ReadOptions
from ..table import Column, Table
from .roles import ENOUGH, Roles


class Force(IntEnum):
    """What a finding does to a run. Any finding keeps an offer from ignoring it."""

    SILENT, WARN, ASK, STOP = range(4)  # ASK stops unless the lives' column is named


class Finding(NamedTuple):
    # What was seen, to follow "Column 'x'".
    evidence: str
    force: Force
    # The ways to use the column. It is `sure` if the evidence supports the only one.
    choices: Sequence[Options] = ()
    sure: bool = False
    # What to do, where that is more than passing the option.
    cure: str = ""
    # Whether the evidence rules out ignoring the column, though not every other choice.
    needed: bool = False
    # Of the note, if it comes to a warning.
    code: str = "unused_column"


@dataclass(frozen=True)
class Survey:
    table: Table
    request: ReadOptions
    reading: Reading

    @property
    def roles(self) -> Roles:
        return self.reading.roles

    @cached_property
    def unused(self) -> list[Column]:
        used = set(self.roles.values())
        return [c for c in self.table.columns if c not in used and c.cells.size]

    @property
    def rows(self) -> Indices:
        return np.asarray(self.reading.rows)

    @property
    def lower(self) -> Array:
        return self.reading.data.lower

    @property
    def upper(self) -> Array:
        return self.reading.data.upper

    @cached_property
    def running(self) -> Array:
        return self.upper == np.inf

    @cached_property
    def times(self) -> Array:
        """The last time that each row tells of."""
        return np.where(self.running, self.lower, self.upper)

    @cached_property
    def some(self) -> slice:
        """Enough of the rows for evidence, spread through the table."""
        return slice(None, None, 1 + len(self.reading.data) // ENOUGH)

    def numbers(self, column: Column) -> Array:
        return column.numbers(self.rows[self.some])

    @cached_property
    def some_data(self) -> LifeData:
        return subset(self.reading.data, self.some)

    def option(self, role: str, column: Column) -> Options:
        return {role: self.table.key(column)}
