"""Life data as users give them: complete, censored, truncated or weighted."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from .._notes.note import Note, warn
from .._notes.text import counted, say
from .._saved import Recipe, builds, reduced
from .._scipy_private import censored_bounds
from .._special.logmath import Array
from .numbers import THE_DATA, as_numbers, require
from .returns import by_age
from .tabular import check_aligned, check_one_column, warn_if_flattened


class Rows(NamedTuple):
    """Samples as arrays of one shape, a sample a row. Exact values have equal bounds.

    For complete data `upper` is the very same array as `lower`. It never exceeds `until`.
    """

    lower: Array
    upper: Array
    weights: Array | None = None
    entry: Array | None = None
    until: Array | None = None
    # Of warranty returns: the units that enter service in each period from now on.
    to_ship: tuple[float, ...] | None = None

    @property
    def ages(self) -> dict[str, Any]:
        """Every column of times, by its name."""
        columns = {
            name: getattr(self, name) for name in ("lower", "upper", "entry", "until")
        }
        return {name: own for name, own in columns.items() if own is not None}

    @property
    def censored(self) -> bool:
        return self.upper is not self.lower

    @property
    def inspected_once(self) -> bool:
        """Whether all that is known of each unit is whether it had failed by one time."""
        early = np.isin(self.lower, (0, -np.inf))
        return not self.truncated and bool((early != (self.upper == np.inf)).all())

    @property
    def truncated(self) -> bool:
        return self.entry is not None or self.until is not None

    @property
    def complete(self) -> bool:
        return not (self.censored or self.truncated)

    @property
    def counts(self) -> Array:
        if self.weights is None:
            # A view takes no memory, but longer to make than a short array.
            shape = self.lower.shape
            return (
                np.ones(shape)
                if self.lower.size < 4096
                else np.broadcast_to(1.0, shape)
            )
        return self.weights

    @property
    def failed(self) -> Array:
        """Whether each row holds units that are known to have failed."""
        return (self.upper < np.inf) & (self.counts > 0)

    @property
    def last_on_record(self) -> float:
        """The age beyond which right truncation hides every failure, or inf."""
        if self.until is None:
            return np.inf
        return self.until[self.counts > 0].max(initial=-np.inf)

    @property
    def longest(self) -> float:
        """The longest time on test."""
        times = np.where(self.upper < np.inf, self.upper, self.lower)
        return float(times[self.counts > 0].max())

    def take(self, index: Any) -> Rows:
        lower = self.lower[index]
        upper = self.upper[index] if self.censored else lower
        weights, entry, until = (a if a is None else a[index] for a in self[2:5])
        return Rows(lower, upper, weights, entry, until, self.to_ship)


def _as_times(values: Any, name: str) -> Array:
    if type(values) is np.ndarray and values.ndim == 1 and values.dtype == float:
        return values
    check_one_column(values, name)
    times = as_numbers(values, name)
    warn_if_flattened(np.shape(values), name)
    return times


def _column(values: ArrayLike, name: str, size: int | None = None) -> Array:
    # Each column after the first must match it in size, so only that needs a guard.
    column = (_as_times if size is None else as_numbers)(values, name).copy()
    if size is not None and np.ndim(values) == 0:
        column = np.repeat(column, size)
    if size is not None and column.size != size:
        raise ValueError(
            f"{name} has {column.size} values for {size} rows. Give one for each row."
        )
    require(~np.isnan(column), name, "nan", "Fill in or drop those rows.")
    column.flags.writeable = False
    return column


def _cut_at(until: Array, lower: Array, upper: Array, entry: Array | None) -> Array:
    """Return the upper bounds of units that are known to have failed by `until`."""
    require(
        (lower < until) | (upper <= until),
        "until",
        "too early for a unit that was still running then",
        "until is the age by which a unit had to fail to be on record. Measure it from "
        "the start of life, or leave it out if the survivors are on record too.",
    )
    if entry is not None:
        cure = "A unit is on record only if it failed between the two."
        require(entry < until, "until", "not later than entry", cure)
    return _column(np.minimum(upper, until), "upper")


class LifeData:
    """Lifetimes with any mixture of censoring, truncation and weights.

    Parameters
    ----------
    times : array_like
        The time of each failure, or the last time the unit was seen running.
    event : array_like of bool, optional
        False where the unit was still running. By default all failed.
    weights : array_like, optional
        How many units each row stands for. Real values are allowed.
    entry : array_like, optional
        Left-truncation times: a unit is in the data only because it lasted this long.
    until : array_like, optional
        Right-truncation times: a unit is in the data only because it failed by then.
        ``inf`` means none. A later upper bound on the unit's life is cut to this.

    Attributes
    ----------
    lower, upper : ndarray
        Each lifetime is known to lie between these, in the order given.
    weights, entry, until : ndarray or None

    See Also
    --------
    scipy_bs.LifeData.intervals : for left and interval censoring

    Examples
    --------
    >>> import scipy_bs as sb
    >>> sb.LifeData([12, 30, 41, 50], event=[1, 1, 1, 0], weights=[1, 1, 1, 7])
    <LifeData of 10 units: 3 exact, 7 right-censored>
    """

    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    weights: NDArray[np.float64] | None
    entry: NDArray[np.float64] | None
    until: NDArray[np.float64] | None = None  # the first release's pickles have none
    # The rows that were given as running, and that `until` turned into failures.
    _was_running: Array | None = None
    # Whether a file's column held the stresses of a staircase test, if it was read from one.
    _of_staircase: bool | None = None
    _to_ship: tuple[float, ...] | None = None
    # The unit that the file stated, for a report's words. It is not stored.
    _unit: str = ""
    # The pandas index of the rows, to hold other Series against. It is not stored.
    _index: Any = None

    def __init__(
        self,
        times: ArrayLike,
        *,
        event: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        until: ArrayLike | None = None,
    ) -> None:
        self._index = check_aligned(
            times=times, event=event, weights=weights, entry=entry, until=until
        )
        lower = upper = _column(times, "times")
        cure = "Give the last time the unit was seen running, with event=False."
        require(np.isfinite(lower), "times", "infinite", cure)
        if event is not None:
            failed = _column(event, "event", lower.size)
            cure = "Use 1 (True) for a failure and 0 (False) for a unit still running."
            require((failed == 0) | (failed == 1), "event", "neither 0 nor 1", cure)
            upper = _column(np.where(failed == 1, lower, np.inf), "times")
        self._assign(lower, upper, weights, entry, until)

    @classmethod
    def intervals(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        weights: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        until: ArrayLike | None = None,
    ) -> LifeData:
        """Build life data from the bounds on each lifetime.

        Parameters
        ----------
        lower, upper : array_like
            Equal bounds are an exact failure. A lower bound of 0 (or ``-inf``, for a
            distribution on the whole line) and an upper bound of ``inf`` are open.
        weights, entry, until : array_like, optional
            As in `LifeData`.

        Returns
        -------
        LifeData
            With a row for each pair of bounds.

        See Also
        --------
        scipy_bs.LifeData : for exact and right-censored times
        scipy_bs.read_lives : read life data from a file

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.LifeData.intervals([0, 10, 25], [10, 20, 25])
        <LifeData of 3 units: 1 exact, 1 left-censored, 1 interval-censored>
        """
        index = check_aligned(
            lower=lower, upper=upper, weights=weights, entry=entry, until=until
        )
        low = _column(lower, "lower")
        high = _column(upper, "upper", low.size)
        require(low <= high, "lower", "above upper", "Swap or correct those bounds.")
        cure = "A unit still running has a finite lower bound and upper=inf."
        require((low < np.inf) & (high > -np.inf), "the bounds", "infinite", cure)
        data = cls.__new__(cls)
        data._assign(low, high, weights, entry, until)
        data._index = index
        return data

    @classmethod
    def from_returns(cls, shipped: ArrayLike, returns: Any) -> LifeData:
        """Build life data from warranty returns by shipment and period: a Nevada chart.

        Parameters
        ----------
        shipped : array_like
            The number of units in each shipment, in the order of time.
        returns : table or sequence of sequences
            A row for each shipment, with its returns in each period. A row's first cell that
            is not missing (None or nan) is its first period in service, the interval (0, 1].
            The rest of the shipment is running at the end of its last one, and a missing cell
            between the two means no returns. Rows at the end with no cells are future
            shipments, one a period from now on, and count only in a forecast.

        Returns
        -------
        LifeData
            With ages in periods: a row for the returns in each, and for the units running at
            its end.

        See Also
        --------
        scipy_bs.LifeModel.forecast : the returns to come
        scipy_bs.read_lives : with ``warranty=True``, read such a chart from a file

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.LifeData.from_returns([100, 120], [[1, 3], [None, 2]])
        <LifeData of 220 units: 214 right-censored, 3 left-censored, 3 interval-censored>
        """
        lower, upper, weights, to_ship = by_age(shipped, returns)
        data = cls.intervals(lower, upper, weights=weights)
        data._to_ship = to_ship
        return data

    def _assign(
        self, lower: Array, upper: Array, weights: Any, entry: Any, until: Any
    ) -> None:
        self.weights = self.entry = self.until = None
        if weights is not None:
            self.weights = counts = _column(weights, "weights", lower.size)
            valid = (counts >= 0) & (counts < np.inf)
            require(
                valid,
                "weights",
                "negative or infinite",
                say("{Weights count|--weights counts} units."),
            )
        if entry is not None:
            self.entry = start = _column(entry, "entry", lower.size)
            # An interval may open before its entry time, which then takes its place.
            last = np.where(upper < np.inf, upper, lower)
            require(
                (start < last)
                | ((start == last) & ((lower == upper) | (upper > last))),
                "entry",
                "later than the row's own time",
                "Measure both from the start of life.",
            )
        if until is not None:
            self.until = _column(until, "until", lower.size)
            was_running = (upper == np.inf) & (self.until < np.inf)
            upper = _cut_at(self.until, lower, upper, self.entry)
            self._was_running = was_running if was_running.any() else None
            for note in self._notes:
                warn(note)
        self.lower, self.upper = lower, lower if np.array_equal(lower, upper) else upper

    @property
    def _notes(self) -> list[Note]:
        """How the data were changed as they were taken in."""
        if self._was_running is None or not self._was_running.any():
            return []
        return [
            Note("running_but_returned", rows=counted(self._was_running.sum(), "row"))
        ]

    @property
    def _recipe(self) -> Recipe:
        known = {"was_running": self._was_running, "staircase": self._of_staircase}
        columns = recipe_of_rows(as_rows(self))
        return columns | {name: own for name, own in known.items() if own is not None}

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced("life data", **self._recipe)

    def __len__(self) -> int:
        return self.lower.size

    def __repr__(self) -> str:
        counts = (rows := as_rows(self)).counts[0]
        exact, right = self.lower == self.upper, self.upper == np.inf
        left = np.isin(self.lower, (0, -np.inf)) & ~exact & ~right
        kinds = {
            "exact": exact,
            "right-censored": right,
            "left-censored": left,
            "interval-censored": ~(exact | right | left),
        }
        parts = [f"{counts[m].sum():g} {kind}" for kind, m in kinds.items() if m.any()]
        if self.entry is not None:
            parts.append("left-truncated")
        if rows.until is not None:
            parts.append("right-truncated")
        return f"<LifeData of {counts.sum():g} units: {', '.join(parts)}>"


# Whatever a fit takes.
Data: TypeAlias = ArrayLike | LifeData | stats.CensoredData


def recipe_of_rows(rows: Rows) -> Recipe:
    """Return one sample's columns, with no upper bounds if it is complete."""
    columns = rows._asdict() | {"upper": rows.upper if rows.censored else None}
    return {
        name: own if name == "to_ship" else own[0]
        for name, own in columns.items()
        if own is not None
    }


