"""A report: its sections, joined as text, as a page or as JSON."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from .._notes.note import Note, collected
from .._notes.text import worded
from .._plots.axes import detached_axes
from .._results.batches import Batches
from .._results.causes import Causes
from .._results.ranking import Ranking
from .._results.tables import Listing, wrapped
from .._saved import Recipe, builds, reduced
from .._storage.files import write_whole
from . import page
from .analysis import Analysis
from .sections.assumptions import Assumptions
from .sections.batches import BatchScatter
from .sections.best_fit import BestFit
from .sections.causes import FailureModes
from .sections.checks import Checks
from .sections.estimate import Estimate
from .sections.families import Families, ModelSection
from .sections.fatigue_limit import SafeStrength
from .sections.forecast import Forecast
from .sections.frame import Data, Notes, SafeLife
from .sections.no_failures import NoFailures
from .sections.reliability import Reliability
from .sections.section import Place, Placed, Section
from .sections.spectrum import LoadSpectrum
from .sections.staircase import Staircase

# Every kind of section, in the order of the text.
_SECTIONS = (
    Data,
    *(Families, Staircase, FailureModes, BatchScatter, NoFailures),
    *(BestFit, Checks, Notes, Assumptions, Forecast, SafeStrength),
    *(LoadSpectrum, Reliability, Estimate),
    SafeLife,
)
_ALWAYS = Data, Notes, SafeLife


def _merged(record: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    """Join the keys of two sections, which may each add to the same dict."""
    return dict(record) | {
        key: _merged(record[key], own) if record.get(key) else own
        for key, own in more.items()
    }


class Reporting(ABC):
    """The outputs that a report of one sample shares with one of groups."""

    @abstractmethod
    def _text(self, shell: bool, whole: bool) -> str: ...

    @abstractmethod
    def _record(self) -> dict[str, Any]: ...

    @abstractmethod
    def _page(self) -> page.Page: ...

    def summary(self, all_fits: bool = False) -> str:
        """Return the report as text.

        Parameters
        ----------
        all_fits : bool, default False
            List the whole ranking, as ``--all`` does, and not only the plausible fits.

        Returns
        -------
        str

        See Also
        --------
        scipy_bs.Report.save : the report as a page

        Examples
        --------
        >>> import scipy_bs as sb
        >>> report = sb.report([60, 80, 100, 130, 170], candidates=[sb.bs, sb.bs_cauchy])
        >>> "Cauchy" in report.summary(), "Cauchy" in report.summary(all_fits=True)
        (False, True)
        """
        return self._text(False, all_fits)

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with ``--json``.

        Returns
        -------
        dict
            The report's figures and notes, in plain JSON types.

        See Also
        --------
        scipy_bs.Report.summary : the report as text

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.report([60, 80, 100, 130, 170], candidates=[sb.bs]).to_dict()["data"]["failed"]
        5
        """
        return worded(self._record())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML page that needs no other file. It needs the ``report`` extra.

        Parameters
        ----------
        path : str or path
            An existing file is replaced only once the new one is whole.

        See Also
        --------
        scipy_bs.save : write a report so that `load` can open it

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
        write_whole(path, self._page().html(True).encode(errors="backslashreplace"))

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str | None:
        try:
            return self._page().html()
        except ImportError:  # the notebook then shows the text
            return None


