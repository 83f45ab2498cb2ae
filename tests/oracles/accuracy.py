"""A family's errors against mpmath.

Errors of logpdf, logcdf and logsf are relative, or absolute below 1, for x from 1e-100
to 1e100. Errors of cdf, sf, hazard, ppf and isf are relative, and divided by the
condition number where that exceeds 1, for probabilities down to 1e-300.
"""

import math
import sys
from collections import namedtuple
from itertools import product

import numpy as np

from tests.cases import ALL_CASES, CASES, DISTS
from tests.oracles import exact
from tests.oracles.exact import mp

LOGS = ("logpdf", "logcdf", "logsf")
FUNCTIONS = (*LOGS, "cdf", "sf", "hazard", "ppf", "isf")
MOMENTS = ("variance", "skewness", "kurtosis")
TINY, HUGE = sys.float_info.min, sys.float_info.max

Truth = namedtuple("Truth", [*FUNCTIONS[:6], "x_pdf", "hazard_condition"])


def shape_vectors(family):
    """Return the corners of the family's ranges and six vectors between them."""
    levels = ALL_CASES[family].levels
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
    if family not in CASES:
        return [ALL_CASES[family].shapes]
    if family.startswith("beta_"):
        vectors = [(0.5, 3, 2), (2.5, 0.8, 9), (40, 25, 1.5), (1000, 1000, 100)]
        return [(*v, 2.5) for v in vectors] if "kumaraswamy" in family else vectors
    alphas = 1e-4, 1e-3, 1e-2, 0.5
    if family == "gbs2":
        return [(0.85, alpha) for alpha in alphas]
    return [(alpha, *ALL_CASES[family].light_tailed) for alpha in alphas]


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


def _remember(cache, function, family, *args):
    key = f"{function.__name__}{args}"
    if key not in cache:
        cache[key] = [
            float(value) for value in function(ALL_CASES[family].exact, *args)
        ]
    return cache[key]


def _reference(family, x, shapes):
    logs = [getattr(exact, name)(family, x, shapes) for name in LOGS]
    pdf, cdf, sf = (mp.exp(log) if log > -1e4 else mp.zero for log in logs)
    hazard, condition = mp.nan, 1
    # The margin keeps the quantiles of 1e-300 whichever way they round.
    if min(cdf, sf) > 0.9e-300:
        hazard = pdf / sf
        if pdf:
            step = mp.mpf(1e-18)
            slope = (exact.logpdf(family, x * (1 + step), shapes) - logs[0]) / step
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


def measure(family, shapes, cache, quick=False):
    """Yield (function, x or p, error) for one vector of shapes."""
    dist, shapes = DISTS[family], tuple(map(float, shapes))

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


def measure_moments(family, shapes, cache):
    dist, shapes = DISTS[family], tuple(map(float, shapes))
    true = _remember(cache, exact.moments, family, shapes)
    values = dist.stats(*shapes, moments="mvsk")
    for name, value, right in zip(MOMENTS, values[1:], true[1:], strict=True):
        # Symmetry makes a skewness zero, and then only an absolute error has meaning.
        floor = 1 if name == "skewness" and abs(right) < 1e-25 else TINY
        yield name, None, _error(float(value), right, floor)


def errors(family, shapes):
    """Return the errors of each of `FUNCTIONS` at a few points; inf for a wrong inf or nan."""
    rows = list(measure(family, shapes, {}, quick=True))
    return {f: np.array([e for name, _, e in rows if name == f]) for f in FUNCTIONS}
