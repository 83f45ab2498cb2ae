"""The periods in which each shipment was in service, though blanks may stand for zeros."""

from typing import NamedTuple

import numpy as np

from ..._special.logmath import Array
from .periods import IN_A_YEAR, Periods

# Blanks in which so many returns were to be expected are no zeros, but the end of cover.
_MISSED = 5
_PADDED = (
    "the zeros at the lower right were taken for ages not yet reached. Leave those cells "
    "empty; or if the units did reach them, use LifeData.from_returns."
)
_FINER = (
    "the columns seem to be shorter periods than the rows, so each row was taken to end at its "
    "last cell. Name their unit, as in Month 1."
)


class Spans(NamedTuple):
    # Each row's first column in service, and the column after its last, on record or not.
    first: Array
    last: Array
    is_by_date: bool
    doubt: str = ""


def _by_date(counts: Array, starts: Array, ends: Array) -> Spans:
    is_filled, waits = ~np.isnan(counts), ends - starts[:, None]
    # Zeros before the shipment are only padding, and so may be those in its own period.
    is_shown = counts > 0 if is_filled[waits < 0].any() else is_filled
    lag = waits[is_shown & (waits >= 0)].min(initial=max(ends[0] - starts.min(), 1))
    today = np.flatnonzero(is_filled.any(axis=0))[-1] + 1
    return Spans(starts + lag - ends[0], np.full(starts.size, today), True)


def _by_age(counts: Array, starts: Array) -> Spans:
    """All rows end on the same date."""
    is_filled = ~np.isnan(counts)
    width = np.flatnonzero(is_filled.any(axis=0))[-1] + 1
    dates = (starts - starts.min())[:, None] + np.arange(1, counts.shape[1] + 1)
    today, last_return = dates[is_filled].max(), dates[counts > 0].max(initial=0)
    is_padded = is_filled[:, :width].all() and len(counts) > 2
    if is_padded := is_padded and last_return <= max(counts.shape):
        today = max(last_return, width, dates[:, 0].max())
    return Spans(0 * starts, today - dates[:, 0] + 1, False, _PADDED * bool(is_padded))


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
    moving, still = (first, last) if is_by_date else (last, first)
    is_whole = (last - first == is_filled.sum(axis=1)).all() and not np.ptp(still)
    steps, by_cells = np.diff(moving), Spans(first, last, is_by_date)
    is_stepped = is_whole and len({*np.sign(steps)} - {0}) == 1
    if None in side.places or (is_by_date and side.are_numbers != top.are_numbers):
        if is_stepped and (not np.ptp(steps) or (counts == 0).any()):
            return by_cells
        starts = ends[0] + np.arange(len(counts))
        return _by_date(counts, starts, ends) if is_by_date else _by_age(counts, starts)
    starts = np.array(side.places)
    if is_by_date:
        if not top.are_numbers and (starts.min() < 24) != (ends[0] < 24):
            starts += 12 * ((ends[0] - starts.min()) // 12)  # one side names no year
        return _by_date(counts, starts, ends)
    if top.unit and side.unit and top.unit != side.unit:
        if is_whole:
            return by_cells
        each, rest = divmod(IN_A_YEAR.get(top.unit, 1), IN_A_YEAR.get(side.unit, 99))
        if rest:
            raise ValueError(
                f"The shipments are in {side.unit} and the ages in {top.unit}, so a blank "
                "could be an age not yet reached. Write 0 for each period with no returns."
            )
        return _by_age(counts, starts * each)
    if is_stepped and not top.unit and (np.abs(steps) > np.abs(np.diff(starts))).all():
        return by_cells._replace(doubt=_FINER)
    return _by_age(counts, starts)


def oldest_on_record(counts: Array, spans: Spans) -> int:
    """Return the age at which the record of every shipment stops, as at the end of cover."""
    place, widest = np.arange(counts.shape[1]), counts.shape[1] - spans.first.min()
    ages = place + 1 - spans.first[:, None]
    oldest = ages[~np.isnan(counts)].max()
    blanks = np.count_nonzero((ages > oldest) & (place < spans.last[:, None]))
    usual = np.nan_to_num(
        counts[(ages == oldest) & (place < spans.last[:, None])]
    ).mean()
    return int(oldest if blanks > 1 and blanks * usual >= _MISSED else widest)
