"""A fit and a ranking as a reviewer reads them: proper names, symbols and equations."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from scipy import stats
from scipy.stats import FitError

from ..._bounds.lives import quantiles
from ..._data.life_data import from_recipe, recipe_of_rows
from ..._distributions.arguments import read_plan
from ..._families.from_scipy import family_of
from ..._families.names import equation_of, symbols_of
from ..._notes.text import b_life, capitalised, counted, figure, in_words, say
from ..._regression.levels import relation_of, stresses
from ..._regression.regressed import Regressed
from ..._regression.terms import RELATION_TITLES
from ..._results.comparison import compare
from ..._results.ranking import Ranking
from ..._results.regression import RegressionResult
from ..._results.tables import Listing
from ..analysis import Analysis

_ROLES = {"scale": "scale", "loc": "location", "share": "share", "ratio": "scale ratio"}
_PLAUSIBLE = (
    "A plausible model is within 6 of the best in BIC, or 1.5 if it has more parameters. "
    "Heavy tails and two-part models have rules of their own."
)
_LIMITS = {
    "limit": "A unit at or below the limit does not fail.",
    "random_limit": "Each unit's limit is lognormal with that median; below it, none fails.",
    "knee": "A unit fails only above its own fatigue limit, which is lognormal.",
}


def _dist(fit: Any) -> Any:
    return fit._regression.dist if fit._regression else fit._fitted.dist


def _params(fit: Any) -> dict[str, float]:
    return fit.params if fit._regression else fit._fitted.named


def symbols_in(ranking: Ranking[Any]) -> dict[str, str]:
    """Return the symbols of a ranking's families, by the names of their parameters."""
    dists = [*map(_dist, ranking)] or [
        d for d, _ in getattr(ranking, "_candidates", ())
    ]
    return {k: symbol for dist in dists[::-1] for k, symbol in symbols_of(dist).items()}


def parameter_label(fit: Any, name: str, analysis: Analysis) -> str:
    """Name a parameter by its symbol, and a coefficient also as ``--fix`` takes it."""
    if name == "loc" and fit._fitted.plan.has_threshold:
        return analysis.heading("threshold, loc")
    if name in (symbols := symbols_of(_dist(fit))) or name in _ROLES:
        label = f"{_ROLES.get(name, 'shape')} {symbols.get(name, '')}".strip()
        return analysis.heading(label) if name in ("scale", "loc") else label
    if name.startswith("arrhenius"):
        return f"activation energy in eV, {name}"
    return f"exponent, {name}" if name.startswith("log(") else name


def _term(name: str, value: float, params: Mapping[str, float]) -> str:
    sign, size = "-" if value < 0 else "+", figure(abs(value), digits=5)
    if re.fullmatch(r"arrhenius\w*\(.*\)", name):
        return f"{sign} {size} / (8.617e-5 T)"
    if found := re.fullmatch(r"log\((.*) - limit\)", name):
        limit = figure(params[f"limit({found[1]})"], digits=5)
        return f"{sign} {size} ln({found[1]} - {limit})"
    if found := re.fullmatch(r"(.*)\[(.*)\]", name):
        return f"{sign} {size} [{found[1]} is {found[2]}]"
    return f"{sign} {size} {re.sub(r'^log[(]', 'ln(', name)}"


def _relation(fit: Any, analysis: Analysis, intercept: str = "") -> list[str]:
    params = _params(fit)
    shapes = {shape.name for shape in fit._fitted.unit_plan.family.model.shapes}
    left_out = r"intercept$|limit(_spread)?\(" + r"|batch ?\[" * bool(intercept)
    terms = [
        _term(name, value, params)
        for name, value in params.items()
        if name not in shapes and not re.match(left_out, name)
    ]
    scale = symbols_of(_dist(fit)).get("scale", "scale")
    left = f"ln {scale}" if fit._fitted.family.positive else "loc"
    right = " ".join([intercept or figure(params["intercept"], digits=5), *terms])
    # A fit within batches has the terms for its columns, and not the stresses.
    asked = analysis.ranking._regression if intercept else fit._regression
    kinds = [relation_of(asked, name) for name in stresses(asked)] if asked else []
    titles = [*dict.fromkeys(RELATION_TITLES[k] for k in kinds if k in RELATION_TITLES)]
    text = f"{capitalised(in_words(titles))}: " * bool(titles) + f"{left} = {right}"
    if "Arrhenius" in titles:
        text += ", with T in kelvins"
    if intercept:
        text += f", where {intercept} is each batch's own intercept"
    return [text, *(_LIMITS[k] for k in kinds if k in _LIMITS)]


