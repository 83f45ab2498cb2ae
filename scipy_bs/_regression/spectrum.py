"""A load spectrum: levels, the cycles at each, and the rule by which they do damage."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from .._data.numbers import as_numbers, require
from .._data.tabular import check_aligned
from .._fitted.fitted import choose
from .._likelihood.term import Term
from .._notes.text import counted, say
from .._saved import saved_by_fields
from .._special.logmath import Array, quiet
from .covariates import Columns, as_columns, distinct_rows, is_numeric
from .levels import Levels, relation_of, stresses, tested_range
from .model import Specification
from .terms import AUTO

RULES = "elementary", "haibach", "original"
# A long spectrum of one stress is cut into so many bins, each with two levels.
_BINS = 48


@saved_by_fields("spectrum")
@dataclass(frozen=True, eq=False)
class Spectrum:
    levels: Columns
    cycles: Array
    below_limit: str = "elementary"
    damage: float = 1.0

    @classmethod
    def read(
        cls, asked: Specification, levels: Any, cycles: Any, rule: str, damage: float
    ) -> "Spectrum":
        columns = Levels.read(asked, levels).columns
        cure = "An idle level does no damage: leave its row out, and count only the others."
        for name in stresses(asked):
            is_valid = (columns[name] > 0) | (relation_of(asked, name) not in AUTO)
            require(is_valid, f"the spectrum's {name!r}", "not positive", cure)
        asked.terms(columns)  # it refuses a level that the relation cannot take
        is_table = isinstance(levels, Mapping) or np.ndim(levels)
        for given in as_columns(levels).values() if is_table else ():
            check_aligned(levels=given, cycles=cycles)
        counts = as_numbers(cycles, "cycles").copy()
        if counts.size != (size := len(next(iter(columns.values()), counts))):
            raise ValueError(
                f"The spectrum has {counted(size, 'level')} and "
                f"{counted(counts.size, 'count')} of cycles. Give one count for each level."
            )
        cure = "Give the count, time or share at each level."
        require(
            (counts >= 0) & (counts < np.inf), "cycles", "negative or not finite", cure
        )
        if not counts.any():
            raise ValueError(f"Every count of the spectrum is 0. {cure}")
        if np.ndim(damage) or not 0 < damage < np.inf:
            cause = (
                "{--damage} is the damage sum at failure, such as 0.3 or 1; got {got}."
            )
            raise ValueError(say(cause, got=damage))
        return cls(columns, counts, choose(rule, "below_limit", RULES), float(damage))

    @cached_property
    @quiet
    def log_weights(self) -> Array:
        """What multiplies each level's rate in the sum that is 1 / scale."""
        return np.log(self.cycles / self.cycles.sum() / self.damage)

    def log_scale(self, log_scales: Array) -> Array:
        """Return Miner's scale, given that of each level along the last axis."""
        least = log_scales.min(axis=-1)
        return least - np.log(
            np.exp(least[..., None] - log_scales) @ np.exp(self.log_weights)
        )

    def shares(self, log_scales: Array) -> Array:
        """Return each level's share of the damage."""
        return special.softmax(self.log_weights - log_scales)

    def is_outside(self, asked: Specification) -> Array:
        """Find the levels that lie outside the tested range."""
        outside = np.zeros(self.cycles.size, bool)
        for name in stresses(asked):
            low, high = tested_range(asked, name)
            outside |= (self.levels[name] < low) | (self.levels[name] > high)
        return outside

    @cached_property
    @quiet
    def condensed(self) -> "Spectrum":
        """Few levels that do the same damage, on any smooth curve."""
        used = {name: own[self.cycles > 0] for name, own in self.levels.items()}
        cycles = self.cycles[self.cycles > 0]
        varied = [name for name, own in used.items() if (own != own[0]).any()]
        if len(varied) == 1 and is_numeric(used[varied[0]]):
            stress = used[name := varied[0]].astype(float)
            term = Term("exact", stress[None], cycles[None]).packed()
            if term.y.size > 2 * _BINS:
                edges = np.linspace(stress.min(), stress.max(), _BINS, endpoint=False)
                term = term.gauss_pairs(np.unique(np.searchsorted(term.y[0], edges)))
                levels = {n: own[:1].repeat(term.y.size) for n, own in used.items()}
                levels[name] = term.y[0].clip(stress.min(), stress.max())
                return replace(self, levels=levels, cycles=term.weights[0])
        first, place = distinct_rows(used, cycles.size)
        levels = {name: own[first] for name, own in used.items()}
        return replace(self, levels=levels, cycles=np.bincount(place, cycles))
