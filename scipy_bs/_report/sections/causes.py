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
from ..._life.series import Series
from ..._notes.text import exact, figure, shown
from ..._plots.axes import detached_axes
from ..._progress import say_doing
from ..._results.causes import Causes
from ..._results.tables import Listing, json_number
from ..._special.logmath import quiet
from ..analysis import Analysis
from .families import ModelSection, life_stress_plots, probability_plot, ranking_blocks
from .model_words import equations, ranking_table, weibull_figures, weibull_of
from .section import Paragraph, Place, Placed, Plot


def _causes(analysis: Analysis) -> Causes:
    return cast(Causes, analysis.model)


def _without(gain: Mapping[str, Any]) -> str:
    life = gain["safe_life_without"]
    return "unknown" if life is None else figure(life, ROUND_FLOOR)


@dataclass(frozen=True, eq=False)
class FailureModes(ModelSection):
    name = "causes"
    independent = "the units are like those in service; units and modes are independent"
    # Each cause's share of the early failures and the safe life without it, the largest
    # first: that cause governs. With no level of use, both are None.
    gains: Mapping[str, Mapping[str, Any]]

    @classmethod
    @quiet
    def of(cls, analysis: Analysis, extrapolate: bool) -> Self:
        causes = _causes(analysis)
        if not analysis.has_life:
            return cls(
                {str(c): {"share": None, "safe_life_without": None} for c in causes}
            )
        say_doing("Designing out each cause")
        life, gains = cast(Series, analysis.in_service(causes._life)), {}
        oldest = (
            life.oldest_age({})[0] if analysis.has_stress else life.fits[0].rows.longest
        )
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

    def _verdict(self, analysis: Analysis) -> str:
        name, gain = next(iter(self.gains.items()))
        if analysis.limited_by == "oldest_age" and _without(gain) == analysis.figure:
            return (
                "No failure mode sets the safe life, which stops at the oldest age. By the "
                f"model, mode {shown(name)} would govern beyond it."
            )
        verdict = f"Failure mode {shown(name)} governs the safe life."
        if (life := gain["safe_life_without"]) is None:
            return verdict
        return (
            f"{verdict} Designing it out would take that from {analysis.figure} to "
            f"{analysis.measured(life, ROUND_FLOOR)}, if the modes are independent."
        )

    def _listing(self, analysis: Analysis) -> Listing:
        causes = _causes(analysis)
        labels = {str(label): label for label in causes}
        cells = [["mode", "failed", "Weibull β", analysis.heading("η")]]
        cells[0] += ["share of early failures", "safe life if removed"]
        for name, gain in self.gains.items():
            label, weibull = labels[name], ["unknown"] * 2
            if label not in causes._unfitted and (
                fit := weibull_of(causes._rankings[label])
            ):
                shape, scale = weibull_figures(fit, analysis)
                weibull = [figure(shape), figure(scale or np.nan)]
            failed = exact(causes._summary(label)["failed"])
            cells.append(
                [name, failed, *weibull, f"{gain['share'] or 0:.0%}", _without(gain)]
            )
        title = f"Failure modes{analysis.where}, as competing risks"
        if not analysis.has_life:
            return Listing(title, [row[:3] for row in cells])
        return Listing(title, cells, [self._verdict(analysis)])

    def _equations(self, analysis: Analysis) -> list[str]:
        causes = _causes(analysis)
        return ["The unit's reliability is the product of 1 - F(t) over the modes."] + [
            equations(ranking.plausible[0], analysis, f"Mode {shown(label)}")
            for label, ranking in causes._rankings.items()
        ]

    def text(self, analysis: Analysis, whole: bool) -> Iterator[Listing | list[str]]:
        for label, ranking in _causes(analysis).items() if whole else ():
            yield ranking_table(ranking, analysis, True, f"Failure mode {shown(label)}")
        yield self._listing(analysis)
        yield self._equations(analysis)

    def html(self, analysis: Analysis) -> Placed:
        yield from super().html(analysis)
        yield Place.BASIS, self._listing(analysis)
        yield from ((Place.FITS, Paragraph(own)) for own in self._equations(analysis))
        for label, ranking in _causes(analysis).items():
            title = f"Plausible models of failure mode {shown(label)}"
            yield from ranking_blocks(ranking, analysis, title)

    def plots(self, analysis: Analysis, marks: Mapping[str, float]) -> Iterator[Plot]:
        causes = _causes(analysis)
        if not analysis.has_stress:
            captions = {
                "probability": "Probability plot of the whole unit, and of each mode alone.",
                "hazard": "The failure rate, and what each mode adds to it.",
            }
            for kind, caption in captions.items():
                yield Plot(caption, partial(causes._plot, kind, marks=marks))
            return
        yield probability_plot(analysis, marks, " of all modes as one")
        yield from life_stress_plots(analysis, causes)
        for label, ranking in causes.items():
            caption = (
                f"Mode {shown(label)} alone. Failures by another count as run-outs."
            )
            yield from life_stress_plots(analysis, ranking, caption)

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
