"""Samples as the engine sees them: sorted, unit-free and on the log scale."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._data.life_data import Rows
from .._models.two_way.part import CLUSTER
from .._special.logmath import Array
from .design import Design
from .plan import Plan
from .term import Term, joined_terms, pack, side_by_side

# An interval this much narrower than the sample counts as a density times a width.
NARROW = 1e-6
# The most values in a pseudo-sample, and the most whose ties are worth the memory to merge.
PSEUDO_SIZE, MOST_MERGED = 1000, 10**6
# A regression merges its tied rows from so many on, if it has so few features.
_WORTH_MERGING, _MOST_COMPARED = 100, 8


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
        return tuple(
            joined_terms([t for t in self.terms if t.kind == k]) for k in kinds
        )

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
