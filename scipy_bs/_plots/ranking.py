"""The plots of a ranking."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from .._fitted.fitted import Fitted
from .._notes.text import capitalised
from .._special.logmath import quiet
from .axes import add_legend, draw_lives, ink, literal, new_axes, other_colours
from .observed import Observed, as_recorded
from .paper import Paper
from .ways import paper_for

# Bars stop here: a family this far behind is out, and would dwarf the close ones.
_LONGEST_BAR = 50.0


def plot_criteria(
    labels: Sequence[str],
    excesses: Sequence[float],
    artefacts: Sequence[bool],
    title: str,
    ax: Any,
) -> Any:
    ax = new_axes(size=(6.4, 1.4 + 0.24 * len(labels))) if ax is None else ax
    place = np.arange(len(labels))
    excess = np.array(excesses)
    marked = np.array(artefacts)
    shown = np.clip(excess, -_LONGEST_BAR, _LONGEST_BAR)
    colours = ink(ax)
    kinds = (~marked, colours.model, "model"), (marked, colours.muted, "degenerate")
    for mask, colour, label in kinds:
        if mask.any():
            ax.barh(place[mask], shown[mask], color=colour, label=label)
    pad = 0.14 * np.ptp(np.r_[shown, 0]) or 1.0
    left, right = shown.min() - pad if shown.min() < 0 else 0, max(shown.max(), 0) + pad
    for y, value, end in zip(place, excess, shown, strict=True):
        side = "right" if end < 0 else "left"
        ax.text(end, y, f" {value:.1f} ", ha=side, va="center", fontsize="small")
    ax.set_yticks(place, map(literal, labels))
    ax.set(xlabel=title, xlim=(left, right), ylim=(len(labels) - 0.4, -0.6))
    if marked.any():
        add_legend(ax)
    return ax


@quiet
def plot_plausible(
    fits: Sequence[Fitted],
    labels: Sequence[str],
    ax: Any,
) -> Any:
    """Draw fits on one probability paper, down to the B1 life, where they part."""
    ax = new_axes(size=(6.4, 5.0)) if ax is None else ax
    # A power tail's paper would squeeze every other fit into its middle.
    ruler = next((fitted for fitted in fits if fitted.moment_limit == np.inf), fits[0])
    observed = Observed(ruler, [as_recorded(ruler).ppf(0.01)])
    paper, model = paper_for(ruler, observed), ink(ax).model
    rivals = zip(cycle(other_colours(ax)), cycle(("--", "-.")))
    styles = ({"color": colour, "ls": line, "lw": 1.3} for colour, line in rivals)
    for place, (fitted, label) in enumerate(zip(fits, labels, strict=True)):
        style = next(styles) if place else {"color": model, "lw": 2}
        ax.plot(*paper.line(as_recorded(fitted)), label=literal(label), **style)
    paper.finish(ax, observed)
    add_legend(ax, columns=4)
    return ax


@quiet
def plot_answer(fits: Sequence[Fitted], marks: Mapping[str, float], ax: Any) -> None:
    """Draw the best fit among the plausible ones, on Weibull or lognormal paper."""
    observed, (model, _, muted) = Observed(fits[0], [*marks.values()]), ink(ax)
    best, *others = map(as_recorded, fits)
    is_positive = fits[0].family.positive
    paper = (
        Paper.straightest([best], observed)
        if is_positive
        else paper_for(fits[0], observed)
    )
    ax.plot(
        *paper.line(best),
        label=literal(capitalised(fits[0].title)),
        color=model,
        lw=2,
        zorder=3,
    )
    for place, dist in enumerate(others):
        label = None if place else "Other plausible models"
        ax.plot(*paper.line(dist), label=label, color=muted, lw=1)
    draw_lives(ax, marks)
    paper.frame(
        ax, observed, np.clip(best.cdf(np.array([*marks.values()])), 0.005, 0.5)
    )
    observed.draw(ax, paper.place)
    add_legend(ax, columns=2)
