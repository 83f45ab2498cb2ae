"""Axes to draw on, and the colours that all plots share."""

import importlib
import re
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

# Okabe and Ito's colours stay distinct under colour blindness.
PALETTE = "#D55E00", "#009E73", "#CC79A7", "#0072B2", "#E69F00", "#56B4E9"
SUMMARY_SIZE = 9.5, 7.0
# In characters, of which an entry's symbol takes about six.
_LEGEND_WIDTH = 72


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


def detached_axes(
    side: int = 2, size: tuple[float, float] | None = None, rows: int | None = None
) -> Any:
    """Return a square of axes, or so many `rows`, that can be saved without any display."""
    size = size or (SUMMARY_SIZE if side > 1 else (7.5, 5.5))
    figure = _matplotlib("figure").Figure(size, layout="constrained")
    return figure.subplots(rows or side, side)


def ink(ax: Any) -> Ink:
    """Return colours that show on the background of `ax`."""
    red, green, blue, opacity = ax.get_facecolor()
    if not opacity:  # the style's text is all that hints at what lies behind
        text = _matplotlib("colors").to_rgb(ax.xaxis.label.get_color())
        red, green, blue = (1 - part for part in text)
    if 0.3 * red + 0.6 * green + 0.1 * blue < 0.5:
        return Ink("#56B4E9", "#F2F2F2", "#707070")
    return Ink("#0072B2", "#222222", "#BBBBBB")


def other_colours(ax: Any) -> list[str]:
    """Return colours for the lines beside the model's."""
    return [*(c for c in PALETTE if c != ink(ax).model), "#8C8C8C", "#8E6BBF"]


def draw_lives(ax: Any, marks: Mapping[str, float]) -> None:
    """Draw each life as an upright line under its name."""
    for (name, life), line in zip(marks.items(), ("-", "--", ":"), strict=False):
        ax.axvline(life, color=ink(ax).data, ls=line, lw=1.2, label=name)


def _legend_box(panel: Any, _: Any, renderer: Any) -> Any:
    legend = panel.get_legend()
    box = (legend if legend and legend.get_visible() else panel).get_window_extent(
        renderer
    )
    return box.transformed(panel.figure.transSubfigure.inverted())


def raise_title(ax: Any, panel: Any) -> None:
    """Keep any title of `ax` above the legend of `panel`."""
    # Matplotlib lifts a title over child axes, so a hidden one follows the legend.
    strut = ax.inset_axes((0, 0, 1, 1), visible=False, xticks=[], yticks=[])
    strut.set_axes_locator(partial(_legend_box, panel))


def add_legend(ax: Any, columns: int = 3) -> None:
    """Put the legend above the frame, where it can cover no point."""
    if ax.get_yscale() == "linear" and 0 < abs(ax.get_ylim()[1]) < 1e-3:
        ax.yaxis.set_major_formatter("{x:.3g}")  # a common factor would go there too
    longest = max(map(len, ax.get_legend_handles_labels()[1]), default=0)
    legend = ax.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=max(1, min(columns, _LEGEND_WIDTH // (longest + 6))),
        frameon=False,
        fontsize="small",
        borderaxespad=0.1,
        columnspacing=1.0,
        handlelength=1.6,
    )
    for text in legend.get_texts():
        text.set_text(text.get_text().removeprefix(" "))  # that of `legend_entry`
    raise_title(ax, ax)


def literal(text: Any) -> str:
    """Keep a user's text from being read as mathematics, and to what SVG can hold."""
    unfit = r"[\x00-\x09\x0b-\x1f\ud800-\udfff\ufffe\uffff]"
    return re.sub(unfit, " ", str(text)).replace("$", r"\$")


def legend_entry(text: str) -> str:
    """Keep a user's text in the legend, which skips what starts with an underscore."""
    # The middle goes, since levels differ in the value at the end.
    short = text if len(text) <= 60 else f"{text[:28]}...{text[-29:]}"
    return " " * text.startswith("_") + literal(short)
