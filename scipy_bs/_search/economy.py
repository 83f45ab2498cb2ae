"""Where the search may save work, and what it then searches."""

from dataclasses import replace

import numpy as np

from .._likelihood.likelihood import Likelihood
from .._likelihood.sample import Sample
from .._likelihood.term import side_by_side
from .._models.two_way.pair import Pair
from .._optimize.points import PEAK, Points
from .ascent import ascend

# A rough sample keeps about so many failure times, and so many of each kind of tail.
_ROUGH_TIMES, _ROUGH_TAILS = 56, 16
# If its tails are quick to find, it keeps so many times more.
_FINER = 3
# Its log-likelihood is off by less than this for each unit.
ROUGHNESS = 2e-3
# For bounds, so many tails may err by this much, or a thousandth of a standard error.
_FINE_TAILS, _FINE_ERROR = 200, 1e-3
# One round of starts can suffice with so many distinct failure times, if they are this
# share of the units and the first fit is as close as the true family's usually is.
_MANY_TIMED, _TIMED_SHARE, _CLOSE_FIT = 40, 0.5, 1.1
# A long regression starts from the fit of about so many rows, if so many steps find it.
_LEADING_ROWS, _LEADING_STEPS = 10_000, 12
# Its other starts are tried on so many rows, or on so many for each parameter.
_TRYING_ROWS, _ROWS_FOR_EACH = 500, 50


def _condensed(likelihood: Likelihood, finer: int, keeps_times: bool) -> Likelihood:
    sample = likelihood.sample
    times = sample.width if keeps_times else _ROUGH_TIMES * finer
    terms = tuple(
        term.condensed(times if term.kind == "exact" else _ROUGH_TAILS * finer)
        for term in sample.terms
    )
    return likelihood.on(replace(sample, terms=terms))


def rough(likelihood: Likelihood) -> Likelihood:
    """Return a likelihood with the same maxima and few tail probabilities, which are slow."""
    sample = likelihood.sample
    if sample.complete or sample.design is not None or likelihood.is_unimodal:
        return likelihood
    form = likelihood.model.form
    finer = 1 if form.slow_tails else _FINER
    most = max(term.y.shape[1] for term in sample.terms if term.kind != "exact")
    # A narrow part of a pair would tell coarsely condensed times from the real ones.
    is_pair = isinstance(form, Pair) and finer > 1
    finer *= 1 + is_pair
    if most <= 3 * _ROUGH_TAILS * finer:
        return likelihood
    # Each kink must stay where it is.
    return _condensed(likelihood, finer, form.nonsmooth or is_pair)


def roughest(likelihood: Likelihood) -> Likelihood:
    """Return a likelihood that shows about how high the maximum is, if not just where."""
    if likelihood.sample.width <= 2 * _ROUGH_TIMES:
        return rough(likelihood)
    # A hole in the density would gain from the gaps between condensed times.
    model = likelihood.model
    has_hole = model.has_hole(*(shape.search[1] for shape in model.shapes))
    return _condensed(likelihood, 1, has_hole)


def with_fewer_tails(likelihood: Likelihood, at: Points) -> Likelihood:
    """Condense many censoring or entry times, if that leaves the value at `at`."""
    sample = likelihood.sample
    if sample.width <= 2 * _FINE_TAILS or sample.design is not None or sample.complete:
        return likelihood
    terms = (t if t.kind == "exact" else t.condensed(_FINE_TAILS) for t in sample.terms)
    fewer = likelihood.on(replace(sample, terms=tuple(terms)))
    is_same = np.abs(fewer.value(at.x, at.owner) - at.value).max() < _FINE_ERROR
    return fewer if is_same else likelihood


def led_by_some_rows(likelihood: Likelihood, starts: Points) -> Points:
    """Bring a long regression's only start nearer, since its rows cannot be condensed."""
    if likelihood.sample.width < 4 * _LEADING_ROWS or starts.owner.size > 1:
        return starts
    fewer = likelihood.on(likelihood.sample.subsampled(_LEADING_ROWS))
    near = ascend(fewer, starts, _LEADING_STEPS)
    return near if near.status == PEAK else starts


def with_fewer_rows(likelihood: Likelihood) -> Likelihood:
    """Return a regression that has the same rival maxima, if not in the same order."""
    size = max(_TRYING_ROWS, _ROWS_FOR_EACH * len(likelihood.names))
    is_long = likelihood.sample.width > 2 * size
    return likelihood.on(likelihood.sample.subsampled(size)) if is_long else likelihood


def is_well_timed(sample: Sample) -> bool:
    """Whether so many units failed at known times that one round of starts may do."""
    if (exact := sample.exact) is None or any(
        t.kind != "right" for t in sample.terms[1:]
    ):
        return False
    is_many = (exact.weights > 0).sum(axis=1) >= _MANY_TIMED
    return bool(
        (is_many & (exact.weights.sum(axis=1) >= _TIMED_SHARE * sample.n)).all()
    )


def is_explained(likelihood: Likelihood, best: Points) -> bool:
    """Whether the fits leave so little unexplained that no far-off rival can beat them."""
    sample, values = likelihood.sample, likelihood.values(best.x, best.owner)
    if (exact := sample.exact) is None or not is_well_timed(sample):
        return False
    for shape in likelihood.parameters:
        if all(shape.closed) and np.isin(values[shape.name], shape.domain).any():
            return False  # a half distribution often hides a better fit
    y, weights = side_by_side(sample.terms)
    order = np.argsort(y)
    y, weights = (np.take_along_axis(a, order, 1) for a in (y, weights))
    failed, z = weights * (order < exact.y.shape[1]), y - values[likelihood.location]
    hazard = -likelihood.model.log_tail(z, True, *likelihood.shapes(values))
    # The failures seen by each time, less those that the fit expects of the units at risk.
    at_risk = weights.sum(axis=1, keepdims=True) - weights.cumsum(axis=1)
    excess = (failed - weights * hazard).cumsum(axis=1) - failed / 2 - at_risk * hazard
    return bool(
        (np.abs(excess).max(axis=1) < _CLOSE_FIT * np.sqrt(failed.sum(axis=1))).all()
    )
