"""The plots of a regression."""

from collections.abc import Callable, Mapping
from itertools import cycle
from types import SimpleNamespace
from typing import Any, cast

import numpy as np
from scipy import special

from .._checks import diagnostics
from .._fitted.fitted import Fitted, choose
from .._life.choice import Choice
from .._progress import watched
from .._regression.covariates import describe, distinct_rows
from .._regression.regressed import Regressed
from .._special.logmath import Array, quiet
from .axes import PALETTE, add_legend, draw_lives, ink, legend_entry, new_axes
from .fit import draw_influence
from .life_stress import plot_life_stress
from .observed import Observed, Span, as_recorded, row_times, set_round_ticks
from .ways import paper_for

KINDS = "life-stress", "probability", "residuals", "influence"
_MOST_LEVELS = 12
# A run-out with a residual below this had no chance to fail, and would squeeze the rest.
_UNTRIED = -6.0
_LINE = special.expit(np.linspace(-14, 14, 200))


def _levels(fitted: Regressed) -> list[tuple[str, Fitted]]:
    """Return each level's name, and its rows with the fit that holds there."""
    columns, rows = fitted.model.asked.columns, fitted.rows
    first, level = distinct_rows(columns, rows.lower.size)
    # With no replicates, or with units that passed through several levels, they are pooled.
    if first.size > _MOST_LEVELS or fitted.model.asked.steps:
        return [("All rows, moved to the mean level", fitted.pooled)]
    params = np.vstack(np.broadcast_arrays(rows.lower, *fitted.row_params)[1:]).T
    levels = []
    for i, row in enumerate(first):
        own = rows.take((slice(None), level == i))
        there = fitted.estimates._replace(params=params[[row]])
        if own.counts.any() and (own.failed | (own.lower != 0)).any():
            seen = Fitted(fitted.dist, fitted.plan, own, there)
            levels.append((describe(columns, row), seen))
    return levels


@quiet
def plot_by_level(
    fitted: Any,
    ax: Any,
    use: tuple[str, Callable[[Array], Array]] | None = None,
    marks: Mapping[str, float] | None = None,
) -> None:
    """Draw each level on the paper of the fit at the covariates' means.

    `use` is the name of the level of use and its cumulative hazard, and `marks` its lives.
    """
    titles, fits = zip(*_levels(fitted), strict=True)
    observed, dists = [*map(Observed, fits)], [*map(as_recorded, fits)]
    least = min(0.02, 0.3 / max(own.n for own in fits))
    ends = np.array([(own.first, own.last) for own in observed])
    # Where nothing failed, the line starts beyond the data.
    starts = np.array([dist.ppf(least) for dist in dists])
    lives = np.outer([*(marks or {}).values()], [1, 4]).ravel()
    span = Span(np.r_[ends.ravel(), starts[starts < 1e3 * ends.max()], lives], fitted)
    paper = paper_for(fitted.pooled, span)
    heights, styles = paper.height(_LINE), zip(cycle(PALETTE), cycle("osD^v<>"))
    for title, own, dist, (colour, marker) in zip(
        titles, observed, dists, styles, strict=False
    ):
        label = legend_entry(title)
        own.draw(ax, paper.place, color=colour, marker=marker, ms=4, label=label)
        ax.plot(dist.ppf(_LINE), heights, color=colour, lw=1)
    if use is not None:
        at_use = SimpleNamespace(cdf=lambda t: -np.expm1(-use[1](t)))
        label = legend_entry(f"Use: {use[0]}")
        ax.plot(*paper.line(at_use), color=ink(ax).data, ls="--", label=label)
        draw_lives(ax, marks or {})
    shares = np.concatenate([[least, 0.5], *(own.shares for own in observed)])
    is_truncated = any(own.among for own in observed)
    paper.rule(ax, shares, ", of those on record" if is_truncated else "")
    add_legend(ax)


def _residuals(fitted: Regressed, ax: Any) -> None:
    times, failed, running = row_times(fitted)
    residuals, colour = diagnostics.residuals(fitted, "quantile"), ink(ax).data
    # Near a scattered limit, the median is that of the units that can fail.
    spared = fitted.family.model.form.spared(
        *fitted.family.model_shapes(fitted.row_params)
    )
    median = fitted.dist.ppf((1 - spared) / 2, *fitted.row_params)
    median = np.broadcast_to(median[0], times.shape)
    running &= residuals > _UNTRIED
    ax.axhline(0, color=ink(ax).model, zorder=3)
    ax.plot(median[failed], residuals[failed], "o", color=colour, ms=4, label="Failed")
    if running.any():
        style = {"color": colour, "mfc": "none", "label": "Run-out"}
        ax.plot(median[running], residuals[running], "^", **style)
    ax.set(
        xlabel="Fitted median life",
        ylabel="Quantile residual",
        xscale="log" if fitted.family.positive else "linear",
    )
    start, end = ax.get_xlim()
    if fitted.family.positive and end < 100 * start:
        set_round_ticks(ax.xaxis, start, end)


@watched("Drawing")
@quiet
def plot_regression(
    choice: Choice,
    kind: str,
    ax: Any,
    reliability: float = 0.9,
    confidence: float = 0.95,
) -> Any:
    """Draw the first fit. Its design curve allows for all."""
    kind, best = choose(kind, "kind", KINDS), cast(Regressed, choice.fits[0])
    ax = new_axes(size=(6.8, 5.0)) if ax is None else ax
    if kind == "life-stress":
        plot_life_stress(choice, best, ax, (reliability, confidence), {})
        return ax
    if kind == "probability":
        plot_by_level(best, ax)
        return ax
    (_residuals if kind == "residuals" else draw_influence)(best, ax)
    add_legend(ax)
    return ax
