"""The age by which the data alone show that more than a share of the units has failed."""

from typing import Any, NamedTuple

import numpy as np

from .._bounds.lives import Quantiles
from .._data.life_data import Rows
from .._data.nonparametric import survival_steps
from .._regression.covariates import Columns, distinct_rows
from .._special.logmath import Array, quiet
from .life import Life

# With fewer units at risk, or at one level, a failure says nothing of the share that fails.
_FEWEST_AT_RISK = 3
# Turnbull's estimate is iterated, so a share of exactly the one allowed is a little off.
_ROUNDING = 1e-6


class Observed(NamedTuple):
    """The data of the whole unit, their covariates, and the levels that are asked about."""

    rows: Rows
    columns: Columns = {}  # noqa: RUF012
    levels: Columns = {}  # noqa: RUF012

    @property
    def earliest_entry(self) -> float:
        entry = self.rows.entry
        return 0.0 if entry is None else float(entry[self.rows.counts > 0].min())


def _without_lone_failures(rows: Rows) -> Rows:
    """Withdraw, just before it, each failure that came while hardly any unit was watched."""
    if rows.entry is None:
        return rows

    def units_before(times: Array, ages: Array) -> Array:
        order = np.argsort(times[0])
        totals = np.r_[0, np.cumsum(rows.counts[0, order])]
        return totals[np.searchsorted(times[0, order], ages)]

    last_seen = np.maximum(rows.lower, rows.entry)
    gone = np.where(rows.upper < np.inf, rows.upper, last_seen)
    at_risk = units_before(rows.entry, rows.upper) - units_before(gone, last_seen)
    is_lone = rows.failed & (at_risk < _FEWEST_AT_RISK)
    if rows.until is not None:  # a unit on record cannot be left running
        return rows._replace(weights=rows.counts * ~is_lone)
    return rows._replace(upper=np.where(is_lone, np.inf, rows.upper))


def _first_excess(rows: Rows, p: Array, before: float, on_record: float = 1) -> Array:
    """Return the first age with over `p` failed, if by `before`, and the share by then.

    The estimate is of the share `on_record` of all units, which right truncation leaves.
    """
    none = np.array([np.full(p.size, np.inf), p])
    could_have = rows.counts[rows.lower <= before].sum() / rows.counts.sum()
    if not rows.truncated and could_have <= p.min():
        return none
    rows = _without_lone_failures(rows)
    if not (rows.failed & (rows.upper <= before)).any():
        return none
    ages, survival = survival_steps(rows)
    shares = on_record * (1 - survival)
    place = np.searchsorted(shares, p * (1 + _ROUNDING), "right")
    return np.array([np.r_[ages, np.inf], np.r_[shares, 1]])[:, place]


def _over_all_levels(life: Life, observed: Observed, question: Quantiles) -> Array:
    """Pool the levels, as ages with the same fitted cumulative hazard."""
    rows, as_tested = observed.rows, life.at(observed.columns)

    def hazards(t: Array) -> Array:
        is_inside = (t > 0) & (t < np.inf)
        found = as_tested.hazard(np.where(is_inside, t, 1.0)[0]).clip(1e-300, 1e300)
        return np.where(is_inside, found, t)

    moved: dict[str, Any] = {name: hazards(t) for name, t in rows.ages.items()}
    pooled = rows._replace(**moved)
    # A bound is below its estimate.
    before = np.inf if rows.truncated else -np.log1p(-question.points.max())
    on_record = -np.expm1(-pooled.last_on_record)
    found = _first_excess(pooled, question.points, before, on_record)
    if (is_seen := (shares := -np.expm1(-found[0])) < 1).any():
        asked = Quantiles(np.where(is_seen, shares, 0.5), question.shape)
        found[0] = life.estimate(asked)
    return np.array([np.where(is_seen, found[0], np.inf), found[1]])


def _at_own_level(observed: Observed, p: Array, before: float) -> Array:
    """Count the units that were tested at the very level of each point."""
    rows, columns, levels = observed
    found, size = np.array([np.full(p.size, np.inf), p]), rows.lower.size
    both = {name: np.r_[own, levels[name]] for name, own in columns.items()}
    level = distinct_rows(both, len(next(iter(both.values()))))[1]
    tested, asked = level[:size], np.resize(level[size:], p.size)
    for own in np.intersect1d(tested, asked) if rows.until is None else ():
        there = rows.take((slice(None), tested == own))
        if there.counts.sum() >= _FEWEST_AT_RISK:
            found[:, asked == own] = _first_excess(there, p[asked == own], before)
    return found


@quiet
def seen_failures(
    life: Life, observed: Observed, question: Quantiles, lives: Array
) -> Array:
    """Return two rows: an age that each of `lives` must stay below, and the share failed."""
    if not observed.columns:
        last = np.array([observed.rows.last_on_record])
        on_record = 1.0 if last == np.inf else -np.expm1(-life.hazard(last)[0])
        return _first_excess(observed.rows, question.points, lives.max(), on_record)
    pooled = _over_all_levels(life, observed, question)
    if not observed.levels:
        return pooled
    own = _at_own_level(observed, question.points, lives.max())
    return np.where(own[0] <= pooled[0] * (1 + _ROUNDING), own, pooled)
