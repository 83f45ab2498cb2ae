"""Probability paper, on which one fitted distribution is a straight line."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator

from .._fitted.fitted import Fitted
from .._special.logmath import Array
from .axes import ink, literal
from .observed import Observed, as_recorded

# Bounds are found at this many times, and interpolated between them.
BAND_POINTS = 25
# In the order in which they get room on the axis.
_PERCENTS = np.r_[
    10, 50, 1, 90, 99, 0.1, 99.9, 0.01, 5, 25, 75, 0.5, 2, 0.2, 0.05, 95, 40, 1e-3
]
_LEAST_GAP = 0.07
# Log odds that lie off any plot.
_FAR = 25.0


def draw_band(
    ax: Any, t: Array, survival: Array, height: Callable[[Array], Array], label: str
) -> None:
    """Shade between two rows of bounds on survival, from one side to the other."""
    logits = np.clip(-special.logit(survival), -_FAR, _FAR)
    known = ~np.isnan(logits).any(axis=0)
    index = np.arange(t.size)
    fine = np.linspace(0, index[-1], 12 * t.size)
    shares = special.expit(
        PchipInterpolator(index[known], logits[:, known], axis=1)(fine)
    )
    times = PchipInterpolator(index, t)(fine)
    ax.fill_between(
        times, *height(shares), color=ink(ax).model, alpha=0.25, lw=0, label=label
    )


def _is_on_paper(shares: Array) -> Array:
    """Shares of 0 and 1 lie at the ends of no paper."""
    return (shares > 0) & (shares < 1 - 1e-9)


class Paper:
    """Shares are spaced as the fit's own quantiles are along the time axis."""

    def __init__(self, fitted: Fitted, observed: Observed) -> None:
        self.dist, self.observed = as_recorded(fitted), observed
        self.name = literal(fitted.dist.name)
        self.logarithmic = observed.is_positive and self.dist.support()[0] >= 0

    def height(self, shares: Array) -> Array:
        life = self.dist.ppf(np.clip(shares, *special.expit([-_FAR, _FAR])))
        return np.log(np.clip(life, 1e-300, 1e300)) if self.logarithmic else life

    def line(self, dist: Any) -> tuple[Array, Array]:
        """Return the times and heights of a frozen distribution's cdf."""
        t = self.observed.times()
        shares = dist.cdf(t)
        drawn = np.abs(special.logit(shares)) < _FAR
        return t[drawn], self.height(shares[drawn])

    def finish(self, ax: Any, band: Array = ()) -> None:
        """Draw the data, and rule the paper around them and the shares in `band`."""
        observed = self.observed
        inside = _is_on_paper(observed.shares)
        observed.draw(ax, lambda p: np.where(_is_on_paper(p), self.height(p), np.nan))
        fitted = np.clip(self.dist.cdf([observed.first, observed.last]), 1e-4, 1 - 1e-4)
        heights = self.height(np.r_[observed.shares[inside], fitted])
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
        observed.set_time_axis(ax, self.logarithmic)
        among = f"{observed.among}\n" if observed.among else " "
        ax.set(ylabel=f"Percent failed{among}({self.name} paper)", ylim=(low, high))
        ax.grid(alpha=0.3)
