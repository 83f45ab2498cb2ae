"""Standard errors and bounds of a regression: its coefficients, and life at a level."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import FitError

from .._inference import lives, quantities
from .._inference.bounds import Request, likelihood_bounds, percentiles
from .._inference.cautions import fit_cautions
from .._inference.family_choice import answer_among
from .._inference.information import covariance
from .._inference.intervals import Bounded, Intervals, described
from .._inference.parallel import check_count, run_chunks, seeded_chunks
from .._inference.scheme import Scheme
from .._inference.simulated_root import resamples
from .._likelihood.likelihood import Likelihood
from .._optimize.points import PEAK, RIDGE
from .._search.global_search import find_maxima_near
from .._special.logmath import Array, quiet
from .._special.warning import warn
from .fitted import Regressed, scipy_params
from .model import RegressionModel


def derivatives(
    model: RegressionModel,
    names: Sequence[str],
    likelihood: Likelihood,
    x: Array,
    owner: Array,
) -> list[Array]:
    """Return the value, gradient and Hessian of each name, on a leading axis."""
    jets = model.public(likelihood.values(x, owner))
    parts = [quantities.unpack(likelihood, jets[name], owner) for name in names]
    return [np.array(part) for part in zip(*parts, strict=True)]


def jacobian(fitted: Regressed, x: Array) -> Array:
    model = fitted.model
    return derivatives(model, model.free, model.likelihood, x, np.zeros(1, int))[1][
        :, 0
    ]


@quiet
def public_covariance(fitted: Regressed) -> Array:
    matrix, valid, _ = covariance(fitted)
    slopes = jacobian(fitted, fitted.x)
    sizes = np.linalg.norm(slopes, axis=1)
    slopes[np.abs(slopes) @ ~valid > 1e-9 * sizes] = np.nan
    return slopes @ matrix @ slopes.T


@dataclass(frozen=True)
class _Coefficients:
    """Coefficients from their estimates, in units that do not depend on the user's."""

    model: RegressionModel
    names: Sequence[str]
    centre: Array
    unit: Array

    def __call__(
        self, likelihood: Likelihood, x: Array, owner: Array, item: Array
    ) -> quantities.Derivatives:
        parts = derivatives(self.model, self.names, likelihood, x, owner)
        value, gradient, hessian = (part[item, np.arange(len(x))] for part in parts)
        unit = self.unit[item]
        return (
            (value - self.centre[item]) / unit,
            gradient / unit[:, None],
            hessian / unit[:, None, None],
        )


@quiet
def _refitted(fitted: Regressed, chunk: tuple[int, int]) -> Array:
    size, rng = chunk[0], np.random.default_rng(chunk[1])
    sample = resamples(
        fitted, Scheme.of(fitted, whole=True), fitted.x[0], size, np.inf, rng
    )
    if sample is None:
        return fitted.x[:0]
    likelihood = Likelihood(fitted.plan, sample)
    near = likelihood.points(
        np.repeat(fitted.x, sample.size, axis=0), np.arange(sample.size)
    )
    best = find_maxima_near(likelihood, near, margin=1.0).best()
    return best.x[best.status >= min(PEAK, max(fitted.estimates.status[0], RIDGE))]


def bootstrap(
    fitted: Regressed, count: int, rng: Any, workers: Any, progress: bool
) -> Array:
    """Return the coordinates of refits to samples drawn from the fit."""
    check_count(count, "The number of resamples")
    chunks = seeded_chunks(count, fitted.rows.lower.size, rng)
    x = np.vstack(run_chunks(partial(_refitted, fitted), chunks, workers, progress))
    if not len(x):
        raise FitError("No resample could be fitted. Use fewer terms.")
    if len(x) < count:
        warn(f"{count - len(x)} of {count} resamples had no fit, and were left out.")
    return x


