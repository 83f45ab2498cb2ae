"""A step-stress test: from a row for each step to a row for each unit."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from .._data.life_data import Rows
from .._data.numbers import complaint
from .._notes.text import say, shown
from .._special.logmath import Array
from .covariates import Columns, distinct_rows

# Steps join up if their times agree to this share.
_SAME = 1e-9


class Steps(NamedTuple):
    """The rows as they were given, each one step of one unit."""

    rows: Rows
    columns: Columns
    # Each row's unit, numbered from 0 as they first appear, and each unit's last row.
    unit: Array
    last: Array

    @classmethod
    def read(cls, rows: Rows, columns: Columns, labels: Array) -> "Steps":
        """Check that each unit's steps run from age 0 to its end, one after another."""
        number: dict[Any, int] = {}
        unit = np.array(
            [number.setdefault(own, len(number)) for own in labels.tolist()]
        )
        if rows.until is not None:
            raise ValueError(
                say("{--until} does not go with {--unit}. Add the survivors.")
            )
        if rows.entry is None and len(number) < unit.size:
            cause = (
                "With {--unit}, each row is one step, from its start to its time. Give the "
                "unit's age at the start of each step with {--entry}, adding that column if "
                "need be."
            )
            raise ValueError(say(cause))
        steps = cls(rows, columns, unit, unit)
        order = np.lexsort((rows.upper[0], rows.lower[0], steps.starts, unit))
        steps._check(order, labels)
        return steps._replace(last=order[np.diff(unit[order], append=-1) != 0])

    @property
    def starts(self) -> Array:
        return (
            np.zeros(self.unit.size) if self.rows.entry is None else self.rows.entry[0]
        )

    def _check(self, order: Array, labels: Array) -> None:
        def refuse(is_bad: Array, what: str, cure: str) -> None:
            if is_bad.any():
                bad = np.isin(np.arange(order.size), order[is_bad])
                what = f"{what}, as in unit {shown(labels[bad.argmax()])}"
                raise complaint(bad, "the steps", what, cure)

        rows, starts = self.rows.take((0, order)), self.starts[order]
        follows = np.diff(self.unit[order], prepend=-1) == 0
        refuse(
            np.roll(follows, -1) & (rows.upper < np.inf),
            "marked as failed before the unit's last step",
            "Mark each step but the last as survived, or give a repaired unit a new label.",
        )
        ended = np.where(follows, np.roll(rows.lower, 1), 0)
        cure = "Each step must start where the last one ended, and the first at 0."
        refuse(starts < ended * (1 - _SAME), "at a step that overlaps the last", cure)
        refuse(starts > ended * (1 + _SAME), "at a step that starts after a gap", cure)
        refuse(
            follows & (rows.counts != np.roll(rows.counts, 1)),
            "weighted unlike the step before",
            "Give all the steps of a unit the same weight.",
        )

    @property
    def units(self) -> Rows:
        """A row for each unit, at its total age."""
        rows = self.rows.take((slice(None), self.last))
        lower = np.maximum(rows.lower, self.starts[self.last])
        return Rows(lower, rows.upper if rows.censored else lower, rows.weights)

    def schedules(self) -> Array:
        """Return the rows of each unit's schedule, padded in front with its first.

        A unit that failed early would have gone on as the longest of those that began alike.
        """
        order = np.lexsort((self.starts, self.unit))
        own = np.split(order, np.flatnonzero(np.diff(self.unit[order])) + 1)
        starts, level = self.starts, distinct_rows(self.columns, order.size)[1]
        keys = [
            (*zip(starts[rows].tolist(), level[rows].tolist(), strict=True),)
            for rows in own
        ]
        longer = defaultdict(list)
        for key, rows in sorted(
            dict(zip(keys, own, strict=True)).items(), key=lambda pair: -len(pair[0])
        ):
            for count in range(1, len(key)):
                longer[key[:count]].append(rows)
        units, most = self.units, max(map(len, own))
        ends = np.where(units.upper < np.inf, units.upper, units.lower)[0]
        whole = (
            next(
                (on for on in longer.get(key, ()) if starts[on[len(key)]] >= end), rows
            )
            for key, rows, end in zip(keys, own, ends, strict=True)
        )
        return np.array(
            [np.r_[[rows[0]] * (most - len(rows)), rows] for rows in whole], int
        )
