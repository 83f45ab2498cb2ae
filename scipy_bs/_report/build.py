"""From data to a report: its models, and then each of its sections."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

from scipy.stats import FitError

from .._bounds.target import read_target
from .._data.account import tied_at_top
from .._data.life_data import LifeData, own_rows, relocated
from .._families.catalogue import STRENGTH_CANDIDATES
from .._fitted.two_parts import describe_parts
from .._life.forecast import Expectation
from .._notes.note import codes, collected
from .._notes.text import joined, say, text_of
from .._progress import say_doing, watched
from .._regression.levels import Levels
from .._regression.specification import read_covariates
from .._results.batches import Batches, rank_batches
from .._results.causes import Causes, rank_causes
from .._results.comparison import compare
from .._results.ranking import Ranking
from .analysis import Analysis, Options
from .report import Report
from .sections.assumptions import Assumptions
from .sections.batches import BatchScatter
from .sections.causes import FailureModes
from .sections.checks import Checks
from .sections.estimates import Estimates
from .sections.families import Families, Staircase
from .sections.fatigue_limit import SafeStrength
from .sections.forecast import Forecast, expectation_of
from .sections.section import Section
from .source import Source


class Units(NamedTuple):
    """The data, with whatever else is known of each row."""

    data: Any
    covariates: Any = None
    cause: Any = None
    batch: Any = None


def check_combination(units: Units, asked: Options) -> None:
    """Refuse, before any work is done, what cannot be answered together."""
    read_target(asked.reliability, asked.confidence)
    if units.cause is not None and units.batch is not None:
        cause = (
            "{--batch} does not go with {--cause}: a batch that is weak in one way may be "
            "weak in the others, so the causes are not independent. Leave out {--cause} for "
            "a new batch's life by all causes, or give the batches with {--by}."
        )
        raise ValueError(say(cause))
    if asked.staircase and (asked.forecast is not None or units.covariates is not None):
        cause = (
            "A staircase test holds stresses, not lives, so it has no {--forecast} and no "
            "{covariates|--stress}. Leave that out."
        )
        raise ValueError(say(cause))


def _level_of_use(units: Units, asked: Options) -> dict[str, Any] | None:
    if asked.use is None:
        return None
    regression = read_covariates(units.data, units.covariates, asked.terms)
    assert regression is not None
    try:
        levels = Levels.read(regression, asked.use)
        regression.terms(levels.columns)
    except ValueError as error:
        cause = text_of(relocated(error, None))  # that is no row of the data
        raise ValueError(
            say("{--use} gives no valid level. {cause}", cause=cause)
        ) from None
    if levels.size > 1:
        raise ValueError("use= takes one level. For several, use ranking.at(levels).")
    return {name: values.tolist()[0] for name, values in levels.columns.items()}


def _ranked(units: Units, asked: Options) -> Ranking[Any]:
    candidates = asked.candidates
    if candidates is None and asked.staircase:
        candidates = STRENGTH_CANDIDATES
    regression = {"covariates": units.covariates, "terms": asked.terms}
    try:
        return compare(units.data, candidates, **regression, **asked.work)
    except FitError as error:
        if units.covariates is not None or asked.staircase:
            raise
        # Data that fit no family, as when nothing failed, may still prove something.
        rows = own_rows(units.data)
        if not (
            proven := Assumptions.of(rows, asked.reliability, asked.confidence).proven
        ):
            raise
        more = f"With no family, the safe life is {', or '.join(proven)}."
        raise FitError(joined([text_of(error), more])) from None


def _fitted(units: Units, asked: Options, source: Source) -> Analysis:
    use = _level_of_use(units, asked)
    model: Causes | Batches | None = None
    regression = units.covariates, asked.terms
    say_doing("Fitting")
    if units.cause is not None:
        model = rank_causes(
            units.data, units.cause, asked.candidates, *regression, **asked.work
        )
    elif units.batch is not None:
        model = rank_batches(
            units.data, units.batch, asked.candidates, *regression, **asked.work
        )
    ranking = _ranked(units, asked)
    target = float(asked.reliability), float(asked.confidence)
    return Analysis(source, ranking, model or ranking, *target, use, asked.staircase)


@watched("Fitting")
def analyse(
    units: Units, asked: Options, source: Source
) -> tuple[Report, Expectation | None]:
    """Return the report, and the failures that it expects, for a total over groups."""
    check_combination(units, asked)
    with collected() as notes:
        analysis = _fitted(units, asked, source)
        model, ranking, fit = analysis.model, analysis.ranking, analysis.fit
        notes += units.data._notes if isinstance(units.data, LifeData) else []
        notes += [] if asked.has_status else tied_at_top(fit._fitted.rows)
        shown: Section
        if isinstance(model, Causes):
            shown, central = FailureModes.of(analysis), model
        elif isinstance(model, Batches):
            shown, central = BatchScatter(), None
            notes += model._advice
        else:
            shown, central = Staircase() if asked.staircase else Families(), fit
            notes += [*describe_parts(ranking._life.fits), *ranking.notes, *fit.notes]
        checks = Checks.of(analysis, asked)
        sections: list[Section] = [shown, Estimates.of(analysis, central), checks]
        say_doing("Calibrating the safe life")
        if analysis.has_life:
            life = analysis.at_use(model).safe_life(**analysis.target)
            analysis = replace(analysis, safe_life=life)
        else:
            notes += model.notes
        expected = None
        if asked.forecast is not None:
            expected = expectation_of(analysis, horizon := float(asked.forecast))
            sections.append(Forecast.of(expected, horizon, analysis.confidence))
    if analysis.has_stress and model is ranking:
        with collected() as more:
            if strength := SafeStrength.of(analysis):
                sections.append(strength)
        notes += [note for note in more if note.code not in codes(notes)]
    sections.append(Assumptions.of_analysis(analysis))
    analysis = replace(analysis, notes=tuple(dict.fromkeys(notes)))
    for section in sections:
        analysis = replace(analysis, notes=tuple(section.review(analysis)))
    return Report(analysis, sections), expected
