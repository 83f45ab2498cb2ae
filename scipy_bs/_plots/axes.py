"""Axes to draw on, and the colours that all plots share."""

import importlib
from typing import Any, NamedTuple

# Okabe and Ito's colours stay distinct under colour blindness.
PALETTE = "#D55E00", "#009E73", "#CC79A7", "#0072B2", "#E69F00", "#56B4E9"
SUMMARY_SIZE = 9.5, 7.0


class Ink(NamedTuple):
    model: str
    data: str
    muted: str


def _matplotlib(module: str) -> Any:
    try:
        return importlib.import_module(f"matplotlib.{module}")
    except ImportError as error:
        raise ImportError(
            "Plots need Matplotlib, which is optional: pip install matplotlib"
        ) from error


def new_axes(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (6.4, 4.4)
) -> Any:
    return _matplotlib("pyplot").subplots(
        rows, columns, figsize=size, layout="constrained"
    )[1]


def detached_axes(side: int = 2, size: tuple[float, float] | None = None) -> Any:
    """Return a square of axes that can be saved without any display."""
    size = size or (SUMMARY_SIZE if side > 1 else (7.5, 5.5))
    return _matplotlib("figure").Figure(size, layout="constrained").subplots(side, side)


def ink(ax: Any) -> Ink:
    """Return colours that show on the background of `ax`."""
    red, green, blue, opacity = ax.get_facecolor()
    if not opacity:  # the style's text is all that hints at what lies behind
        text = _matplotlib("colors").to_rgb(ax.xaxis.label.get_color())
        red, green, blue = (1 - part for part in text)
    if 0.3 * red + 0.6 * green + 0.1 * blue < 0.5:
        return Ink("#56B4E9", "#F2F2F2", "#707070")
    return Ink("#0072B2", "#222222", "#BBBBBB")


def add_legend(ax: Any, columns: int = 3) -> None:
    """Put the legend above the frame, where it can cover no point."""
    if ax.get_yscale() == "linear" and 0 < abs(ax.get_ylim()[1]) < 1e-3:
        ax.yaxis.set_major_formatter("{x:.3g}")  # a common factor would go there too
    ax.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=columns,
        frameon=False,
        fontsize="small",
        borderaxespad=0.1,
        columnspacing=1.0,
        handlelength=1.6,
    )


def literal(text: Any) -> str:
    """Keep Matplotlib from reading a user's text as mathematics."""
    return str(text).replace("$", r"\$")
