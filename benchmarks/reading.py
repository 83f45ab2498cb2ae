"""Time and peak memory of reading files at the limits, on Linux:

``python -m benchmarks.reading``."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from scipy_bs._reading.grid import CELL_LIMIT, SIZE_LIMIT

from .tables import print_table

READ = """
import re, sys, time
from scipy_bs._reading.lifetimes import read_lifetimes
from scipy_bs._reading.request import Request
start = time.process_time()
try:
    outcome = f"{len(read_lifetimes(sys.argv[1], Request()).data):,} rows"
except ValueError:
    outcome = "refused"
peak = int(re.search(r"VmHWM:.*?([0-9]+)", open("/proc/self/status").read())[1]) / 2**20
print(outcome, f"{time.process_time() - start:.1f}", f"{peak:.2f}", sep="|")
"""


def files():
    """Yield a description, a header and the lines of each file."""
    lives = np.random.default_rng(0).integers(10**8, 10**9, CELL_LIMIT - 1)
    yield "a million lives", "hours", (f"{t / 1e6}" for t in lives[: 10**6])
    yield "the most cells, all different", "hours", map(str, lives)
    yield "the same, with a wide character", "hours 🔩", map(str, lives)
    yield (
        "the most cells, in two columns",
        "id,hours",
        (f"U{i},{t}" for i, t in enumerate(lives[: CELL_LIMIT // 2 - 1])),
    )
    yield "the most cells, on one line", "hours", [",".join(map(str, lives))]
    yield "the most bytes, in short rows", "hours", ["12\n" * (SIZE_LIMIT // 3 - 9)]
    yield (
        "the most bytes, in empty rows",
        "hours\n4\n7",
        ["\n" * (SIZE_LIMIT - 99), "9"],
    )
    yield (
        "a header of 16,384 columns",
        "hours" + "," * 16383,
        (f"{t}," for t in lives[:50000]),
    )


def measure(path):
    for name, header, lines in files():
        with path.open("w", encoding="utf-8") as file:
            file.writelines(f"{line}\n" for part in ([header], lines) for line in part)
        result = subprocess.check_output([sys.executable, "-c", READ, path], text=True)
        yield name, f"{path.stat().st_size / 2**20:.1f}", *result.strip().split("|")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        header = ["file", "MB", "outcome", "seconds", "peak GB"]
        print_table(header, measure(Path(folder) / "lives.csv"))
