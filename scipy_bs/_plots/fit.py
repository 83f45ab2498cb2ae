"""The plots of one fit."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._bounds import lives
from .._bounds.request import Request
from .._checks import diagnostics
from .._fitted.fitted import Fitted, choose
from .._special.logmath import Array, quiet
from .axes import SUMMARY_SIZE, add_legend, ink, literal, new_axes, raise_title
from .observed import Observed, Span
from .paper import BAND_POINTS, draw_band, outline_if_open
from .ways import (
    WHOLE_WIDTH,
    Way,
    draw_hazards,
    draw_on_paper,
    likeliest,
    paper_for,
    parts_of,
)


class _Painter:
    """Draws each kind of plot, sharing the estimates that they have in common."""

    def __init__(self, fitted: Fitted, rng: Any, name: str) -> None:
        self.fitted, self.rng = fitted, rng
        self.observed = Observed(fitted)
        self.dist, self.name = self.observed.dist, literal(name or fitted.dist.name)
        # The band of the panel being drawn, whose limits are set last.
        self.shaded: Any = None

    def _curve(self, ax: Any, t: Array, height: Array, lw: float | None = None) -> None:
        ax.plot(t, height, color=ink(ax).model, label=self.name, lw=lw)

    @cached_property
    def _band(self) -> tuple[Array, Array]:
        """Times across every panel, and the 95% bounds on survival at each."""
        t = self.observed.times(BAND_POINTS)
        return t, lives.survivals(t).bounds(
            self.fitted, Request(0.95, "profile")
        ).bounds

    def _draw_band(
        self, ax: Any, height: Callable[[Array], Array]
    ) -> Array | tuple[()]:
        """Return the shares within the band. It is for shares of all units, or none."""
        if self.observed.end < np.inf:
            return ()
        self.shaded = draw_band(ax, *self._band, height, "95% band")
        return 1 - self._band[1]

    def density(self, ax: Any) -> None:
        observed, t = self.observed, self.observed.times()
        heights, edges = observed.histogram()
        ax.stairs(heights, edges, fill=True, color=ink(ax).muted, label=observed.source)
        # On a log axis, only the density of the logarithm shows shares as areas.
        per_decade = observed.spans_decades
        self._curve(ax, t, self.dist.pdf(t) * (np.log(10) * t if per_decade else 1))
        observed.set_time_axis(ax, per_decade)
        ax.set(ylabel="Density per decade" if per_decade else "Density", ylim=(0, None))

    def cdf(self, ax: Any) -> None:
        t = self.observed.times()
        self._draw_band(ax, np.asarray)
        self._curve(ax, t, shares := self.dist.cdf(t))
        self.observed.draw(ax, np.asarray)
        self.observed.set_time_axis(ax, self.observed.spans_decades)
        # An open band must not flatten the few failures of a fleet.
        top = min(ax.get_ylim()[1], 3 * np.r_[shares, self.observed.shares].max() or 1)
        ax.set(ylabel=f"Share failed{self.observed.among}", ylim=(0, top))

    def hazard(self, ax: Any) -> None:
        dist, parts = self.fitted.dist(*self.fitted.params), parts_of(self.fitted)
        # A lone part's hazard is the whole's.
        draw_hazard(ax, self.observed, dist, self.name, parts if len(parts) > 1 else ())

    def probability(self, ax: Any) -> None:
        observed, paper = self.observed, paper_for(self.fitted, self.observed)
        band = self._draw_band(ax, paper.height)
        parts = parts_of(self.fitted)
        self._curve(ax, *paper.line(self.dist), WHOLE_WIDTH if parts else None)
        if parts:
            steps = likeliest(self.fitted, observed)
            shares = draw_on_paper(ax, paper, observed, parts, steps)
            paper.frame(ax, observed, shares, band)
        else:
            paper.finish(ax, observed, band)

    def residuals(self, ax: Any) -> None:
        resampling = {"count": 199, "rng": self.rng, "workers": 1, "progress": False}
        expected, observed, low, high = diagnostics.envelope(
            self.fitted, 0.95, resampling
        )
        ax.fill_between(
            expected,
            low,
            high,
            color=ink(ax).model,
            alpha=0.22,
            lw=0,
            label="95% envelope",
        )
        self._curve(ax, expected, expected)
        ax.plot(expected, observed, "o", color=ink(ax).data, ms=3, label="Failures")
        ax.set(xlabel="Exponential quantile", ylabel="Cox-Snell residual")

    def influence(self, ax: Any) -> None:
        draw_influence(self.fitted, ax)

    @quiet
    def draw(self, kind: str, ax: Any) -> None:
        self.shaded = None
        getattr(self, kind)(ax)
        if self.shaded is not None:
            outline_if_open(self.shaded)
        add_legend(ax)


def draw_hazard(ax: Any, span: Span, dist: Any, name: str, ways: Sequence[Way]) -> None:
    """Draw a hazard, and what each of `ways` adds to it."""
    t = span.times()
    t = t[dist.logsf(t) > -np.inf]
    hazard = np.exp(dist.logpdf(t) - dist.logsf(t))
    ax.plot(
        t, hazard, color=ink(ax).model, label=name, lw=WHOLE_WIDTH if ways else None
    )
    draw_hazards(ax, t, ways)
    span.set_time_axis(ax, span.spans_decades)
    usual = hazard[(t >= span.first) & (t <= span.last) & (hazard > 0)]
    # On a linear axis, wear-out would flatten the early wall of a bathtub.
    steepest = 20 if ways else 100 if span.spans_decades else np.inf
    if usual.size and usual.max() > steepest * usual.min():
        # The hazard of a limited share falls to nothing, and would flatten the rest.
        ax.set(
            yscale="log",
            ylim=(max(usual.min(), usual.max() / 1e8) / 3, usual.max() * 3),
        )
    else:
        ax.set(ylim=(0, None))
    ax.set(ylabel="Hazard")


def draw_influence(fitted: Fitted, ax: Any) -> None:
    local = diagnostics.local_influence(fitted)[0]
    ax.vlines(np.arange(local.size), 0, local, color=ink(ax).data, lw=1)
    cut = 2 * local.mean()
    ax.axhline(cut, color=ink(ax).model, ls="--", label="Twice the mean")
    for row in np.argsort(-local)[:4]:
        if local[row] > cut:
            ax.annotate(str(row), (row, local[row]), ha="center", va="bottom")
    ax.set(
        xlabel="Row",
        ylabel="Local influence",
        ylim=(0, 1.12 * max(local.max(), cut)),
    )


_SUMMARY = "density", "cdf", "hazard", "probability"


def plot_fit(fitted: Fitted, kind: str, ax: Any, rng: Any, name: str = "") -> Any:
    kind = choose(kind, "kind", ("summary", *_SUMMARY, "residuals", "influence"))
    if kind != "summary":
        ax = new_axes() if ax is None else ax
        _Painter(fitted, rng, name).draw(kind, ax)
        return ax
    if ax is None:
        ax = new_axes(2, 2, SUMMARY_SIZE)
    elif np.size(ax) == 1:
        # One frame is divided among the four panels.
        (frame,) = np.ravel(ax)
        frame.set_axis_off()
        corners = [(x, y, 0.42, 0.38) for y in (0.6, 0) for x in (0, 0.58)]
        ax = np.reshape([frame.inset_axes(corner) for corner in corners], (2, 2))
        for panel in ax[0]:
            raise_title(frame, panel)
    elif np.size(ax) != len(_SUMMARY):
        raise ValueError(f"The summary needs one or four axes; got {np.size(ax)}.")
    painter = _Painter(fitted, rng, name)
    for panel, own in zip(np.ravel(ax), _SUMMARY, strict=True):
        painter.draw(own, panel)
    return ax
