"""What a column of status says of each unit, by its words, its name and the times."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from .._data.states import (
    NO,
    YES,
    State,
    hints_at_survival,
    may_mean_left,
    means_failure,
    means_running,
    mentions_failure,
    state_of,
)
from .._notes.note import Note
from .._notes.text import listed, options, plain, say, shown
from .._regression.covariates import label
from .._special.logmath import Array
from .dates import is_date
from .grid import Cell, Cells, Indices
from .request import AmbiguousInput, Options, ReadOptions
from .table import Column
from .values import is_number, value_of

FAILED, RUNNING, LEFT, INTERVAL = State
# Codes that tell the kind of censoring only among others of their kind.
_LETTERS = {"l": LEFT, "r": RUNNING, "i": INTERVAL, "e": FAILED}
_UNCENSORED = {"none", "observed", "complete"}
# What a column of modes may hold for a unit that did not fail.
NOTHING = frozenset({"", "none", "nil", "-", "--", "–", "—", "n/a", "na"})
# Words for a survivor that also name a part of a machine.
_ALSO_PARTS = {"suspension", "right"}
# How R's survival, Meeker and Escobar's tables and SurPyval number the kinds.
_NUMBERINGS = (
    {"0": RUNNING, "1": FAILED, "2": LEFT, "3": INTERVAL},
    {"1": FAILED, "2": RUNNING, "3": LEFT, "4": INTERVAL},
    {"0": FAILED, "1": RUNNING, "-1": LEFT, "2": INTERVAL},
)
# More codes than this are not offered one by one.
_MOST_OFFERED = 8


def code_of(cell: Cell) -> str:
    """Reduce a cell to a code that can be typed."""
    if is_date(cell):
        return "date"
    if isinstance(cell, str) and cell.isdecimal():  # a float would round a long one
        return cell.lstrip("0") or "0"
    if is_number(cell) and (value := value_of(cell)):
        return label(value.number)
    words = "".join(c if c.isprintable() else " " for c in str(cell)).split()
    return " ".join(words).casefold()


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

    def among(self, chosen: Collection[str | None]) -> Array:
        return np.array([name in chosen for name in self.names])[self.places]

    def at(self, rows: Array) -> set[str]:
        return {self.names[place] for place in np.unique(self.places[rows])}

    def of_longest(self, times: Array) -> str | None:
        """Return the code that marks the longest times and no others."""
        top = self.places == self.places[np.argmax(times)]
        if top.all() or not times[top].min() > times[~top].max():
            return None
        return self.names[self.places[np.argmax(times)]]

    def of_run_outs(self, times: Array) -> str | None:
        """As `of_longest`, if several rows share the largest time, as at a test's end."""
        is_tied = np.count_nonzero(times == times.max()) > 1
        return self.of_longest(times) if is_tied else None


def flags(seen: set[str]) -> tuple[set[str], set[str]]:
    """Return the codes that say yes and no. F is false only beside T."""
    return seen & YES, seen & (NO | {"f"} if seen & {"t", "true"} else NO)


def worded(seen: set[str]) -> dict[str, State]:
    """Return the state of each code whose own words give it."""
    yes, no = flags(seen)
    states = {c: s for c in seen - yes - no if (s := state_of(c)) is not None}
    if len(seen & {"l", "r", "i"}) > 1:
        states |= {code: _LETTERS[code] for code in seen & _LETTERS.keys()}
    if {LEFT, INTERVAL} & set(states.values()) or "right" in seen:
        states |= dict.fromkeys(seen & _UNCENSORED, FAILED)
    return states


def _choice(failed: Collection[str], left: Collection[str] = ()) -> Options:
    if left and not failed:
        return {"failure": tuple(sorted(left)), "inspected": True}
    codes = {"failure": tuple(sorted(failed)), "left": tuple(sorted(left))}
    return {option: value for option, value in codes.items() if value}


class CodeReadings(NamedTuple):
    """The ways to read a column's codes, the likeliest first, and why."""

    choices: Sequence[Options]
    why: str
    # Whether evidence supports the first choice. If so, it is the only one.
    sure: bool = False
    # The state of each code, if the column can be read with no codes named.
    states: dict[str, State] | None = None


def _settled(states: dict[str, State], why: str) -> CodeReadings:
    return CodeReadings([{}], why, True, states)


