"""Lives by batch."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._data.life_data import Rows
from .._special.logmath import Array
from .axes import add_legend, ink, literal
from .observed import set_round_ticks

# Beyond so many batches, their names would overlap.
_MOST_NAMED = 25


def plot_batches(
    parts: Mapping[str, Rows], medians: Array, safe_life: float, ax: Any
) -> Any:
    """Draw each batch's lives in a row, with its fitted median and the safe life of all."""
    colours, rows = ink(ax), [part.take(0) for part in parts.values()]
    place = np.concatenate([np.full(own.lower.size, i) for i, own in enumerate(rows)])
    lower, upper = (np.concatenate([own[j] for own in rows]) for j in (0, 1))
    running = upper == np.inf
    ax.plot(
        upper[~running], place[~running], "o", color=colours.data, ms=4, label="Failed"
    )
    if running.any():
        style = {"color": colours.data, "mfc": "none", "label": "Run-out"}
        ax.plot(lower[running], place[running], ">", **style)
    seen = np.flatnonzero([own.failed.any() for own in rows])
    ax.plot(medians[seen], seen, "|", color=colours.model, ms=16, mew=2, label="Median")
    if safe_life > 0:
        ax.axvline(safe_life, color=colours.data, lw=1.2, label="Safe life")
    ax.set(xscale="log", xlabel="Time", ylabel="Batch", ylim=(len(rows) - 0.4, -0.6))
    start, end = ax.get_xlim()
    if end < 300 * start:
        set_round_ticks(ax.xaxis, start, end)
    named = range(len(rows)) if len(rows) <= _MOST_NAMED else ()
    ax.set_yticks(
        named, [literal(name[:20]) for name, _ in zip(parts, named, strict=False)]
    )
    ax.grid(alpha=0.3)
    add_legend(ax, columns=4)
    return ax
