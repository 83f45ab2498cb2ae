"""Axes to draw on, and the colours that all plots share."""

from typing import Any

MODEL, DATA, MUTED = "#0072B2", "#222222", "#BBBBBB"
# Okabe and Ito's colours stay distinct under colour blindness.
PALETTE = "#D55E00", "#009E73", "#CC79A7", "#0072B2", "#E69F00", "#56B4E9"


def new_axes(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (6.4, 4.4)
) -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            "Plots need Matplotlib, which is optional: pip install matplotlib"
        ) from error
    return pyplot.subplots(rows, columns, figsize=size, layout="constrained")[1]


def literal(text: Any) -> str:
    """Keep Matplotlib from reading a user's text as mathematics."""
    return str(text).replace("$", r"\$")
