"""Measure every family against mpmath: ``python -m benchmarks.accuracy``.

Errors of logpdf, logcdf and logsf are relative, or absolute below 1, for x from 1e-100
to 1e100. Errors of cdf, sf, hazard, ppf and isf are relative, and divided by the
condition number where that exceeds 1, for probabilities down to 1e-300. The exit
status is 1 if any error misses its target.
"""

import argparse
import hashlib
import json
import math
import sys
from collections import defaultdict, namedtuple
from contextlib import contextmanager
from itertools import product
from pathlib import Path

import numpy as np

from . import oracle
from .oracle import mp

LOGS = ("logpdf", "logcdf", "logsf")
FUNCTIONS = (*LOGS, "cdf", "sf", "hazard", "ppf", "isf")
MOMENTS = ("variance", "skewness", "kurtosis")
TARGETS = dict.fromkeys(FUNCTIONS, 1e-12) | dict.fromkeys(MOMENTS, 1e-9)
CACHE = Path(__file__).parent / ".cache"
TINY, HUGE = sys.float_info.min, sys.float_info.max

# Each shape's levels run from one end of its search range to the other.
ALPHA = (1e-4, 1e-3, 1e-2, 0.1, 0.5, 2, 30, 1e3)
T_NU = (0.5, 1, 2.5, 4, 30, 1000, 1e5)
SLASH_NU = (0.25, 0.5, 1, 3.3, 40, 1e3)
CN = (1e-4, 0.05, 0.5, 0.9, 1 - 1e-4), (0.01, 0.1, 0.6, 1)
EPS = (-1, -0.999, -0.4, 0, 0.7, 1)
R = (0.1, 1, 2.5, 10)
BETA = (0.01, 0.3, 1, 1.02, 2.5, 40, 1000)
C = (0.05, 0.7, 2, 9, 100)
LEVELS = {
    "bs": (ALPHA,),
    "bs_t": (ALPHA, T_NU),
    "bs_cauchy": (ALPHA,),
    "bs_laplace": (ALPHA,),
    "bs_logistic": (ALPHA,),
    "bs_special": (ALPHA,),
    "bs_pearson7": (ALPHA, (0.75, 1, 2.2, 15, 600, 5e4), R),
    "bs_bessel": (ALPHA, (0.5, 0.8, 2, 7.3, 45, 160, 1e3), R),
    "bs_kotz": (ALPHA, (1, 1.2, 2, 4.5, 10), R, (0.5, 0.8, 1, 3, 10)),
    "bs_cn": (ALPHA, *CN),
    "bs_slash": (ALPHA, SLASH_NU),
    "ebs": (ALPHA, EPS),
    "etbs": (ALPHA, T_NU, EPS),
    "eslbs": (ALPHA, SLASH_NU, EPS),
    "ecnbs": (ALPHA, *CN, EPS),
    "gbs2": ((1e-3, 0.1, 0.5, 0.85, 3, 20), ALPHA),
    "sinh_normal": (ALPHA,),
    "beta_weibull": (BETA, BETA, C),
    "beta_frechet": (BETA, BETA, C),
    "beta_loglogistic": (BETA, BETA, C),
    "beta_kumaraswamy": (BETA, BETA, BETA, BETA),
}
# The shapes after alpha, with tails light enough for four moments where that can be.
MOMENT_SHAPES = {
    "bs_t": (12,),
    "bs_pearson7": (7, 2.5),
    "bs_bessel": (2, 1.5),
    "bs_kotz": (2, 1.5, 0.8),
    "bs_cn": (0.1, 0.2),
    "bs_slash": (6,),
    "ebs": (0.4,),
    "etbs": (12, -0.6),
    "eslbs": (6, 0.3),
    "ecnbs": (0.1, 0.2, -0.5),
}

Truth = namedtuple("Truth", [*FUNCTIONS[:6], "x_pdf", "hazard_condition"])


