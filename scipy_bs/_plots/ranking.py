"""The plot of a ranking."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .axes import MODEL, MUTED, literal, new_axes


def plot_ranking(
    labels: Sequence[str],
    excesses: Sequence[float],
    artefacts: Sequence[bool],
    criterion: str,
    ax: Any,
) -> Any:
    ax = new_axes(size=(6.4, 1.2 + 0.24 * len(labels))) if ax is None else ax
    place, excess, marked = (
        np.arange(len(labels)),
        np.array(excesses),
        np.array(artefacts),
    )
    for mask, colour, label in ((~marked, MODEL, "model"), (marked, MUTED, "artefact")):
        if mask.any():
            bars = ax.barh(place[mask], excess[mask], color=colour, label=label)
            ax.bar_label(bars, fmt="%.1f", padding=2, fontsize="small")
    ax.set_yticks(place, map(literal, labels))
    ax.set(xlabel=f"{criterion.upper()} above the best", ylim=(len(labels) - 0.4, -0.6))
    ax.margins(x=0.1)
    if marked.any():
        ax.legend(loc="upper right")
    return ax