def equations(
    fit: Any, analysis: Analysis, of: str = "Fitted model", intercept: str = ""
) -> str:
    """Write out a fit, with any life-stress relation. A batch has an `intercept` of its own."""
    dist, params = _dist(fit), _params(fit)
    symbols, values = symbols_of(dist), []
    for name in fit._fitted.unit_plan.family.names:
        if name in params and (name != "loc" or params[name]):
            write = analysis.measured if name in ("scale", "loc") else figure
            symbol = symbols.get(name, name)
            # The papers' β is a scale, and the Weibull's a shape.
            role = f"{_ROLES.get(name, 'shape')} " * symbol.startswith(("β", "η"))
            values.append(f"{role}{symbol} = {write(params[name])}")
    lines = [f"{of}: {fit._fitted.title}", equation_of(dist), ", ".join(values)]
    if fit._fitted.plan.has_threshold:
        lines.append("Here t is the age less loc, the threshold.")
    lines += _relation(fit, analysis, intercept) if fit._regression else []
    if fit._regression and fit._regression.steps:
        lines.append(
            "Cumulative exposure: each unit's time / scale is summed over its steps."
        )
    return "\n  ".join(filter(None, lines))


def weibull_of(ranking: Ranking[Any]) -> Any:
    """Return the Weibull fit to a ranking's data, with no fatigue limit, or None."""
    plain_fits = (
        f
        for f in ranking
        if f.name == "weibull_min"
        and not (f._fitted.has_limit or f._fitted.plan.has_threshold)
    )
    if fit := next(plain_fits, None):
        return fit
    try:
        if (asked := ranking._regression) is None:
            data = from_recipe(**recipe_of_rows(ranking._observed.rows))
            return compare(data, [stats.weibull_min])[0]
        plain = asked.with_relation("log") if asked.terms.limited else asked
        plan = read_plan(family_of(stats.weibull_min), (), {})
        # Of its coefficients, only those that a spline's terms need held are known too.
        fixed = {name: value for name, value in asked.fixed.items() if not value}
        own = replace(
            plain, dist=stats.weibull_min, plan=plan, fixed=fixed, is_chosen=False
        )
        return RegressionResult(Regressed.of(own))
    except (FitError, ValueError):
        return None


def weibull_figures(fit: Any, analysis: Analysis) -> tuple[float, float | None]:
    """Return a Weibull fit's shape, and its scale in service if that is known."""
    if fit._regression and not analysis.has_life:
        return fit._fitted.params[0], None
    scale = analysis.in_service(fit._life).estimate(quantiles(1 - 1 / math.e))
    return fit._fitted.params[0], scale.item()


def weibull_sentences(analysis: Analysis, of: str = "") -> list[str]:
    """Give the figures that a reviewer compares with, unless the equation has them."""
    best = analysis.fit
    if best.name == "weibull_min" and not (of or analysis.where):
        return []
    if (fit := weibull_of(analysis.ranking)) is None:
        return ["There is no Weibull fit to compare with."]
    (shape, scale), lead = weibull_figures(fit, analysis), f"Weibull fit{of}"
    if scale is None:
        return [
            "\n  ".join(
                [f"{lead}: shape β = {figure(shape)}", *_relation(fit, analysis)]
            )
        ]
    p = 1 - analysis.reliability
    life = analysis.measured(stats.weibull_min.ppf(p, shape, scale=scale))
    figures = f"shape β = {figure(shape)}, scale η = {analysis.measured(scale)}"
    lead += " with no threshold" * best._fitted.plan.has_threshold
    lead += " with no fatigue limit" * (
        best._fitted.has_limit and not fit._fitted.has_limit
    )
    return [f"{lead}{analysis.where}: {figures}, {b_life(p)} = {life}."]


def _not_shown(ranking: Ranking[Any]) -> list[str]:
    others = counted(count := ranking._tried - len(ranking.plausible), "other model")
    sentence = "Not shown: {others}{; see the report's ranking| (--all lists them)}."
    return [say(sentence, others=others)] if count else []


def ranking_table(
    ranking: Ranking[Any], analysis: Analysis, whole: bool, title: str = ""
) -> Listing:
    """List the plausible fits; or all, with the names that the user would type."""
    p = 1 - analysis.reliability
    header = ["family", "parameters", "log-likelihood", "BIC - best", "name", ""]
    header.insert(4, analysis.heading(b_life(p)))
    cells = [header]
    for place, (fit, excess) in enumerate(
        zip(ranking, ranking._excesses(), strict=True)
    ):
        if whole or place in ranking._weights:
            scores = str(len(fit.free)), f"{fit.loglik:,.2f}", f"{excess:.2f}"
            words = ranking._labels[place], ranking._remark(place)
            life = figure(ranking._b_life(fit, p))
            cells.append([capitalised(fit._title), *scores, life, *words])
    left_out = [4] * bool(ranking._regression) + [5] * (not whole)
    cells = [[c for j, c in enumerate(row) if j not in left_out] for row in cells]
    last = len(cells[0]) - 1
    kind = "Plausible models" if ranking.best else "Models, all degenerate"
    title = title or f"{'All models' if whole else kind}, ranked by BIC"
    notes = [_PLAUSIBLE, *ranking._footnotes()] if whole else _not_shown(ranking)
    return Listing(title, cells, notes, (0, last - whole, last))
