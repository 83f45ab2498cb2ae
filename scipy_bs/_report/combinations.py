"""What a report cannot answer together."""

import numpy as np

from .._bounds.target import read_target
from .._data.life_data import as_rows
from .._data.numbers import as_numbers
from .._notes.text import say
from .analysis import Options, Units
from .sections.forecast import period_ends


def _check_ages(units: Units, asked: Options) -> None:
    ages = as_numbers(asked.at, "at")
    if asked.given is not None and (np.ndim(asked.given) or not ages.size):
        raise ValueError(
            say("{--given} is one age already reached, and needs {--at} too.")
        )
    if (
        not ((ages > (asked.given or 0)) & (ages < np.inf)).all()
        or (asked.given or 0) < 0
    ):
        cause = "{--at} takes ages from new, each above 0 and above any {--given}."
        raise ValueError(say(cause))
    if (
        ages.size
        and units.covariates is not None
        and asked.use is None
        and not asked.spectrum
    ):
        cause = "Reliability depends on the stress, so {--at} needs {--use} or {--spectrum}."
        raise ValueError(say(cause))


def _check_estimator(units: Units, asked: Options) -> None:
    is_plain = units.covariates is None and units.batch is None
    for option, is_given in (
        ("{--method}", str(asked.method or "MLE").upper() != "MLE"),
        ("{--threshold}", asked.threshold),
    ):
        if is_given and not is_plain:
            cause = (
                " does not go with {covariates=|--stress} or {--batch}, which are fitted "
                "by maximum likelihood from age 0. Leave it out, or fit each level with {--by}."
            )
            raise ValueError(say(option + cause))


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
    if units.unit is not None and not (units.cause is None and units.batch is None):
        cause = (
            "A step-stress test cannot yet be split by {--cause} or {--batch}. Leave that "
            "out; for one failure mode, mark the others as survivors."
        )
        raise ValueError(say(cause))
    if units.unit is not None and units.covariates is None:
        cause = "{--unit} needs the stress of each step, in {covariates=|--stress}."
        raise ValueError(say(cause))
    if asked.spectrum is None and (asked.below_limit, asked.damage) != (
        "elementary",
        1,
    ):
        raise ValueError(say("{--below-limit} and {--damage} need a {--spectrum} too."))
    if asked.spectrum is not None and (
        units.covariates is None or asked.use is not None
    ):
        cause = (
            "{--spectrum} needs {covariates=|--stress}, and takes the place of {--use}."
        )
        raise ValueError(say(cause))
    if asked.staircase and (asked.forecast is not None or units.covariates is not None):
        cause = (
            "A staircase test holds stresses, not lives, so it has no {--forecast} and no "
            "{covariates|--stress}. Leave that out."
        )
        raise ValueError(say(cause))
    if asked.forecast is None and (asked.every is not None or asked.cover != np.inf):
        raise ValueError(say("{--every} and {--cover} need a {--forecast} too."))
    if asked.forecast is not None:
        period_ends(asked, as_rows(units.data))
    _check_ages(units, asked)
    _check_estimator(units, asked)