class Report(Reporting):
    """A ranking, its best fit, the notes and the safe life; see `report`.

    Print it, show it in a notebook, or `save` it as a page.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> round(sb.report([60, 80, 100, 130, 170], candidates=[sb.bs]).safe_life, 2)
    26.53
    """

    __module__ = "scipy_bs"

    def __init__(self, analysis: Analysis, sections: Iterable[Section]) -> None:
        found = {type(own): own for own in (*(kind() for kind in _ALWAYS), *sections)}
        self._sections = {kind.name: found[kind] for kind in _SECTIONS if kind in found}
        doubts = (d for own in self._sections.values() for d in own.doubts(analysis))
        self._analysis = replace(analysis, doubts=tuple(dict.fromkeys(doubts)))

    @cached_property
    def _whole(self) -> Report:
        """This with the fits and the bounds that the short text does without."""
        analysis, sections = self._analysis, dict(self._sections)
        ranking = analysis.ranking._whole
        model = ranking if analysis.model is analysis.ranking else analysis.model
        analysis = replace(analysis, ranking=ranking, model=model)
        if isinstance(best := sections.get(BestFit.name), BestFit) and not best.bounds:
            with collected():  # the safe life has given the model's notes
                sections[BestFit.name] = BestFit.of(analysis)
        return Report(analysis, sections.values())

    def __reduce__(self) -> tuple[Any, ...]:
        analysis = self._whole._analysis
        shared = {name: own for name, own in vars(analysis).items() if name != "doubts"}
        model = None if analysis.model is analysis.ranking else analysis.model
        sections = {name: vars(own) for name, own in self._whole._sections.items()}
        return reduced("report", **shared | {"model": model}, sections=sections)

    @property
    def ranking(self) -> Ranking[Any]:
        """The families for all units and all failures as one, whatever their cause or batch."""
        return self._analysis.ranking._whole

    @property
    def causes(self) -> Causes | None:
        """The failure modes, if they were given. The safe life is then theirs."""
        return model if isinstance(model := self._analysis.model, Causes) else None

    @property
    def batches(self) -> Batches | None:
        """The batches, if they were given. The safe life is then a new one's."""
        return model if isinstance(model := self._analysis.model, Batches) else None

    @property
    def safe_life(self) -> float:
        """The safe life: nan for a regression with no `use`, and a stress for a staircase."""
        return self._analysis.safe_life

    @property
    def notes(self) -> tuple[Note, ...]:
        """All that any step of the analysis would have warned of, each a `Note`."""
        return self._analysis.notes

    @property
    def reliability(self) -> float:
        """The share of units that outlast the safe life."""
        return self._analysis.reliability

    @property
    def confidence(self) -> float:
        """The one-sided confidence in the safe life."""
        return self._analysis.confidence

    def _section(self, kind: type[Any]) -> Any:
        return next(own for own in self._sections.values() if isinstance(own, kind))

    @property
    def _marks(self) -> dict[str, float]:
        analysis = self._analysis
        is_shown = 0 < analysis.safe_life < float("inf")
        return {analysis.subject: analysis.safe_life} if is_shown else {}

    def plot(self) -> Any:
        """Draw the figure that ``--plot`` saves.

        Returns
        -------
        matplotlib.figure.Figure
            The best fit's summary, the failure modes, the batches or the design curve; or a
            forecast by period, if there is one.

        See Also
        --------
        scipy_bs.FitResult.plot : other views of one fit

        Examples
        --------
        >>> import scipy_bs as sb
        >>> len(sb.report([60, 80, 100, 130, 170], candidates=[sb.bs]).plot().axes)
        4
        """
        forecast = self._sections.get(Forecast.name)
        if isinstance(forecast, Forecast) and forecast.periods:
            forecast.by_period.draw(ax := detached_axes(1))
            return ax.figure
        return self._section(ModelSection).figure(self._whole._analysis, self._marks)

    def _text(self, shell: bool, whole: bool) -> str:
        def written(part: Listing | list[str] | str) -> str:
            if isinstance(part, Listing):
                return part.text(shell)
            own = worded(part, shell)
            if isinstance(own, str):
                return own
            return "\n".join(wrapped(line) for text in own for line in text.split("\n"))

        analysis = (self._whole if whole else self)._analysis
        sections = self._sections.values()
        parts = (part for own in sections for part in own.text(analysis, whole))
        return "\n\n".join(filter(None, map(written, parts)))

    def _blocks(self) -> Placed:
        # The page begins with the answer, and ends it with the pointer to the notes.
        sections = sorted(
            self._sections.values(),
            key=lambda own: isinstance(own, Notes) - isinstance(own, SafeLife),
        )
        analysis = self._whole._analysis
        for section in sections:
            yield from section.html(analysis)
        plots = self._section(ModelSection).plots(analysis, self._marks)
        # A design curve is as much the answer as the probability plot is.
        leading = 1 + self._analysis.has_stress
        for count, plot in enumerate(plots):
            yield Place.PLOT if count < leading else Place.PLOTS, plot

    def _page(self) -> page.Page:
        analysis = self._analysis
        return page.Page(
            analysis.source, analysis.subject, analysis.unit, {"": self._blocks()}
        )

    def _record(self) -> dict[str, Any]:
        record: dict[str, Any] = {}
        for section in self._whole._sections.values():
            record = _merged(record, section.record(self._whole._analysis))
        return record


@builds("report")
def _restored(sections: Mapping[str, Recipe], model: Any, **shared: Any) -> Report:
    kinds = {kind.name: kind for kind in _SECTIONS}
    analysis = Analysis(model=model or shared["ranking"], **shared)
    return Report(analysis, (kinds[name](**own) for name, own in sections.items()))
