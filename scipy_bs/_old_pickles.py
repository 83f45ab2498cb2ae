"""Open pickles that name private modules: all of format 1, and those of functions.

Each name that has moved or gone is served from a module of its old name. A public object
then rebuilds itself from the few parts that matter, and the rest is dropped.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

from ._data.life_data import LifeData, Rows
from ._distributions import makers
from ._distributions.lifetime import LifeDistribution
from ._distributions.recipes import NAMED_CLASSES
from ._estimators.estimate import Estimates
from ._families import dependent
from ._families.from_scipy import family_of
from ._fitted.fitted import Fitted
from ._likelihood.plan import Plan
from ._models.baselines import BASELINES
from ._models.kernels import kernel_source
from ._notes.note import as_notes
from ._results import life_at, life_model, params, result


class _Record:
    """Stands for a class or a function, and keeps whatever attributes it is given."""


class _Tuple(tuple):
    def __new__(cls, *items: Any) -> "_Tuple":
        return super().__new__(cls, items)


_LIFE_MODELS = {
    "Answering": life_model.LifeModel,
    "ChoiceBounds": life_model.ChoiceBounds,
    "Forecasting": life_model.Forecasting,
    "LifeBounds": life_model.LifeBounds,
    "LifeAmong": life_at.LifeAmong,
    "LifeAt": life_at.LifeAt,
}
_MODULES: dict[str, dict[str, Any]] = {
    "_estimation": {},
    "_estimation.anneal": {"anneal": _Record},
    "_estimation.em": {"expectation_maximisation": _Record},
    "_estimation.estimate": {"Estimates": Estimates},
    "_estimation.family": {"Family": _Record, "Plan": _Record},
    "_estimation.grid_strategy": {"GridStrategy": _Record},
    "_estimation.life_data": {"LifeData": LifeData, "Rows": Rows},
    "_estimation.likelihood": {"Likelihood": _Record},
    "_estimation.moments": dict.fromkeys(
        ("kurtosis_matching", "log_cumulant_matching", "modified_moments"), _Record
    ),
    "_estimation.notes": {"Verdict": _Tuple},
    "_estimation.points": {"Points": _Tuple},
    "_estimation.sample": {"Frame": _Record, "Sample": _Record, "Term": _Tuple},
    "_estimation.scalar_equation": {"solve_classical": _Record},
    "_estimation.sinh_strategy": {"SinhStrategy": _Record},
    **dict.fromkeys(
        (
            "_bounds.answers",
            "_bounds.forecast",
            "_bounds.regression.life_at",
            "_results.choice_bounds",
            "_results.life_bounds",
        ),
        _LIFE_MODELS,
    ),
    "_distributions.construction": {
        name: getattr(makers, name) for name in ("make_bs", "make_sinh", "make_beta_g")
    },
    "_distributions.dependent": {
        name: getattr(dependent, name)
        for name in (
            "DependentFit",
            "MultivariateBS",
            "fit_dependent",
            "multivariate_bs",
        )
    },
}


# Where the modules are whose classes and functions a release's pickles can name.
_MOVED = {
    "_inference": "_fitted",
    "_inference.diagnostics": "_checks.diagnostics",
    "_inference.fitted": "_fitted.fitted",
    "_inference.intervals": "_bounds.intervals",
    "_inference.many": "_resampling.many",
    "_inference.significance": "_checks.significance",
    "_regression.checks": "_checks.regression",
}


def _recipe(family: Any) -> dict[str, Any]:
    """Say how to make the distribution of an old family."""
    form = family.model.form
    if hasattr(form, "baseline"):
        names = [
            n for n, known in BASELINES.items() if type(known) is type(form.baseline)
        ]
        source = names[0] if names else form.baseline.source.dist
        made: dict[str, Any] = {"maker": "make_beta_g", "source": source}
    elif family.positive:
        keywords = {"skew": form.skew, "power": family.model.rate is not None}
        made = {
            "maker": "make_bs",
            "source": kernel_source(form.kernel),
            "keywords": keywords,
        }
    else:
        made = {"maker": "make_sinh", "source": kernel_source(form.kernel)}
    is_named = family.name in NAMED_CLASSES and isinstance(made["source"], str)
    return {"source": family.name} if is_named else made


def _set_distribution(self: Any, state: dict[str, Any]) -> None:
    if "_family" not in state:  # a recipe's, with the attributes that a user added
        vars(self).update(state)
        return
    options = {name: state[name] for name in ("name", "xtol", "badvalue")}
    new = makers.from_recipe(options=options, **_recipe(state["_family"]))
    self.__class__ = type(new)
    self.__init__(**options, seed=state["_random_state"])


def _set_fit(self: Any, state: dict[str, Any]) -> None:
    fitted = state["_fitted"]
    asked = vars(fitted.plan)
    kept = {key: asked[key] for key in ("fixed", "guesses", "method", "options")}
    notes = as_notes(asked["notes"], "redundant_shape")
    plan = Plan(family_of(fitted.dist), **kept, notes=notes)
    rows = Rows(*fitted.rows)  # early protocols skip the defaults of later fields
    vars(self)["_fitted"] = Fitted(fitted.dist, plan, rows, fitted.estimates)


def install() -> None:
    for name, members in _MODULES.items():
        module = sys.modules[f"scipy_bs.{name}"] = ModuleType(f"scipy_bs.{name}")
        vars(module).update(members)
    for old, new in _MOVED.items():
        sys.modules[f"scipy_bs.{old}"] = import_module(f"scipy_bs.{new}")
    vars(result)["_params"] = params.as_params
    for cls, setter in (
        (LifeDistribution, _set_distribution),
        (result.FitResult, _set_fit),
    ):
        type.__setattr__(cls, "__setstate__", setter)
