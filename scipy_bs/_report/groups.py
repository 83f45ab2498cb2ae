"""One report for each group of units, a table of them, and whether they differ."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.stats import FitError

from .._checks.significance import ChiSquareTest
from .._data.account import Account
from .._data.life_data import LifeData, as_rows, subset
from .._notes.note import Note
from .._notes.text import say, text_of, worded
from .._results.difference import difference
from .._results.tables import Listing, wrapped
from .._special.logmath import Array
from .report import Report
from .source import Source

_MOST_GROUPS = 100


@dataclass(frozen=True)
class Groups:
    name: str
    source: Source
    whole: Account
    accounts: dict[str, Account]
    # Each group's report, or why it has none.
    reports: dict[str, Report | Note]
    test: ChiSquareTest | None

    @classmethod
    def of(
        cls,
        name: str,
        labels: Array,
        data: LifeData,
        covariates: Mapping[str, Array],
        terms: Mapping[str, str],
        source: Source,
        analyse: Callable[[Array], Report],
    ) -> Self:
        """Call `analyse` on the rows of each label."""
        if (count := len(set(labels))) > _MOST_GROUPS or count == labels.size > 1:
            cause = (
                "{--by} finds {count} groups in {rows} rows. Name a column whose labels "
                "recur, with at most {most} of them."
            )
            raise ValueError(
                say(cause, count=count, rows=labels.size, most=_MOST_GROUPS)
            )
        reports: dict[str, Report | Note] = {}
        accounts, errors = {}, []
        for label in dict.fromkeys(labels):
            rows = np.flatnonzero(labels == label)
            accounts[label] = Account.of(as_rows(subset(data, rows)))
            try:
                reports[label] = analyse(rows)
            except (ValueError, FitError) as error:
                errors.append(error)
                reports[label] = Note("no_fit", why=text_of(error))
        if len(errors) == count:
            raise errors[0]
        test = difference(data, labels, "category", covariates, terms)
        return cls(name, source, Account.of(as_rows(data)), accounts, reports, test)

    @property
    def titled(self) -> dict[str, Report | Note]:
        return {f"{self.name} = {label}": own for label, own in self.reports.items()}

    @property
    def _title(self) -> str:
        reports = [own for own in self.reports.values() if isinstance(own, Report)]
        title = f"{reports[0]._subject} by {self.name}{reports[0]._where}"
        if not reports[0]._has_life:
            return f"{title}. {worded(reports[0]._answer, shell=True)}"
        # One confidence that is only nominal makes the table's so.
        target, share = max((own._target for own in reports), key=lambda t: len(t[0]))
        return f"{title}: with {target}, {share} it"

    @property
    def listing(self) -> Listing:
        subject = self._title.partition(" by ")[0].lower()
        cells = [[self.name, "failed", "running", "best fit", subject, "notes"]]
        for label, report in self.reports.items():
            account = self.accounts[label]
            counts = account.failed + account.left + account.within, account.running
            answer = ["none", "none", "1"]
            if isinstance(report, Report):
                name = report._fit._title if report.causes is None else "by cause"
                answer = [name, report._figure, str(len(report.notes))]
            cells.append([label, *(f"{count:.10g}" for count in counts), *answer])
        verdict = "Whether the lives differ cannot be tested: too few units failed."
        if self.test is not None:
            seen = (
                "The lives differ"
                if self.test.pvalue <= 0.05
                else "No sign that lives differ"
            )
            verdict = f"{seen} between the groups (p = {self.test.pvalue:.2g})."
        return Listing(self._title, cells, [verdict], (0, 3))

    def _text(self, shell: bool, whole: bool) -> str:
        sections = (
            f"== {title} ==\n"
            + (
                own._text(shell, whole)
                if isinstance(own, Report)
                else wrapped(worded(own, shell))
            )
            for title, own in self.titled.items()
        )
        return "\n\n".join(
            [self.source.opening(self.whole), *sections, self.listing.text()]
        )

    def _record(self) -> dict[str, Any]:
        def unfitted(label: str, note: Note) -> dict[str, Any]:
            data = self.source.record(self.accounts[label])
            return {
                "data": data,
                "safe_life": None,
                "notes": [note],
                "codes": [note.code],
            }

        groups = {
            label: own._record() if isinstance(own, Report) else unfitted(label, own)
            for label, own in self.reports.items()
        }
        keys = "statistic", "df", "pvalue"
        test = self.test and {key: getattr(self.test, key) for key in keys}
        return {
            "groups": groups,
            "data": self.source.record(self.whole),
            "difference": test,
        }
