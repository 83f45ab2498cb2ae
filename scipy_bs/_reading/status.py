"""Which units failed: reading a column of status, and noticing one that no option names."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._special.logmath import Array
from .grid import Cell, Cells, Indices
from .header import shape_of
from .request import Doubt, listed, shown
from .table import Column
from .values import is_number, value_of
from .words import NO, YES, hints_at_survival, means_failure

# Beyond so many codes, a column holds labels or remarks.
_MOST_CODES = 4


def code_of(cell: Cell) -> str:
    return f"{value_of(cell)[0]:g}" if is_number(cell) else str(cell).casefold()  # type: ignore[index]


class Codes(NamedTuple):
    """A column as its distinct codes, and the place of each row's code among them."""

    names: list[str]
    places: Indices

    @classmethod
    def of(cls, cells: Cells) -> "Codes":
        codes: dict[str, int] = {}
        place = {
            cell: codes.setdefault(code_of(cell), len(codes))
            for cell in dict.fromkeys(cells)
        }
        return cls(
            list(codes), np.fromiter(map(place.get, cells), np.int32, cells.size)
        )

    def among(self, chosen: Sequence[str] | set[str]) -> Array:
        return np.array([name in chosen for name in self.names])[self.places]

    def of_longest(self, times: Array) -> str | None:
        """Return the code that marks the longest times and no others, as run-outs are."""
        top = self.places == self.places[np.argmax(times)]
        if top.all() or not times[top].min() > times[~top].max():
            return None
        return self.names[self.places[np.argmax(times)]]


def _ties_at_top(times: Array) -> bool:
    return bool(np.count_nonzero(times == times.max()) > 1)


def _flags(seen: set[str]) -> tuple[set[str], set[str]]:
    """Return the codes that say yes and no. F is false only beside T."""
    return seen & YES, seen & (NO | {"f"} if seen & {"t", "true"} else NO)


class Verdict(NamedTuple):
    """The codes that mean a failure, and why that is only a guess, if it is."""

    failed: set[str]
    doubt: str = ""


def _judge_flags(column: Column, codes: Codes, times: Array) -> Verdict:
    seen = set(codes.names)
    yes, no = _flags(seen)
    words = {code for code in seen - yes - no if means_failure(code)}
    meaning = means_failure(column.name) if len(column.name) > 1 else None
    if meaning is False or hints_at_survival(column.name):
        failed = (no or seen & {""}) | words or {"0" if "1" in yes else "no"}
        return Verdict(failed, "by its name, may mark survivors rather than failures")
    longest = codes.of_longest(times)
    # With one flag of each kind at stake, chance alone would often order them so.
    telling = _ties_at_top(times) or (
        not meaning and min(np.bincount(codes.places)) > 1
    )
    if longest in yes and no and telling and not meaning:
        return Verdict(
            no | words, f"has {shown(longest)} on the longest times, as run-outs would"
        )
    return Verdict(yes | words)


def judge(column: Column, codes: Codes, times: Array) -> Verdict:
    """Work out which codes mean a failure, from the words, the name and the times."""
    seen = set(codes.names)
    yes, no = _flags(seen)
    meanings = {code: means_failure(code) for code in seen - yes - no - {""}}
    if "2" in seen and seen <= {"1", "2"}:
        survivor = codes.of_longest(times) or "1"
        failed = {"1", "2"} - {survivor}
        return Verdict(failed, "has the codes 1 and 2, and either can mean a failure")
    unknown = sorted(code for code, meaning in meanings.items() if meaning is None)
    if (yes or no) and not unknown:
        verdict = _judge_flags(column, codes, times)
        if "" in seen and not (yes and no) and not verdict.doubt:
            return Verdict(yes or {""}, "has empty cells")
        return verdict
    failed = {code for code, meaning in meanings.items() if meaning}
    survivors = {code for code, meaning in meanings.items() if meaning is False}
    if not unknown and not ("" in seen and failed):
        return Verdict(failed or seen & {""})  # a remark on the run-outs alone
    reason = f"holds {shown(unknown[0])}" if unknown else "has empty cells"
    if survivors or no:
        return Verdict(seen - survivors - no, reason)
    if not failed and means_failure(column.name) is not None and "" in seen:
        return Verdict(seen - {""} if means_failure(column.name) else {""}, reason)
    return Verdict(
        failed or seen - {codes.names[codes.places[np.argmax(times)]]} or seen, reason
    )


