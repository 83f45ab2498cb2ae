"""The diagram of the third and second log-cumulants."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from scipy import special

from .._special.logmath import Array
from .axes import PALETTE, ink, literal, new_axes

# A power of X rescales log X, so each family is a range of skewness of log X.
_GUMBEL = float(special.polygamma(2, 1) / special.polygamma(1, 1) ** 1.5)
_CURVES = (
    (_GUMBEL, "-", "Weibull (beta-Weibull, a = 1)"),
    (-_GUMBEL, ":", "Fréchet (beta-Fréchet, b = 1)"),
    (0.0, "--", "Log-logistic, lognormal, symmetric BS"),
)
_REGIONS = (
    (-2.0, -_GUMBEL, {"facecolor": "#0072B230"}, "Beta-log-logistic, b = 1"),
    (-1e6, _GUMBEL, {"facecolor": "none", "hatch": "\\\\"}, "Beta-Kumaraswamy, a = 1"),
)


def draw_diagram(
    clouds: Sequence[tuple[Any, Array, Array]],
    outlines: Sequence[tuple[Any, Array, Array]],
    ax: Any,
) -> Any:
    """Draw (label, estimate, replicates) clouds and (label, k2, k3) outlines."""
    ax = new_axes(size=(9, 5)) if ax is None else ax
    points = [np.quantile(c[2][:, 1:3], [0.005, 0.995], axis=0) for c in clouds]
    points += [np.column_stack(outline[1:]) for outline in outlines]
    top, reach = 1.12 * np.abs(np.vstack(points or [np.array([2.0, 4.0])])).max(axis=0)
    reach = max(reach, 0.8 * top**1.5)
    k2 = np.linspace(0, np.sqrt(top), 300) ** 2
    for low, high, style, label in _REGIONS:
        left, right = (np.maximum(skew * k2**1.5, -2 * reach) for skew in (low, high))
        ax.fill_betweenx(
            k2, left, right, edgecolor="#B5B5B5", lw=0, label=label, **style
        )
    for skew, line, label in _CURVES:
        ax.plot(skew * k2**1.5, k2, line, color=ink(ax).data, lw=1.2, label=label)
    colours = cycle(PALETTE)
    for (label, estimate, replicates), colour in zip(clouds, colours, strict=False):
        ax.scatter(
            replicates[:, 2], replicates[:, 1], s=5, color=colour, alpha=0.3, lw=0
        )
        ax.plot(
            estimate[2],
            estimate[1],
            "o",
            color=colour,
            mec=ink(ax).data,
            label=literal(label),
        )
    for (label, second, third), colour in zip(outlines, colours, strict=False):
        ax.plot(third, second, color=colour, label=literal(label))
    ax.set(
        xlabel=r"Third log-cumulant $\kappa_3$",
        ylabel=r"Second log-cumulant $\kappa_2$",
        xlim=(-reach, reach),
        ylim=(0, top),
    )
    ax.legend(
        loc="upper left", bbox_to_anchor=(1.01, 1), fontsize="small", frameon=False
    )
    return ax
