"""The ranking of families, with the plots of one sample or a regression."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from ..._plots.axes import detached_axes, literal
from ..._plots.fit import plot_fit
from ..._plots.life_stress import plot_life_stress
from ..._plots.ranking import plot_plausible
from ..._plots.regression import plot_regression
from ..._regression.levels import stresses
from ..._results.tables import Listing
from ..._special.logmath import Array
from ..analysis import Analysis
from .section import Item, Place, Placed, Plot, Section


class ModelSection(Section, ABC):
    """The section that shows a report's model. Each report has one."""

    independent = "the units are independent, and like those in service"

    @abstractmethod
    def plots(self, analysis: Analysis, marks: Mapping[str, float]) -> Iterator[Plot]:
        """Yield the page's plots. `marks` are the safe lives by their names."""

    def figure(self, analysis: Analysis, marks: Mapping[str, float]) -> Any:
        """Return the one figure that shows the model best."""
        next(self.plots(analysis, marks)).draw(ax := detached_axes(1))
        return ax.figure

    def html(self, analysis: Analysis) -> Placed:
        several = len(analysis.ranking.plausible) > 1
        family = "one of the plausible families" if several else "the family"
        relation = ", and the relation holds at the level of use" * bool(analysis.use)
        yield Place.BASIS, Item(f"Assumed: {self.independent}.")
        yield (
            Place.BASIS,
            Item(f"Assumed: {family} holds into the early tail{relation}."),
        )


def life_stress_plots(
    analysis: Analysis,
    model: Any,
    caption: str = "Life against stress. The dashed design curve is the safe life.",
    groups: Mapping[str, Array] | None = None,
) -> Iterator[Plot]:
    """Yield the design curve of `model`, if it has a numeric covariate."""

    def draw(ax: Any) -> None:
        own = model if hasattr(model, "plausible") else analysis.ranking
        data = own.plausible[0]._fitted
        target = analysis.reliability, analysis.confidence
        plot_life_stress(model._life, data, ax, target, analysis.levels, groups)
        for axis in ax.xaxis, ax.yaxis:
            if axis.get_label_text() == "Life" and analysis.source.axis:
                axis.set_label_text(literal(analysis.source.axis))

    if model._regression is not None and stresses(model._regression):
        yield Plot(caption, draw)


def regression_plots(ranking: Any, of: str = "") -> Iterator[Plot]:
    captions = {
        "probability": f"The data{of} on probability paper. A good fit follows its points.",
        "residuals": f"Residuals{of}. A good fit leaves no pattern; a run-out's is only a "
        "lower bound.",
    }
    for kind, caption in captions.items():
        yield Plot(caption, partial(plot_regression, ranking._life, kind))


class Families(ModelSection):
    name = "families"

    def text(self, analysis: Analysis, whole: bool) -> Iterator[Listing]:
        yield analysis.ranking._fit_listing(whole, 1 - analysis.reliability)

    def html(self, analysis: Analysis) -> Placed:
        yield from super().html(analysis)
        yield Place.FITS, next(self.text(analysis, True))

    def plots(self, analysis: Analysis, marks: Mapping[str, float]) -> Iterator[Plot]:
        if analysis.has_stress:
            yield from life_stress_plots(analysis, analysis.ranking)
            yield from regression_plots(analysis.ranking)
            return
        fits = [fit._fitted for fit in analysis.ranking.plausible]
        names = [fit.name for fit in analysis.ranking.plausible]
        yield Plot(
            "The plausible fits on probability paper. Where they part, the data cannot choose.",
            lambda ax: plot_plausible(fits, names, ax, marks),
        )
        shown = [
            ("The share failed by the best fit.", fits[0], "cdf"),
            ("The best fit's density.", fits[0], "density"),
            ("The best fit's failure rate.", fits[0], "hazard"),
        ]
        caption = "A fit with its parts. Each failure is marked by its likeliest part."
        shown += [
            (caption, fitted, "probability") for fitted in fits if fitted.is_two_way
        ][:1]
        for caption, fitted, kind in shown:
            yield Plot(caption, partial(plot_fit, fitted, kind, rng=0))

    def figure(self, analysis: Analysis, marks: Mapping[str, float]) -> Any:
        if analysis.has_stress:
            return super().figure(analysis, marks)
        return plot_fit(analysis.fit._fitted, "summary", detached_axes(), 0)[
            0, 0
        ].figure
