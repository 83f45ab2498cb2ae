"""The failures to expect among the units still running."""

import warnings
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from ..._life.forecast import Expectation
from ..._notes.text import exact, figure
from ..._plots.axes import add_legend, ink
from ..._progress import say_doing
from ..analysis import Analysis
from .section import Paragraph, Place, Placed, Plot, Section


def expectation_of(analysis: Analysis, horizon: float) -> Expectation | None:
    try:
        fleet = analysis.model._running_fleet
    except ValueError:  # none is running, as in one group of several
        return None
    say_doing("Forecasting")
    return Expectation.of(
        analysis.model._life, fleet, np.array(horizon), analysis.confidence
    )


@dataclass(frozen=True, eq=False)
class Forecast(Section):
    name = "forecast"
    horizon: float
    level: float
    units: float = 0
    value: float = 0
    low: int = 0
    high: int = 0
    extrapolated_units: float = 0

    @classmethod
    def of(cls, expected: Expectation | None, horizon: float, level: float) -> Self:
        if expected is None:
            return cls(horizon, level)
        value, low, high = map(float, expected.predicted())
        units, counts = float(expected.units.sum()), (int(low), int(high))
        return cls(horizon, level, units, value, *counts, expected.extrapolated)

    @property
    def figures(self) -> dict[str, Any]:
        return {k: v for k, v in asdict(self).items() if k != "extrapolated_units"}

    def sentence(self, analysis: Analysis, title: str = "Forecast") -> str:
        if not self.units:
            return f"{title}: no unit is still running."
        horizon = f"{exact(self.horizon)} {analysis.unit}".strip()
        doubt = bool(self.extrapolated_units) * (
            f" (an extrapolation: {exact(self.extrapolated_units)} will pass the oldest age "
            "in the data)"
        )
        lead = f"{title}: of the {exact(self.units)} still running, "
        lead += "each at its own stress, " * analysis.has_stress
        level = f"with {100 * self.level:.10g}% confidence"
        if not self.value:  # as when nothing failed, and there is only a bound
            return f"{lead}{level} at most {self.high:,} fail in the next {horizon}{doubt}."
        return (
            f"{lead}expect {figure(self.value, digits=3)} to fail in the next {horizon}; "
            f"{level}, from {self.low:,} to {self.high:,}{doubt}."
        )

    def text(self, analysis: Analysis, whole: bool) -> Iterator[list[str]]:
        yield [self.sentence(analysis)]

    def html(self, analysis: Analysis) -> Placed:
        yield Place.ANSWER, Paragraph(self.sentence(analysis))
        if self.units:
            caption = "The failures to expect among the units still running."
            yield Place.PLOTS, Plot(caption, partial(self._draw, analysis.model))

    def _draw(self, model: Any, ax: Any) -> None:
        horizons, colour = self.horizon * np.linspace(0, 1, 7), ink(ax).model
        with warnings.catch_warnings(action="ignore"):  # they are among the notes
            value, low, high = model.forecast(horizons, self.level)
        label = f"{100 * self.level:.10g}% prediction interval"
        ax.fill_between(
            horizons, low, high, color=colour, alpha=0.22, lw=0, label=label
        )
        ax.plot(horizons, value, color=colour, label="Expected")
        ax.set(
            xlabel="Horizon", ylabel="Failures", xlim=(0, horizons[-1]), ylim=(0, None)
        )
        add_legend(ax)

    def record(self, analysis: Analysis) -> dict[str, Any]:
        return {"forecast": self.figures}
