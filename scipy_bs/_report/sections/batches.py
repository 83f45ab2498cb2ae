"""The scatter between batches and within them."""

from collections.abc import Iterator, Mapping
from typing import Any, cast

import numpy as np

from ..._plots.batches import plot_batches
from ..._results.batches import Batches
from ..._results.tables import Listing
from ..analysis import Analysis
from .families import ModelSection, life_stress_plots, regression_plots
from .section import Place, Placed, Plot


def _batches(analysis: Analysis) -> Batches:
    return cast(Batches, analysis.model)


class BatchScatter(ModelSection):
    name = "batches"
    independent = (
        "the batches are independent, and like those in service, and each scales its lives "
        "by a lognormal factor"
    )

    def text(self, analysis: Analysis, whole: bool) -> Iterator[Listing]:
        yield _batches(analysis).ranking._fit_listing(whole)
        yield _batches(analysis)._listing(analysis.levels, analysis.where)

    def html(self, analysis: Analysis) -> Placed:
        yield from super().html(analysis)
        yield from zip(
            (Place.FITS, Place.BASIS), self.text(analysis, True), strict=True
        )

    def plots(self, analysis: Analysis, marks: Mapping[str, float]) -> Iterator[Plot]:
        batches = _batches(analysis)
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
        yield from regression_plots(analysis.ranking, " of all batches as one")

    def record(self, analysis: Analysis) -> dict[str, Any]:
        batches = _batches(analysis)
        ranking = {"ranking": batches.ranking._record()}
        return {"batches": batches._summary(analysis.levels) | ranking}
