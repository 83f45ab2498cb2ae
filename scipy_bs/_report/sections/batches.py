"""The scatter between batches and within them."""

from collections.abc import Iterator, Mapping
from typing import Any, cast

import numpy as np

from ..._plots.batches import plot_batches
from ..._results.batches import Batches
from ..._results.tables import Listing
from ..analysis import Analysis
from .families import (
    ModelSection,
    life_stress_plots,
    probability_plot,
    ranking_blocks,
    residual_plot,
)
from .model_words import equations, ranking_table, weibull_sentences
from .section import Paragraph, Place, Placed, Plot

_WITHIN = "Models within a batch, ranked by BIC"


def _batches(analysis: Analysis) -> Batches:
    return cast(Batches, analysis.model)


class BatchScatter(ModelSection):
    name = "batches"
    independent = (
        "the batches are independent, and like those in service; each multiplies its lives "
        "by a lognormal factor"
    )

    def _sentences(self, analysis: Analysis) -> list[str]:
        fit = _batches(analysis).ranking.plausible[0]
        weibull = weibull_sentences(analysis, " to all batches as one")
        return [equations(fit, analysis, intercept="b"), *weibull]

    def _listing(self, analysis: Analysis) -> Listing:
        where = (
            analysis.where
            if analysis.use
            else " at the mean level" * analysis.has_stress
        )
        return _batches(analysis)._listing(
            analysis.levels, analysis.heading("") + where
        )

    def text(self, analysis: Analysis, whole: bool) -> Iterator[Listing | list[str]]:
        yield ranking_table(_batches(analysis).ranking, analysis, whole, _WITHIN)
        yield self._listing(analysis)
        yield self._sentences(analysis)

    def html(self, analysis: Analysis) -> Placed:
        yield from super().html(analysis)
        yield Place.BASIS, self._listing(analysis)
        yield from ((Place.FITS, Paragraph(own)) for own in self._sentences(analysis))
        yield from ranking_blocks(_batches(analysis).ranking, analysis, _WITHIN)

    def plots(self, analysis: Analysis, marks: Mapping[str, float]) -> Iterator[Plot]:
        batches = _batches(analysis)
        yield probability_plot(analysis, marks, " of all batches as one")
        if not analysis.has_stress:
            parts, medians = batches._parts, batches._medians({})
            yield Plot(
                "The lives of each batch. The safe life is for a unit from a new one.",
                lambda ax: plot_batches(parts, medians, analysis.safe_life, ax),
            )
            return
        present = np.flatnonzero(analysis.rows.counts[0] > 0)
        groups = {name: present[batches._labels == name] for name in batches._parts}
        caption = "Life against stress. The dashed design curve is for a new batch."
        yield from life_stress_plots(analysis, batches, caption, groups)
        yield residual_plot(analysis, " of all batches as one")

    def record(self, analysis: Analysis) -> dict[str, Any]:
        batches = _batches(analysis)
        ranking = {"ranking": batches.ranking._record()}
        return {"batches": batches._summary(analysis.levels) | ranking}
