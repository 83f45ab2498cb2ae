"""Probability paper, on which one fitted distribution is a straight line."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import special, stats
from scipy.interpolate import PchipInterpolator

from .._families.names import title_of
from .._fitted.fitted import Fitted
from .._special.logmath import Array
from .axes import ink, literal
from .observed import Observed, Span, as_recorded

# Bounds are found at this many times, and interpolated between them.
BAND_POINTS = 25
# In the order in which they get room on the axis.
_PERCENTS = np.r_[
    10, 50, 1, 90, 99, 0.1, 99.9, 0.01, 5, 25, 75, 0.5, 2, 0.2, 0.05, 95, 40, 1e-3
]
_LEAST_GAP = 0.07
# The most of a panel that a band may shade.
_MOST_SHADED = 0.6
# Log odds that lie off any plot.
_FAR = 25.0
# The papers that engineers know. Their spacing depends on no shape.
_STANDARD = stats.weibull_min, stats.lognorm


def draw_band(
    ax: Any, t: Array, survival: Array, height: Callable[[Array], Array], label: str
) -> Any:
    """Shade between two rows of bounds on survival, from one side to the other."""
    logits = np.clip(-special.logit(survival), -_FAR, _FAR)
    known = ~np.isnan(logits).any(axis=0)
    index = np.arange(t.size)
    fine = np.linspace(0, index[-1], 12 * t.size)
    shares = special.expit(
        PchipInterpolator(index[known], logits[:, known], axis=1)(fine)
    )
    times = PchipInterpolator(index, t)(fine)
    return ax.fill_between(
        times, *height(shares), color=ink(ax).model, alpha=0.25, lw=0, label=label
    )


def outline_if_open(band: Any) -> None:
    """Leave only the edges of a band that would fill its panel, whose limits are set."""
    ax = band.axes
    corners = np.vstack([np.empty((0, 2)), *(p.vertices for p in band.get_paths())])
    x, y = np.clip((ax.transScale + ax.transLimits).transform(corners), 0, 1).T
    if abs(np.diff(x) @ (y[1:] + y[:-1])) / 2 > _MOST_SHADED:
        band.set(facecolor="none", edgecolor=ink(ax).model, alpha=1, lw=1, ls=":")
        band.set_label(f"{band.get_label()} (wide)")


def _is_on_paper(shares: Array) -> Array:
    """Shares of 0 and 1 lie at the ends of no paper."""
    return (shares > 0) & (shares < 1 - 1e-9)


class Paper:
    """Shares are spaced as the quantiles of `dist` are along the time axis."""

    def __init__(self, dist: Any, name: str, span: Span) -> None:
        self.dist, self.name, self.span = dist, literal(name), span
        self.logarithmic = span.is_positive and dist.support()[0] >= 0

    @classmethod
    def of(cls, fitted: Fitted, span: Span) -> "Paper":
        return cls(as_recorded(fitted), fitted.title, span)

    @classmethod
    def straightest(cls, dists: Sequence[Any], span: Span) -> "Paper":
        """Return the standard paper on which these distributions bend least."""
        papers = [cls(family(1), title_of(family), span) for family in _STANDARD]
        return min(papers, key=lambda paper: sum(map(paper._bend, dists)))

    def _bend(self, dist: Any) -> float:
        shares = dist.cdf(self.span.times())
        (seen,) = np.nonzero((shares > 1e-4) & (shares < 0.999))
        if seen.size < 3:
            return 0.0
        return np.nan_to_num(1 - np.corrcoef(seen, self.height(shares[seen]))[0, 1])

    def height(self, shares: Array) -> Array:
        life = self.dist.ppf(np.clip(shares, *special.expit([-_FAR, _FAR])))
        return np.log(np.clip(life, 1e-300, 1e300)) if self.logarithmic else life

    def place(self, shares: Array) -> Array:
        """Return the heights of points, with nan for those that no paper holds."""
        return np.where(_is_on_paper(shares), self.height(shares), np.nan)

    def line(self, dist: Any) -> tuple[Array, Array]:
        """Return the times and heights of a frozen distribution's cdf."""
        t = self.span.times()
        shares = dist.cdf(t)
        drawn = np.abs(special.logit(shares)) < _FAR
        return t[drawn], self.height(shares[drawn])

    def finish(
        self, ax: Any, observed: Observed, band: Array | Sequence[float] = ()
    ) -> None:
        """Draw one sample, and rule the paper around it and the fit."""
        observed.draw(ax, self.place)
        self.frame(ax, observed, (), band)

    def frame(
        self,
        ax: Any,
        observed: Observed,
        more: Array | Sequence[float],
        band: Array | Sequence[float] = (),
    ) -> None:
        """Rule the paper around one sample, its fit, and `more` shares."""
        ends = observed.dist.cdf(np.array([observed.first, observed.last]))
        shares = np.r_[observed.shares, np.clip(ends, 1e-4, 1 - 1e-4), more]
        self.rule(ax, shares, observed.among, band)

    def rule(
        self, ax: Any, shares: Array, among: str, band: Array | Sequence[float] = ()
    ) -> None:
        """Rule the paper around `shares`, and as many of those in `band` as fit."""
        heights = self.height(shares[_is_on_paper(shares)])
        span = np.ptp(heights) or 1.0
        # A band may be open, and must not squeeze the data into a sliver.
        room = heights.min() - span, heights.max() + span
        heights = np.r_[heights, np.clip(self.height(np.ravel(band)), *room)]
        low, high = np.nanmin(heights) - span / 12, np.nanmax(heights) + span / 12
        ticks: dict[float, str] = {}
        for percent, y in zip(
            _PERCENTS, self.height(np.divide(_PERCENTS, 100)), strict=True
        ):
            if low < y < high and all(
                abs(y - t) > _LEAST_GAP * (high - low) for t in ticks
            ):
                ticks[y] = f"{percent:g}"
        ax.set_yticks(sorted(ticks), [ticks[y] for y in sorted(ticks)])
        self.span.set_time_axis(ax, self.logarithmic)
        among = f"{among}\n" if among or len(self.name) > 20 else " "
        ax.set(ylabel=f"Percent failed{among}({self.name} paper)", ylim=(low, high))
        ax.grid(alpha=0.3)
