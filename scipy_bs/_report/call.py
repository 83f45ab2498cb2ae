"""The report as Python asks for it, with the call that would repeat it."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterable, Mapping
from importlib import import_module
from typing import Any, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from .._annotations import BelowLimit, Candidate, Covariates, TermsLike, Workers
from .._bounds.fleet import Fleet
from .._data.life_data import Data, LifeData, own_rows
from .._data.numbers import as_numbers
from .._data.staircase import is_up_and_down
from .._data.tabular import cells_of, check_aligned
from .._docstrings import documented
from .._reading.words import unit_in_header
from .._regression.specification import read_covariates
from .._version import __version__
from . import format_2  # noqa: F401 (it registers an upgrade)
from .analysis import Options, Units
from .build import analyse
from .combinations import check_combination
from .groups import GroupReport, analyse_groups
from .report import Report
from .source import Source


def checksum_of(arrays: Iterable[Any]) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        is_numeric = array is not None and array.dtype.kind in "fiub"
        cells = (
            array.astype("<f8").tobytes()
            if is_numeric
            else repr(np.ravel(array).tolist()).encode()
        )
        digest.update(hashlib.sha256(cells).digest())
    return digest.hexdigest()


def _spelled(candidate: Any) -> str:
    """Write a candidate as Python."""
    if isinstance(candidate, tuple):
        return f"({_spelled(candidate[0])}, {dict(candidate[1])!r})"
    name: str = candidate.name
    if parts := getattr(candidate, "_parts", ()):
        return f"scipy_bs.make_{candidate._kind}({', '.join(map(_spelled, parts))})"
    for module in "scipy_bs", "scipy.stats":
        if getattr(import_module(module), name, None) is candidate:
            return f"{module}.{name}"
    return name


def _call(units: Units, by: Any, asked: Options) -> str:
    words = ["data", repr(float(asked.reliability)), repr(float(asked.confidence))]
    if asked.candidates is not None:
        words.append(f"candidates=[{', '.join(map(_spelled, asked.candidates))}]")
    columns = {
        "covariates": units.covariates,
        "cause": units.cause,
        "batch": units.batch,
        "unit": units.unit,
        "spectrum": asked.spectrum,
    }
    words += [
        f"{n}={n}" for n, own in (columns | {"by": by}).items() if own is not None
    ]
    use = asked.use
    if use is not None:
        use = dict(use) if hasattr(use, "keys") else np.asarray(use).tolist()
    if isinstance(use, dict):
        use = {name: np.asarray(value).tolist() for name, value in use.items()}
    values = {"terms": asked.terms, "use": use, "forecast": asked.forecast}
    values |= {"staircase": asked.staircase or None, "seed": asked.seed or None}
    values |= {"fixed": asked.fixed, "extrapolate": asked.extrapolate or None}
    values |= {
        "every": asked.every,
        "cover": asked.cover if asked.cover < np.inf else None,
    }
    values |= {
        "at": [*asked.at] or None,
        "given": asked.given,
        "reference": asked.reference,
    }
    values |= {"method": asked.method, "threshold": asked.threshold or None}
    if asked.spectrum is not None:
        values |= {"below_limit": asked.below_limit, "damage": asked.damage}
    words += [
        f"{name}={value!r}" for name, value in values.items() if value is not None
    ]
    return f"scipy_bs.report({', '.join(words)})"


def _is_staircase(data: Any) -> bool:
    if not isinstance(data, LifeData) or not own_rows(data).inspected_once:
        return False
    if data._of_staircase is not None:
        return data._of_staircase
    broke = data.upper < np.inf
    return is_up_and_down(np.where(broke, data.upper, data.lower), broke)


class _Keywords(TypedDict, total=False):
    candidates: Iterable[Candidate] | None
    covariates: Covariates | None
    terms: TermsLike
    use: Mapping[str, Any] | float | None
    cause: ArrayLike | None
    batch: ArrayLike | None
    unit: ArrayLike | None
    spectrum: tuple[Covariates, ArrayLike] | None
    below_limit: BelowLimit
    damage: float
    forecast: float | None
    every: float | None
    cover: float
    at: ArrayLike | None
    given: float | None
    reference: Hashable | None
    method: str | None
    threshold: bool
    staircase: bool | None
    fixed: Mapping[str, float] | None
    extrapolate: bool
    seed: int
    workers: Workers
    progress: bool


@overload
def report(
    data: Data,
    reliability: float = ...,
    confidence: float = ...,
    *,
    by: None = ...,
    **keywords: Unpack[_Keywords],
) -> Report: ...
@overload
def report(
    data: Data,
    reliability: float = ...,
    confidence: float = ...,
    *,
    by: ArrayLike,
    **keywords: Unpack[_Keywords],
) -> GroupReport: ...
@documented
def report(
    data: Data,
    reliability: float = 0.9,
    confidence: float = 0.95,
    *,
    candidates: Iterable[Candidate] | None = None,
    covariates: Covariates | None = None,
    terms: TermsLike = None,
    use: Mapping[str, Any] | float | None = None,
    cause: ArrayLike | None = None,
    batch: ArrayLike | None = None,
    by: ArrayLike | None = None,
    unit: ArrayLike | None = None,
    spectrum: tuple[Covariates, ArrayLike] | None = None,
    below_limit: BelowLimit = "elementary",
    damage: float = 1.0,
    forecast: float | None = None,
    every: float | None = None,
    cover: float = np.inf,
    at: ArrayLike | None = None,
    given: float | None = None,
    reference: Hashable | None = None,
    method: str | None = None,
    threshold: bool = False,
    staircase: bool | None = None,
    fixed: Mapping[str, float] | None = None,
    extrapolate: bool = False,
    seed: int = 0,
    workers: Workers = 1,
    progress: bool = False,
) -> Report | GroupReport:
    """Rank the families, check the best, and give the safe life: all that the command does.

    Parameters
    ----------
    %(data)s
    reliability : float, default 0.9
        The share of units that must outlast the safe life.
    %(confidence)s
    candidates : iterable, optional
        The families to rank, as in `compare`.
    covariates : table, dict of columns, or array_like, optional
        The stresses, for an accelerated failure time model, as in `compare`.
    terms : mapping or str, optional
        The relation of life to each, as in `compare`.
    use : mapping, optional
        With `covariates`, the one level at which lives are reported.
    cause : array_like, optional
        The failure mode of each row, for competing risks, as in `by_cause`.
    batch : array_like, optional
        The batch of each row, a random effect, as in `by_batch`. It does not go with `cause`.
    by : array_like, optional
        The group of each row. Each group gets a report of its own, and a `life_ratio`.
    %(unit)s
    spectrum : (levels, cycles), optional
        In place of `use`, a load spectrum, as in `RegressionResult.under`.
    below_limit : {"elementary", "haibach", "original"}, default "elementary"
        The damage of its cycles below a fatigue limit.
    damage : float, default 1
        The damage sum at which a part fails.
    forecast : float, optional
        A horizon, for a forecast at the level `confidence`; see `FitResult.forecast`.
    every : float, optional
        The length of a period, for a forecast of each. For warranty returns, it is 1.
    cover : float, default inf
        The age past which the forecast counts no failure.
    at : float or array_like, optional
        Ages at which to give the reliability, with its lower bound at `confidence`.
    given : float, optional
        An age that those units have already reached.
    reference : label, optional
        With `by`, the group that the others are compared with. By default, the first.
    method : str, optional
        The estimator, as in `fit`. With no `candidates`, the families that have it are ranked.
    threshold : bool, default False
        Estimate ``loc``, as in the three-parameter Weibull.
    staircase : bool, optional
        Whether the data are stresses at which specimens broke or held, so that the answer
        is a safe strength. By default they are if `read_lives` found so, or if the rows go
        up and down as in a staircase test.
    fixed : mapping, optional
        Known values of shapes or coefficients, such as ``{"c": 2}`` or ``{"log(mpa)": -3}``.
        With no `candidates`, a shape names the simplest family that has it: ``c`` the
        Weibull, and ``s`` the lognormal. If all are known, no failure is needed (Weibayes).
    %(extrapolate)s
    seed : int, default 0
        The seed of the goodness-of-fit test.
    %(work)s

    Returns
    -------
    Report or GroupReport
        The latter with `by`. What other calls would warn of is in its ``notes``.

    See Also
    --------
    scipy_bs.read_lives : read the data from a file
    scipy_bs.compare, scipy_bs.safe_life : the ranking or the safe life alone

    Examples
    --------
    >>> import scipy_bs as sb
    >>> report = sb.report([60, 80, 100, 130, 170], candidates=[sb.bs])
    >>> print(str(report).splitlines()[-1])
    Safe life: with 95% confidence, 90% of units outlast 26.52, assuming the
    Birnbaum-Saunders model.
    """
    if use is not None and covariates is None:
        raise ValueError("use= gives a level of the covariates; pass covariates= too.")
    if reference is not None and by is None:
        raise ValueError("reference= names one of the groups; pass by= too.")
    if np.ndim(reliability) or np.ndim(forecast):  # type: ignore[arg-type]
        raise ValueError(
            "A report has one reliability and one horizon. For several, use safe_life or "
            "forecast."
        )
    if spectrum is not None and not (
        isinstance(spectrum, tuple | list) and len(spectrum) == 2
    ):
        raise TypeError("Give spectrum= as a pair: its levels, and the cycles at each.")
    rows, regression = own_rows(data), read_covariates(data, covariates, terms)
    if staircase is None:
        staircase = covariates is None and _is_staircase(data)
    elif staircase and not rows.inspected_once:
        raise ValueError(
            "In a staircase test, each specimen broke or held at one stress. Give the data as "
            "LifeData.intervals(where(broke, 0, stress), where(broke, stress, inf))."
        )
    if forecast is not None and not staircase:
        Fleet.running(rows).covered(cover)
    asked = Options(
        reliability,
        confidence,
        None if candidates is None else list(candidates),
        terms,
        use,
        seed,
        forecast,
        staircase=staircase,
        extrapolate=extrapolate,
        fixed=fixed and dict(fixed),
        spectrum=spectrum,
        below_limit=below_limit,
        damage=damage,
        every=every,
        cover=cover,
        at=[] if at is None else as_numbers(at, "at").tolist(),
        given=given,
        reference=reference,
        method=method,
        threshold=threshold,
        work={"workers": workers, "progress": progress},
    )
    check_aligned(
        data=data, covariates=covariates, cause=cause, batch=batch, by=by, unit=unit
    )
    units = Units(data, covariates, cause, batch, unit)
    check_combination(units, asked)
    columns = [] if regression is None else regression.columns.values()
    labels = [
        np.asarray(cells_of(own)) for own in (cause, batch, by, unit) if own is not None
    ]
    checksum = checksum_of(
        [*rows[:5], *map(np.array, rows.to_ship or ()), *columns, *labels]
    )
    name = str(getattr(data, "name", "") or "") if hasattr(data, "iloc") else ""
    measure = data._unit if isinstance(data, LifeData) else unit_in_header(name)
    source = Source(_call(units, by, asked), checksum, __version__, unit=measure)
    if by is None:
        return analyse(units, asked, source)[0]
    return analyse_groups(
        units, by, str(getattr(by, "name", None) or "group"), asked, source
    )
