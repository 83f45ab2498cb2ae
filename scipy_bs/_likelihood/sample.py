"""Samples as the engine sees them: sorted, unit-free and on the log scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._data.life_data import Rows
from .._models.two_way.part import CLUSTER
from .._special.logmath import Array
from .design import Design
from .plan import Plan

# An interval this much narrower than the sample counts as a density times a width.
NARROW = 1e-6
# The most values in a pseudo-sample, and the most whose ties are worth the memory to merge.
PSEUDO_SIZE, MOST_MERGED = 1000, 10**6
# A regression merges its tied rows from so many on, if it has so few features.
_WORTH_MERGING, _MOST_COMPARED = 100, 8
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


def _joined(terms: Sequence[Term]) -> Term:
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


@dataclass(frozen=True)
class Frame:
    """The map from times to y: log((t - origin) / centre), or (t - origin) / centre."""

    positive: bool
    origin: Array
    centre: Array

    def forward(self, t: Array) -> Array:
        y = t - self.origin
        y /= self.centre
        return np.log(np.maximum(y, 0, out=y), out=y) if self.positive else y

    def backward(self, y: Array) -> Array:
        return self.origin + self.centre * (np.exp(y) if self.positive else y)

    def take(self, index: Any) -> "Frame":
        return Frame(self.positive, self.origin[index], self.centre[index])


@dataclass(frozen=True)
class Sample:
    """A batch of samples. Values that are one to a sample are vectors."""

    frame: Frame
    terms: tuple[Term, ...]
    # A pseudo-sample: complete values that stand in when choosing where to start.
    pseudo: Term
    n: Array
    # A power of 2 near the spread of y, so that dividing by it is exact.
    unit: Array
    # Added to the log-likelihood of y to give that of the times.
    jacobian: Array
    # Some failure happened by `earliest`, and some unit lived until `latest`.
    earliest: Array
    latest: Array
    design: Design | None = None

    @property
    def size(self) -> int:
        return self.n.size

    @cached_property
    def width(self) -> int:
        return max(term.y.shape[1] for term in self.terms)

    @cached_property
    def merged(self) -> tuple[Term, ...]:
        """The terms to sum. Short ones of a kind are joined, as each has a fixed cost."""
        if self.width > PSEUDO_SIZE or not self.truncated:
            return self.terms
        kinds = dict.fromkeys(term.kind for term in self.terms)
        return tuple(_joined([t for t in self.terms if t.kind == k]) for k in kinds)

    @property
    def exact(self) -> Term | None:
        return self.terms[0] if self.terms[0].kind == "exact" else None

    @cached_property
    def tightest(self) -> Array:
        """Roughly the spread of the densest fifth of the distinct failure times."""
        if (exact := self.exact) is None or exact.features is not None:
            return np.full(self.size, np.inf)
        count = (exact.weights > 0).sum(axis=1, keepdims=True)
        first = np.arange(exact.y.shape[1])
        last = first + np.maximum(count // 5, CLUSTER)
        widths = np.take_along_axis(exact.y, np.minimum(last, first[-1]), 1) - exact.y
        return 0.4 * np.where((last < count) & (widths > 0), widths, np.inf).min(axis=1)

    @property
    def complete(self) -> bool:
        return len(self.terms) == 1 and self.exact is not None

    @property
    def truncated(self) -> bool:
        last = self.terms[-1]
        return last.kind != "exact" and bool(last.weights.min() < 0)

    @property
    def right_truncated(self) -> bool:
        return self.truncated and self.terms[-1].kind != "right"

    def failure_times(self, levels: Array) -> Array:
        """Return quantiles of the times by which the failed units were seen to have failed."""
        terms = [
            Term("exact", t.y if t.end is None else t.end, np.maximum(t.weights, 0))
            for t in self.terms
            if t.kind != "right"
        ]
        merged = terms[0] if self.complete else pack("exact", *side_by_side(terms))
        return merged.quantiles(levels)

    def take(self, index: Array) -> "Sample":
        vectors = "n", "unit", "jacobian", "earliest", "latest"
        return replace(
            self,
            frame=self.frame.take(index),
            terms=tuple(term.take(index) for term in self.terms),
            pseudo=self.pseudo.take(index),
            **{name: getattr(self, name)[index] for name in vectors},
        )

    def condensed(self, size: int) -> "Sample":
        return replace(self, terms=tuple(term.condensed(size) for term in self.terms))

    def subsampled(self, size: int) -> "Sample":
        """Keep about `size` rows of each term of a regression, to stand for those between."""
        return replace(self, terms=tuple(term.subsampled(size) for term in self.terms))

    def thinned(self, size: int) -> "Sample":
        return replace(self, terms=tuple(term.thinned(size) for term in self.terms))


def _frame(plan: Plan, typical: Array, origin: Array) -> Frame:
    """Centre each row of sorted values on its middle one."""
    middle = typical[:, typical.shape[1] // 2, None].copy()
    if not plan.family.positive:
        return Frame(False, middle, typical[:, -1:] / 2 - typical[:, :1] / 2)
    if plan.family.model.form.bounded and "scale" in plan.fixed:
        # Distances from a known end of the support must keep all their digits.
        return Frame(True, origin, np.full_like(origin, plan.fixed["scale"]))
    return Frame(True, origin, middle - origin)


def unit_of(plan: Plan, pseudo: Term) -> Array:
    least, low, high, most = pseudo.quantiles(np.array([0, 0.15, 0.85, 1])).T
    spread = np.where(high > low, high - low, most - least)
    unit = 2.0 ** np.round(np.log2(np.where(spread > 0, spread / 2, 1)))
    return np.maximum(unit, plan.family.model.form.least_unit)


def _jacobian(frame: Frame, exact: Term) -> Array:
    total = -exact.weights.sum(axis=1) * np.log(frame.centre[:, 0])
    if frame.positive:
        total -= np.einsum("ij,ij->i", exact.y, exact.weights)
    return total


def _complete_sample(plan: Plan, times: Array, origin: Array) -> Sample:
    is_sorted = times.shape[1] > PSEUDO_SIZE and (times[:, 1:] >= times[:, :-1]).all()
    y = times if is_sorted else np.sort(times, axis=1)
    frame = _frame(plan, y, origin)
    y = frame.forward(y)
    exact = Term("exact", y, Rows(y, y).counts)
    ties = np.count_nonzero(y[:, 1:] == y[:, :-1], axis=1).max()
    # In a long sample, a few ties are not worth merging.
    if (
        ties > (y.shape[1] // 20 if y.shape[1] > 100 * PSEUDO_SIZE else 0)
        and y.shape[1] <= MOST_MERGED
    ):
        exact = exact.packed()
    pseudo = exact.thinned(PSEUDO_SIZE)
    n = np.full(len(y), float(y.shape[1]))
    ends = y[:, 0].copy(), y[:, -1].copy()
    return Sample(
        frame,
        (exact,),
        pseudo,
        n,
        unit_of(plan, pseudo),
        _jacobian(frame, exact),
        *ends,
    )


class Bounds(NamedTuple):
    """Bounds on each row's life, within those on what could be recorded. All are y."""

    entry: Array
    low: Array
    high: Array
    until: Array | None = None


