"""The best fit of all units as one: its parameters, its B10 life and its median."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..._bounds.lives import quantiles
from ..._bounds.request import Request
from ..._notes.note import Note, warn
from ..._notes.text import figure
from ..._progress import say_doing
from ..._results.batches import Batches
from ..._results.tables import Listing, json_number
from ..analysis import Analysis
from .model_words import equations, parameter_label, weibull_sentences
from .section import Paragraph, Place, Placed, Section

_LIVES = {"B10 life": 0.1, "median life": 0.5}
_LEVEL = 0.95


@dataclass(frozen=True, eq=False)
class BestFit(Section):
    """With causes or batches, that fit is not the model, and is in the JSON alone."""

    name = "best fit"
    # The estimate and profile bounds of each parameter and life; empty until they are read.
    bounds: Mapping[str, tuple[float, float, float]]

    @classmethod
    def of(cls, analysis: Analysis) -> Self:
        """Bound the best fit's parameters, and the lives by it or by the failure modes."""
        fit = analysis.fit
        model = fit if analysis.model is analysis.ranking else analysis.model
        say_doing(f"Bounding {fit.name}")
        params = fit._record()["params"]
        bounds = {name: (params[name], *ends) for name, ends in fit.confint().items()}
        if analysis.has_life and not isinstance(model, Batches):
            asked = quantiles([*_LIVES.values()]), Request(_LEVEL, "profile")
            lives = analysis.at_use(model)._life.answer(*asked)
            bounds |= dict(zip(_LIVES, zip(*lives, strict=True), strict=True))
            for note in lives.notes:
                if note.code != "early_failures":  # the safe life has its own
                    warn(note)
        return cls(bounds)

    def review(self, analysis: Analysis) -> Sequence[Note]:
        is_open = analysis.model is analysis.ranking and any(
            low == 0 or low < high == np.inf for _, low, high in self.bounds.values()
        )
        return [*analysis.notes, *[Note("open_bound")] * is_open]

    def _bounds(self, analysis: Analysis) -> Listing:
        fit, kind = analysis.fit, "strength" if analysis.staircase else "life"
        cells = [["", "estimate", "95% low", "95% high"]]
        for name, row in self.bounds.items():
            label = parameter_label(fit, name, analysis)
            if name in _LIVES:
                label = analysis.heading(name.replace("life", kind)) + analysis.where
            # One family's B10 life would stand against the estimate over them all.
            if name != "B10 life" or len(analysis.ranking.plausible) == 1:
                cells.append([label, *map(figure, row)])
        method = fit._fitted.plan.method
        by = "" if method == "MLE" else f" by the method {method!r}"
        title = (
            f"Best fit: {fit._title}{by}, with two-sided bounds that assume this model"
        )
        return Listing(
            title, cells, fit._knee_sentences() if analysis.has_stress else ()
        )

    def text(self, analysis: Analysis, whole: bool) -> Iterator[Listing | list[str]]:
        if analysis.model is analysis.ranking:
            yield self._bounds(analysis)
            yield [equations(analysis.fit, analysis), *weibull_sentences(analysis)]

    def html(self, analysis: Analysis) -> Placed:
        if analysis.model is analysis.ranking:
            for sentence in (
                equations(analysis.fit, analysis),
                *weibull_sentences(analysis),
            ):
                yield Place.FITS, Paragraph(sentence)
            yield Place.FITS, self._bounds(analysis)

    def record(self, analysis: Analysis) -> dict[str, Any]:
        rows = {
            name: dict(
                zip(("value", "low", "high"), map(json_number, row), strict=True)
            )
            for name, row in self.bounds.items()
        }
        return {
            "ranking": analysis.ranking._record(),
            "best": analysis.fit._record(),
            "estimate": None,
            "level": _LEVEL,
            "intervals": {name: rows[name] for name in analysis.fit.free},
            "b10": rows.get("B10 life"),
            "median": rows.get("median life"),
        }