def shape_vectors(family):
    """Return the corners of the family's ranges and six vectors between them."""
    levels = LEVELS[family]
    if len(levels) == 1:
        return [(level,) for level in levels[0]]
    # Of 16 corners, those of even parity still hold every corner of any three shapes.
    corners = [
        tuple(shape[end] for shape, end in zip(levels, ends, strict=True))
        for ends in product((0, -1), repeat=len(levels))
        if len(levels) < 4 or sum(ends) % 2 == 0
    ]
    inner = [shape[1:-1] for shape in levels]
    between = [
        tuple(shape[(i + 2 * j) % len(shape)] for j, shape in enumerate(inner))
        for i in range(6)
    ]
    return list(dict.fromkeys(corners + between))


def moment_vectors(family):
    """Return the shapes at which the moments are judged."""
    if family.startswith("beta_"):
        vectors = [(0.5, 3, 2), (2.5, 0.8, 9), (40, 25, 1.5), (1000, 1000, 100)]
        return [(*v, 2.5) for v in vectors] if "kumaraswamy" in family else vectors
    alphas = 1e-4, 1e-3, 1e-2, 0.5
    if family == "gbs2":
        return [(0.85, alpha) for alpha in alphas]
    return [(alpha, *MOMENT_SHAPES.get(family, ())) for alpha in alphas]


def _grid(family, quick):
    if quick:
        x = [1e-100, 0.7, 1e100]
    else:
        x = [1e-100, 1e-30, 1e-8, 1e-3, 0.1, 0.5, 0.9, 1 - 1e-4, 1 - 1e-9, 1 - 2**-53]
        x += [1, 1 + 1e-12, 1 + 3e-4, 1.01, 2, 10, 1e3, 1e8, 1e30, 1e100]
    if family == "sinh_normal":
        # The log density overflows near 355.
        x += [] if quick else [5, 100, 340, 700]
        return [0, *x, *(-value for value in x)]
    return [value for value in x if value < 1 or family != "beta_kumaraswamy"]


def _probabilities(quick):
    if quick:
        return [1e-300, 0.2]
    return [1e-300, 1e-200, 1e-100, 1e-40, 1e-17, 1e-8, 1e-3, 0.05, 0.3, 0.4999999, 0.5]


@contextmanager
def _disk_cache(family):
    # The names change with the code, so that stale values are never read.
    code = Path(oracle.__file__).read_bytes() + Path(__file__).read_bytes()
    path = CACHE / f"{family}-{hashlib.sha256(code).hexdigest()[:12]}.json"
    cache = json.loads(path.read_text()) if path.exists() else {}
    yield cache
    CACHE.mkdir(exist_ok=True)
    partial = path.with_suffix(".partial")
    partial.write_text(json.dumps(cache))
    partial.replace(path)


def _remember(cache, function, family, *args):
    key = f"{function.__name__}{args}"
    if key not in cache:
        cache[key] = [float(value) for value in function(family, *args)]
    return cache[key]


def _reference(family, x, shapes):
    logs = [getattr(oracle, name)(family, x, shapes) for name in LOGS]
    pdf, cdf, sf = (mp.exp(log) if log > -1e4 else mp.zero for log in logs)
    hazard, condition = mp.nan, 1
    # The margin keeps the quantiles of 1e-300 whichever way they round.
    if min(cdf, sf) > 0.9e-300:
        hazard = pdf / sf
        if pdf:
            step = mp.mpf(1e-18)
            slope = (oracle.logpdf(family, x * (1 + step), shapes) - logs[0]) / step
            condition = abs(slope + x * hazard)
    return *logs, cdf, sf, hazard, abs(x) * pdf, condition


def _error(value, true, floor):
    if value == true or (math.isnan(value) and math.isnan(true)):
        return 0.0
    error = abs(value - true) / max(abs(true), floor)
    return math.inf if math.isnan(error) else error