def _by_likelihood(fitted: Regressed, request: Request) -> tuple[dict[str, Array], str]:
    model, likelihood = fitted.model, fitted.model.likelihood
    # The shapes and the limit are each a function of one coordinate, which keeps them in range.
    own = [
        name
        for name in model.free
        if name in likelihood.names and name != likelihood.location
    ]
    linear, obstacle = [name for name in model.free if name not in own], ""
    bounds: dict[str, Array] = {}
    if linear:
        value, gradient, _ = derivatives(
            model, linear, likelihood, fitted.x, np.zeros(1, int)
        )
        quantity = _Coefficients(
            model, linear, value[:, 0], np.linalg.norm(gradient[:, 0], axis=1)
        )
        ends, obstacle, _ = likelihood_bounds(fitted, quantity, len(linear), request)
        bounds |= zip(linear, (quantity.centre + quantity.unit * ends).T, strict=True)
    if own:
        # The limit's coordinate falls as it rises, so both sides are found.
        both = replace(request, level=1 - 2 * request.risk, side="both")
        ends, hindrance, _ = likelihood_bounds(
            fitted, quantities.coordinate, len(likelihood.names), both
        )
        for name in own:
            parameter = likelihood.parameters[j := likelihood.names.index(name)]
            value = np.clip(parameter.value(ends[:, j]), *parameter.domain)
            if model.limit is not None and name == model.limit.name:
                bounds[name] = np.maximum(
                    model.limit.limit({name: value}).value[::-1], 0
                )
            else:
                bounds[name] = likelihood.public(name, value)
        obstacle = obstacle or hindrance
    return bounds, obstacle


@quiet
def coefficient_intervals(fitted: Regressed, request: Request) -> Intervals:
    model, obstacle = fitted.model, ""
    if request.method == "bootstrap":
        x = bootstrap(fitted, **request.resampling)
        values = derivatives(
            model, model.free, model.likelihood, x, np.zeros(len(x), int)
        )[0]
        bounds = dict(zip(model.free, percentiles(values.T, request).T, strict=True))
    else:
        bounds, obstacle = _by_likelihood(fitted, request)
    domains = {shape.name: shape.domain for shape in model.shapes}
    if model.limit is not None:
        domains[model.limit.name] = 0.0, model.limit.lowest
    result = Intervals()
    for name in model.free:
        low, high = request.opened(bounds[name], *domains.get(name, ())).tolist()
        result[name] = low, high
    return described(result, request, fit_cautions(fitted), obstacle)


@dataclass(frozen=True)
class _LogRatio:
    """The log of the median at one level over that at another."""

    levels: tuple[Array, Array]

    def __call__(
        self, likelihood: Likelihood, x: Array, owner: Array, item: Array
    ) -> quantities.Derivatives:
        median, sample = quantities.Quantile(np.array([0.5])), likelihood.sample
        assert sample.design is not None
        views = (
            replace(sample, design=replace(sample.design, level=f)) for f in self.levels
        )
        above, below = (median(likelihood.on(view), x, owner, item) for view in views)
        return above[0] - below[0], above[1] - below[1], above[2] - below[2]


@quiet
def acceleration(
    test: Regressed, use: Regressed, request: Request, notes: Sequence[str]
) -> Bounded[Any]:
    """Bound the median life at `use` over that at `test`."""
    if (
        not test.family.positive
        or test.design is None
        or test.never_fails
        or use.never_fails
    ):
        raise ValueError(
            "An acceleration factor needs terms, a family of lifetimes, and two levels above "
            "any fatigue limit."
        )
    (likelihood, point), quantity = test.surface, _LogRatio((use.level, test.level))
    value, gradient, _ = quantity(likelihood, point.x, point.owner, point.owner)
    ends, obstacle = np.array([value, value]), ""
    if np.abs(gradient).max() > 1e-12:
        ends, obstacle, _ = likelihood_bounds(test, quantity, 1, request)
    return described(Bounded(*np.exp([value, *ends])[:, 0]), request, notes, obstacle)