def _judge_flags(column: Column, codes: Codes, times: Array) -> CodeReadings:
    """Read yes and no, whose meaning only the name or the times can give."""
    seen = set(codes.names)
    (yes, no), words = flags(seen), worded(seen)
    failed = {code for code, state in words.items() if state is not RUNNING}
    if "" in seen and not (yes and no):
        yes, no = yes or {""}, no or {""}
    usual, inverse = _choice(yes | failed), _choice(no | failed)
    below = _choice(no | failed, yes)
    run_out = codes.of_run_outs(times)
    said_yes, said_no = codes.among(yes), codes.among(no)
    lead = np.median(times[said_yes]) - np.median(times[said_no]) if yes and no else 0
    named = state_of(column.name) if len(column.name) > 1 else None
    if named is LEFT:
        return CodeReadings([below], "by its name marks values below a limit", True)
    if named is RUNNING or hints_at_survival(column.name):
        # Under "censor", some tools write 1 for a failure; and a limit censors too.
        is_vague = column.is_named(r"[cz]ens\w*") and (
            lead < 0 or bool(seen & {"0", "1"}) or not column.is_named("censored")
        )
        if run_out in yes or (named is RUNNING and not is_vague and run_out is None):
            return CodeReadings([inverse], "by its name marks survivors", True)
        choices = [inverse, usual, *[below] * int(is_vague and lead < 0)]
        return CodeReadings(
            choices, "by its name may mark survivors rather than failures"
        )
    has_blanks = "" in yes | no
    states = words | dict.fromkeys(yes, FAILED) | dict.fromkeys(no | {""}, RUNNING)
    if named is FAILED or run_out in no:
        why = (
            "marks the failures" if named is FAILED else "marks the run-outs at the end"
        )
        return CodeReadings([usual], why, True) if has_blanks else _settled(states, why)
    if run_out in yes:
        return CodeReadings([inverse], "marks the run-outs at the end", True)
    # A name such as Status is by custom 1 for a failure. Another could be anything.
    is_usual = column.role == "status" or not column.name
    are_longest = codes.of_longest(times) in yes and min(np.bincount(codes.places)) > 1
    if yes and no and (are_longest or (lead > 0 and not is_usual)):
        why = f"has {shown(min(yes))} on the longer times, as run-outs would"
        return CodeReadings([inverse, usual], why)
    why = "has flags, and either may mean a failure"
    if has_blanks:
        return CodeReadings([usual, inverse], why)
    return CodeReadings([{}, inverse], why, False, states)


def _judge_numbers(seen: set[str], longest: str | None) -> CodeReadings:
    """List the readings of numbered kinds. Tools disagree, so none is taken as meant."""
    choices = []
    for kinds in (kinds for kinds in _NUMBERINGS if seen <= kinds.keys()):
        failed = {code for code in seen if kinds[code] in (FAILED, INTERVAL)}
        choices.append(_choice(failed, {code for code in seen if kinds[code] is LEFT}))
    # Or else one code is for survivors, and each of the others for a way to fail.
    choices += [_choice(seen - {code}) for code in sorted(seen) if len(seen) < 4]
    choices += [_choice(seen - {"0"})] * ("0" in seen)

    def unlikeliness(choice: Options) -> tuple[bool, bool]:
        """Run-outs are usually the longest lives, and commoner than left censoring."""
        left = choice.get("left", ())
        return longest in (*choice.get("failure", ()), *left), len(seen) == 2 and bool(
            left
        )

    choices.sort(key=unlikeliness)
    *others, last = sorted(seen)
    names = f"{listed(others)} and {last}" if others else last
    return CodeReadings(
        choices, f"has the codes {names}, whose meaning differs between tools"
    )


def _two_words(codes: Codes, times: Array | None) -> CodeReadings | None:
    """Among causes, only one word should be for survivors: a suspension can also break."""
    seen = set(codes.names)
    running = {*filter(means_running, seen)} | (seen & NOTHING - {""})
    running |= seen & {""} if running & _ALSO_PARTS else set()
    if len({plain(code).replace(" ", "")[:6] for code in running} - {""}) < 2 - (
        "" in running
    ):
        return None
    longest = None if times is None else codes.names[codes.places[np.argmax(times)]]
    likeliest = sorted(running, key=lambda c: (c in _ALSO_PARTS, c != longest, c))
    words = listed([shown(code) if code else "empty cells" for code in sorted(running)])
    why = f"has {words} beside other causes. Each may mean still running, or be a cause too"
    choices = [_choice(seen - {code, ""}) for code in likeliest]
    return CodeReadings([*choices, _choice(seen - running - {""})], why)


