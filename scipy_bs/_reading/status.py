"""Which units failed: reading a column of status, and noticing one that no option names."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from .._special.logmath import Array
from .dates import is_date
from .grid import Cell, Cells, Indices
from .header import shape_of
from .request import Doubt, listed, shown
from .table import Column
from .values import is_number, value_of
from .words import NO, YES, hints_at_survival, means_failure, says_only_failed

# Beyond so many codes, a column holds labels or remarks.
_MOST_CODES = 4
_MARKS = {"f", "s", "c", "x", "*", "+", "✓", "✗"}


def code_of(cell: Cell) -> str:
    if is_date(cell):
        return "date"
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
    if not meaning and yes and no:
        said_yes = codes.among(yes)
        # A name such as Status is by custom 1 for a failure. Another could be anything.
        is_usual = column.role == "status" or not column.name
        are_longest = (
            codes.of_longest(times) in yes and min(np.bincount(codes.places)) > 1
        )
        are_longer = np.median(times[said_yes]) > np.median(times[~said_yes])
        if are_longest or (are_longer and not is_usual):
            return Verdict(
                no | words,
                f"has {shown(min(yes))} on the longer times, as run-outs would",
            )
    return Verdict(yes | words)


def judge(column: Column, codes: Codes, times: Array) -> Verdict:
    """Work out which codes mean a failure, from the words, the name and the times."""
    seen = set(codes.names)
    if seen == {"date", ""} and means_failure(column.name):
        return Verdict({"date"})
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
    # With nothing else to go on, most units of a test fail.
    survivor = (
        codes.of_longest(times) or codes.names[np.bincount(codes.places).argmin()]
    )
    return Verdict(failed or yes or seen - {survivor} or seen, reason)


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
    if not column.cells.size:
        raise ValueError(f"Column {column} is empty. If all failed, leave out --event.")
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
            ("" if failures else "Warning: ")
            + f"In column {column}, took {taken} as a failure, and "
            f"{listed([*map(shown, sorted(running))])} as still running."
        )
    return codes.among(verdict.failed)


def _marks(column: Column, rows: Indices) -> Cells | None:
    """Return the marks on labels such as A5*, if some have one."""
    marked = [
        str(cell).endswith(("*", "+", "†")) and len(str(cell)) > 1
        for cell in column.sample
    ]
    if not any(marked) or all(marked):
        return None
    return np.array(
        [
            str(c)[-1:] if str(c).endswith(("*", "+", "†")) else ""
            for c in column.at(rows)
        ],
        object,
    )


def _likeness_of_codes(column: Column, codes: Codes, times: Array) -> int:
    seen = set(codes.names)
    filled, longest = seen - {""}, codes.of_longest(times)
    is_lettered = "" not in seen and filled <= {"x", "y"}
    if filled <= YES | NO | _MARKS and not is_lettered:
        return 2
    if any(map(says_only_failed, filled)) and not all(map(means_failure, seen)):
        return 2
    are_run_outs = longest is not None and _ties_at_top(times)
    if column.role in ("label", "condition", "life", "count", "date"):
        # A lot may simply last longer, but its units do not all stop at one time.
        is_one_time = are_run_outs and np.ptp(times[codes.among({longest or ""})]) == 0
        return 2 if is_one_time and column.role != "condition" else 0
    if all(map(means_failure, seen)):
        return 0  # modes of failure
    repeats = len(seen) <= _MOST_CODES and 3 * len(seen) <= 2 * times.size
    if column.numeric:
        return (
            2
            if are_run_outs
            or (column.role == "status" and seen <= {"0", "1", "2", "-1"})
            else 0
        )
    are_longest = longest is not None and np.count_nonzero(codes.among({longest})) > 1
    has_letter = bool(filled & {"f", "s", "nf", "x"}) and filled != {"f", "m"}
    is_terse = (
        not column.name
        and all(len(code) <= 3 for code in filled)
        and not filled <= {*"abcd"}
    )
    if (
        column.role == "status"
        or are_run_outs
        or (repeats and (has_letter or is_terse or are_longest))
    ):
        return 2
    return int(repeats or "" in seen)


def status_likeness(column: Column, rows: Indices, times: Array) -> int:
    """Return 2 if a column may well hold the status, 1 if it conceivably does, or 0."""
    if not column.cells.size:
        return 0
    if column.dated:  # as for a date of failure, left empty for the others
        return (
            2
            if means_failure(column.name) and not np.isin(rows, column.rows).all()
            else 0
        )
    distinct = dict.fromkeys(column.cells)
    if column.numeric and len(distinct) > _MOST_CODES:
        return 0
    # Of labels that differ only in their digits, one tells for all.
    phrases: Iterable[str] = (
        set(map(shape_of, distinct)) if len(distinct) > 1000 else map(str, distinct)
    )
    if column.role == "label":  # which may be RO for Romania, or the same throughout
        is_constant = len(distinct) == 1 and column.cells.size >= rows.size
        phrases = (phrase for phrase in phrases if len(phrase) > 2 and not is_constant)
    if any(map(hints_at_survival, phrases)):
        return 2
    if _marks(column, rows) is not None:
        return 2
    if len(distinct) > 100:
        return 0
    codes = Codes.of(column.at(rows))
    if len(codes.names) > 1:
        return _likeness_of_codes(column, codes, times)
    says_otherwise = judge(column, codes, times) != Verdict(set(codes.names))
    return (
        2
        if column.role == "status"
        and says_otherwise
        and codes.names[0] in YES | NO | _MARKS
        else 0
    )


def is_readable(column: Column, rows: Indices) -> bool:
    """Whether --event could read a column that looks like the status."""
    return _marks(column, rows) is None
