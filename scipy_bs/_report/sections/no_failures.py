"""A test in which nothing failed, analysed with a known shape (Weibayes)."""

from collections.abc import Iterator, Mapping
from decimal import ROUND_FLOOR
from typing import Any, cast

import numpy as np

from ..._bounds.lives import quantiles
from ..._bounds.request import Request
from ..._families.names import equation_of, symbols_of, title_of
from ..._life.no_failure import NoFailure
from ..._notes.text import capitalised
from ..._plots.axes import add_legend, draw_lives, ink
from ..._results.tables import Listing
from ..._results.weibayes import Weibayes
from ..analysis import Analysis
from .families import ModelSection
from .section import Place, Placed, Plot


class NoFailures(ModelSection):
    name = "no failures"

    def text(self, analysis: Analysis, whole: bool) -> Iterator[Listing]:
        yield self._listing(analysis)

    def _listing(self, analysis: Analysis) -> Listing:
        listing, ranking = analysis.ranking._listing(), cast(Weibayes, analysis.ranking)
        sentences = [*listing.notes]
        for (dist, _), life in zip(
            ranking._candidates, ranking._life.models, strict=True
        ):
            text = f"{capitalised(title_of(dist))}: {equation_of(dist)}"
            if analysis.has_life and dist.a == 0:
                at_use = cast(NoFailure, analysis.in_service(life))
                scale = at_use.least_scale(1 - analysis.confidence)
                text += f"; with {analysis.assurance}, {symbols_of(dist).get('scale', 'scale')}"
                text += f"{analysis.where} is at least {analysis.measured(scale, ROUND_FLOOR)}"
            sentences.append(f"{text}.")
        return listing._replace(notes=sentences)

    def html(self, analysis: Analysis) -> Placed:
        yield from super().html(analysis)
        yield Place.FITS, self._listing(analysis)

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