def _judge_unknown(column: Column, codes: Codes, times: Array) -> CodeReadings:
    """List the readings of a column with words that do not tell, or with empty cells."""
    seen = set(codes.names)
    words, (_, no) = worded(seen), flags(seen)
    running = {code for code, state in words.items() if state is RUNNING} | no
    failed = words.keys() - running
    unknown = seen - running - failed
    named, first = unknown - {""}, min(unknown, key=lambda code: (not code, code))
    why = f"looks like a status, but holds {shown(first) if first else 'empty cells'}"
    if left := set(filter(may_mean_left, named)):
        return CodeReadings(
            [_choice(seen - running - left, left), _choice(seen - running - left)], why
        )
    if named and (doubt := _two_words(codes, times)):
        return doubt
    if running:
        are_causes = all(map(mentions_failure, unknown)) or (
            "" not in unknown and column.is_named("mode|cause|mechanism")
        )
        if are_causes or (len(unknown) == 1 and not failed):
            return CodeReadings(
                [_choice(seen - running)], "tells survivors from failures", True
            )
        return CodeReadings([_choice(seen - running), _choice(failed)], why)
    meaning = means_failure(column.name) if len(column.name) > 1 else None
    run_out = codes.of_run_outs(times)
    if run_out in unknown and (len(seen) == 2 or len(unknown) == 1):
        return CodeReadings(
            [_choice(seen - {run_out})], "marks the run-outs at the end", True
        )
    if "" in seen and meaning is not None and len(seen) == 2:
        marked = (seen - {""}) if meaning else {""}
        return CodeReadings([_choice(marked)], "has marks, as its name says", True)
    likeliest = sorted(
        unknown, key=lambda c: (c not in NOTHING, c != codes.of_longest(times))
    )
    return CodeReadings(
        [*(_choice(seen - {c}) for c in likeliest[:3]), _choice(seen)], why
    )


def _below_limits(codes: Codes, times: Array) -> list[Options]:
    """Offer a code as "below a limit" if it stands on a few low values, again and again."""
    for code in codes.names if len(codes.names) == 2 else ():
        own, others = times[mine := codes.among({code})], times[~mine]
        if len(set(own)) < own.size and np.median(own) < np.median(others):
            return [_choice(set(codes.names) - {code}, {code})]
    return []


def judge(column: Column, codes: Codes, times: Array) -> CodeReadings:
    seen = set(codes.names)
    if seen == {"date", ""} and means_failure(column.name):
        return _settled({"date": FAILED, "": RUNNING}, "has the dates of the failures")
    words, (yes, no) = worded(seen), flags(seen)
    unknown = seen - words.keys() - yes - no - {""}
    if unknown and all(map(is_number, seen)):
        verdict = _judge_numbers(seen, codes.of_longest(times))
    elif unknown:
        verdict = _judge_unknown(column, codes, times)
    elif yes or no:
        verdict = _judge_flags(column, codes, times)
    elif "" not in seen or set(words.values()) in ({RUNNING}, {LEFT}, {RUNNING, LEFT}):
        # A remark may stand on the censored units alone.
        return _settled(words | {"": FAILED}, "says in words which units failed")
    else:
        verdict = _judge_unknown(column, codes, times)
    if not verdict.sure:
        verdict = verdict._replace(
            choices=[*verdict.choices, *_below_limits(codes, times)]
        )
    choices = [
        choice
        for i, choice in enumerate(verdict.choices)
        if choice not in verdict.choices[:i]
        and (choice or verdict.states)
        and len(choice.get("failure", ())) <= _MOST_OFFERED
    ]
    return verdict._replace(choices=choices)


