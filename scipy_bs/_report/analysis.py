"""From data to a report, with covariates or none."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from scipy.stats import FitError

from .._bounds.lives import quantiles
from .._bounds.request import Request
from .._bounds.target import read_target
from .._data.account import tied_at_top
from .._data.life_data import own_rows, relocated
from .._families.catalogue import STRENGTH_CANDIDATES
from .._notes.note import FitWarning, Note, as_notes, codes
from .._notes.text import joined, say, text_of
from .._progress import say_doing, watched
from .._results.batches import Batches
from .._results.causes import rank_causes
from .._results.comparison import compare
from .assumptions import ASSUMPTIONS, left_out, without_family
from .batches import advice
from .forecast import forecast_record
from .report import LIVES, Report
from .source import Source
from .strength import auto_offer, limit_record, staircase_notes
from .ways import cause_record, second_way

_TESTS: dict[Literal["ad", "cvm"], str] = {
    "ad": "Anderson-Darling",
    "cvm": "Cramer-von Mises",
}
_RESAMPLES = 199
# Beyond this many units, refitting every resample would take minutes.
_MOST_TESTED = 20_000


@dataclass(frozen=True)
class Brief:
    """What is asked of an analysis, apart from its data."""

    reliability: float
    confidence: float
    candidates: Any = None
    terms: Any = None
    use: Any = None
    seed: int = 0
    # The horizon of a forecast.
    forecast: float | None = None
    # Whether the data say which units failed, so that ties cannot be hidden run-outs.
    has_status: bool = False
    # Whether the data are stresses at which specimens broke or held, and no lives.
    of_strength: bool = False
    # The keywords workers= and progress=.
    work: Mapping[str, Any] = field(default_factory=dict)


def _test_of_fit(fit: Any, brief: Brief, notes: list[Note]) -> dict[str, Any] | None:
    why: str = f"Goodness of fit is not tested above {_MOST_TESTED} units."
    say_doing("Testing the fit")
    for key, name in _TESTS.items() if fit.n <= _MOST_TESTED else ():
        try:
            statistic, pvalue = fit.gof(key, _RESAMPLES, brief.seed, **brief.work)
        except (ValueError, RuntimeError) as error:
            why = text_of(error)
        else:
            return {"test": name, "statistic": statistic, "pvalue": pvalue}
    notes.append(Note("not_tested", why=why))
    return None


def _checks(ranking: Any, notes: list[Note]) -> dict[str, Any]:
    """Check the best fit that has a spread to vary, which the gamma has not."""
    fits = [fit for fit in ranking if not fit.artefact] or [ranking[0]]
    alike = (fit for fit in fits if fit.relation == fits[0].relation)
    fit = next(
        (fit for fit in alike if fit._fitted.unit_plan.family.model.spread), fits[0]
    )
    tests = fit.check()._asdict()
    notes += [
        n for test in tests.values() if not test.pvalue > 0.05 for n in test.notes
    ]
    keys = "statistic", "df", "pvalue"
    return {
        name: {key: getattr(test, key) for key in keys} if test.df else None
        for name, test in tests.items()
    }


def _at_use(fit: Any, use: Any) -> Any:
    try:
        at_use = fit.at(use)
    except ValueError as error:
        cause = text_of(relocated(error, None))  # that is no row of the data
        raise ValueError(
            say("{--use} gives no valid level. {cause}", cause=cause)
        ) from None
    if at_use._levels.size > 1:
        raise ValueError("use= takes one level. For several, use ranking.at(levels).")
    return at_use


def _ranked(data: Any, covariates: Any, brief: Brief) -> Any:
    candidates = brief.candidates
    if candidates is None and brief.of_strength:
        candidates = STRENGTH_CANDIDATES
    try:
        return compare(
            data,
            candidates,
            covariates=covariates,
            terms=brief.terms,
            **brief.work,
        )
    except FitError as error:
        if covariates is not None or brief.of_strength:
            raise
        # Data that fit no family, as when nothing failed, may still prove something.
        figures = without_family(
            own_rows(data), brief.reliability, brief.confidence, []
        )
        proven = [
            f"{figures[key]} if {meaning}"
            for key, (_, meaning) in ASSUMPTIONS.items()
            if figures[key].life
        ]
        if not proven:
            raise
        more = f"With no family, the safe life is {', or '.join(proven)}."
        raise FitError(joined([text_of(error), more])) from None


def _taken(caught: list[warnings.WarningMessage]) -> tuple[Note, ...]:
    return as_notes(
        w.message.args[0] for w in caught if isinstance(w.message, FitWarning)
    )


def _check_one_of(**given: Any) -> None:
    names = {
        "covariates": "{covariates=|--stress}",
        "cause": "{--cause}",
        "batch": "{--batch}",
    }
    if (
        len(both := [names[name] for name, value in given.items() if value is not None])
        > 1
    ):
        raise ValueError(
            say(
                f"{both[1]} does not go with {both[0]}. Analyse each level or cause by itself."
            )
        )


@watched("Fitting")
def analyse(
    data: Any,
    brief: Brief,
    source: Source,
    covariates: Any = None,
    cause: Any = None,
    batch: Any = None,
) -> Report:
    target = brief.reliability, brief.confidence
    read_target(*target)  # before any work is done
    _check_one_of(covariates=covariates, cause=cause, batch=batch)
    if brief.forecast is not None and (
        covariates is not None or batch is not None or brief.of_strength
    ):
        cause = (
            "{--forecast} needs the lives of one fleet of like units. Leave it out, or "
            "analyse each level or batch by itself."
        )
        raise ValueError(say(cause))
    say_doing("Fitting")
    causes = (
        None
        if cause is None
        else rank_causes(data, cause, brief.candidates, **brief.work)
    )
    batches = (
        None
        if batch is None
        else Batches.of(data, batch, brief.candidates, **brief.work)
    )
    ranking = _ranked(data, covariates, brief)
    fit, use = ranking.plausible[0], None
    notes = [] if brief.has_status else tied_at_top(fit._fitted.rows)
    # What gives the B10 life and the median, and what gives the safe life.
    alone: Any
    among: Any
    if causes is not None:
        alone = among = causes
    elif batches is not None:
        alone, among, notes = None, batches, notes + advice(batches)
    else:
        alone, among = (fit, ranking) if covariates is None else (None, None)
        notes += [*second_way(ranking), *ranking.notes, *fit.notes]
    if brief.use is not None:
        columns = _at_use(fit, brief.use)._levels.columns
        use = {name: values.tolist()[0] for name, values in columns.items()}
        alone, among = fit.at(use), ranking.at(use)
    with warnings.catch_warnings(record=True, action="always") as caught:
        say_doing(f"Bounding {fit.name}")
        params = fit._record()["params"]
        bounded = {name: (params[name], *ends) for name, ends in fit.confint().items()}
        is_tested = alone is fit and not brief.of_strength
        gof = _test_of_fit(fit, brief, notes) if is_tested else None
        checks = None if covariates is None else _checks(ranking, notes)
        if alone is not None:
            asked = quantiles([*LIVES.values()]), Request.read(0.95, "profile", "both")
            lives = alone._answer(*asked)
            bounded |= dict(zip(LIVES, zip(*lives, strict=True), strict=True))
            notes += lives.notes
        say_doing("Calibrating the safe life")
        life = np.nan if among is None else among.safe_life(*target)
        forecast = None
        if brief.forecast is not None:
            say_doing("Forecasting")
            forecast = forecast_record(among, brief.forecast, float(brief.confidence))
        notes += _taken(caught)
        limit = None if covariates is None else limit_record(ranking, *target)
        notes += [note for note in _taken(caught) if note.code not in codes(notes)]
    is_open = any(low == 0 or low < high == np.inf for _, low, high in bounded.values())
    if is_open and causes is batches is None:
        notes.append(Note("open_bound"))
    if checks is not None:
        notes += auto_offer(fit._fitted, checks)
    if brief.of_strength:
        notes = staircase_notes(fit._fitted, life, notes)
        figures = left_out("a staircase shows no more than a family makes of it")
    elif covariates is not None:
        figures = left_out("only a model can carry lives from one stress to another")
    elif batches is not None:
        figures = left_out("units of one batch are not independent")
    else:
        figures = without_family(fit._fitted.rows, *target, notes)
    by_cause = None
    if causes is not None:
        say_doing("Designing out each cause")
        with warnings.catch_warnings(action="ignore"):  # they are among the notes
            by_cause = cause_record(causes, *target)
    return Report(
        ranking,
        life,
        tuple(dict.fromkeys(notes)),
        float(brief.reliability),
        float(brief.confidence),
        source,
        bounded,
        _gof=gof,
        _use=use,
        _checks=checks,
        causes=causes,
        _by_cause=by_cause,
        _batches=batches,
        _alone=figures,
        _limit=limit,
        _forecast=forecast,
        _of_strength=brief.of_strength,
    )
