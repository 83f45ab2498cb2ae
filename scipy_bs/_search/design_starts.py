"""Starting points for a regression."""

from dataclasses import replace

import numpy as np

from .._likelihood.design import predict
from .._likelihood.likelihood import Likelihood
from .._likelihood.sample import PSEUDO_SIZE, Sample, unit_of
from .._likelihood.term import Term, pack, side_by_side
from .._optimize.points import Points
from .._special.logmath import Array

# So many starts pass through random rows, or fewer if that would evaluate more than so
# many terms. The best so many are kept, and as many others.
_TRIED, _MOST_TERMS, _KEPT = 200, 4_000_000, 12
_MOST_ROWS = 50_000
# Least squares counts a unit still running at this weight, since its time says less.
_RUNNING_WEIGHT = 0.1
# A row below a fatigue limit has a residual beyond this, which means nothing.
_NO_RESIDUAL = -100
# Changes in log life over one standard deviation of a stress that is raised in steps.
_STEP_SLOPES = -2.0, -0.7, 0.7


def _slope_names(likelihood: Likelihood) -> list[str]:
    assert likelihood.sample.design is not None
    own = [likelihood.location] if likelihood.location in likelihood.names else []
    return [*likelihood.sample.design.in_units_of_y, *own]


def _strided(sample: Sample) -> list[Term]:
    """Return the terms, of a long sample with only every so many rows."""
    stride = 1 + sample.width // _MOST_ROWS
    if stride == 1:
        return list(sample.terms)
    terms = (term.part(slice(None), slice(None, None, stride)) for term in sample.terms)
    return [term._replace(weights=stride * term.weights) for term in terms]


def _observed(likelihood: Likelihood) -> Term:
    """Return every row of the first sample as one value, with its features."""
    terms = [term for term in _strided(likelihood.sample) if term.weights.max() > 0]
    y = np.hstack([t.y[0] if t.end is None else (t.y[0] + t.end[0]) / 2 for t in terms])
    weights = np.hstack(
        [t.weights[0] * (_RUNNING_WEIGHT if t.kind == "right" else 1) for t in terms]
    )
    features = [term.features for term in terms if term.features is not None]
    return Term("exact", y, weights, features=np.hstack(features))


def _linearised(
    likelihood: Likelihood, x: Array, rows: Term
) -> tuple[Array, Array, list[int]]:
    """Return the residuals at a point, their design matrix, and the columns that it moves."""
    design, values = (
        likelihood.sample.design,
        likelihood.values(x[None], np.zeros(1, int)),
    )
    assert design is not None and rows.features is not None
    shift, names = (
        predict(design.location, values, rows.features),
        _slope_names(likelihood),
    )
    matrix = np.empty((len(names), rows.y.size))
    for row, name in zip(matrix, names, strict=True):
        row[:] = np.ravel(shift.first.get(name, 1.0)) * likelihood.sample.unit[0]
    residuals = rows.y - np.ravel(shift.value + values[likelihood.location])
    return residuals, matrix.T, [likelihood.names.index(name) for name in names]


def least_squares(likelihood: Likelihood) -> Array:
    """Return a point for each starting value of the design's nonlinear parameters."""
    design, rows = likelihood.sample.design, _observed(likelihood)
    assert design is not None
    points = np.zeros((1, len(likelihood.names)))
    for parameter in design.parameters:
        if not parameter.is_linear:
            points = np.repeat(points, len(parameter.starts), axis=0)
            starts = parameter.coordinate(np.array(parameter.starts))
            points[:, likelihood.names.index(parameter.name)] = np.resize(
                starts, len(points)
            )
    if design.steps:  # a unit's last level says little, so each slope is tried in turn
        slopes = [likelihood.names.index(name) for name in design.in_units_of_y]
        axes = np.eye(points.shape[1])[slopes] / likelihood.sample.unit[0]
        return np.vstack([points, *(size * axes for size in _STEP_SLOPES)])
    for x in points:
        residuals, matrix, columns = _linearised(likelihood, x, rows)
        weighted = matrix.T * (rows.weights * (residuals > _NO_RESIDUAL))
        x[columns] += np.linalg.lstsq(
            weighted @ matrix, weighted @ residuals, rcond=None
        )[0]
    return points


def without_covariates(likelihood: Likelihood, x: Array) -> Likelihood:
    """Return the plain likelihood of the rows, once the predictor at `x` is taken out."""
    sample, values = likelihood.sample, likelihood.values(x[None], np.zeros(1, int))
    assert sample.design is not None
    terms = []
    for term in _strided(sample):
        assert term.features is not None
        shift = predict(sample.design.location, values, term.features).value
        exposure = sample.design.exposure(values, term.features)
        y, end = (
            y if y is None else exposure.by(y).value if exposure else y - shift
            for y in (term.y, term.end)
        )
        assert y is not None
        terms.append(pack(term.kind, y, term.weights, end).thinned(PSEUDO_SIZE))
    seen = [term for term in terms if term.weights.max() > 0]
    y, weights = side_by_side(seen)
    first = min(term.y.min() for term in seen if term.kind != "right")
    # Units withdrawn long before any failure say nothing of where lives lie.
    pseudo = pack("exact", y, weights * (y >= first))
    plain = replace(
        sample,
        terms=tuple(terms),
        pseudo=pseudo,
        design=None,
        unit=unit_of(likelihood.plan, pseudo),
        earliest=pseudo.y[:, 0],
        latest=pseudo.y[:, -1],
    )
    return Likelihood(likelihood.plan, plain)


def with_covariates(
    likelihood: Likelihood, x: Array, plain: Likelihood, starts: Points
) -> Points:
    """Join the design's coordinates in `x` to the starts of the plain likelihood."""
    whole = np.tile(x, (len(starts.x), 1))
    columns = [likelihood.names.index(name) for name in plain.names]
    whole[:, columns] = starts.x * plain.units / likelihood.units[:, columns]
    return likelihood.points(whole, starts.owner)


def through_random_rows(likelihood: Likelihood, best: Points, seed: int) -> Points:
    """Bend the best fit so that a few rows get residuals drawn from it.

    Where the density has two peaks or heavy tails, rival maxima differ in which rows lie
    on which peak, or count as outliers.
    """
    rows, rng = _observed(likelihood), np.random.default_rng(seed)
    residuals, matrix, columns = _linearised(likelihood, best.x[0], rows)
    count = int(np.clip(_MOST_TERMS // rows.y.size, 4, _TRIED))
    shapes = [
        np.ravel(s)[0] for s in likelihood.shapes(likelihood.values(best.x, best.owner))
    ]
    leverage = np.square(matrix).sum(axis=1) * rows.weights * (residuals > _NO_RESIDUAL)
    chosen = rng.choice(rows.y.size, (count, len(columns)), p=leverage / leverage.sum())
    used = np.arange(len(columns)) <= rng.integers(2 * len(columns), size=(count, 1))
    targets = likelihood.model.sample(rng, chosen.shape, *shapes) * rng.integers(
        2, size=(count, 1)
    )
    moves = (
        np.linalg.pinv(matrix[chosen] * used[:, :, None], 1e-6)
        @ (residuals[chosen] - targets)[:, :, None]
    )
    x = np.repeat(best.x, count, axis=0)
    x[:, columns] += np.nan_to_num(moves[:, :, 0])
    points = likelihood.points(x, np.zeros(count, int))
    points = points._replace(value=likelihood.value(points.x, points.owner))
    keep = max(count * _KEPT // _TRIED, 1)
    return points.take((points.ranks() < keep) | (np.arange(count) < keep))
