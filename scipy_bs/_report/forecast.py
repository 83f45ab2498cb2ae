"""The forecast in a report."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._notes.text import figure
from .._plots.axes import add_legend, ink


def forecast_record(source: Any, horizon: float, level: float) -> dict[str, float]:
    record = {"horizon": float(horizon), "level": level}
    try:
        units = source._running_fleet.size
    except ValueError:  # as in one group of several
        return record | dict.fromkeys(("units", "value", "low", "high"), 0)
    value, low, high = map(float, source.forecast(horizon, level))
    return record | {"units": units, "value": value, "low": int(low), "high": int(high)}


def forecast_sentence(record: Mapping[str, float]) -> str:
    if not record["units"]:
        return "Forecast: no unit is still running."
    return (
        f"Forecast: of the {record['units']:.10g} still running, expect "
        f"{figure(record['value'], digits=3)} to fail in the next "
        f"{record['horizon']:.10g}; with {100 * record['level']:.10g}% confidence, "
        f"from {record['low']} to {record['high']}."
    )


def plot_forecast(source: Any, record: Mapping[str, float], ax: Any) -> Any:
    horizons = record["horizon"] * np.linspace(0, 1, 7)
    with warnings.catch_warnings(action="ignore"):  # they are among the notes
        value, low, high = source.forecast(horizons, record["level"])
    label = f"{100 * record['level']:.10g}% prediction interval"
    ax.fill_between(
        horizons, low, high, color=ink(ax).model, alpha=0.22, lw=0, label=label
    )
    ax.plot(horizons, value, color=ink(ax).model, label="Expected")
    ax.set(xlabel="Horizon", ylabel="Failures", xlim=(0, horizons[-1]), ylim=(0, None))
    add_legend(ax)
    return ax
