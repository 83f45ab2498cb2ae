"""The ranking of families, with the plots of one sample or a regression."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ..._plots.axes import detached_axes, literal
from ..._plots.fit import plot_fit
from ..._plots.life_stress import plot_life_stress
from ..._plots.ranking import plot_answer
from ..._plots.regression import plot_by_level, plot_regression
from ..._regression.levels import stresses
from ..._results.tables import Listing
from ..._special.logmath import Array
from ..analysis import Analysis
from .model_words import ranking_table
from .section import Folded, Item, Place, Placed, Plot, Section

_ENOUGH_TO_DRAW = 30


class ModelSection(Section, ABC):
    """The section that shows a report's model. Each report has one."""

    independent = "the units are independent, and like those in service"

    @abstractmethod
    def plots(self, analysis: Analysis, marks: Mapping[str, float]) -> Iterator[Plot]:
        """Yield the page's plots, the leading one first. `marks` names the safe lives."""

    def figure(self, analysis: Analysis, marks: Mapping[str, float]) -> Any:
        """Return the one figure that shows the model best."""
        # That is the design curve or the batches, if there is more than a probability plot.
        [*self.plots(analysis, marks)][:2][-1].draw(ax := detached_axes(1))
        return ax.figure

    def html(self, analysis: Analysis) -> Placed:
        relation = ["the relation holds at the level of use"] * bool(analysis.use)
        relation += ["damage adds up by Miner's rule"] * bool(analysis.spectrum)
        assumed = "; ".join([self.independent, analysis.model._premise, *relation])
        yield Place.BASIS, Item(f"Assumed: {assumed}.")


def ranking_blocks(ranking: Any, analysis: Analysis, title: str = "") -> Placed:
    """Yield the plausible fits for the page, and all of them folded away."""
    if ranking._tried > 1:
        listing = ranking_table(ranking, analysis, False, title)
        yield Place.FITS, listing._replace(notes=())
        if listing.notes:
            whole = ranking_table(ranking, analysis, True)
            yield Place.FITS, Folded("Show the other models too", whole)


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
        target, spectrum = (
            (analysis.reliability, analysis.confidence),
            analysis.spectrum,
        )
        if spectrum is not None and 0 < analysis.safe_life < float("inf"):
            repeats = analysis.safe_life / spectrum.cycles.sum()
            spectrum = replace(spectrum, cycles=repeats * spectrum.cycles)
        plot_life_stress(
            model._life, data, ax, target, analysis.levels, groups, spectrum
        )
        for axis in ax.xaxis, ax.yaxis:
            if axis.get_label_text() == "Life":
                axis.set_label_text(literal(analysis.heading("Life")))

    if model._regression is not None and stresses(model._regression):
        yield Plot(caption, draw)


def probability_plot(
    analysis: Analysis, marks: Mapping[str, float], of: str = ""
) -> Plot:
    """Return the plot that leads the page: the data, the model and the safe life."""
    fits = [fit._fitted for fit in analysis.ranking.plausible]
    if not analysis.has_stress:
        caption = (
            f"Probability plot{of}. The lines should follow the earliest failures."
        )
        return Plot(caption, partial(plot_answer, fits, marks))
    life = analysis.at_use(analysis.model)._life if analysis.has_life else None

    def draw(ax: Any) -> None:
        use = life and (analysis.where.removeprefix(" at ").strip(), life.hazard)
        plot_by_level(fits[0], ax, use, marks)

    return Plot(
        f"Probability plot{of}, by level. Each line should follow its points.", draw
    )


def residual_plot(analysis: Analysis, of: str = "") -> Plot:
    caption = (
        f"Residuals{of}. A good fit leaves no pattern; a run-out's is a lower bound."
    )
    return Plot(caption, partial(plot_regression, analysis.ranking._life, "residuals"))


class Families(ModelSection):
    name = "families"

    def text(self, analysis: Analysis, whole: bool) -> Iterator[Listing]:
        ranking = analysis.ranking
        if whole or ranking._tried > 1:
            yield ranking_table(ranking, analysis, whole)

    def html(self, analysis: Analysis) -> Placed:
        yield from super().html(analysis)
        yield from ranking_blocks(analysis.ranking, analysis)

    def plots(self, analysis: Analysis, marks: Mapping[str, float]) -> Iterator[Plot]:
        yield probability_plot(analysis, marks)
        if analysis.has_stress:
            yield from life_stress_plots(analysis, analysis.ranking)
            yield residual_plot(analysis)
            return
        fits = [fit._fitted for fit in analysis.ranking.plausible]
        best, shown = fits[0], []
        # A histogram needs most of the lives, and a failure rate many failures.
        if best.failures >= max(_ENOUGH_TO_DRAW, 0.8 * best.n):
            shown.append(("The best fit's density, over a histogram.", best, "density"))
        if best.failures >= _ENOUGH_TO_DRAW:
            shown.append(("The best fit's failure rate.", best, "hazard"))
        caption = (
            "A fit with two components. Each failure is marked by the likelier one."
        )
        shown += [(caption, own, "probability") for own in fits if own.is_two_way][:1]
        for caption, fitted, kind in shown:
            yield Plot(
                caption, partial(plot_fit, fitted, kind, rng=0, name=fitted.title)
            )

    def figure(self, analysis: Analysis, marks: Mapping[str, float]) -> Any:
        if analysis.has_stress:
            return super().figure(analysis, marks)
        fitted = analysis.fit._fitted
        return plot_fit(fitted, "summary", detached_axes(), 0, fitted.title)[
            0, 0
        ].figure
