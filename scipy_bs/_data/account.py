"""The units of each kind, for the user to hold against the table."""

from typing import Any, NamedTuple

import numpy as np

from .._notes.note import Note
from .._notes.text import exact
from .life_data import Rows


class Account(NamedTuple):
    failed: float
    running: float
    # Those that had failed by their time, and those that failed between two times.
    left: float
    within: float
    # Of all these, the ones that are on record only for lasting, or for failing, in time.
    entered: float
    returned: float

    @classmethod
    def of(cls, rows: Rows) -> "Account":
        timed, running = rows.lower == rows.upper, rows.upper == np.inf
        left = ~timed & ~running & np.isin(rows.lower, (0, -np.inf))
        entered = rows.entry is not None and rows.entry > 0
        returned = rows.until is not None and rows.until < np.inf
        kinds = timed, running, left, ~(timed | running | left), entered, returned
        totals = (float(rows.counts.sum(where=kind)) for kind in kinds)
        return cls(*(int(total) if total.is_integer() else total for total in totals))

    def to_dict(self) -> dict[str, Any]:
        return {
            "failed": self.failed,
            "censored": self.running + self.left + self.within,
            "running": self.running,
            "in_intervals": self.left + self.within,
            "left_censored": self.left,
            "left_truncated": self.entered,
            "right_truncated": self.returned,
        }

    def __str__(self) -> str:
        kinds = (
            "failed",
            "still running",
            "had failed by their time",
            "failed within intervals",
            "of all these entered late",
            "of all these right-truncated",
        )
        # Failures and survivors are counted even if there are none.
        has_other_failures = self.left or self.within
        return ", ".join(
            f"{exact(count)} {kind}"
            for place, (count, kind) in enumerate(zip(self, kinds, strict=True))
            if count or place == 1 or not (place or has_other_failures)
        )


def tied_at_top(rows: Rows) -> list[Note]:
    """Point to failures at the largest time that may be unmarked run-outs."""
    if rows.censored or rows.until is not None or not rows.lower.size:
        return []
    times, place = np.unique(rows.lower[0], return_inverse=True)
    *others, top = np.bincount(place, rows.counts[0])
    # Rounding ties values too, but seldom most of all in the thin upper tail.
    if top < max(2, 2 * max(others[-3:], default=1)) or (
        top <= 2 and top < 0.15 * sum(others)
    ):
        return []
    return [Note("tied_at_top", count=top, time=times[-1])]
