"""Bounds on life at a level of the covariates, and on its ratio between two."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._likelihood.likelihood import Likelihood, blocks
from ..._notes.note import Note
from ..._regression.regressed import Regressed, scipy_params
from ..._special.logmath import Array, quiet
from .. import lives, quantities
from ..family_choice import answer_among, bounds_among, cautions
from ..intervals import Bounded, described
from ..request import Request, likelihood_bounds, percentiles
from .coefficients import bootstrap, coordinate_bounds

# Levels bounded at a time. Calibration holds every outcome of the test for each.
_AT_ONCE = 2000, 32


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
    test: Regressed, use: Regressed, request: Request, notes: Sequence[Note]
) -> Bounded[Any]:
    """Bound the median life at `use` over that at `test`."""
    medians = [fitted.dist.median(*fitted.params) for fitted in (test, use)]
    if not test.family.positive or test.design is None or np.inf in medians:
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
    bounds = np.array([value, value])
    notes = [Note("below_limit")]
    if name in model.free:
        lower = Request(1 - request.risk, "profile", "lower")
        least = coordinate_bounds(fitted, [name], lower)[0][name][0]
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
            notes.append(Note("lower_limit_allowed"))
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
    if (
        limit is None
        or level is None
        or limit.driven
        or limit.name not in fitted.model.free
    ):
        return False
    if (
        request.side == "lower"
        or request.method == "wald"
        or level[limit.column, 0] >= limit.lowest
    ):
        return False
    upper = Request(1 - request.risk, "profile", "upper")
    highest = coordinate_bounds(fitted, [limit.name], upper)[0][limit.name][1]
    return highest >= level[limit.column, 0]


def _near_the_limit(
    fitted: Regressed, question: lives.Question, request: Request
) -> Bounded[Any]:
    if fitted.never_fails:
        return _below_the_limit(fitted, question, request)
    if not _may_never_fail(fitted, request):
        return answer_among([fitted], [1.0], question, request)
    lower = answer_among(
        [fitted],
        [1.0],
        question,
        replace(request, level=1 - request.risk, side="lower"),
    )
    bounds = request.opened(np.array(lower[1:]), *question.domain(fitted))
    result = Bounded(lower.value, *bounds)
    notes = *lower.notes, Note("higher_limit_allowed")
    vars(result).update(
        vars(lower), level=request.level, side=request.side, notes=notes
    )
    return result


def _can_be_batched(
    fits: Sequence[Regressed], question: lives.Question, request: Request
) -> bool:
    """Whether every point of the question takes the same, plain route to its bounds."""
    if request.method == "bootstrap" or question.given is not None:
        return False
    if any(fitted.has_limit or fitted.design is None for fitted in fits):
        return False
    return isinstance(question, lives.Quantiles | lives.Survivals)


@quiet
def answer_at_levels(
    fits: Sequence[Regressed],
    weights: Sequence[float],
    features: Sequence[Array],
    question: lives.Question,
    request: Request,
) -> Bounded[Any] | None:
    """Answer each point at its own column of the features, if all can be done at once."""
    if not _can_be_batched(fits, question, request):
        return None

    def seen_from(items: Array) -> tuple[list[Regressed], lives.Question]:
        seen = [
            f.at_level(own[:, items]) for f, own in zip(fits, features, strict=True)
        ]
        return seen, replace(question, points=question.points[items], shape=items.shape)

    items, parts = np.arange(question.points.size), []
    if not all(question.is_inside(seen).all() for seen in seen_from(items)[0]):
        return None
    for chunk in blocks(items.size, _AT_ONCE[request.method == "calibrated"]):
        seen, part = seen_from(items[chunk])
        parts.append(bounds_among(seen, weights, part, request))
    value, bounds = (
        np.hstack([v for v, _ in parts]),
        np.hstack([e.bounds for _, e in parts]),
    )
    # The points with the least and the most failed have all the notes that any could.
    best = seen_from(items)[0][0]
    failed = (
        question.points
        if isinstance(question, lives.Quantiles)
        else best.dist.cdf(question.points, *best.asked_params)
    )
    notes: dict[str, Note] = {}
    for i in {failed.argmin(), failed.argmax(), items[-1]}:
        (seen_there, *_), there = seen_from(items[[i]])
        notes |= {
            n.code: n for n in cautions(seen_there, there, value[[i]], bounds[:, [i]])
        }
    obstacle = max(ends.obstacle for _, ends in parts)
    return described(
        lives.packed(question, value, bounds), request, [*notes.values()], obstacle
    )


@quiet
def answer_at(
    fits: Sequence[Regressed],
    weights: Sequence[float],
    question: lives.Question,
    request: Request,
    notes: Sequence[Note],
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
    # The bounds on a strength serve for all but a mean, a unit of some age, and Wald's.
    is_served = question.given is None and not isinstance(question, lives.Mean)
    is_served &= request.method != "wald"
    if is_served or not any(f.never_fails or _may_never_fail(f, request) for f in fits):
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
