"""A test in which nothing failed, analysed with a known shape (Weibayes)."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..._bounds.lives import quantiles
from ..._bounds.request import Request
from ..._plots.axes import add_legend, draw_lives, ink
from ..._results.tables import Listing
from ..analysis import Analysis
from .families import ModelSection
from .section import Item, Place, Placed, Plot


class NoFailures(ModelSection):
    name = "no failures"

    def text(self, analysis: Analysis, whole: bool) -> Iterator[Listing]:
        yield analysis.ranking._listing()

    def html(self, analysis: Analysis) -> Placed:
        yield Place.BASIS, Item(f"Assumed: {self.independent}.")
        yield Place.BASIS, Item(f"Assumed: {analysis.ranking._premise}.")
        yield Place.FITS, analysis.ranking._listing()

    def plots(self, analysis: Analysis, marks: Mapping[str, float]) -> Iterator[Plot]:
        def draw(ax: Any) -> None:
            shares = np.geomspace(min(0.01, (1 - analysis.reliability) / 2), 0.9, 50)
            life = analysis.at_use(analysis.model)._life
            request = Request(analysis.confidence, "calibrated", "lower")
            ages = life.answer(quantiles(shares), request).low
            label = f"Upper {100 * analysis.confidence:.10g}% bound"
            ax.loglog(ages, 100 * shares, color=ink(ax).model, label=label)
            ax.set(xlabel="Time", ylabel="Percent failed")
            draw_lives(ax, marks)
            add_legend(ax)

        if analysis.has_life:
            yield Plot("The most that could have failed by each age.", draw)

    def record(self, analysis: Analysis) -> dict[str, Any]:
        absent = "best", "estimate", "level", "b10", "median", "gof"
        record = {"ranking": analysis.ranking._record(), "intervals": {}}
        of_stress = {
            "use": analysis.use,
            "check": dict.fromkeys(("spread", "relation")),
        }
        of_stress = of_stress if analysis.has_stress else {}
        return record | dict.fromkeys(absent) | of_stress
