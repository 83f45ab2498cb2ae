"""The report as Python asks for it, with the call that would repeat it."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._annotations import Candidate, Covariates, TermsLike, Workers
from .._bounds.fleet import Fleet
from .._data.life_data import Data, own_rows
from .._version import __version__
from .analysis import Brief, analyse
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


def _call(result: Report, brief: Brief) -> str:
    words = ["data", repr(result.reliability), repr(result.confidence)]
    if brief.candidates is not None:
        words.append(f"candidates=[{', '.join(map(_spelled, brief.candidates))}]")
    if result._checks is not None:
        words.append("covariates=covariates")
    for name, value in (
        ("terms", brief.terms),
        ("use", result._use),
        ("forecast", brief.forecast),
    ):
        if value is not None:
            words.append(f"{name}={value!r}")
    if result.causes is not None:
        words.append("cause=cause")
    if result._batches is not None:
        words.append("batch=batch")
    return f"scipy_bs.report({', '.join(words)})"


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
    forecast: float | None = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Report:
    """Rank the families, check the best, and give the safe life: all that the command does.

    Parameters
    ----------
    data : array_like, LifeData or scipy.stats.CensoredData
    reliability, confidence : float
        Of the safe life, as in `safe_life`.
    candidates, covariates, terms : optional
        As in `compare`.
    use : mapping, optional
        With `covariates`, the one level at which lives are reported.
    cause : array_like, optional
        The cause of each failure, as in `by_cause`.
    batch : array_like, optional
        The batch of each row, as in `safe_life`.
    forecast : float, optional
        A horizon, for a forecast at the level `confidence`; see `FitResult.forecast`.
    workers, progress
        As in `compare`.

    Returns
    -------
    Report
        What other calls would warn of is in its ``notes``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> report = sb.report([60, 80, 100, 130, 170], candidates=[sb.bs])
    >>> print(str(report).splitlines()[-1])
    Safe life: with 95% confidence, 90% of units outlast 26.52, assuming that the family is bs.
    """
    if use is not None and covariates is None:
        raise ValueError("use= gives a level of the covariates; pass covariates= too.")
    if np.ndim(reliability) or np.ndim(forecast):  # type: ignore[arg-type]
        raise ValueError(
            "A report has one reliability and one horizon. For several, use safe_life or "
            "forecast."
        )
    if forecast is not None:
        Fleet.running(own_rows(data))
    chosen = None if candidates is None else list(candidates)
    work = {"workers": workers, "progress": progress}
    brief = Brief(
        reliability, confidence, chosen, terms, use, forecast=forecast, work=work
    )
    result = analyse(data, brief, Source("", "", __version__), covariates, cause, batch)
    fitted = result._fit._fitted
    columns = {} if covariates is None else fitted.model.asked.columns
    labels = [np.asarray(own) for own in (cause, batch) if own is not None]
    checksum = checksum_of([*fitted.rows, *columns.values(), *labels])
    return replace(result, _source=Source(_call(result, brief), checksum, __version__))
