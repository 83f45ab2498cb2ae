"""The plots of one fit."""

from typing import Any

import numpy as np
from scipy import special

from .._inference import diagnostics
from .._inference.fitted import Fitted, choose
from .._inference.intervals import quantile_bounds
from .._inference.nonparametric import is_right_censored, survival_steps
from .._special.logmath import Array
from .axes import DATA, MODEL, MUTED, SUMMARY_SIZE, literal, new_axes

_PERCENTS = np.array([0.01, 0.1, 1, 5, 10, 25, 50, 75, 90, 99, 99.9])
_MOST_POINTS = 500


def _label_log_axis(axis: Any, ratio: float) -> None:
    """Use plain numbers, spaced to suit a range of this ratio."""
    from matplotlib import ticker

    if ratio < 1e3:
        locator = (
            ticker.MaxNLocator(6) if ratio < 6 else ticker.LogLocator(subs=(1, 2, 5))
        )
        axis.set(
            major_locator=locator,
            major_formatter="{x:g}",
            minor_locator=ticker.NullLocator(),
        )


class _Painter:
    """Draws each kind of plot, sharing the estimates that they have in common."""

    def __init__(self, fitted: Fitted, rng: Any) -> None:
        self.fitted, self.rng = fitted, rng
        rows = fitted.rows.take((slice(None), fitted.rows.counts[0] > 0))
        self.dist, self.name = fitted.dist(*fitted.params), literal(fitted.dist.name)
        self.steps, survival = survival_steps(rows)
        # Truncated data say nothing of the time before the first entry.
        entered = 1 if rows.entry is None else self.dist.sf(rows.entry.min())
        self.before, self.survival = (
            entered * np.r_[1, survival[:-1]],
            entered * survival,
        )
        times = np.r_[rows.lower[0], rows.upper[0]]
        times = times[
            np.isfinite(times) & ((times != 0) | (not fitted.family.positive))
        ]
        self.first, self.last = times.min(), times.max()
        self.source = "Kaplan-Meier" if is_right_censored(rows) else "Turnbull"
        self.source = "Data" if rows.complete else self.source
        # Each step's mass lies somewhere after the last bound before it.
        bounds = np.unique(np.r_[rows.lower[rows.lower > -np.inf], self.first])
        self.starts = bounds[np.maximum(np.searchsorted(bounds, self.steps) - 1, 0)]
        self.starts = np.where(
            np.isin(self.steps, rows.lower[rows.lower == rows.upper]),
            self.steps,
            self.starts,
        )
        self._band: tuple[Array, Any] | None = None

    def _times(self) -> Array:
        pad = 0.08 * (self.last - self.first)
        start = max(
            self.first - pad, self.dist.ppf(1e-4), self.dist.support()[0] + pad / 100
        )
        return np.linspace(min(start, self.first), self.last + pad, 400)

    def _probabilities(self, ax: Any, scale: Any) -> Array:
        """Draw the fitted cdf, its band and the data; return the levels drawn."""
        # A failure is drawn half way up its step; an interval, where it is complete.
        middle = (self.before + self.survival) / 2
        share = 1 - np.where(self.starts == self.steps, middle, self.survival)
        if self._band is None:
            fitted = self.dist.cdf([self.first, self.last])
            reach = np.clip(
                [min(share[0], fitted[0]), max(share[-1], fitted[1])], 1e-4, 1 - 1e-4
            )
            first, last = special.logit(reach)
            p = special.expit(np.linspace(first - 0.5, last + 0.5, 25))
            self._band = p, quantile_bounds(self.fitted, p, 0.95, "profile", {})
        p, (_, *ends) = self._band
        low, high = np.clip(ends, -1e3 * abs(self.first), 1e3 * abs(self.last))
        ax.fill_betweenx(
            scale(p), low, high, color=MODEL, alpha=0.18, lw=0, label="95% band"
        )
        fine = special.expit(
            np.linspace(special.logit(p[0]), special.logit(p[-1]), 300)
        )
        ax.plot(self.dist.ppf(fine), scale(fine), color=MODEL, label=self.name)
        shown = slice(None, None, 1 + share.size // _MOST_POINTS)
        ax.plot(
            self.steps[shown],
            scale(share[shown]),
            "o",
            color=DATA,
            ms=3,
            label=self.source,
        )
        ax.legend(loc="upper left")
        return p

    def density(self, ax: Any) -> None:
        # Bars of the nonparametric estimate are a histogram that allows for censoring.
        count = int(np.clip(1.3 * np.sqrt(self.steps.size), 3, 40))
        spread = np.linspace(self.starts, self.steps, 41)[1::2]
        shares = np.broadcast_to(
            (self.before - self.survival) / len(spread), spread.shape
        )
        edges = np.histogram_bin_edges(np.r_[self.starts, self.steps], count)
        if (self.starts < self.steps).all() and self.steps.size <= 40:
            edges = np.unique(np.r_[self.starts, self.steps])
        mass = np.histogram(spread, edges, weights=shares)[0]
        ax.stairs(
            mass / np.diff(edges), edges, fill=True, color=MUTED, label=self.source
        )
        t = self._times()
        ax.plot(t, self.dist.pdf(t), color=MODEL, label=self.name)
        ax.set(xlabel="Time", ylabel="Density", ylim=(0, None))
        ax.legend()

    def cdf(self, ax: Any) -> None:
        self._probabilities(ax, np.asarray)
        ax.set(
            xlabel="Time",
            ylabel="Share failed",
            xlim=self._times()[[0, -1]],
            ylim=(0, None),
        )

    def hazard(self, ax: Any) -> None:
        t = self._times()
        t = t[self.dist.logsf(t) > -np.inf]
        ax.plot(
            t,
            np.exp(self.dist.logpdf(t) - self.dist.logsf(t)),
            color=MODEL,
            label=self.name,
        )
        ax.set(xlabel="Time", ylabel="Hazard", ylim=(0, None))
        ax.legend()

    def probability(self, ax: Any) -> None:
        p = self._probabilities(ax, special.ndtri)
        ticks = _PERCENTS[(100 * p[0] <= _PERCENTS) & (100 * p[-1] >= _PERCENTS)]
        ax.set_yticks(special.ndtri(ticks / 100), [f"{tick:g}" for tick in ticks])
        limits = self._times()[[0, -1]]
        if self.fitted.family.positive and self.first > 0:
            ax.set_xscale("log")
            limits = np.array([self.first, self.last]) * (
                self.last / self.first
            ) ** np.array([-0.1, 0.1])
            _label_log_axis(ax.xaxis, limits[1] / limits[0])
        ax.set(xlabel="Time", ylabel="Percent failed (normal scale)", xlim=limits)
        ax.grid(alpha=0.3)

    def residuals(self, ax: Any) -> None:
        resampling = {"count": 199, "rng": self.rng, "workers": 1, "progress": False}
        expected, observed, low, high = diagnostics.envelope(
            self.fitted, 0.95, resampling
        )
        ax.fill_between(
            expected, low, high, color=MODEL, alpha=0.18, lw=0, label="95% envelope"
        )
        ax.plot(expected, expected, color=MODEL, label=self.name)
        ax.plot(expected, observed, "o", color=DATA, ms=3, label="Failures")
        ax.set(xlabel="Exponential quantile", ylabel="Cox-Snell residual")
        ax.legend(loc="upper left")

    def influence(self, ax: Any) -> None:
        local = diagnostics.local_influence(self.fitted)[0]
        ax.vlines(np.arange(local.size), 0, local, color=DATA, lw=1)
        cut = 2 * local.mean()
        ax.axhline(cut, color=MODEL, ls="--", label="Twice the mean")
        for row in np.argsort(-local)[:4]:
            if local[row] > cut:
                ax.annotate(str(row), (row, local[row]), ha="center", va="bottom")
        ax.set(
            xlabel="Row",
            ylabel="Local influence",
            ylim=(0, 1.12 * max(local.max(), cut)),
        )
        ax.legend(loc="upper center")


_SUMMARY = "density", "cdf", "hazard", "probability"


def plot_fit(fitted: Fitted, kind: str, ax: Any, rng: Any) -> Any:
    kind = choose(kind, "kind", ("summary", *_SUMMARY, "residuals", "influence"))
    if kind != "summary":
        ax = new_axes() if ax is None else ax
        getattr(_Painter(fitted, rng), kind)(ax)
        return ax
    if ax is None:
        ax = new_axes(2, 2, SUMMARY_SIZE)
    elif np.size(ax) == 1:
        # One frame is divided among the four panels.
        (frame,) = np.ravel(ax)
        frame.set_axis_off()
        corners = [(x, y, 0.42, 0.42) for y in (0.58, 0) for x in (0, 0.58)]
        ax = np.reshape([frame.inset_axes(corner) for corner in corners], (2, 2))
    elif np.size(ax) != len(_SUMMARY):
        raise ValueError(f"The summary needs one or four axes; got {np.size(ax)}.")
    painter = _Painter(fitted, rng)
    for panel, name in zip(np.ravel(ax), _SUMMARY, strict=True):
        getattr(painter, name)(panel)
    return ax