@builds("life data")
def from_recipe(
    lower: Array,
    upper: Array | None = None,
    was_running: Array | None = None,
    staircase: bool | None = None,
    to_ship: tuple[float, ...] | None = None,
    **extras: Array,
) -> LifeData:
    data = LifeData.intervals(lower, lower if upper is None else upper, **extras)
    data._was_running, data._of_staircase = was_running, staircase
    data._to_ship = to_ship
    return data


def subset(data: LifeData, index: Any) -> LifeData:
    recipe = [pair for pair in data._recipe.items() if pair[0] != "to_ship"]
    return from_recipe(
        **{name: own[index] if np.ndim(own) else own for name, own in recipe}
    )


def as_life_data(data: Any) -> LifeData:
    """Take a private, read-only copy of data in any accepted form."""
    if isinstance(data, LifeData):
        return data
    if isinstance(data, stats.CensoredData):
        return LifeData.intervals(*censored_bounds(data))
    return LifeData(_as_times(data, THE_DATA))


def own_rows(data: Any) -> Rows:
    """As `as_rows`, but safe from later changes to the caller's arrays."""
    if isinstance(data, Rows):  # prepared already, earlier in the same call
        return data
    return as_rows(data if isinstance(data, stats.CensoredData) else as_life_data(data))


def as_rows(data: Any) -> Rows:
    """View data in any accepted form as a batch of one sample."""
    if isinstance(data, LifeData):
        until = None if data.until is None or np.isinf(data.until).all() else data.until
        columns = data.lower, data.upper, data.weights, data.entry, until
        return Rows(*columns, data._to_ship).take(None)
    if isinstance(data, stats.CensoredData):  # SciPy has checked its values
        return Rows(*censored_bounds(data)).take(None)
    times = _as_times(data, THE_DATA)[None]
    return Rows(times, times)
