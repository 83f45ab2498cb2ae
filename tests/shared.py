"""Reference material that lives beside the checkout, and is skipped where absent."""

from pathlib import Path

import numpy as np
import pytest

SHARED = Path(__file__).parents[2] / "shared"


def shared_file(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"reference file {name} is not beside the checkout")
    return path


def load(name):
    """The columns of a reference data set; a single column as a vector."""
    return np.loadtxt(shared_file(f"data/{name}.csv"), delimiter=",", skiprows=1).T
