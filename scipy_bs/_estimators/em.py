"""The EM algorithm for scale mixtures of normals and their skew forms.

After Balakrishnan et al. (2009), section 6, and Leão et al. (2017), section 3.2.
"""

from collections import deque
from collections.abc import Collection, Iterator, Sequence
from itertools import product

import numpy as np

from .._likelihood.likelihood import BLOCK, Likelihood, blocks
from .._models.jet import Jet
from .._models.kernels.normal import Normal
from .._models.model import Model
from .._models.sinh import SinhForm
from .._optimize.points import DOMINATED, PEAK, Points
from .._optimize.trust_region import maximise
from .._search.global_search import find_maxima
from .._search.sinh_starts import sinh_starts
from .._special.logmath import Array, Real

_MOST_ITERATIONS = 5000
_M_STEP_ITERATIONS = 20
# The gain, for each unit, at which EM has converged.
_TOLERANCE = 1e-12
# A start is dropped if so many times its predicted gain leaves it this far behind.
_PREDICTED_GAINS, _MARGIN = 10, 0.02
# The scan tries these places on each of the papers' grids, and keeps so many starts.
_COARSE_GRID, _STARTS = [0, 1, 3, 7, 15, 30, 50, 70, 90], 24
# So many maxima, within so much of the best, try their neighbours on the grid.
_SEEDS, _SEED_MARGIN = 3, 0.5
# Free maxima so far below the best may still hold the best node of the grid.
_PEAK_MARGIN = 2


class _KnownPrecisions(Normal):
    """The complete-data kernel, with each value's precision filled in."""

    def __init__(self, precisions: Array) -> None:
        self.precisions = precisions

    def jet(self, u: Array, shapes: Sequence[Real], free: Collection[str]) -> Jet:
        return super().jet(u * np.sqrt(self.precisions), (), ())


def _form(likelihood: Likelihood) -> SinhForm:
    assert isinstance(likelihood.model.form, SinhForm)
    return likelihood.model.form


def _em_step(likelihood: Likelihood, points: Points) -> Points:
    """Take one E-step and one M-step from each point."""
    model, exact = likelihood.model, likelihood.sample.terms[0]
    y, weights = exact.y, exact.weights
    values = likelihood.values(points.x, points.owner)
    z = y - values[likelihood.location]
    precisions = model.precisions(z, *likelihood.shapes(values))
    assert precisions is not None

    def expected(x: Array, row: Array) -> tuple[Array, Array, Array]:
        form = SinhForm(_KnownPrecisions(precisions[row]), _form(likelihood).skew)
        complete = Model(
            form, model.rate or model.constant_rate, inverse=model.power < 0
        )
        values = likelihood.values(x, np.zeros_like(row))
        shapes = [values[shape.name] for shape in complete.shapes]
        jet = complete.logpdf_jet(
            y - values[likelihood.location], shapes, likelihood.names
        )
        totals = likelihood.zeros(len(x))
        likelihood.accumulate(totals, slice(None), jet, weights)
        return likelihood.to_coordinates(totals, np.zeros_like(row))

    rows = np.arange(len(points.x))
    x = maximise(
        expected,
        points._replace(owner=rows),
        np.full(rows.size, likelihood.sample.n[0]),
        _M_STEP_ITERATIONS,
    ).x
    return points._replace(x=x, value=likelihood.value(x, points.owner))


