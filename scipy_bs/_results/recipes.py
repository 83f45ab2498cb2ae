"""A fit as plain values, for pickles. Whatever else it holds is worked out again."""

from typing import Any

import numpy as np

from .._data.life_data import Rows
from .._distributions.recipes import by_reference
from .._estimators.estimate import Estimates
from .._families.catalogue import family_of
from .._inference.fitted import Fitted
from .._likelihood.plan import Plan
from .._optimize.points import DOMINATED, PEAK, RIDGE, STALLED
from .._saved import Recipe

_ENDINGS = {"stalled": STALLED, "dominated": DOMINATED, "ridge": RIDGE, "peak": PEAK}


def recipe_of_fit(fitted: Fitted) -> Recipe:
    plan, estimates = fitted.plan, fitted.estimates
    return {
        "dist": by_reference(fitted.dist),
        "fixed": {name: float(value) for name, value in plan.fixed.items()},
        "guesses": dict(plan.guesses),
        "method": plan.method,
        "options": dict(plan.options),
        "notes": plan.notes,
        "params": fitted.params.tolist(),
        "loglik": fitted.loglik,
        "ending": next(
            word for word, code in _ENDINGS.items() if code == estimates.status[0]
        ),
        "edges": estimates.edges[0].tolist(),
    }


def fit_from_recipe(recipe: Recipe, rows: Rows) -> Fitted:
    dist: Any = recipe["dist"]
    asked = {
        key: recipe[key] for key in ("fixed", "guesses", "method", "options", "notes")
    }
    estimates = Estimates.empty(1, len(recipe["params"]))
    found = (
        recipe["params"],
        recipe["loglik"],
        _ENDINGS[recipe["ending"]],
        recipe["edges"],
    )
    for array, value in zip(estimates.arrays, found, strict=True):
        array[0] = np.asarray(value)
    return Fitted(dist, Plan(family_of(dist), **asked), rows, estimates)