def _quantile_error(truth, tail, p, x):
    """Judge the quantile x by the oracle's `tail`, "cdf" or "sf", there."""
    if math.isnan(x):
        return math.inf
    x = min(max(x, -HUGE), HUGE)
    at = truth(x)
    gap = getattr(at, tail) - p
    if gap == 0:
        return 0.0
    if abs(gap) < 1e-6 * p and TINY <= abs(x) < HUGE:
        return abs(gap) / max(p, at.x_pdf)
    # At the ends of the support and of the floats no tangent will do: bracket.
    side = 1 if (gap < 0) == (tail == "cdf") else -1
    neighbour = math.nextafter(x, side * math.inf)
    for step in 0.0, 1e-15, 1e-14, 1e-13, 1e-12, 1e-11, 1e-9, 1e-6, 1e-3:
        other = side * max(side * neighbour, side * x + step * abs(x))
        if (getattr(truth(other), tail) < p) != (gap < 0):
            return step
    return 1.0


def _distribution(family):
    import scipy_bs

    return getattr(scipy_bs, family)


def _measure(family, shapes, dist, cache, quick=False):
    """Yield (function, x or p, error) for one vector of shapes."""
    shapes = tuple(map(float, shapes))

    def truth(x):
        return Truth(*_remember(cache, _reference, family, float(x), shapes))

    def call(name, points):
        values = getattr(dist, name)(np.array(points, dtype=float), *shapes)
        return zip(points, values.tolist(), strict=True)

    points = set(_grid(family, quick))
    for name, tail in ("ppf", "cdf"), ("isf", "sf"):
        for p, x in call(name, _probabilities(quick)):
            yield name, p, _quantile_error(truth, tail, p, x)
            # The density at an end of the support is a matter of convention.
            if TINY <= abs(x) <= HUGE and (x < 1 or family != "beta_kumaraswamy"):
                points.add(x)
    for name in FUNCTIONS[:6]:
        for x, value in call(name, sorted(points)):
            at = truth(x)
            true = getattr(at, name)
            if name in LOGS:
                if x == 0 or 1e-100 <= abs(x) <= 1e100:
                    yield name, x, _error(value, true, 1)
            elif true > 0.9e-300 or (name == "hazard" and true >= 0):
                condition = at.hazard_condition if name == "hazard" else at.x_pdf / true
                yield name, x, _error(value, true, TINY) / min(max(1, condition), HUGE)


def _measure_moments(family, shapes, dist, cache):
    shapes = tuple(map(float, shapes))
    true = _remember(cache, oracle.moments, family, shapes)
    values = dist.stats(*shapes, moments="mvsk")
    for name, value, exact in zip(MOMENTS, values[1:], true[1:], strict=True):
        # Symmetry makes a skewness zero, and then only an absolute error has meaning.
        floor = 1 if name == "skewness" and abs(exact) < 1e-25 else TINY
        yield name, None, _error(float(value), exact, floor)


def errors(family, shapes, *, quick=False, dist=None):
    """Return an array of errors for each of `FUNCTIONS`; inf for a wrong inf or nan.

    `quick` takes few points and leaves the disk alone. `dist` is the distribution to
    judge, by default the package's own of that name.
    """
    dist = dist or _distribution(family)
    if quick:
        rows = list(_measure(family, shapes, dist, {}, quick))
    else:
        with _disk_cache(family) as cache:
            rows = list(_measure(family, shapes, dist, cache))
    return {f: np.array([e for name, _, e in rows if name == f]) for f in FUNCTIONS}


def _study(family):
    """Return, for each function, a list of (error, shapes, x or p)."""
    dist, found = _distribution(family), defaultdict(list)
    plan = (_measure, shape_vectors), (_measure_moments, moment_vectors)
    with _disk_cache(family) as cache:
        for measure, vectors in plan:
            for shapes in vectors(family):
                for name, point, error in measure(family, shapes, dist, cache):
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
    if unknown := [family for family in args.families if family not in LEVELS]:
        parser.error(f"unknown family {unknown[0]}; choose from {', '.join(LEVELS)}")
    results = {family: _study(family) for family in args.families or LEVELS}
    print("Peak / median error (target 1e-12)\n")
    _print_table(results, FUNCTIONS)
    print("\nPeak / median relative error of the moments (target 1e-9)\n")
    _print_table(results, MOMENTS)
    misses = list(_misses(results, args.verbose))
    print("\nMisses\n", *misses or ["None."], sep="\n")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
