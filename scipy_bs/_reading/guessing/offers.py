"""From an ambiguity to the readings that settle it, each tried before it is printed.

A command is offered only if evidence supports every choice on the way to a reading in
which no column is left ambiguous. Otherwise the readings are listed, with their counts.
"""

import warnings
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from ..._data.account import Account
from ..._notes.text import Text, joined, options, say, text_of
from ..request import AmbiguousInput, Options, ReadOptions, merged
from ..table import Column
from .survey import Finding, Force, Survey
from .unused import findings

# The trials of one stop read about so many cells in all.
_MOST_LISTED, _MOST_TRIALS, _MOST_CELLS = 6, 60, 200_000


class Offer(ValueError):
    """A stop, with the options that give the one reading that the evidence supports."""

    def __init__(self, lead: Text, added: Options) -> None:
        super().__init__(say("{lead}, add: {added}", lead=lead, added=options(**added)))
        self.lead, self.added = lead, added


def as_ambiguity(column: Column, finding: Finding) -> AmbiguousInput:
    ignoring: list[Options] = (
        [] if finding.sure or finding.needed or not finding.choices else [{}]
    )
    # The likelier reading comes first.
    is_weak = finding.force <= Force.WARN
    choices = (
        [*ignoring, *finding.choices] if is_weak else [*finding.choices, *ignoring]
    )
    cure = (
        "" if finding.sure or (finding.choices and not finding.needed) else finding.cure
    )
    return AmbiguousInput(
        joined([f"Column {column} {finding.evidence}.", cure]), choices, finding.sure
    )


class _Path(NamedTuple):
    added: Options
    # The ambiguities on the way, and the columns that they were about.
    ambiguities: tuple[AmbiguousInput, ...] = ()
    judged: frozenset[int] = frozenset()
    # Where it ends: in a reading, or in what prevents one.
    account: Account | None = None
    obstacle: str = ""


class _Explorer:
    def __init__(
        self, request: ReadOptions, trial: Callable[[ReadOptions], Survey]
    ) -> None:
        self.request, self.trial, self.trials = request, trial, 0

    def ends(self, path: _Path, ambiguity: AmbiguousInput) -> Iterator[_Path]:
        """Follow each choice, and each choice after that."""
        if not ambiguity.choices:
            yield path._replace(obstacle=text_of(ambiguity))
        for choice in ambiguity.choices:
            if self.trials < _MOST_TRIALS:
                self.trials += 1
                added, met = merged(path.added, choice), (*path.ambiguities, ambiguity)
                yield from self._follow(path._replace(added=added, ambiguities=met))

    def _follow(self, path: _Path) -> Iterator[_Path]:
        try:
            with warnings.catch_warnings(action="ignore"):
                survey = self.trial(self.request.adding(path.added))
                self.trials += min(
                    len(survey.table.columns)
                    * survey.table.rows.size
                    * _MOST_TRIALS
                    // _MOST_CELLS,
                    5,
                )
        except AmbiguousInput as ambiguity:
            yield from self.ends(path, ambiguity)
            return
        except ValueError as error:
            yield path._replace(obstacle=text_of(error))
            return
        if (survey.upper <= 0).any():
            zero = f"Column {survey.roles['column']} has failures at 0 or less."
            yield path._replace(
                obstacle=say(
                    "{zero} Write one too early to be timed as <0.5, say.", zero=zero
                )
            )
            return
        for column, finding in findings(survey).items():
            if column.number not in path.judged:
                life = survey.option("column", survey.roles["column"])
                named = {} if survey.request.column else life
                path = path._replace(
                    added=merged(named, path.added),
                    judged=path.judged | {column.number},
                )
                yield from self.ends(path, as_ambiguity(column, finding))
                return
        yield path._replace(account=survey.reading.account)


def _distinct(texts: list[str]) -> Text:
    return joined(dict.fromkeys(texts))


def settle(
    ambiguity: AmbiguousInput,
    request: ReadOptions,
    trial: Callable[[ReadOptions], Survey],
    is_whole: bool,
    start: Options,
    judged: frozenset[int] = frozenset(),
) -> ValueError:
    """Return the error to raise. `trial` reads the file, or a part unless `is_whole`."""
    explorer = _Explorer(request, trial)
    blocked: list[_Path] = []
    readings: list[_Path] = []
    for path in islice(
        explorer.ends(_Path(start, (), judged), ambiguity), _MOST_TRIALS
    ):
        (blocked if path.account is None else readings).append(path)
        if len(readings) > _MOST_LISTED:
            break
    if not readings:
        return ValueError(
            _distinct([text_of(ambiguity), *(p.obstacle for p in blocked[:1])])
        )
    first = readings[0]
    if all(step.sure for step in first.ambiguities):
        counts = f"To read {first.account}" if is_whole else "To read it so"
        return Offer(joined([*map(text_of, first.ambiguities), counts]), first.added)
    # The right column may be one that cannot be read as it stands.
    read = {path.added.get("column") for path in readings}
    read |= {path.added.get("entry") for path in readings if "entry" in path.added}
    unread = [p.obstacle for p in blocked if p.added.get("column") not in read]
    unsettled = [a for path in readings for a in path.ambiguities if not a.sure]
    lines = [
        joined([options(**path.added) or "nothing", f"({path.account})" * is_whole])
        for path in readings[:_MOST_LISTED]
    ]
    names = {name for path in readings for name in path.added} & {*request.keys}
    is_cut = len(readings) > _MOST_LISTED or explorer.trials >= _MOST_TRIALS
    return ValueError(
        say(
            "{ambiguities} If {which} right, {instead}add its options:\n  {lines}{more}",
            instead="drop any option that it repeats, and " * bool(names),
            ambiguities=_distinct(
                [*map(text_of, (ambiguity, *unsettled[:2])), *unread[:1]]
            ),
            which="one of these readings is" if len(lines) > 1 else "this reading is",
            lines=joined(lines, "\n  "),
            more="\n  and there are more" * is_cut,
        )
    )