def iterate(likelihood: Likelihood, points: Points) -> Iterator[Points]:
    """Yield the points after each iteration, until all have converged or lost."""
    points = points._replace(value=likelihood.value(points.x, points.owner))
    active = np.flatnonzero(points.value > -np.inf)
    last_gain = np.full(len(points.x), np.nan)
    for _ in range(_MOST_ITERATIONS):
        yield points
        if not active.size:
            return
        points = points.take(np.arange(len(points.x)))
        before = points.value[active]
        for rows in blocks(active.size, BLOCK // likelihood.sample.width):
            moved = _em_step(likelihood, points.take(active[rows]))
            points.x[active[rows]], points.value[active[rows]] = moved.x, moved.value
        gain = points.value[active] - before
        # EM converges linearly, so its gains to come are a geometric series.
        rate = gain / last_gain[active]
        hope = np.where(rate < 1, _PREDICTED_GAINS * gain / (1 - rate), np.inf)
        last_gain[active] = gain
        dominated = points.value[active] + hope + _MARGIN < points.value.max()
        settled = gain < _TOLERANCE * likelihood.sample.n[0]
        points.status[active[dominated]], points.status[active[settled]] = (
            DOMINATED,
            PEAK,
        )
        active = active[~dominated & ~settled]


def _run(likelihood: Likelihood, points: Points, columns: Sequence[int]) -> Points:
    """Run EM with the kernel's shapes held where they are."""
    points.low[:, columns] = points.high[:, columns] = points.x[:, columns]
    return deque(iterate(likelihood, points.restarted_at(points.x)), maxlen=1)[0]


def expectation_maximisation(likelihood: Likelihood) -> Points:
    """Maximise one sample's likelihood, with free shapes on the papers' grids."""
    if not likelihood.sample.complete:
        raise ValueError(
            'method="EM" needs complete data. Use the default method, which takes '
            "censoring and truncation."
        )
    form = _form(likelihood)
    kernel, names = form.kernel, likelihood.names
    grids = {
        shape: grid
        for shape, grid in zip(kernel.shapes, kernel.em_grids or (), strict=True)
        if shape.name in names
    }
    columns = [names.index(shape.name) for shape in grids]
    # The scan tries the splits of the ordered sample, and the two ends.
    coarse = {p.name: g[_COARSE_GRID] for p, g in grids.items()}
    starts = sinh_starts(
        form, likelihood, likelihood.sample.pseudo, coarse, keep=_STARTS
    )
    axes = [shape.coordinate(grid) for shape, grid in grids.items()]
    # The scan can miss a whole hill, so the nodes nearest the free maxima start too.
    peaks = find_maxima(likelihood, _PEAK_MARGIN) if axes else starts.take([])
    peaks = peaks.take((peaks.deficits() < _PEAK_MARGIN) & (peaks.status != DOMINATED))
    for axis, j in zip(axes, columns, strict=True):
        peaks.x[:, j] = axis[np.abs(axis - peaks.x[:, [j]]).argmin(axis=1)]
    points = _run(likelihood, Points.join([peaks, starts]), columns)

    # Work outwards on the grid from those and the leading maxima, until they stay put.
    reach = 100 if len(axes) == 1 else 6
    tried: set[tuple[float, ...]] = set()
    while axes:
        fresh = []
        is_seed = points.ranks() < _SEEDS
        is_seed[: len(peaks.x)] = True
        for seed in np.flatnonzero(is_seed & (points.deficits() < _SEED_MARGIN)):
            x = points.x[seed]
            centre = [
                np.abs(a - x[j]).argmin() for a, j in zip(axes, columns, strict=True)
            ]
            near = (
                a[max(c - reach, 0) : c + reach + 1]
                for a, c in zip(axes, centre, strict=True)
            )
            for node in product(*near):
                # Rival maxima at one node differ in their location.
                if (key := (*node, np.round(2 * x[-1]))) not in tried:
                    tried.add(key)
                    fresh.append((seed, node))
        if not fresh:
            break
        seeds, nodes = zip(*fresh, strict=True)
        moved = points.take(list(seeds))
        moved.x[:, columns] = nodes
        points = Points.join([points, _run(likelihood, moved, columns)])
    if grids:
        # The last shape's grid runs from a cut to the normal limit, as its range does.
        *_, grid = grids.values()
        likelihood.restrict(columns[-1], grid[0], grid[-1])
    return points
