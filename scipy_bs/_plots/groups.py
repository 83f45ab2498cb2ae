"""Several groups of units on one probability plot."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np

from .._fitted.fitted import Fitted
from .._special.logmath import quiet
from .axes import add_legend, ink, legend_entry, other_colours
from .observed import Observed, Span
from .paper import Paper

_MOST_NAMED = 12


@quiet
def plot_groups(fits: Mapping[str, Fitted | None], ax: Any) -> None:
    """Draw each group's failures and its fit. One with none is only named."""
    seen = {label: Observed(fitted) for label, fitted in fits.items() if fitted}
    ends = np.ravel([(own.first, own.last) for own in seen.values()])
    span = Span(ends, next(filter(None, fits.values())))
    paper = Paper.straightest([own.dist for own in seen.values()], span)
    styles = zip(cycle([ink(ax).model, *other_colours(ax)]), cycle("os^Dv<>PX"))
    for place, (label, (colour, marker)) in enumerate(zip(fits, styles, strict=False)):
        entry = legend_entry(label) if place < _MOST_NAMED else None
        if label not in seen:
            ax.plot([], [], ls="", label=entry and f"{entry} (no fit)")
            continue
        ax.plot(*paper.line(seen[label].dist), color=colour, lw=1.5)
        seen[label].draw(ax, paper.place, color=colour, marker=marker, label=entry)
    shares = np.concatenate([np.r_[own.shares, 0.1] for own in seen.values()])
    paper.rule(ax, shares, next(iter(seen.values())).among)
    add_legend(ax, columns=4)
