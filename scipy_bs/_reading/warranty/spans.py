"""The periods in which each shipment was in service, though blanks may stand for zeros."""

from typing import NamedTuple

import numpy as np

from ..._special.logmath import Array
from .periods import Periods


class Spans(NamedTuple):
    # Each row's first column in service, and the column after its last.
    first: Array
    last: Array
    is_by_date: bool
    # Whether zeros were taken for ages that had not been reached.
    has_padding: bool = False


def _by_date(counts: Array, starts: Array, ends: Array) -> Spans:
    is_filled, waits = ~np.isnan(counts), ends - starts[:, None]
    # Zeros before the shipment are only padding, and so may be those in its own period.
    is_shown = counts > 0 if is_filled[waits < 0].any() else is_filled
    lag = waits[is_shown & (waits >= 0)].min(initial=max(ends[0] - starts.min(), 1))
    today = np.flatnonzero(is_filled.any(axis=0))[-1] + 1
    return Spans(starts + lag - ends[0], np.full(starts.size, today), True)


def _by_age(counts: Array, starts: Array) -> Spans:
    """All rows end on the same date, unless they reach the last column before it."""
    is_filled = ~np.isnan(counts)
    width = np.flatnonzero(is_filled.any(axis=0))[-1] + 1
    dates = (starts - starts.min())[:, None] + np.arange(1, counts.shape[1] + 1)
    today, last_return = dates[is_filled].max(), dates[counts > 0].max(initial=0)
    is_padded = is_filled[:, :width].all() and len(counts) > 2
    if is_padded := is_padded and last_return <= max(counts.shape):
        today = max(last_return, width, dates[:, 0].max())
    last = np.minimum(today - dates[:, 0] + 1, width)
    return Spans(0 * starts, last, False, bool(is_padded))


def spans_of(counts: Array, top: Periods, side: Periods) -> Spans:
    """Place the rows by their labels, or else by their cells, or else one a period."""
    is_filled, ends = ~np.isnan(counts), np.array(top.places)
    has_cells, first = is_filled.any(axis=1), is_filled.argmax(axis=1)
    last = counts.shape[1] - is_filled[:, ::-1].argmax(axis=1)
    # By date, later shipments begin further right; by age, they end further left.
    is_by_date = bool(
        not top.are_numbers
        or ends[0] > 1
        or np.ptp(first[has_cells]) > np.ptp(last[has_cells])
    )
    if None not in side.places and not (
        is_by_date and side.are_numbers != top.are_numbers
    ):
        starts = np.array(side.places)
        if is_by_date and not top.are_numbers and (starts.min() < 24) != (ends[0] < 24):
            starts += 12 * ((ends[0] - starts.min()) // 12)  # one side names no year
    else:
        moving, still = (first, last) if is_by_date else (last, first)
        is_whole = (last - first == is_filled.sum(axis=1)).all() and not np.ptp(still)
        if is_whole and len({*np.sign(np.diff(moving))} - {0}) == 1:
            return Spans(first, last, is_by_date)
        starts = ends[0] + np.arange(len(counts))
    return _by_date(counts, starts, ends) if is_by_date else _by_age(counts, starts)
