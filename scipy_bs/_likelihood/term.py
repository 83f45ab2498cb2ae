"""Rows of one kind in a likelihood, and shorter stand-ins for them."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._special.logmath import Array

_GOLDEN = (5**0.5 - 1) / 2


@lru_cache(maxsize=32)
def _bins(count: int, size: int) -> Array:
    """Return the first rank of each bin. Bins narrow towards the two ends."""
    share = np.sin(np.linspace(0, np.pi / 2, size)) ** 2
    return np.unique(np.r_[0:4, share * (count - 1), count - 4 : count].astype(int))


class Term(NamedTuple):
    """Observations of one kind, sorted in each row. Weights of 0 pad short rows."""

    kind: str  # "exact", "right", "left" or "interval"
    y: Array
    weights: Array  # negative for truncation: the chance of a record is divided out
    end: Array | None = None
    # With a design, a column for each observation. Such a term is not sorted.
    features: Array | None = None

    def take(self, index: Any) -> "Term":
        end = None if self.end is None else self.end[index]
        return Term(self.kind, self.y[index], self.weights[index], end, self.features)

    def part(self, samples: Any, columns: Any) -> "Term":
        part = self.take((samples, columns))
        return (
            part
            if self.features is None
            else part._replace(features=self.features[:, columns])
        )

    def packed(self) -> "Term":
        return pack(self.kind, self.y, self.weights, self.end)

    def quantiles(self, levels: Array) -> Array:
        """Return the observed value at each level, for each row."""
        mass = np.cumsum(self.weights, axis=1)
        mass /= mass[:, -1:]
        # Offsetting each row by its index lets one search serve them all.
        offset = np.arange(len(mass))[:, None]
        mass += 2 * offset
        levels = np.minimum(np.maximum(levels, 1e-9), 1 - 1e-9) + 2 * offset
        index = np.searchsorted(mass.ravel(), levels)
        return self.y[offset, index - offset * mass.shape[1]]

    def thinned(self, size: int) -> "Term":
        """Average neighbours down to about `size` values, keeping the extremes."""
        if self.y.shape[1] <= size or self.features is not None:
            return self
        first = _bins(self.y.shape[1], size)
        weights = np.add.reduceat(self.weights, first, axis=1)

        def average(y: Array) -> Array:
            mean = np.add.reduceat(y * self.weights, first, axis=1) / weights
            return np.where(weights == 0, y[:, first], mean)

        end = None if self.end is None else average(self.end)
        return Term(self.kind, average(self.y), weights, end)

    def subsampled(self, size: int) -> "Term":
        """Keep rows in proportion to their weight and leverage, so that rare levels stay."""
        if self.features is None or self.y.shape[1] <= 2 * size:
            return self
        leverage = np.ones(self.y.shape[1])
        for feature in self.features:
            square = np.square(feature - feature.mean())
            leverage += square / (square.mean() or 1)
        share = leverage * np.abs(self.weights).max(axis=0)
        chance = np.minimum(share * (size / share.sum()), 1)
        # Multiples of the golden ratio are evenly spread, and follow no cycle of the rows.
        kept = np.flatnonzero(np.arange(chance.size) * _GOLDEN % 1 < chance)
        part = self.part(slice(None), kept)
        return part._replace(weights=part.weights / chance[kept])

    def condensed(self, size: int) -> "Term":
        """Return about `size` values that sum a smooth function better than `thinned` ones.

        Intervals need twice as many.
        """
        most = 1.5 * size if self.end is None else 3 * size
        if self.y.shape[1] <= most or self.features is not None:
            return self
        # Such short runs save memory, and lose nothing but the spread of intervals' widths.
        if self.y.shape[1] > 100 * size and self.end is None:
            return self.thinned(50 * size).condensed(size)
        share = np.sin(np.linspace(0, np.pi / 2, size // 2)) ** 2
        last = self.y.shape[1] - 1
        return self.gauss_pairs(
            np.unique(np.r_[1, 2, share * last, last - 1].astype(int))
        )

    def gauss_pairs(self, first: Array) -> "Term":
        """Replace the run from each of `first` by two values with its first three moments.

        Each then starts two intervals, if any, whose log widths keep their first two.
        """
        total = np.add.reduceat(self.weights, first, axis=1)
        runs = np.diff(first, append=self.y.shape[1])

        def mean(values: Array) -> Array:
            sums = np.add.reduceat(values * self.weights, first, axis=1)
            return np.where(total == 0, values[:, first], sums / total)

        centre = np.where(runs == 1, self.y[:, first], mean(self.y))
        offset = self.y - np.repeat(centre, runs, axis=1)
        square = offset * offset
        variance = mean(square)
        lean = np.nan_to_num(mean(square * offset) / (2 * variance))
        reach = np.sqrt(variance + lean * lean)
        upper = np.where(reach > 0, (1 - lean / reach) / 2, 0)
        y = np.hstack([centre + lean - reach, centre + lean + reach])
        weights = np.hstack([total * (1 - upper), total * upper])
        if self.end is None:
            return pack(self.kind, y, weights)
        widths = np.log(self.end - self.y)
        widths -= np.repeat(typical := mean(widths), runs, axis=1)
        slope = np.where(variance > 0, mean(offset * widths) / variance, 0)
        rest = np.sqrt(np.maximum(mean(widths * widths) - slope * slope * variance, 0))
        line = np.hstack([typical + slope * (lean + end) for end in (-reach, reach)])
        ends = np.hstack([y + np.exp(line + np.tile(own, 2)) for own in (-rest, rest)])
        return pack(self.kind, np.tile(y, 2), np.tile(weights / 2, 2), ends)


def side_by_side(terms: Sequence[Term]) -> tuple[Array, Array]:
    """Return the values of all these terms, and their weights."""
    return np.hstack([t.y for t in terms]), np.hstack([t.weights for t in terms])


def joined_terms(terms: Sequence[Term]) -> Term:
    kinds, *parts = zip(*terms, strict=True)
    joined: list[Any] = [None if own[0] is None else np.hstack(own) for own in parts]
    return Term(kinds[0], *joined)


def pack(kind: str, y: Array, weights: Array, end: Array | None = None) -> Term:
    """Sort each row, merge its ties and drop what has no weight."""
    if len(y) == 1 and end is None and (present := weights != 0).any():
        y, weights = y[present], weights[present]
        y = y[order := y.argsort()]
        first = np.concatenate([[True], y[1:] != y[:-1]]).nonzero()[0]
        return Term(kind, y[None, first], np.add.reduceat(weights[order], first)[None])
    y = np.where(weights == 0, np.inf, y)
    order = np.argsort(y, axis=1) if end is None else np.lexsort((end, y))
    row = np.arange(len(y))[:, None]
    y, weights = y[row, order], weights[row, order]
    fresh = np.ones(y.shape, dtype=bool)
    fresh[:, 1:] = (y[:, 1:] != y[:, :-1]) & (weights[:, 1:] != 0)
    if end is not None:
        end = end[row, order]
        fresh[:, 1:] |= (end[:, 1:] != end[:, :-1]) & (weights[:, 1:] != 0)
    slot = np.cumsum(fresh, axis=1) - 1
    width = slot[:, -1].max() + 1
    merged = np.bincount((slot + width * row).ravel(), weights.ravel(), width * len(y))
    # Padding repeats the row's last value, where the model is sure to be finite.
    source = np.zeros((len(y), width), dtype=int)
    source[np.nonzero(fresh)[0], slot[fresh]] = np.nonzero(fresh)[1]
    source = np.maximum.accumulate(source, axis=1)
    y = y[row, source]
    empty = y == np.inf
    end = None if end is None else np.where(empty, 1.0, end[row, source])
    return Term(kind, np.where(empty, 0.0, y), merged.reshape(-1, width), end)
