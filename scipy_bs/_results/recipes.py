"""A fit as plain values, for pickles. Whatever else it holds is worked out again."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._data.life_data import Rows, from_recipe, recipe_of_rows
from .._distributions.recipes import by_reference
from .._estimators.estimate import Estimates
from .._families.from_scipy import family_of
from .._fitted.fitted import Fitted
from .._likelihood.plan import Plan
from .._notes.note import Note, as_notes, warn
from .._optimize.points import DOMINATED, PEAK, RIDGE, STALLED
from .._regression.levels import converted_temperatures
from .._regression.model import RegressionModel, Specification
from .._regression.regressed import Regressed
from .._regression.specification import read_covariates, specify
from .._saved import Recipe
from .._special.logmath import quiet

# The only note that a plan can have.
_HELD = "redundant_shape"
_ENDINGS = {"stalled": STALLED, "dominated": DOMINATED, "ridge": RIDGE, "peak": PEAK}


def _ending(fitted: Fitted) -> str:
    return next(
        word for word, code in _ENDINGS.items() if code == fitted.estimates.status[0]
    )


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
        "ending": _ending(fitted),
        "edges": estimates.edges[0].tolist(),
    }


def fit_from_recipe(recipe: Recipe, rows: Rows) -> Fitted:
    dist: Any = recipe["dist"]
    asked = {key: recipe[key] for key in ("fixed", "guesses", "method", "options")}
    asked["notes"] = as_notes(recipe["notes"], _HELD)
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


def covariates_from_recipe(data: Recipe | None) -> Specification | None:
    if data is None:
        return None
    return read_covariates(
        from_recipe(**data["lives"]), data["covariates"], data["terms"]
    )


def recipe_of_data(asked: Specification) -> Recipe:
    """Return what the regressions of a ranking share."""
    given = asked.steps or asked
    return {
        "lives": recipe_of_rows(given.rows),
        "covariates": dict(given.columns),
        **({"unit": asked.steps.unit} if asked.steps else {}),
        "terms": asked.terms.recipe,
        "spread": asked.spread and asked.spread.recipe,
    }


def recipe_of_regression(fitted: Regressed) -> Recipe:
    asked, likelihood = fitted.model.asked, fitted.model.likelihood
    sides = likelihood.edges(fitted.x)
    return {
        "dist": by_reference(asked.dist),
        "shapes": dict(asked.plan.fixed),
        "notes": asked.plan.notes,
        "fixed": dict(asked.fixed),
        "params": fitted.public,
        "edges": {
            name: side
            for name, side in zip(likelihood.names, sides[0].tolist(), strict=True)
            if side
        },
        "ending": _ending(fitted),
        "remarks": fitted.remarks,
        # These only restore the last bits, while the coordinates mean what they did.
        "exact": (fitted.x[0].tolist(), fitted.loglik),
        "chosen": asked.is_chosen and asked.terms.recipe,
    }


@quiet
def regression_from_recipe(recipe: Recipe, data: Recipe) -> Regressed:
    dist, life = recipe["dist"], from_recipe(**data["lives"])
    plan = Plan(
        family_of(dist), recipe["shapes"], notes=as_notes(recipe["notes"], _HELD)
    )
    chosen = recipe.get("chosen")
    terms = chosen or data["terms"]
    rest = data["spread"], recipe["fixed"], data.get("unit")
    asked = specify(dist, plan, life, data["covariates"], terms, *rest)
    model = RegressionModel(replace(asked, is_chosen=bool(chosen)))
    parts = {"terms": model.asked.terms, "spread": model.asked.spread}
    if any(p and p.overflows and isinstance(data[k], str) for k, p in parts.items()):
        warn(Note("refitted", why="Integers overflowed in this saved fit's formula"))
        return Regressed.of(model.asked)
    if not set(model.coefficient_names) <= set(saved := recipe["params"]) or any(
        "[" in name and name not in model.coefficient_names for name in saved
    ):
        warn(Note("refitted", why="This saved fit confused some labels of a category"))
        return Regressed.of(model.asked)
    likelihood = model.likelihood
    point = likelihood.points(model.coordinates(recipe["params"]), np.zeros(1, int))
    for name, side in recipe["edges"].items():
        j = likelihood.names.index(name)
        point.x[:, j] = (point.high if side > 0 else point.low)[:, j]
    x, loglik = recipe.get("exact", ([], None))
    if is_same := len(x) == point.x.size and np.allclose(x, point.x[0], 1e-7, 1e-7):
        point.x[:] = x
    elif converted_temperatures(model.asked):
        warn(Note("refitted", why="A temperature in this saved fit was taken for °C"))
        return Regressed.of(model.asked)
    point.value[:], point.status[:] = (
        likelihood.value(point.x, point.owner),
        _ENDINGS[recipe["ending"]],
    )
    fitted = Regressed.at_point(model, point, as_notes(recipe["remarks"]))
    if is_same:
        fitted.estimates.loglik[0] = loglik
    return fitted
