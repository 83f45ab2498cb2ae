"""Many samples fitted at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from .._annotations import Workers
from .._data.frame import data_frame
from .._data.life_data import Rows, as_rows
from .._data.tabular import check_one_column, column_names
from .._distributions.arguments import on_unit_interval, read_plan, with_unit_scale
from .._distributions.fitting import run_plan
from .._docstrings import documented
from .._estimators.estimate import Estimates
from .._families.from_scipy import family_of
from .._likelihood.likelihood import blocks
from .._likelihood.plan import Plan
from .._notes.note import Note, warn
from .._optimize.points import RIDGE
from .._saved import saved_by_fields
from .._special.logmath import Array
from .._special.variates import generator
from .parallel import chunk_size, run_chunks


@saved_by_fields("many fits")
@dataclass(frozen=True)
class ManyFits:
    """What `fit_many` returns, with one row or element for each sample.

    Attributes
    ----------
    params : ndarray
        A row for each sample, as ``dist.fit`` returns it; nan if it cannot be fitted.
    loglik : ndarray
        The log-likelihoods.
    converged : ndarray of bool
        Whether the estimator met its own criterion.
    at_limit : ndarray of bool
        Marks the elements of `params` at a boundary of their search range.
    on_ridge : ndarray of bool
        Whether the parameters are not identifiable.
    reasons : tuple
        A sentence on why a sample cannot be fitted, and otherwise None.
    keys : tuple or None
        The samples' labels, if they came as a mapping or a groupby.
    names : tuple of str
        The parameter in each column of `params`.
    """

    params: NDArray[np.float64]
    loglik: NDArray[np.float64]
    converged: NDArray[np.bool_]
    at_limit: NDArray[np.bool_]
    on_ridge: NDArray[np.bool_]
    reasons: tuple[str | None, ...]
    # Of a mapping or a groupby, in the order of the rows.
    keys: tuple[Any, ...] | None = None
    # What an earlier release saved has none.
    names: tuple[str, ...] = field(default=(), repr=False)

    def to_frame(self) -> Any:
        """Return the fits as a table. It needs the ``pandas`` extra.

        Returns
        -------
        pandas.DataFrame
            A row for each sample, under its label if it has one. There is a column for each
            parameter, and then ``loglik``, ``converged``, ``at_limit`` (a list of the
            parameters at a boundary), ``on_ridge`` and ``reason``.

        See Also
        --------
        scipy_bs.FitResult.to_frame : one fit, with its standard errors

        Examples
        --------
        >>> import scipy_bs as sb
        >>> fits = sb.fit_many(sb.bs, {"A": [7, 8, 9, 10, 11, 12, 14], "B": [5, 5, 5]})
        >>> fits.to_frame()[["alpha", "scale", "converged"]].round(2)
                alpha  scale  converged
        sample
        A        0.22    9.9       True
        B         NaN    NaN      False
        """
        count, width = self.params.shape
        names = self.names or (*(f"shape{j}" for j in range(width - 2)), "loc", "scale")
        columns = dict(zip(names, self.params.T, strict=True)) | {
            "loglik": self.loglik,
            "converged": self.converged,
            "at_limit": [[*compress(names, row)] for row in self.at_limit],
            "on_ridge": self.on_ridge,
            "reason": self.reasons,
        }
        return data_frame(columns, self.keys or range(count), "sample")


def _only_column(group: Any, key: Any) -> Any:
    """Drop the columns that a table was grouped by, which leaves the lifetimes."""
    names = column_names(group)
    parts = key if isinstance(key, tuple) else (key,)
    labels = [{*group[name]} for name in names]
    left = [
        n
        for n, v in zip(names, labels, strict=True)
        if not any(v == {p} for p in parts)
    ]
    return group[left[0]] if len(left) == 1 else group


def _keyed(samples: Any) -> tuple[tuple[Any, ...] | None, Any]:
    """Return the samples' keys, if they have any, and the samples in that order."""
    if type(samples).__name__.endswith("GroupBy"):
        pairs = [(key, _only_column(group, key)) for key, group in samples]
        if (
            lost := len(getattr(samples, "obj", ())) - sum(len(g) for _, g in pairs)
        ) > 0:
            warn(Note("ungrouped_rows", count=lost))
    elif hasattr(samples, "columns"):
        if any(isinstance(name, str) for name in samples.columns):
            warn(Note("rows_as_samples"))
        return None, np.asarray(samples)
    elif hasattr(samples, "items"):
        pairs = list(samples.items())
    else:
        return None, samples if isinstance(samples, np.ndarray) else list(samples)
    for _, sample in pairs:
        check_one_column(sample, "a sample")
    return tuple(key for key, _ in pairs), [sample for _, sample in pairs]


