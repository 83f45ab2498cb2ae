"""An analysis, and the sentences and tables in which it is told."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import ROUND_FLOOR
from typing import Any

from .._data.account import Account
from .._notes.note import Note, codes
from .._notes.text import counted, figure, say, shown, worded
from .._regression.covariates import label
from .._results.batches import Batches
from .._results.causes import Causes
from .._results.ranking import Ranking
from .._results.tables import Listing, json_number, wrapped
from .._saved import saved_by_fields
from . import assumptions, page
from .assumptions import Figure
from .batches import batch_listing, batch_record
from .forecast import forecast_sentence
from .source import Source
from .strength import limit_sentence
from .ways import cause_listing

LIVES = {"B10 life": 0.1, "median life": 0.5}
_STRENGTHS = {"B10 life": "10% break at", "median life": "median strength"}
_CHECKED = {"spread": "A common spread across the levels", "relation": "The relation"}


@saved_by_fields("report")
@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """A ranking, its best fit, the notes and the safe life; see `report`.

    Print it, show it in a notebook, or `save` it as a page.

    Attributes
    ----------
    ranking : Ranking
    safe_life : float
        It is nan for a regression with no level of use.
    notes : tuple of Note
    reliability, confidence : float
    causes : Causes or None
        If causes were given. The safe life is then theirs, and `ranking` ignores them.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> round(sb.report([60, 80, 100, 130, 170], candidates=[sb.bs]).safe_life, 2)
    26.53
    """

    __module__ = "scipy_bs"

    ranking: Ranking
    safe_life: float
    notes: tuple[Note, ...]
    reliability: float
    confidence: float
    _source: Source
    # The estimate and 95% profile bounds of each parameter and life.
    _bounded: Mapping[str, tuple[float, float, float]]
    _gof: Mapping[str, Any] | None = None
    # Of a regression: the level of use, and the tests of its spread and relation.
    _use: Mapping[str, Any] | None = None
    _checks: Mapping[str, Any] | None = None
    # With known causes, the safe life is theirs, and `ranking` is that of all failures as one.
    causes: Causes | None = None
    _by_cause: Mapping[str, Any] | None = None
    # Likewise with batches.
    _batches: Batches | None = None
    # The safe lives that assume no family.
    _alone: Mapping[str, Figure] = field(default_factory=dict)
    # With a fatigue limit, the safe strengths.
    _limit: Mapping[str, Any] | None = None
    # Whether the data are the stresses of a staircase test, so that `safe_life` is a stress.
    _of_strength: bool = False
    _forecast: Mapping[str, float] | None = None

    @property
    def _fit(self) -> Any:
        return self.ranking.plausible[0]

    @property
    def _account(self) -> Account:
        return Account.of(self._fit._fitted.rows)

    @property
    def _units(self) -> str:
        account = self._account
        if self._of_strength:
            return f"{account.left:.10g} broke, {account.running:.10g} did not"
        return str(account)

    @property
    def _knee(self) -> list[str]:
        return [] if self._checks is None else self._fit._knee_sentences()

    @property
    def _where(self) -> str:
        levels = (
            f"{name} = {label(value)}" for name, value in (self._use or {}).items()
        )
        return f" at {', '.join(levels)}" if self._use else ""

    @property
    def _figure(self) -> str:
        # Rounding to the nearest could overstate it.
        return figure(self.safe_life, ROUND_FLOOR) if self._has_life else "none"

    @property
    def _subject(self) -> str:
        return "Safe strength" if self._of_strength else "Safe life"

    @property
    def _has_assumptions(self) -> bool:
        return self._has_life and not self._of_strength

    @property
    def _has_life(self) -> bool:
        return self._checks is None or self._use is not None

    @property
    def _basis(self) -> str:
        if self.causes is not None:
            return f"allowing for {counted(len(self.causes), 'independent cause')} of failure"
        ranking = self._batches.ranking if self._batches else self.ranking
        *others, last = [fit._title for fit in ranking.plausible]
        basis = f"assuming that the family is {last}"
        if others:
            basis = f"allowing for the choice among {', '.join(others)} and {last}"
        elif len(ranking) > 1:
            basis = f"assuming {last}, the only plausible family"
        return f"in a new batch, {basis}" if self._batches else basis

    @property
    def _assumptions(self) -> Listing:
        family = "one of the plausible families is true, into the early tail"
        if self.causes is not None:
            family = "each cause follows one of its plausible families"
        elif len(self.ranking) == 1:
            family = f"{self._fit.name} is true, into the early tail"
        return assumptions.listing(self._figure, family, self._alone)

    @property
    def _target(self) -> tuple[str, str]:
        nominal = "a nominal " if "uncalibrated" in codes(self.notes) else ""
        verb = "withstand" if self._of_strength else "outlast"
        return (
            f"{nominal}{100 * self.confidence:.10g}% confidence",
            f"{100 * self.reliability:.10g}% of units {verb}",
        )

    @property
    def _other_answers(self) -> list[str]:
        answers = [forecast_sentence(self._forecast)] if self._forecast else []
        if self._limit is not None:
            percent = f"{100 * self.reliability:.10g}% of units"
            answers.append(limit_sentence(self._limit, self._target[0], percent))
        return answers

    @property
    def _answer(self) -> str:
        if not self._has_life:
            return say(
                "For the safe life, give the level of use with {use=|--use COL=VALUE}."
            )
        target, share = self._target
        if self.safe_life == 0:
            what = "stress" if self._of_strength else "time"
            life = f"0; the data show no {what} that {share} with {target}"
        elif self.safe_life == float("inf"):
            life = f"with {target}, {share} any time, if the fatigue limit is real"
        else:
            life = f"with {target}, {share} {self._figure}"
        return f"{self._subject}{self._where}: {life}, {self._basis}."

    @property
    def _verdicts(self) -> dict[str, bool]:
        """The sentence on each test, and whether it speaks against the model."""
        verdicts = {}
        for name, test in (self._checks or {}).items():
            if test:
                fails = test["pvalue"] <= 0.05
                seen = "the data speak" if fails else "no sign"
                text = f"{_CHECKED[name]}: p = {test['pvalue']:.3f}; {seen} against it."
                verdicts[text] = fails
        if gof := self._gof:
            fails = gof["pvalue"] <= 0.05
            seen = "the model does not fit well" if fails else "no sign of a poor fit"
            result = f"{gof['test']} {gof['statistic']:.3f}, p = {gof['pvalue']:.3f}"
            verdicts[f"Goodness of fit: {result}; {seen}."] = fails
        return verdicts

    @property
    def _best(self) -> Listing:
        cells = [["", "estimate", "95% low", "95% high"]]
        names = _STRENGTHS if self._of_strength else {n: n + self._where for n in LIVES}
        cells += [
            [names.get(name, name), *(f"{v:.5g}" for v in row)]
            for name, row in self._bounded.items()
        ]
        title = (
            f"Best fit: {self._fit._title}, with profile bounds that assume this family"
        )
        return Listing(title, cells, [*self._knee, *self._verdicts])

    def _fits(self, whole: bool) -> Listing:
        listing = self.ranking._fit_listing(whole)
        if not self._of_strength:
            return listing
        header = [cell.replace("B10", "10% break") for cell in listing.cells[0]]
        return listing._replace(cells=[header, *listing.cells[1:]])

    def _listings(self, whole: bool) -> list[Listing]:
        """Return the tables of what the answer rests on."""
        if self._batches is not None:
            return [
                self._batches.ranking._fit_listing(whole),
                batch_listing(self._batches),
            ]
        if self.causes is None:
            return [self._fits(whole), self._best]
        rankings = [
            ranking._fit_listing(whole)._replace(title=f"Cause {shown(label)}")
            for label, ranking in self.causes.items()
            if whole
        ]
        return [*rankings, cause_listing(self._by_cause, self._figure)]

    def _text(self, shell: bool = False, whole: bool = False) -> str:
        notes = [wrapped(f"Note: {note}") for note in worded([*self.notes], shell)]
        parts = (
            self._source.opening(self._units),
            *(listing.text(shell) for listing in self._listings(whole)),
            "\n".join(notes),
            self._assumptions.text(shell) if self._has_assumptions else "",
            *map(wrapped, self._other_answers),
            worded(self._answer, shell),
        )
        return "\n\n".join(filter(None, parts))

    def _record(self) -> dict[str, Any]:
        rows = {
            name: dict(
                zip(("value", "low", "high"), map(json_number, row), strict=True)
            )
            for name, row in self._bounded.items()
        }
        record = {
            "data": self._source.record(self._account),
            "ranking": self.ranking._record(),
            "best": self._fit._record(),
            "level": 0.95,
            "intervals": {name: rows[name] for name in self._fit.free},
            "b10": rows.get("B10 life"),
            "median": rows.get("median life"),
            "gof": self._gof,
            "safe_life": {
                "value": json_number(self.safe_life),
                "reliability": self.reliability,
                "confidence": self.confidence,
                **{key: self._alone[key].life for key in assumptions.ASSUMPTIONS},
            },
            "notes": list(self.notes),
            "codes": codes(self.notes),
        }
        if self._checks is not None:
            record |= {"use": self._use, "check": self._checks}
        target = {"reliability": self.reliability, "confidence": self.confidence}
        if self._limit is not None:
            record["safe_strength"] = {**self._limit, **target}
        if self._of_strength:
            record["safe_strength"] = {"value": self.safe_life, **target}
        if self._forecast is not None:
            record["forecast"] = dict(self._forecast)
        if self._by_cause is not None:
            record |= {
                "causes": self._by_cause,
                "governing_cause": next(iter(self._by_cause)),
            }
        if self._batches is not None:
            record |= {"batches": batch_record(self._batches)}
        return record

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with ``--json``.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.report([60, 80, 100, 130, 170], candidates=[sb.bs]).to_dict()["data"]["failed"]
        5
        """
        return worded(self._record())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML page that needs no other file. It needs the ``report`` extra.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import scipy_bs as sb
        >>> report = sb.report([60, 80, 100, 130, 170], candidates=[sb.bs])
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     report.save(path := pathlib.Path(folder, "lives.html"))  # with its plots
        ...     "26.52" in path.read_text(encoding="utf-8")
        True
        """
        page.save(path, self._source, {"": self})

    def __repr__(self) -> str:
        return self._text()

    def _repr_html_(self) -> str | None:
        try:
            return page.body(self._source, {"": self})
        except ImportError:  # the notebook then shows the text
            return None
