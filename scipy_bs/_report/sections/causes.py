"""The causes of failure, and what designing each out would gain."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import ROUND_FLOOR
from functools import partial
from typing import Any, Self, cast

import numpy as np

from ..._bounds.lives import quantiles
from ..._life.safe_life import from_earliest_entry
from ..._notes.text import figure, shown
from ..._plots.axes import detached_axes
from ..._progress import say_doing
from ..._results.causes import Causes
from ..._results.tables import Listing, json_number
from ..._special.logmath import quiet
from ..analysis import Analysis
from .families import ModelSection, life_stress_plots, regression_plots
from .section import Item, Place, Placed, Plot


def _causes(analysis: Analysis) -> Causes:
    return cast(Causes, analysis.model)


def _without(gain: Mapping[str, Any]) -> str:
    life = gain["safe_life_without"]
    return "unknown" if life is None else figure(life, ROUND_FLOOR)


@dataclass(frozen=True, eq=False)
class FailureModes(ModelSection):
    name = "causes"
    # Each cause's share of the early failures and the safe life without it, the largest
    # first: that cause governs. With no level of use, both are None.
    gains: Mapping[str, Mapping[str, Any]]

    @classmethod
    @quiet
    def of(cls, analysis: Analysis, extrapolate: bool) -> Self:
        causes, levels = _causes(analysis), analysis.levels
        if not analysis.has_life:
            return cls(
                {str(c): {"share": None, "safe_life_without": None} for c in causes}
            )
        say_doing("Designing out each cause")
        life, gains = causes._life.at(levels), {}
        oldest = life.oldest_age({})[0] if levels else life.fits[0].rows.longest
        asked = quantiles(1 - analysis.reliability)
        asked = from_earliest_entry(life, causes._observed, asked)
        shares = life.shares(min(life.estimate(asked)[0], oldest), asked.given)
        # Where a limit makes the safe lives tie, the models' own figures decide.
        rest = dict.fromkeys(causes, (np.inf, np.inf))
        with warnings.catch_warnings(action="ignore"):  # they are among the notes
            for label in causes if len(causes) > 1 else ():
                without = analysis.at_use(causes.without(label))
                found = without._safe_life(**analysis.target, extrapolate=extrapolate)
                rest[label] = found.value, found.by_model
        for label in sorted(causes, key=lambda c: (*rest[c], shares[c]), reverse=True):
            gains[str(label)] = {
                "share": shares[label],
                "safe_life_without": json_number(rest[label][0]),
            }
        return cls(gains)

    def _listing(self, analysis: Analysis) -> Listing:
        causes, title = _causes(analysis), f"Causes of failure{analysis.where}"
        if not analysis.has_life:
            return causes._listing()._replace(notes=())
        labels = {str(label): label for label in causes}
        cells = [
            [
                "cause",
                "failed",
                "best fit",
                "share of early failures",
                "safe life without it",
            ]
        ]
        for name, gain in self.gains.items():
            failed = causes._summary(labels[name])["failed"]
            best = causes._name(labels[name])
            cells.append(
                [name, f"{failed:.10g}", best, f"{gain['share']:.0%}", _without(gain)]
            )
        name, gain = next(iter(self.gains.items()))
        verdict = f"Cause {shown(name)} governs the safe life."
        if analysis.limited_by == "oldest_age" and _without(gain) == analysis.figure:
            verdict = (
                "No cause sets the safe life, which stops at the oldest age. By the model, "
                f"cause {shown(name)} would govern beyond it."
            )
        elif gain["safe_life_without"] is not None:
            verdict += (
                f" Designing it out would take that from {analysis.figure} to "
                f"{_without(gain)}, if the causes are independent."
            )
        return Listing(title, cells, [verdict], (0, 2))

    def _rankings(self, analysis: Analysis) -> Iterator[Listing]:
        for label, ranking in _causes(analysis).items():
            yield ranking._fit_listing(True)._replace(title=f"Cause {shown(label)}")

    def text(self, analysis: Analysis, whole: bool) -> Iterator[Listing]:
        yield from self._rankings(analysis) if whole else ()
        yield self._listing(analysis)

    def html(self, analysis: Analysis) -> Placed:
        yield from super().html(analysis)
        yield Place.BASIS, Item("Assumed: the causes act independently.")
        yield Place.BASIS, self._listing(analysis)
        yield from ((Place.FITS, listing) for listing in self._rankings(analysis))

    def plots(self, analysis: Analysis, marks: Mapping[str, float]) -> Iterator[Plot]:
        causes = _causes(analysis)
        if not analysis.has_stress:
            captions = {
                "probability": "The whole unit, and each cause alone. Failures are marked by "
                "cause.",
                "hazard": "The failure rate, and what each cause adds to it.",
            }
            for kind, caption in captions.items():
                yield Plot(caption, partial(causes._plot, kind, marks=marks))
            return
        yield from life_stress_plots(analysis, causes)
        for label, ranking in causes.items():
            caption = (
                f"Cause {shown(label)} alone. Failures by another count as run-outs."
            )
            yield from life_stress_plots(analysis, ranking, caption)
        yield from regression_plots(analysis.ranking, " of all causes as one")

    def figure(self, analysis: Analysis, marks: Mapping[str, float]) -> Any:
        if analysis.has_stress:
            return super().figure(analysis, marks)
        panels = detached_axes(2, (12, 5), rows=1)
        for plot, ax in zip(self.plots(analysis, marks), panels, strict=True):
            plot.draw(ax)
        return panels[0].figure

    def record(self, analysis: Analysis) -> dict[str, Any]:
        each = _causes(analysis)._record()["causes"]
        return {
            "causes": {name: each[name] | gain for name, gain in self.gains.items()},
            "governing_cause": next(iter(self.gains)) if analysis.has_life else None,
        }
