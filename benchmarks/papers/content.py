"""What a paper's module yields: tables of printed and recomputed values, and figures."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

# Thousands of simulated cells are compared, so two standard errors would mark many.
STANDARD_ERRORS = 3
OUR_PARAMETERS = "The parameter values are ours."


class Cell(NamedTuple):
    """A value as it is printed, beside ours, which is None if it was not computed."""

    printed: str
    ours: float | None = None
    tolerance: float = 0

    @property
    def decimals(self):
        return len(self.printed.partition(".")[2])

    @property
    def agrees(self):
        if self.printed[0] == "<":
            return self.ours < float(self.printed[1:]) + self.tolerance
        if self.printed[0] == ">":
            return self.ours > float(self.printed[1:]) - self.tolerance
        # Some papers truncate, so a decimal may be off by a whole unit of its last digit.
        rounding = 10.0**-self.decimals if self.decimals else 0.5
        return abs(self.ours - float(self.printed)) <= rounding + self.tolerance


class Table(NamedTuple):
    """Each row holds a `Cell` or a label for every column."""

    title: str
    columns: list[str]
    rows: list[list]
    note: str = ""


class Figure(NamedTuple):
    """`draw` takes the axes of a `grid` of panels; with no panel, there are no data."""

    title: str
    draw: Callable
    grid: tuple[int, int] = (1, 1)
    note: str = ""


def cells(printed, ours, tolerances=0):
    """Pair printed values, a list or a line of text, with ours."""
    printed = printed.split() if isinstance(printed, str) else printed
    if ours is None:
        return [Cell(value) for value in printed]
    tolerances = np.broadcast_to(tolerances, len(printed))
    return [Cell(*values) for values in zip(printed, ours, tolerances, strict=True)]


def split_rows(text):
    return [line.split() for line in text.strip().splitlines()]


def mean_cell(printed, values):
    """Compare with the mean of the replications, within its Monte Carlo error."""
    values = values[np.isfinite(values)]
    mean = values.mean()
    margin = STANDARD_ERRORS * values.std(ddof=1) / np.sqrt(values.size)
    if values.min() >= 0 and mean > float(printed.lstrip("<")):
        # On the log scale, or one huge value would make the mean agree with anything.
        margin = -mean * np.expm1(-margin / mean)
    return Cell(printed, mean, margin)


def percent_cell(printed, events):
    """Compare with the percentage of replications in which an event occurs."""
    # The larger variance: that of either rate alone vanishes near 0% and 100%.
    variance = max(p * (1 - p) for p in (float(printed) / 100, events.mean()))
    error = 100 * np.sqrt(variance / events.size)
    return Cell(printed, 100 * events.mean(), STANDARD_ERRORS * error)
