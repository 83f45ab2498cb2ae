"""One report for each group of units, a table of them, and how they differ."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from scipy.stats import FitError

from .._checks.significance import ChiSquareTest
from .._data.account import Account
from .._data.life_data import as_life_data, as_rows
from .._data.tabular import labels_for
from .._life.forecast import Expectation
from .._notes.note import Note, collected
from .._notes.text import counted, exact, say, text_of, worded
from .._notes.wording import DOUBTS
from .._plots.axes import detached_axes, literal
from .._regression.specification import read_covariates
from .._results.difference import difference
from .._results.life_ratio import Groups
from .._results.tables import Listing, wrapped
from .._saved import Recipe, builds, reduced
from .._special.logmath import Array
from . import page
from .analysis import Analysis, Options, Units
from .build import analyse
from .candidates import shared_families
from .combinations import check_combination
from .ratios import Ratios
from .report import Report, Reporting
from .sections.forecast import Forecast
from .sections.frame import statement
from .sections.section import Block, Paragraph, Place, Plot
from .source import Source

_MOST_GROUPS = 100
_WHOLE_FLEET = "Forecast for the whole fleet"


def _cautions(analysis: Analysis) -> str:
    """Say in a table's row what the group's own last line says beside its figure."""
    entry = analysis.given and f"for units that reached age {analysis.given:.10g}"
    return "; ".join(filter(None, [entry or "", analysis.limit, *analysis.doubts]))


@dataclass(frozen=True, eq=False, repr=False)
class GroupReport(Reporting):
    """A `Report` for each group, and how their lives compare; see `report`.

    Attributes
    ----------
    groups : dict
        Each group's `Report` by its label as text, or the `Note` on why it has none.
    difference : ChiSquareTest or None
        It is None if too few units failed.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> hours = [60, 80, 100, 130, 170, 210, 260, 330, 420, 510]
    >>> report = sb.report(hours, candidates=[sb.bs], by=[*"AAAAABBBBB"])
    >>> round(report.groups["A"].safe_life, 2), report.difference.pvalue < 0.01
    (26.53, True)
    """

    __module__ = "scipy_bs"

    groups: dict[str, Any]
    difference: ChiSquareTest | None
    _name: str
    _source: Source
    _whole: Account
    _accounts: Mapping[str, Account]
    # For the running units of all groups that have a fit.
    _total: Forecast | None = None
    _ratios: Ratios | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(
            "groups",
            groups=self.groups,
            difference=self.difference,
            name=self._name,
            source=self._source,
            whole=self._whole._asdict(),
            accounts={label: own._asdict() for label, own in self._accounts.items()},
            total=self._total and asdict(self._total),
            ratios=self._ratios and vars(self._ratios),
        )

    @property
    def _reports(self) -> dict[str, Report]:
        return {
            label: own for label, own in self.groups.items() if isinstance(own, Report)
        }

    @property
    def _first(self) -> Analysis:
        """What all groups have in common."""
        return next(iter(self._reports.values()))._analysis

    @property
    def _left_out(self) -> float:
        """The running units of the groups with no fit."""
        return sum(
            self._accounts[n].running for n in self.groups if n not in self._reports
        )

    @property
    def _fleet_sentences(self) -> list[str]:
        if self._total is None:
            return []
        sentence = self._total.sentence(self._first, _WHOLE_FLEET)
        if self._left_out:
            units = counted(self._left_out, "running unit")
            sentence = f"{sentence[:-1]}, leaving out {units} of groups with no fit."
        return [sentence]

    @property
    def _listing(self) -> Listing:
        analyses = [own._analysis for own in self._reports.values()]
        first = analyses[0]
        cells = [
            [
                self._name,
                "failed",
                "running",
                "best fit",
                first.heading(first.subject.lower()),
                "notes",
            ]
        ]
        cautions: dict[str, str] = {}
        for label, account in self._accounts.items():
            counts = account.failed + account.left + account.within, account.running
            answer = ["none", "none", "1"]
            if (report := self._reports.get(label)) is not None:
                ranking = (report.batches or report._analysis).ranking
                name = "by failure mode" if report.causes else ranking._name
                answer = [name, report._analysis.figure, str(len(report.notes))]
                cautions[label] = _cautions(report._analysis)
            cells.append([label, *map(exact, counts), *answer])
        if any(cautions.values()):
            column = ["caution", *(cautions.get(label, "") for label in self._accounts)]
            cells = [[*row, own] for row, own in zip(cells, column, strict=True)]
        verdict = "Whether the lives differ cannot be tested: too few units failed."
        if (test := self.difference) is not None:
            seen = (
                "The lives differ"
                if test.pvalue <= 0.05
                else "No sign that lives differ"
            )
            verdict = (
                f"{seen} between the groups (p = {test.pvalue:.2g}), at equal scatter."
            )
        if self._ratios is not None and first.has_life:
            verdict += (
                " Each figure rests on its own group's model and number of units, so compare "
                "the groups by the ratios below."
            )
        # One confidence that is only nominal makes the table's so.
        assurance = max((own.assurance for own in analyses), key=len)
        title = f"{first.subject} by {self._name}{first.where}"
        if first.has_life:
            title += f": with {assurance}, {replace(first, given=None).share} it"
        else:
            title += f". {worded(statement(first), self._source.is_of_command)}"
        return Listing(title, cells, [verdict, *self._fleet_sentences], (0, 3, 6))

    @property
    def _listings(self) -> list[Listing]:
        periods = self._total.listings(self._first, _WHOLE_FLEET) if self._total else []
        ratios = [self._ratios.listing(self._first, self._name)] if self._ratios else []
        return [*periods, self._listing, *ratios]

    @property
    def _verdicts(self) -> list[str]:
        doubts = [
            DOUBTS[own.code] for own in self._source.warnings if own.code in DOUBTS
        ]
        if any(own.batches for own in self._reports.values()):
            doubts.append("the ratios take the units of one batch as independent")
        return (
            [self._ratios.verdict(self._first, self._name, doubts)]
            if self._ratios
            else []
        )

    def plot(self) -> Any:
        """Draw all the groups on one probability plot, which ``--plot`` saves.

        Returns
        -------
        matplotlib.figure.Figure
            With stresses, each unit is at its equivalent age for the level of use.

        See Also
        --------
        scipy_bs.Report.plot : one group by itself

        Examples
        --------
        >>> import scipy_bs as sb
        >>> hours = [60, 80, 100, 130, 170, 210, 260, 330, 420, 510]
        >>> report = sb.report(hours, candidates=[sb.bs], by=[*"AAAAABBBBB"])
        >>> len(report.plot().axes[0].get_legend().get_texts())
        2
        """
        if not self._plots:
            raise ValueError(
                "These groups were not compared. Plot each of `groups` by itself."
            )
        self._plots[0].draw(ax := detached_axes(1))
        ax.set_xlabel(literal(self._first.heading("Time") + self._first.where))
        return ax.figure

    @property
    def _plots(self) -> list[Plot]:
        return self._ratios.plots(self._first) if self._ratios else []

    def _text(self, shell: bool, whole: bool) -> str:
        def told(own: Report | Note) -> str:
            if isinstance(own, Report):
                return own._text(shell, whole)
            return wrapped(worded(own, shell))

        each = (
            f"== {self._name} = {n} ==\n{told(own)}" for n, own in self.groups.items()
        )
        tables = (own.text(shell) for own in self._listings)
        return "\n\n".join(
            [self._source.opening(self._whole), *each, *tables, *self._verdicts]
        )

    def _page(self) -> page.Page:
        reports = {
            f"{self._name} = {label}": (
                own._blocks() if isinstance(own, Report) else [(Place.NOTES, [own])]
            )
            for label, own in self.groups.items()
        }
        overview: list[Block] = [Paragraph(own, "answer") for own in self._verdicts]
        overview += [*self._listings, *self._plots, [*self._source.warnings]]
        overview += (
            [self._total.by_period] if self._total and self._total.periods else []
        )
        first = self._first
        return page.Page(self._source, first.subject, first.unit, reports, overview)

    def _record(self) -> dict[str, Any]:
        def unfitted(label: str, note: Note) -> dict[str, Any]:
            data = self._source.record(self._accounts[label])
            return {
                "data": data,
                "safe_life": None,
                "notes": [note],
                "codes": [note.code],
            }

        keys = "statistic", "df", "pvalue"
        record: dict[str, Any] = {
            "groups": {
                label: own._record()
                if isinstance(own, Report)
                else unfitted(label, own)
                for label, own in self.groups.items()
            },
            "data": self._source.record(self._whole),
            "difference": self.difference
            and {k: getattr(self.difference, k) for k in keys},
        }
        if self._total is not None:
            record["forecast"] = self._total.figures | {"left_out": self._left_out}
        return record | (self._ratios.record() if self._ratios else {"ratios": {}})


@builds("groups")
def _restored(
    groups: Any,
    difference: Any,
    name: str,
    source: Source,
    whole: Recipe,
    accounts: Any,
    total: Any,
    ratios: Recipe | None = None,
) -> GroupReport:
    each = {label: Account(**own) for label, own in accounts.items()}
    rest = total and Forecast(**total), Ratios(**ratios) if ratios else None
    return GroupReport(groups, difference, name, source, Account(**whole), each, *rest)


def analyse_groups(
    units: Units,
    by: Any,
    name: str,
    asked: Options,
    source: Source,
    explain: Callable[[ValueError, Array], ValueError] = lambda error, rows: error,
) -> GroupReport:
    """Analyse the rows of each label. `explain` restates an error in some of the rows."""
    check_combination(units, asked)
    if units.unit is not None:
        cause = (
            "A step-stress test cannot be split with {--by}. Give the group as {a category "
            "among the covariates|--stress COL:category}, or analyse each by itself."
        )
        raise ValueError(say(cause))
    data = as_life_data(units.data)
    every = np.ones(len(data), bool)
    labels = labels_for(
        units.data, by, "by", every, "Give every unit its group."
    ).astype(str)
    if (count := len(set(labels))) > _MOST_GROUPS or count == labels.size > 1:
        cause = (
            "{--by} finds {count} groups in {rows} rows. Name a column whose labels recur, "
            "with at most {most} of them."
        )
        raise ValueError(say(cause, count=count, rows=labels.size, most=_MOST_GROUPS))
    columns, relations = {}, {}
    if regression := read_covariates(units.data, units.covariates, asked.terms):
        columns = regression.columns
        relations = {name: regression.terms.relation(name) for name in columns}
        asked = replace(asked, terms=regression.terms.recipe)
    reference = None if asked.reference is None else str(asked.reference)
    compared = Groups.read(
        data,
        labels,
        reference,
        shared_families(asked, regression is not None),
        regression,
    )
    groups: dict[str, Report | Note] = {}
    accounts, errors, fleets = {}, [], []
    for label in dict.fromkeys(labels.tolist()):
        own = units.take(rows := np.flatnonzero(labels == label), regression)
        accounts[label] = Account.of(as_rows(own.data))
        try:
            groups[label], expected = analyse(own, asked, source)
            fleets += [expected] if expected else []
        except (ValueError, FitError) as error:
            errors.append(
                explain(error, rows) if isinstance(error, ValueError) else error
            )
            groups[label] = Note("no_fit", why=text_of(errors[-1]))
    if len(errors) == count:
        raise errors[0]
    total = None
    if asked.forecast is not None:
        whole = [*map(Expectation.total, zip(*fleets, strict=True))]
        total = Forecast.of(whole, asked, as_rows(data)._replace(to_ship=None))
    test = difference(data, labels, "category", columns, relations)
    found = GroupReport(
        groups, test, name, source, Account.of(as_rows(data)), accounts, total
    )
    with collected():  # the ratios keep their own notes
        return replace(
            found, _ratios=Ratios.of(compared, found._first) if count > 1 else None
        )
