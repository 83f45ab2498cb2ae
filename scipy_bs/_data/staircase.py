"""Recognising a staircase (up-and-down) test by the order of its rows."""

import numpy as np

from .._special.logmath import Array


def is_up_and_down(levels: Array, broke: Array) -> bool:
    """Whether the level goes down after each specimen that broke, and up after the others."""
    steps = np.sign(np.diff(levels))
    return steps.size > 4 and bool((steps == 1 - 2 * broke[:-1]).all())
