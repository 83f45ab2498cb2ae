"""What was read, in units, for the user to hold against the table."""

from typing import Any, NamedTuple

import numpy as np

from .._data.life_data import as_rows
from .._reading.lifetimes import Reading
from .._reading.request import shown


def _units(count: float) -> float:
    return int(count) if count.is_integer() else count


class Account(NamedTuple):
    column: str | int
    unit: str
    failed: float
    running: float
    # Those that failed between two times, or before one.
    in_intervals: float
    notes: list[str]

    @classmethod
    def of(cls, reading: Reading) -> "Account":
        lower, upper = reading.data.lower, reading.data.upper
        counts = as_rows(reading.data).counts[0]
        exact, running = lower == upper, upper == np.inf
        totals = [
            _units(float(counts[m].sum())) for m in (exact, running, ~exact & ~running)
        ]
        notes = []
        if exact.all() and not reading.has_status:
            times, place = np.unique(lower, return_inverse=True)
            *others, top = np.bincount(place, counts)
            # Rounding ties values too, but seldom most of all in the thin upper tail.
            if top >= max(2, 2 * max(others[-3:], default=1)) and (
                top > 2 or top >= 0.15 * sum(others)
            ):
                notes.append(
                    f"{top:g} units share the largest time, {times[-1]:g}, and were read as "
                    f"failures. If they are run-outs, write {times[-1]:g}+ or use --event."
                )
        return cls(reading.column, reading.unit, totals[0], totals[1], totals[2], notes)

    def to_dict(self) -> dict[str, Any]:
        return {
            "column": self.column,
            "failed": self.failed,
            "censored": self.running + self.in_intervals,
            "running": self.running,
            "in_intervals": self.in_intervals,
        }

    def __str__(self) -> str:
        name = shown(self.column, 60) if isinstance(self.column, str) else self.column
        unit = f", in {self.unit}" if self.unit else ""
        parts = [f"{self.failed:.10g} failed", f"{self.running:.10g} still running"]
        if self.in_intervals:
            parts.append(f"{self.in_intervals:.10g} failed within intervals")
        opening = f"Read column {name}{unit}: {', '.join(parts)}."
        return "\n".join([opening, *(f"Note: {note}" for note in self.notes)])