def failure_options(verdict: Verdict) -> list[tuple[str, str]]:
    return (
        [("failure", code) for code in sorted(verdict.failed)[:8]]
        if verdict.doubt
        else []
    )


def which_failed(
    column: Column,
    rows: Indices,
    times: Array,
    failures: Sequence[str],
    remarks: list[str],
) -> Array:
    """Return whether the unit in each row failed. `failures` are the user's codes."""
    codes = Codes.of(column.at(rows))
    seen, failed = set(codes.names), set(map(code_of, failures))
    found = listed([*map(shown, sorted(seen))])
    if failures and not failed & seen:
        raise ValueError(
            f"--failure names no code of column {column}, which has {found}."
        )
    verdict = Verdict(failed) if failures else judge(column, codes, times)
    running = seen - verdict.failed
    taken = listed([*map(shown, sorted(verdict.failed))])
    if verdict.doubt:
        raise Doubt(
            f"Column {column} {verdict.doubt}. Say which of {found} is a failure, with "
            f"--failure. For {taken}",
            failure_options(verdict),
        )
    if "" in running and len(running) > 1:
        raise ValueError(
            f"Row {rows[codes.among({''}).argmax()]}, column {column} is empty. Fill in "
            "whether that unit failed, or pass --failure '' too if it did."
        )
    is_bare = (
        seen & (YES | NO) and not means_failure(column.name) and column.role != "status"
    )
    if running and (failures or is_bare or "" in seen):
        remarks.append(
            f"In column {column}, took {taken} as a failure, and "
            f"{listed([*map(shown, sorted(running))])} as still running."
        )
    return codes.among(verdict.failed)


def _marks(column: Column, rows: Indices) -> Cells:
    """Return each row's cell, or for labels such as A5*, only the mark on it."""
    cells = column.at(rows)
    if (
        len(set(column.sample)) > _MOST_CODES
        and len(set(map(shape_of, column.sample))) < 3
    ):
        return np.array(
            [str(c)[-1:] if str(c).endswith(("*", "+", "†")) else "" for c in cells],
            object,
        )
    return cells


def status_likeness(column: Column, rows: Indices, times: Array) -> int:
    """Return 2 if a column may well hold the status, 1 if it conceivably does, or 0."""
    if not column.cells.size or column.dated:
        return 0
    distinct = dict.fromkeys(column.cells)
    if column.numeric and len(distinct) > _MOST_CODES:
        return 0
    # Of labels that differ only in their digits, one tells for all.
    phrases = (
        set(map(shape_of, distinct)) if len(distinct) > 1000 else map(str, distinct)
    )
    if any(map(hints_at_survival, phrases)):
        return 2
    cells = _marks(column, rows)
    if len(set(cells[:: max(1, cells.size // 1000)])) > 100:
        return 0
    codes = Codes.of(cells)
    seen = set(codes.names)
    filled = seen - {""}
    is_flag = filled <= YES | NO | {"f", "s", "c", "x", "*", "+"}
    if len(seen) == 1:
        is_survival = column.role == "status" and (is_flag or not means_failure(*seen))
        return 2 * bool(is_survival and judge(column, codes, times) != Verdict(seen))
    longest = codes.of_longest(times)
    marks_ties = longest is not None and _ties_at_top(times)
    if column.role in ("label", "condition", "life", "count"):
        return 2 * (
            (marks_ties and column.role == "label") or filled in ({"f", "s"}, {"*"})
        )
    if all(map(means_failure, seen)):
        return 0  # modes of failure
    is_short = all(len(code) <= 3 for code in filled) and not filled <= {*"abcd"}
    repeats = len(seen) <= _MOST_CODES and 3 * len(seen) <= 2 * rows.size
    named = column.role == "status" or any(
        len(c) > 1 and means_failure(c) for c in filled if "" not in seen
    )
    if (
        is_flag
        or named
        or marks_ties
        or (repeats and (is_short or longest) and not column.numeric)
    ):
        return 2
    return int(repeats or ("" in seen and not column.numeric))
