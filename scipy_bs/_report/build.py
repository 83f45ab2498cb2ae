"""From data to a report: its models, and then each of its sections."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import FitError

from .._bounds.lives import quantiles
from .._checks.regression import worst_level
from .._data.account import tied_at_top
from .._data.life_data import LifeData, own_rows
from .._data.numbers import relocated
from .._data.staircase import dixon_mood
from .._fitted.two_parts import describe_parts
from .._life.forecast import Expectation
from .._life.no_failure import nothing_failed
from .._life.seen_failures import seen_failures
from .._notes.note import Note, codes, collected, warn
from .._notes.text import joined, say, text_of
from .._progress import say_doing, watched
from .._regression.levels import Levels
from .._regression.regressed import Regressed
from .._regression.specification import read_covariates, read_fixed
from .._regression.spectrum import Spectrum
from .._results.batches import Batches, rank_batches
from .._results.causes import Causes, rank_causes
from .._results.comparison import compare
from .._results.contenders import contenders, postponed
from .._results.ranking import Ranking
from .._results.tables import json_number
from .._results.weibayes import Weibayes
from .analysis import Analysis, Options, Units
from .candidates import candidates_for
from .combinations import check_combination
from .report import Report
from .sections.assumptions import Assumptions
from .sections.batches import BatchScatter
from .sections.best_fit import BestFit
from .sections.causes import FailureModes
from .sections.checks import Checks
from .sections.estimate import Estimate
from .sections.families import Families
from .sections.fatigue_limit import SafeStrength
from .sections.forecast import Forecast, expectations_of
from .sections.no_failures import NoFailures
from .sections.reliability import Reliability
from .sections.section import Section
from .sections.spectrum import LoadSpectrum
from .sections.staircase import Staircase, describe_dixon_mood
from .source import Source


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


def _spectrum(units: Units, asked: Options) -> Spectrum | None:
    if asked.spectrum is None:
        return None
    regression = read_covariates(units.data, units.covariates, asked.terms)
    assert regression is not None
    try:
        return Spectrum.read(
            regression, *asked.spectrum, asked.below_limit, asked.damage
        )
    except ValueError as error:
        cause = text_of(relocated(error, None))  # that is no row of the data
        raise ValueError(
            say("The spectrum cannot be used. {cause}", cause=cause)
        ) from None


def _without_a_fit(units: Units, asked: Options) -> str:
    """Say what data that fit no family, as when nothing failed, still show."""
    if units.covariates is not None:
        return ""
    rows, target = own_rows(units.data), (asked.reliability, asked.confidence)
    if asked.staircase:
        found = dixon_mood(rows, *target)
        return "" if found is None else describe_dixon_mood(found)
    proven = Assumptions.of(rows, *target).proven
    return f"With no family, the safe life is {', or '.join(proven)}." if proven else ""


def _ranked(units: Units, asked: Options, candidates: Any) -> Ranking[Any]:
    rows = own_rows(units.data)
    try:
        is_known = any(isinstance(own, tuple) and own[1] for own in candidates or ())
        if nothing_failed(rows) and is_known and units.unit is None:
            regression = read_covariates(units.data, units.covariates, asked.terms)
            return Weibayes.of(rows, candidates, regression)
        if candidates is None and units.covariates is None and units.unit is None:
            is_pooled = units.cause is not None or units.batch is not None
            return postponed(rows) if is_pooled else contenders(rows, **asked.work)
        terms = {
            "covariates": units.covariates,
            "terms": asked.terms,
            "unit": units.unit,
        }
        return compare(units.data, candidates, **terms, **asked.work)
    except FitError as error:
        raise FitError(joined([text_of(error), _without_a_fit(units, asked)])) from None


def _fitted(units: Units, asked: Options, source: Source) -> Analysis:
    use, spectrum = _level_of_use(units, asked), _spectrum(units, asked)
    candidates = candidates_for(asked, units.covariates is not None)
    model: Causes | Batches | None = None
    rest = candidates, units.covariates, asked.terms
    say_doing("Fitting")
    if units.cause is not None:
        model = rank_causes(
            units.data, units.cause, *rest, asked.has_status, **asked.work
        )
    elif units.batch is not None:
        model = rank_batches(units.data, units.batch, *rest, **asked.work)
    ranking = _ranked(units, asked, candidates)
    target = float(asked.reliability), float(asked.confidence)
    analysis = Analysis(
        source, ranking, model or ranking, *target, use, asked.staircase
    )
    return replace(analysis, fixed=read_fixed(asked.fixed), spectrum=spectrum)


def _with_safe_life(analysis: Analysis, extrapolate: bool) -> Analysis:
    model = analysis.at_use(analysis.model)
    value, by_model, limit, given = model._safe_life(
        analysis.reliability, analysis.confidence, extrapolate
    )
    is_free = extrapolate or not model._life.is_chosen
    if is_free and value > (oldest := model._life.oldest_age({})[0]):
        warn(Note("beyond_oldest_age", oldest=oldest))
    if not model._life.is_chosen and len(analysis.ranking):
        asked = quantiles(1 - analysis.reliability)
        (age,), (share,) = seen_failures(
            model._life, model._observed, asked, np.r_[value]
        )
        if age <= value and age < np.inf:
            warn(Note("against_the_count", age=age, percent=100 * share))
    found = {"by_model": float(by_model), "limited_by": str(limit), "given": given}
    return replace(analysis, safe_life=value, **found)


def _without_worst_level(
    units: Units, asked: Options, analysis: Analysis, rejected: Regressed
) -> dict[str, Any]:
    """Name the level that fits a rejected relation worst, and find the figure without it."""
    regression, is_worst = analysis.ranking._regression, worst_level(rejected)
    assert regression is not None
    row, life = int(is_worst.argmax()), np.nan
    level = {name: own[[row]].tolist()[0] for name, own in regression.columns.items()}
    # The units at the level of use are the best evidence of its life.
    if analysis.has_life and level != analysis.use:
        rest = units.take(np.flatnonzero(~is_worst), regression)
        asked = replace(asked, terms=regression.terms.recipe)
        with collected(), suppress(ValueError, FitError):
            others = _fitted(rest, asked, analysis.source)
            life = _with_safe_life(others, asked.extrapolate).safe_life
    return {"level": level, "safe_life_without": json_number(life)}


def _model_sections(analysis: Analysis, asked: Options) -> list[Section]:
    """Return the sections that show the model, and warn of what weakens it."""
    model, ranking = analysis.model, analysis.ranking
    if isinstance(ranking, Weibayes):
        return [NoFailures()]
    shown: Section
    notes: list[Note] = []
    if isinstance(model, Causes):
        shown = FailureModes.of(analysis, asked.extrapolate)
    elif isinstance(model, Batches):
        shown, notes = BatchScatter(), model._advice
    else:
        shown = Staircase() if asked.staircase else Families()
        notes = [
            *describe_parts(ranking._life.fits),
            *ranking.notes,
            *analysis.fit.notes,
        ]
    for note in notes:
        warn(note)
    return [shown, BestFit.of(analysis) if model is ranking else BestFit({})]


@watched("Fitting")
def analyse(
    units: Units, asked: Options, source: Source
) -> tuple[Report, list[Expectation]]:
    """Return the report, and the failures that it expects, for a total over groups."""
    check_combination(units, asked)
    with collected() as notes:
        analysis = _fitted(units, asked, source)
        notes += units.data._notes if isinstance(units.data, LifeData) else []
        notes += [] if asked.has_status else tied_at_top(analysis.rows)
        sections = _model_sections(analysis, asked)
        if has_fit := len(analysis.ranking) > 0:
            without = partial(_without_worst_level, units, asked, analysis)
            sections.append(Checks.of(analysis, asked, without))
        say_doing("Calibrating the safe life")
        if analysis.has_life:
            analysis = _with_safe_life(analysis, asked.extrapolate)
            sections += [LoadSpectrum()] if analysis.spectrum else []
            is_located = "one_failing_batch" not in codes(notes)
            sections += [Estimate.of(analysis)] if has_fit and is_located else []
        else:
            notes += analysis.model.notes
        sections += [Reliability.of(analysis, asked)] if len(asked.at) else []
        expected = []
        if asked.forecast is not None:
            expected = expectations_of(analysis, asked)
            sections.append(Forecast.of(expected, asked, analysis.rows))
    if has_fit and analysis.has_stress and analysis.model is analysis.ranking:
        with collected() as more:
            if strength := not analysis.spectrum and SafeStrength.of(analysis):
                sections.append(strength)
        notes += [note for note in more if note.code not in codes(notes)]
    sections.append(Assumptions.of_analysis(analysis))
    analysis = replace(analysis, notes=tuple(dict.fromkeys(notes)))
    for section in sections:
        analysis = replace(analysis, notes=tuple(section.review(analysis)))
    return Report(analysis, sections), expected