def row_bounds(rows: Rows, frame: Frame) -> Bounds:
    low, high = frame.forward(rows.lower), frame.forward(rows.upper)
    until = None if rows.until is None else frame.forward(rows.until)
    if rows.entry is None:
        return Bounds(np.full(low.shape, -np.inf), low, high, until)
    entry = frame.forward(rows.entry)
    return Bounds(entry, np.maximum(low, entry), high, until)


def terms_by_kind(bounds: Bounds, narrow: Array) -> list[Term]:
    """Give each kind of term a weight of 1, -1 or 0 in every row, without sorting."""
    entry, low, high, until = bounds
    after, before, exact = low > -np.inf, high < np.inf, high - low <= narrow
    seen = [
        Term("exact", (low + high) / 2, 1.0 * exact),
        Term("right", low, 1.0 * (after & ~before)),
        Term("left", high, 1.0 * (before & ~after)),
        Term("interval", low, 1.0 * (after & before & ~exact), high),
    ]
    late = entry > -np.inf
    if until is None:
        return [*seen, Term("right", entry, -1.0 * late)]
    cut = until < np.inf
    return [
        *seen,
        Term("right", entry, -1.0 * (late & ~cut)),
        Term("left", until, -1.0 * (cut & ~late)),
        Term("interval", entry, -1.0 * (late & cut), until),
    ]