def _below_the_limit(
    fitted: Regressed, question: lives.Question, request: Request
) -> Bounded[Any]:
    """Answer at a level where nothing fails by the estimate, but might by the bounds."""
    model = fitted.model
    assert model.limit is not None and fitted.level is not None
    name, stress = model.limit.name, fitted.level[model.limit.column, 0]
    value = np.full(question.points.size, question.domain(fitted)[1])
    bounds, notes = (
        np.array([value, value]),
        [f"This level is at or below {name}, so by the fit nothing fails."],
    )
    if name in model.free:
        lower = Request(1 - request.risk, "profile", "lower")
        least = _by_likelihood(fitted, lower)[0][name][0]
        if least < stress and request.side != "upper":
            # The profile starts from a fit inside the region that does let units fail.
            inside = Regressed.of(
                replace(
                    model.asked, fixed={**model.asked.fixed, name: (least + stress) / 2}
                )
            )
            start = replace(fitted, x=model.coordinates(inside.public)).at_level(
                fitted.level
            )
            vars(start).update(top=fitted.top, _searches=fitted._searches)
            bounds[0] = question.bounds(start, lower).bounds[0]
            notes.append("The data allow a lower limit, which sets the lower bound.")
    is_exact = name not in model.free or request.method == "profile"
    obstacle = "" if is_exact else "the fitted life at this level is infinite"
    return described(
        lives.packed(question, value, request.opened(bounds, *question.domain(fitted))),
        request,
        notes,
        obstacle,
    )


def _may_never_fail(fitted: Regressed, request: Request) -> bool:
    """Whether the upper bound on a fatigue limit reaches the level."""
    limit, level = fitted.model.limit, fitted.level
    if limit is None or level is None or limit.name not in fitted.model.free:
        return False
    if (
        request.side == "lower"
        or request.method == "wald"
        or level[limit.column, 0] >= limit.lowest
    ):
        return False
    upper = Request(1 - request.risk, "profile", "upper")
    return _by_likelihood(fitted, upper)[0][limit.name][1] >= level[limit.column, 0]


def _near_the_limit(
    fitted: Regressed, question: lives.Question, request: Request
) -> Bounded[Any]:
    if fitted.never_fails:
        return _below_the_limit(fitted, question, request)
    if not _may_never_fail(fitted, request):
        return lives.answer(fitted, question, request)
    lower = lives.answer(
        fitted, question, replace(request, level=1 - request.risk, side="lower")
    )
    bounds = request.opened(np.array(lower[1:]), *question.domain(fitted))
    result = Bounded(lower.value, *bounds)
    notes = *lower.notes, "The data allow a fatigue limit above this level."
    vars(result).update(
        vars(lower), level=request.level, side=request.side, notes=notes
    )
    return result


@quiet
def answer_at(
    fits: Sequence[Regressed],
    weights: Sequence[float],
    question: lives.Question,
    request: Request,
    notes: Sequence[str],
) -> Bounded[Any]:
    """Answer at one level, within the bounds of all the weighted fits."""
    best = fits[0]
    if request.method == "bootstrap":
        x = bootstrap(best, **request.resampling)
        params = scipy_params(
            best.model.likelihood, x, np.zeros(len(x), int), best.level
        )
        bounds = percentiles(question.value(best.dist, params), request)
        bounds = request.opened(bounds, *question.domain(best))
        return described(
            lives.packed(question, lives.estimate_of(best, question), bounds),
            request,
            notes,
        )
    if not any(f.never_fails or _may_never_fail(f, request) for f in fits):
        return answer_among(fits, weights, question, request, notes)
    answers = [
        _near_the_limit(
            fitted,
            question,
            replace(request, level=1 - len(request.sides) * request.risk / weight),
        )
        for fitted, weight in zip(fits, weights, strict=True)
        if request.risk / weight < 0.5 or fitted is best
    ]
    values, lows, highs = zip(*answers, strict=True)
    result = Bounded(values[0], np.min(lows, axis=0), np.max(highs, axis=0))
    vars(result).update(vars(answers[0]), notes=(*answers[0].notes, *notes))
    return result