def _as_named(column: Column, seen: set[str], request: ReadOptions) -> dict[str, State]:
    """Return the states by the user's codes. A word for left or interval keeps its sense."""
    failed, left = (
        set(map(code_of, codes)) for codes in (request.failure, request.left)
    )
    for option, codes in ("failure", failed), ("left", left):
        if codes and not codes & seen:
            message = say(
                f"{{--{option}}} names no code of column {{column}}, which has {{found}}.",
                column=column,
                found=listed([*map(shown, sorted(seen))]),
            )
            raise ValueError(message)
    words = worded(seen)
    if not failed and (rest := seen - left - words.keys()):
        raise AmbiguousInput(
            f"In column {column}, is {shown(min(rest))} a failure or a unit still running?",
            [{"failure": tuple(sorted(seen - left))}, _choice((), left)],
        )
    states = dict.fromkeys(seen, RUNNING) | dict.fromkeys(failed, FAILED)
    # If "right" is a failure, left and right are the sides of a machine.
    if not failed & {"right", "r"}:
        states |= {
            c: s for c, s in words.items() if not failed or s in (LEFT, INTERVAL)
        }
    return states | dict.fromkeys(left, LEFT)


def causes_in(column: Column, rows: Indices) -> tuple[str, ...]:
    """Return the codes of a column of causes that are failures, if that is plain."""
    seen = set((codes := Codes.of(column.at(rows))).names)
    if all(map(is_number, seen - NOTHING)) and ("0" in seen or not seen & NOTHING):
        if len(seen) < 3:
            return ()
        likeliest = sorted(seen - NOTHING, key=lambda code: code != "0")[:3]
        raise AmbiguousInput(
            f"Column {column} numbers the causes. Is one of its codes for the units still "
            "running?",
            [*(_choice(seen - NOTHING - {code}) for code in likeliest), _choice(seen)],
        )
    running = {*filter(means_running, seen)}
    if seen - running - NOTHING and (doubt := _two_words(codes, None)):
        raise AmbiguousInput(f"Column {column} {doubt.why}.", doubt.choices)
    if not (running or seen & NOTHING) and seen & {"s", "c"} and not seen >= {"a", "b"}:
        return ()
    return tuple(sorted(seen - running - NOTHING - (NO - {"n"})))


def read_states(
    column: Column,
    rows: Indices,
    times: Array,
    request: ReadOptions,
    remarks: list[str],
    warnings: list[Note],
) -> Array:
    """Return the state of the units in each row."""
    if not column.cells.size:
        template = "Column {column} is empty. If all failed, leave out {--event}."
        raise ValueError(say(template, column=column))
    codes = Codes.of(column.at(rows))
    seen, is_told = set(codes.names), bool(request.failure or request.left)
    if is_told:
        states = _as_named(column, seen, request)
    elif (verdict := judge(column, codes, times)).states is not None:
        states = verdict.states
    else:
        cure = (
            " Name each code for a failure with {--failure}, and any for "
            '"had failed by then" with {--left}.'
        )
        template = "Column {column} {why}." + ("" if verdict.sure else cure)
        raise AmbiguousInput(
            say(template, column=column, why=verdict.why), verdict.choices, verdict.sure
        )
    running = {code for code in seen if states[code] is RUNNING}
    if "" in running and len(running) > 1:
        message = say(
            "Row {row}, column {column} is empty. Fill in whether that unit failed, or "
            "pass {empty} too if it did.",
            row=rows[codes.among({""}).argmax()],
            column=column,
            empty=options(failure=""),
        )
        raise ValueError(message)
    is_bare = (
        seen & (YES | NO) and not means_failure(column.name) and column.role != "status"
    )
    if running and (is_told or is_bare or "" in seen):
        failed, others = (
            listed([shown(code) if code else "empty cells" for code in sorted(codes)])
            for codes in (seen - running, running)
        )
        if is_told:
            early = listed(
                [shown(code) for code in sorted(seen) if states[code] is LEFT]
            )
            failed += f" ({early} by then)" if early else ""
            remarks.append(
                f"In column {column}, {failed} failed, and {others} did not."
            )
        else:
            warnings.append(
                Note("assumed_codes", column=str(column), failed=failed, running=others)
            )
    causes = {code for code in seen if states[code] is FAILED} - worded(seen).keys()
    if len(causes) > 1 and not (request.cause or request.stress or request.lives_only):
        hint = options(cause=column.name or str(column.number)).shell
        remarks.append(f"If these are causes, fit each apart with {hint}")
    return np.array([states[name] for name in codes.names], np.int8)[codes.places]
