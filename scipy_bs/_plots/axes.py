"""Axes to draw on, and the colours that all plots share."""

import importlib
from typing import Any

MODEL, DATA, MUTED = "#0072B2", "#222222", "#BBBBBB"
# Okabe and Ito's colours stay distinct under colour blindness.
PALETTE = "#D55E00", "#009E73", "#CC79A7", "#0072B2", "#E69F00", "#56B4E9"


SUMMARY_SIZE = 9.5, 7.0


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


def detached_axes() -> Any:
    """Return axes for a summary that can be saved without any display."""
    return (
        _matplotlib("figure").Figure(SUMMARY_SIZE, layout="constrained").subplots(2, 2)
    )


def literal(text: Any) -> str:
    """Keep Matplotlib from reading a user's text as mathematics."""
    return str(text).replace("$", r"\$")
