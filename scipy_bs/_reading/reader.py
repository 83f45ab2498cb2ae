"""From a file to life data, or to a stop that says how to go on."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

from .._data.account import tied_at_top
from .._data.life_data import LifeData, as_rows
from .._notes.note import Note, warn
from .._notes.text import joined, options, say, shown, text_of
from .dates import ORDERS
from .formats.files import grid_of, read_bytes
from .grid import Grid
from .guessing.offers import as_ambiguity, settle
from .guessing.roles import MOST_COLUMNS
from .guessing.survey import Force, Survey
from .guessing.unused import findings
from .guessing.unused_counts import found_since_last
from .lifetimes import Reading, read_table
from .request import DECIMAL_MARKS, ROLES, AmbiguousInput, ReadOptions
from .table import build_table
from .warranty.chart import offer_chart, read_chart

# Readings are tried on the whole of a file up to these sizes, and else on so many rows.
_SMALL_FILE, _FEW_CELLS, _TRIED_ROWS = 2**18, 2**15, 2000
_MOST_WARNINGS = 10


def _thinned(grid: Grid) -> Grid:
    """Keep the first rows and the last, some between, and one for each rare code."""
    rows = grid.rows[np.diff(grid.rows, prepend=np.int32(0)) > 0]
    kept = [rows[:_TRIED_ROWS], rows[:: 1 + rows.size // _TRIED_ROWS], rows[-20:]]
    for number in np.unique(grid.columns[-1000:])[:MOST_COLUMNS]:
        column = grid.take(grid.columns == number)
        if len(set(column.cells[:: 1 + column.cells.size // 500])) < 50:
            last = dict(zip(column.cells, column.rows, strict=True))
            kept.append(np.array([*last.values()][:_TRIED_ROWS], np.int32))
    return grid.take(np.isin(grid.rows, np.concatenate(kept)))


def _survey(grid: Grid, request: ReadOptions) -> Survey:
    table = build_table(grid, request)
    return Survey(table, request, read_table(table, request))


def read_file(name: str, request: ReadOptions) -> Reading:
    """Read a file, or standard input for "-", or say what stands in the way."""
    content, grid = read_bytes(name), None
    checksum = hashlib.sha256(content).hexdigest()

    def stop(ambiguity: AmbiguousInput, *start: Any) -> ValueError:
        if grid is None and len(content) > _SMALL_FILE:
            choices = joined(
                (options(**choice) for choice in ambiguity.choices[:8]), "\n  "
            )
            return ValueError(
                say(
                    "{why} Add one of:\n  {choices}",
                    why=text_of(ambiguity),
                    choices=choices,
                )
            )
        part = None if content or grid is None else _thinned(grid)

        def trial(request: ReadOptions) -> Survey:
            return _survey(part or grid_of(content, request), request)

        return settle(ambiguity, request, trial, part is None, *start)

    try:
        grid = grid_of(content, request)
        if request.warranty:
            return read_chart(grid, request)._replace(checksum=checksum)
        if not request.column and not request.rows:
            offer_chart(grid, request)
        content = content if grid.cells.size < _FEW_CELLS else b""
        survey = _survey(grid, request)
    except AmbiguousInput as ambiguity:
        raise stop(ambiguity, {}) from None
    reading, life = survey.reading, survey.roles["column"]
    warnings = found_since_last(survey)
    for column, finding in findings(survey).items():
        if finding.force >= (Force.STOP if request.column else Force.ASK):
            named = {} if request.column else survey.option("column", life)
            raise stop(as_ambiguity(column, finding), named, frozenset({column.number}))
        if finding.force >= Force.WARN:
            hints = [options(**choice) for choice in finding.choices[:1] if choice]
            use = say("To use it, add: {hint}", hint=hints[0]) if hints else ""
            cure = finding.cure or use
            facts = {"column": str(column), "evidence": finding.evidence, "cure": cure}
            warnings.append(Note(finding.code, **facts))
    warnings = [*reading.warnings, *warnings[:_MOST_WARNINGS]]
    return reading._replace(warnings=warnings, checksum=checksum)


def _texts(values: Any) -> tuple[str, ...]:
    if values is None:
        return ()
    is_one = isinstance(values, str) or not isinstance(values, Iterable)
    return tuple(map(str, [values] if is_one else values))


def read_lives(
    path: str | os.PathLike[str],
    *,
    column: str | int | None = None,
    event: str | int | None = None,
    failure: Any = None,
    left: Any = None,
    upper: str | int | None = None,
    inspected: bool = False,
    warranty: bool = False,
    found: str | int | None = None,
    weights: str | int | None = None,
    entry: str | int | None = None,
    until: str | int | None = None,
    start: str | int | None = None,
    as_of: Any = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    rows: str | None = None,
    sheet: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    stress: Any = None,
    by: str | int | None = None,
    cause: str | int | None = None,
    batch: str | int | None = None,
    unit: str | int | None = None,
) -> LifeData:
    """Read life data from a text file or a workbook, as the ``scipy-bs`` command does.

    A column is given by its name in any letter case, or by its number from 1.

    Parameters
    ----------
    path : str or path
        A delimited text file or a workbook.
    column : str or int, optional
        The lifetimes; needed if several columns could hold them.
    event : str or int, optional
        How each unit ended: flags, or words such as "run-out", "left" or "interval".
    failure, left : code or list of codes, optional
        The codes in `event` for a failure, and for "had failed by then".
    upper : str or int, optional
        Upper bounds, which makes `column` the lower ones.
    inspected : bool, default False
        Each time is that of one inspection: a failed unit had failed by then.
    warranty : bool, default False
        The table is shipments by period of return; see `LifeData.from_returns`.
    found : str or int, optional
        How many of the row's `weights` units had failed; implies `inspected`.
    weights, entry, until : str or int, optional
        As in `LifeData`.
    start : str or int, optional
        Start dates, which makes `column` the end dates. Lives are then in days.
    as_of : str or date, optional
        When the units with no end date were still running.
    date_order : {"dmy", "mdy"}, optional
        Whether the day or the month comes first, where the dates do not show it.
    rows : str, optional
        The rows of the file that hold the units, as in ``"2-7,9-40"``.
    sheet : str, optional
        The sheet of a workbook that holds the data.
    decimal : {"point", "comma"}, optional
        The decimal mark, where the numbers do not show it.
    cause : str or int, optional
        Failure modes, which may stand for `event`. They are not returned.
    stress, by, batch, unit : str or int, optional
        Columns of covariates or labels that you deal with yourself. They are checked and
        not returned, and there is no warning that the lives differ by them.

    Returns
    -------
    LifeData
        In the order of the file. With `found`, a row's failures precede its survivors.

    Raises
    ------
    ValueError
        If the file could be read in several ways. It names the keywords for each.

    Warns
    -----
    FitWarning
        Of skipped cells, and of unused columns that could change the answer.

    See Also
    --------
    scipy_bs.LifeData : life data from arrays
    scipy_bs.report : analyse them as the command does

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import scipy_bs as sb
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "wheels.csv")
    ...     _ = path.write_text("age,seen,cracked\\n500,31,1\\n2000,27,12")
    ...     sb.read_lives(path, column="age", weights="seen", found="cracked")
    <LifeData of 58 units: 45 right-censored, 13 left-censored>
    """
    given = locals()
    names = {mark: name for name, mark in DECIMAL_MARKS.items()}
    mark = decimal and names.get(decimal, decimal)
    for name, value, allowed in (
        ("decimal", mark, DECIMAL_MARKS),
        ("date_order", date_order, ORDERS),
    ):
        if value is not None and value not in allowed:
            raise ValueError(f"{name} must be one of {[*allowed]}; got {shown(value)}.")
    single = *ROLES, "as_of", "date_order", "rows", "sheet"
    keywords: dict[str, Any] = {
        name: str(given[name]) for name in single if given[name] is not None
    }
    keywords |= {name: _texts(given[name]) for name in ("failure", "left", "stress")}
    request = ReadOptions(
        **keywords,
        decimal=mark,
        inspected=inspected,
        warranty=warranty,
        lives_only=True,
    )
    reading = read_file(os.fspath(path), request)
    ties = [] if event is not None else tied_at_top(as_rows(reading.data))
    for warning in *reading.warnings, *ties:
        warn(warning)
    return reading.data
