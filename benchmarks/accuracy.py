"""Measure every family against mpmath: ``python -m benchmarks.accuracy``.

The exit status is 1 if any error misses its target.
"""

import argparse
import hashlib
import json
import sys
from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from tests.cases import CASES
from tests.oracles import accuracy, exact
from tests.oracles.accuracy import FUNCTIONS, MOMENTS

TARGETS = dict.fromkeys(FUNCTIONS, 1e-12) | dict.fromkeys(MOMENTS, 1e-9)
CACHE = Path(__file__).parent / ".cache"


@contextmanager
def _disk_cache(family):
    # The names change with the code, so that stale values are never read.
    code = Path(exact.__file__).read_bytes() + Path(accuracy.__file__).read_bytes()
    path = CACHE / f"{family}-{hashlib.sha256(code).hexdigest()[:12]}.json"
    cache = json.loads(path.read_text()) if path.exists() else {}
    yield cache
    CACHE.mkdir(exist_ok=True)
    partial = path.with_suffix(".partial")
    partial.write_text(json.dumps(cache))
    partial.replace(path)


def _study(family):
    """Return, for each function, a list of (error, shapes, x or p)."""
    found = defaultdict(list)
    plan = (
        (accuracy.measure, accuracy.shape_vectors),
        (accuracy.measure_moments, accuracy.moment_vectors),
    )
    with _disk_cache(family) as cache:
        for measure, vectors in plan:
            for shapes in vectors(family):
                for name, point, error in measure(family, shapes, cache):
                    found[name].append((error, shapes, point))
    return found


def _print_table(results, names):
    print("| family |", " | ".join(names), "|")
    print("|---" * (len(names) + 1) + "|")
    for family, found in results.items():
        columns = ([row[0] for row in found[name]] for name in names)
        cells = (f"{max(c):.0e} / {np.median(c):.0e}" for c in columns)
        print(f"| {family} |", " | ".join(cells).replace("0e+00", "0"), "|")


def _misses(results, verbose):
    for family, found in results.items():
        for name, target in TARGETS.items():
            bad = sorted((row for row in found[name] if row[0] > target), reverse=True)
            if bad:
                share = f"{len(bad)} of {len(found[name])}"
                yield f"- {family}.{name}: {share}, peak {bad[0][0]:.1e}"
            for error, shapes, point in bad if verbose else ():
                label = "p" if name in ("ppf", "isf") else "x"
                where = "" if point is None else f", {label} = {point!r}"
                yield f"  - {error:.1e} at shapes {shapes}{where}"


def main(argv=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", help="default: all")
    parser.add_argument("--verbose", action="store_true", help="locate every miss")
    args = parser.parse_args(argv)
    if unknown := [family for family in args.families if family not in CASES]:
        parser.error(f"unknown family {unknown[0]}; choose from {', '.join(CASES)}")
    results = {family: _study(family) for family in args.families or CASES}
    print("Peak / median error (target 1e-12)\n")
    _print_table(results, FUNCTIONS)
    print("\nPeak / median relative error of the moments (target 1e-9)\n")
    _print_table(results, MOMENTS)
    misses = list(_misses(results, args.verbose))
    print("\nMisses\n", *misses or ["None."], sep="\n")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