def _typical_times(plan: Plan, rows: Rows, origin: Array) -> Array:
    """Return a finite time for each row, sorted."""
    typical: Array = np.where(rows.upper < np.inf, rows.upper, rows.lower)
    known = (rows.counts > 0) & (
        typical > (origin if plan.family.positive else -np.inf)
    )
    largest = np.where(known, typical, -np.inf).max(axis=1, keepdims=True)
    return np.sort(np.where(known, typical, largest))


def frame_of(plan: Plan, rows: Rows, origin: Array) -> Frame:
    return _frame(plan, _typical_times(plan, rows, origin), origin)


def _is_mostly_tied(term: Term, kept: Array) -> bool:
    """Whether this is one long sample, and most of its first values are repeats."""
    if len(term.y) > 1 or kept.size <= _WORTH_MERGING:
        return False
    some = term.y[0, kept[:PSEUDO_SIZE]]
    return 2 * np.unique(some).size < some.size


def _merged_rows(term: Term, kept: Array, features: Array) -> tuple[Term, Array]:
    """Give one of each set of like rows the weight of all, and return those rows."""
    columns = np.vstack([term.y, *([] if term.end is None else [term.end]), features])
    order = kept[np.lexsort(columns[:, kept])]
    first = np.flatnonzero(np.r_[True, np.diff(columns[:, order]).any(axis=0)])
    weights = np.zeros(term.y.shape)
    weights[0, order[first]] = np.add.reduceat(term.weights[0, order], first)
    return term._replace(weights=weights), order[first]


def _with_features(term: Term, design: Design, filler: Array) -> Term:
    """Leave out the rows that no sample has in this term, and merge many that are alike."""
    padded, filler = term.weights == 0, np.where(np.isfinite(filler), filler, 0)
    end = None if term.end is None else np.where(padded, filler + 1, term.end)
    whole = Term(term.kind, np.where(padded, filler, term.y), term.weights, end)
    kept = np.flatnonzero(~padded.all(axis=0))
    if _is_mostly_tied(whole, kept) and len(design.features) <= _MOST_COMPARED:
        whole, kept = _merged_rows(whole, kept, design.features)
    # Unlike an index, `take` leaves each feature contiguous.
    return whole.take((slice(None), kept))._replace(
        features=design.features.take(kept, 1)
    )


def build_sample(
    plan: Plan,
    rows: Rows,
    origin: Array,
    frame: Frame | None = None,
    design: Design | None = None,
) -> Sample:
    """Prepare valid rows. `origin` is each one's threshold, as a column."""
    if frame is None:
        if rows.complete and rows.weights is None and design is None:
            return _complete_sample(plan, rows.lower, origin)
        frame = frame_of(plan, rows, origin)
    counts = rows.counts
    _, low, high, _ = bounds = row_bounds(rows, frame)
    after, before = low > -np.inf, high < np.inf
    middle = np.where(after, np.where(before, (low + high) / 2, low), high)
    pseudo = pack("exact", middle, counts * (after | before)).thinned(PSEUDO_SIZE)
    unit = unit_of(plan, pseudo)
    kinds = terms_by_kind(bounds, NARROW * unit[:, None])
    weighted = (term._replace(weights=term.weights * counts) for term in kinds)
    terms = tuple(
        term.packed() if design is None else _with_features(term, design, middle)
        for term in weighted
        if term.weights.any()
    )
    jacobian = (
        _jacobian(frame, terms[0]) if terms[0].kind == "exact" else np.zeros_like(unit)
    )
    if (narrow := (kinds[0].weights > 0) & (rows.lower < rows.upper)).any():
        widths = np.where(narrow, rows.upper - rows.lower, 1)
        jacobian += (counts * np.log(widths)).sum(axis=1)
    earliest = np.where(counts > 0, high, np.inf).min(axis=1)
    latest = np.where(counts > 0, low, -np.inf).max(axis=1)
    n = counts.sum(axis=1)
    return Sample(frame, terms, pseudo, n, unit, jacobian, earliest, latest, design)
