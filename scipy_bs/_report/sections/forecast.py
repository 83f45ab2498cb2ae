"""The failures to expect among the units still running."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from ..._data.life_data import Rows
from ..._life.forecast import Expectation
from ..._notes.text import exact, figure, say
from ..._plots.axes import add_legend, ink
from ..._progress import say_doing
from ..._results.tables import Listing
from ..._special.logmath import Array
from ..analysis import Analysis, Options
from .section import Paragraph, Place, Placed, Plot, Section

_MOST_PERIODS = 120


def period_ends(asked: Options, rows: Rows) -> tuple[float | None, Array]:
    """Return the length of a forecast's periods and their ends. Returns come by period."""
    horizon, every = float(asked.forecast or 0), asked.every
    if every is None and rows.to_ship is not None and horizon <= _MOST_PERIODS:
        every = 1.0
    if every is None:
        return None, np.empty(0)
    if np.ndim(every) or not horizon / _MOST_PERIODS <= every < np.inf or not every:
        cause = (
            "{--every} is the length of a period, and the forecast can have up to {most}. Give "
            "at least {least:g}."
        )
        raise ValueError(say(cause, most=_MOST_PERIODS, least=horizon / _MOST_PERIODS))
    steps = np.arange(1, np.ceil(horizon / every - 1e-9) + 1)
    return float(every), np.minimum(every * steps, horizon)


def expectations_of(analysis: Analysis, asked: Options) -> list[Expectation]:
    """Return the failures expected up to the horizon, and in each period if there are any."""
    try:
        fleet = analysis.model._running_fleet
    except ValueError:  # none is running, as in one group of several
        return []
    say_doing("Forecasting")
    every, ends = period_ends(asked, analysis.rows)
    fleet, life = fleet.covered(asked.cover), analysis.model._life
    parts = [(fleet, np.array(asked.forecast, float))]
    parts += [(fleet._replace(period=every), ends)] if every else []
    return [Expectation.of(life, *part, analysis.confidence) for part in parts]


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
    cover: float | None = None
    # Of the units, those yet to enter service.
    to_ship: float = 0
    # The end, value, low and high of each period by itself.
    periods: Sequence[Mapping[str, float]] = ()

    @classmethod
    def of(cls, expected: Sequence[Expectation], asked: Options, rows: Rows) -> Self:
        cover = float(asked.cover) if asked.cover < np.inf else None
        found = cls(float(asked.forecast or 0), float(asked.confidence), cover=cover)
        if not expected:
            return found
        whole, *by_period = expected
        (value, low, high), ends = whole.predicted(), period_ends(asked, rows)[1]
        periods = [
            {
                "end": float(end),
                "value": float(mean),
                "low": int(least),
                "high": int(most),
            }
            for own in by_period
            for end, mean, least, most in zip(ends, *own.predicted(), strict=True)
        ]
        return replace(
            found,
            units=float(whole.units.sum()),
            value=float(value),
            low=int(low),
            high=int(high),
            extrapolated_units=whole.extrapolated,
            to_ship=sum(rows.to_ship or ()),
            periods=periods,
        )

    @property
    def figures(self) -> dict[str, Any]:
        always = "horizon", "level", "units", "value", "low", "high"
        figures = {key: getattr(self, key) for key in always}
        extras = {key: getattr(self, key) for key in ("cover", "to_ship", "periods")}
        return figures | {key: deepcopy(own) for key, own in extras.items() if own}

    def listings(self, analysis: Analysis, title: str = "Forecast") -> list[Listing]:
        level = f"{100 * self.level:.10g}%"
        cells = [
            [analysis.heading("from now"), "expected", f"{level} low", f"{level} high"]
        ]
        starts = [0, *(own["end"] for own in self.periods)]
        for start, own in zip(starts, self.periods, strict=False):
            counts = (
                figure(own["value"], digits=3),
                f"{own['low']:,}",
                f"{own['high']:,}",
            )
            cells.append([f"{exact(start)} to {exact(own['end'])}", *counts])
        note = "Each interval is for its period alone, so they do not add up to the total's."
        return [Listing(f"{title}, by period", cells, [note])] * bool(
            self.periods and self.units
        )

    def sentence(self, analysis: Analysis, title: str = "Forecast") -> str:
        running = "still running"
        if self.cover:
            running += f" and younger than {analysis.as_asked(self.cover)}"
        if not self.units:
            return f"{title}: no unit is {running}."
        horizon = analysis.as_asked(self.horizon)
        horizon += " before they reach that age" * bool(self.cover)
        doubt = bool(self.extrapolated_units) * (
            f" (an extrapolation: {exact(self.extrapolated_units)} will pass the oldest age "
            "in the data)"
        )
        lead = f"{title}: of the {exact(self.units - self.to_ship)} {running}, "
        lead += f"and the {exact(self.to_ship)} to be shipped, " * bool(self.to_ship)
        lead += "each at its own stress, " * analysis.has_stress
        level = f"with {100 * self.level:.10g}% confidence"
        if not self.value:  # as when nothing failed, and there is only a bound
            return f"{lead}{level} at most {self.high:,} fail in the next {horizon}{doubt}."
        return (
            f"{lead}expect {figure(self.value, digits=3)} to fail in the next {horizon}; "
            f"{level}, from {self.low:,} to {self.high:,}{doubt}."
        )

    def text(self, analysis: Analysis, whole: bool) -> Iterator[Listing | list[str]]:
        yield from self.listings(analysis)
        yield [self.sentence(analysis)]

    def html(self, analysis: Analysis) -> Placed:
        yield Place.ANSWER, Paragraph(self.sentence(analysis))
        yield from ((Place.FORECAST, own) for own in self.listings(analysis))
        if self.units and self.periods:
            yield Place.FORECAST, self.by_period
        elif self.units:
            caption = "The failures to expect among the units still running."
            yield Place.PLOTS, Plot(caption, partial(self._draw, analysis.model))

    @property
    def by_period(self) -> Plot:
        return Plot("The failures to expect in each period.", self._draw_periods)

    def _draw_periods(self, ax: Any) -> None:
        ends, value, low, high = np.transpose(
            [
                [own[key] for key in ("end", "value", "low", "high")]
                for own in self.periods
            ]
        )
        widths, colours = np.diff(ends, prepend=0), ink(ax)
        middles = ends - widths / 2
        ax.bar(
            middles,
            value,
            0.85 * widths,
            color=colours.model,
            alpha=0.6,
            label="Expected",
        )
        label = f"{100 * self.level:.10g}% prediction interval"
        ax.vlines(middles, low, high, color=colours.data, lw=1.2, label=label)
        ax.set(xlabel="Horizon", ylabel="Failures in the period", xlim=(0, ends[-1]))
        add_legend(ax)

    def _draw(self, model: Any, ax: Any) -> None:
        horizons, colour = self.horizon * np.linspace(0, 1, 7), ink(ax).model
        with warnings.catch_warnings(action="ignore"):  # they are among the notes
            value, low, high = model.forecast(
                horizons, self.level, cover=self.cover or np.inf
            )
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