def _stack(samples: list[Rows]) -> Rows:
    first = samples[0]
    lower, upper, weights, entry, until = (
        None if parts[0] is None else np.concatenate(parts)
        for parts in zip(*(rows[:5] for rows in samples), strict=True)
    )
    assert lower is not None and upper is not None
    return Rows(lower, upper if first.censored else lower, weights, entry, until)


def _batches(samples: Any, result: Estimates) -> Iterator[tuple[Array, Rows]]:
    """Group the samples that have the same form, and record the unreadable ones."""
    if type(samples) is np.ndarray and samples.dtype.kind in "fiu":
        times = samples.astype(float, copy=False)
        yield np.arange(len(times)), Rows(times, times)
        return
    groups: dict[Any, dict[int, Rows]] = {}
    for i, sample in enumerate(samples):
        try:
            rows = as_rows(sample)
        except ValueError as error:
            result.fail(i, error)
        else:
            form = (
                rows.lower.size,
                rows.censored,
                *(column is None for column in rows),
            )
            groups.setdefault(form, {})[i] = rows
    for group in groups.values():
        yield np.array(list(group)), _stack(list(group.values()))


def _fit_chunk(dist: Any, chunk: tuple[Plan, Rows]) -> Estimates:
    return run_plan(dist, *chunk)


@documented
def fit_many(
    dist: stats.rv_continuous,
    samples: Iterable[Any],
    workers: Workers = 1,
    *,
    progress: bool = False,
    **kwds: Any,
) -> ManyFits:
    """Fit one family to many samples, far faster than a loop would.

    Parameters
    ----------
    dist : distribution
        As in `fit`.
    samples : 2-D array_like, sequence or mapping of samples, or pandas groupby
        A sample a row. In the other forms they may differ in length, and be `LifeData`.
    %(work)s
    **kwds
        The keywords of ``dist.fit``.

    Returns
    -------
    ManyFits
        Its ``params`` has a row for each sample, as ``dist.fit`` returns it. A sample that
        cannot be fitted has nan, and a sentence in ``reasons``.

    See Also
    --------
    scipy_bs.fit : one sample, with intervals, tests and diagnostics
    scipy_bs.ManyFits.to_frame : the result as a table

    Examples
    --------
    >>> import scipy_bs as sb
    >>> fits = sb.fit_many(sb.bs, [[7, 8, 9, 10, 11, 12, 14], [5, 5, 5]])
    >>> fits.params.round(4)
    array([[0.2222, 0.    , 9.8985],
           [   nan,    nan,    nan]])
    >>> fits.reasons[1][:21]
    'The data are constant'
    """
    plan = read_plan(family_of(dist), (), kwds)
    keys, batch = _keyed(samples)
    if (len(batch) and np.isscalar(batch[0])) or getattr(batch, "ndim", 2) > 2:
        raise ValueError(
            "samples must be a 2-D array or a sequence of samples. For one sample, use fit."
        )
    result = Estimates.empty(len(batch), len(plan.family.names))
    seeds = generator(plan.options.get("rng"))
    places, chunks = [], []
    for index, rows in _batches(batch, result):
        for part in blocks(index.size, chunk_size(*rows.lower.shape)):
            chunk, own = rows.take(part), plan.reseeded(seeds.integers(2**63))
            unit = on_unit_interval(plan, chunk)
            for mask, settled in ((~unit, own), (unit, with_unit_scale(own))):
                if mask.any():
                    places.append(index[part][mask])
                    chunks.append((settled, chunk if mask.all() else chunk.take(mask)))
    fits = run_chunks(partial(_fit_chunk, dist), chunks, workers, progress)
    for place, fit in zip(places, fits, strict=True):
        result.put(place, fit)
    reasons: list[str | None] = [None] * len(batch)
    for i, error in result.failures.items():
        reasons[i] = str(error)
    converged = result.status >= RIDGE
    return ManyFits(
        result.params,
        result.loglik,
        converged,
        result.edges != 0,
        result.status == RIDGE,
        tuple(reasons),
        keys,
        plan.family.names,
    )
