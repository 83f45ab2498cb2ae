"""How much longer one group of units lasts than another.

The groups are one regression, in which each has its own scale and its own scatter.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special
from scipy.stats import FitError

from .._annotations import Candidate, Covariates, TermsLike
from .._bounds.calibration.calibrated import FoundBounds
from .._bounds.calibration.critical_values import of_limit
from .._bounds.intervals import Bounded, described
from .._bounds.regression.acceleration import LogRatio
from .._bounds.request import Request, likelihood_bounds
from .._bounds.target import read_target
from .._data.life_data import Data, LifeData, as_life_data, as_rows, subset
from .._data.tabular import check_aligned, labels_for
from .._docstrings import documented
from .._families.catalogue import REGRESSION_CANDIDATES
from .._families.from_scipy import family_of
from .._fitted.fitted import Fitted
from .._life.life import Life
from .._notes.note import Note, warn
from .._notes.text import listed, say, shown, text_of
from .._progress import watched
from .._regression.covariates import Columns
from .._regression.model import Specification
from .._regression.regressed import Regressed
from .._regression.specification import read_covariates
from .._special.logmath import Array, quiet
from .comparison import compare, has_known_shape, held_by, without_coefficients
from .difference import informative
from .regression_ranking import RegressionRanking

# So many groups are fitted at a time with the reference, since the cost grows as a cube.
_AT_ONCE = 7
# A log ratio is sought up to this.
_FURTHEST = 30.0


def _marker(place: int) -> str:
    """Name the covariate that marks the rows of a group."""
    return f"group {place + 1} "


@dataclass(frozen=True, eq=False)
class Groups:
    """Units by group. A group is known by its place among the `labels`."""

    data: LifeData
    labels: Sequence[Hashable]
    places: Array
    reference: int
    candidates: Sequence[Any]
    regression: Specification | None

    @classmethod
    def read(
        cls, data: Any, group: Any, reference: Any, candidates: Any, regression: Any
    ) -> Groups:
        lives = as_life_data(data)
        every = np.ones(len(lives), bool)
        cells = labels_for(data, group, "group", every, "Give every unit its group.")
        numbers = {label: place for place, label in enumerate(dict.fromkeys(cells))}
        labels, places = [*numbers], np.array([numbers[cell] for cell in cells], int)
        if regression is not None and regression.terms.limited:
            regression = regression.with_relation("log")
        pairs = [
            tuple(own) if isinstance(own, tuple | list) else (own, {})
            for own in (REGRESSION_CANDIDATES if candidates is None else candidates)
        ]
        if not all(family_of(dist).positive for dist, _ in pairs):
            raise ValueError(
                "A ratio of lives needs families of lifetimes, such as bs."
            )
        return cls(
            lives, labels, places, _place_of(reference, labels), pairs, regression
        )

    def _terms(self, levels: Columns | None = None) -> Columns:
        """Return each term of the covariates, for every row or at these levels."""
        if (asked := self.regression) is None:
            return {}
        terms = asked.terms(levels or asked.columns)
        return {name: own for name, own in terms.items() if name not in asked.fixed}

    def _ranked(
        self, members: Sequence[int], has_own_scatter: bool, ratio: Any = None
    ) -> RegressionRanking:
        """Fit these groups together. `ratio` is a family and a log ratio to hold."""
        rows = np.isin(self.places, members)
        terms = {n: own[rows] for n, own in self._terms().items() if np.ptp(own[rows])}
        marks = {_marker(own): 1.0 * (self.places[rows] == own) for own in members[1:]}
        candidates, held = self.candidates, {}
        if ratio is not None:
            candidates = [own for own in candidates if own[0] is ratio[0]][:1]
            held = dict.fromkeys(marks, ratio[1])
        pairs = [
            (
                dist,
                kwds | {"fixed": held | {n: b for n, b in known.items() if n in terms}},
            )
            for own in candidates
            for (dist, kwds), known in [(without_coefficients(own), held_by(own))]
        ]
        return compare(
            subset(self.data, rows),
            pairs,
            covariates=terms | marks,
            terms=dict.fromkeys(terms | marks, "linear"),
            spread=dict.fromkeys(marks, "linear") if has_own_scatter else None,
        )

    def _shows_scatter(self, place: int) -> bool:
        """Whether a group has two failure times, or one that another unit outlasted."""
        rows = as_rows(self.data)
        is_own = (self.places == place) & (rows.counts > 0)
        lower, upper = rows.lower[is_own], rows.upper[is_own]
        first = upper.min(initial=np.inf)
        return bool(
            ((lower >= first) & (upper > first)).any() or np.unique(upper).size > 2
        )

    def _level(
        self, fitted: Regressed, place: int, use: Columns | None = None
    ) -> Columns:
        """Return a group's covariates in this fit, by default at the mean of each term."""
        terms, columns = self._terms(use), fitted.model.asked.columns
        return {
            name: np.array([np.mean(terms.get(name, name == _marker(place)))])
            for name in columns
        }

    def _bounded(
        self,
        ranking: RegressionRanking,
        others: Sequence[int],
        p: Array,
        request: Request,
    ) -> list[Ratio]:
        """Bound the ratio of each of `others`, at each share `p`."""

        def quantity(fitted: Regressed) -> LogRatio:
            above, below = (
                np.hstack(
                    [fitted.model.features(self._level(fitted, own), 1) for own in part]
                )
                for part in (np.repeat(others, p.size), [self.reference])
            )
            return LogRatio((above, below), np.tile(p, len(others)))

        def bounds_of(
            model: Life, request: Request, rival: Array | None
        ) -> FoundBounds:
            fitted = cast(Regressed, model.fits[0])
            return likelihood_bounds(
                fitted, quantity(fitted), item.size, request, rival
            )

        best, item = ranking.plausible[0]._fitted, np.arange(len(others) * p.size)
        likelihood, point = best.surface
        value = quantity(best)(likelihood, point.x[0 * item], 0 * item, item)[0]
        ends, obstacle, _ = ranking._choice.widest(request, bounds_of)
        each = np.exp([value, *ends]).reshape(3, len(others), p.size).swapaxes(0, 1)
        notes, members = ranking._family_notes, [self.reference, *others]
        return [Ratio(own, notes, obstacle, ranking, members) for own in each]

    def _with_own_scatter(
        self, others: Sequence[int], p: Array, request: Request
    ) -> dict[int, Ratio]:
        """Return the ratios of those groups for which such a fit exists."""
        with suppress(FitError, ValueError):
            if (ranking := self._ranked([self.reference, *others], True)).best:
                return dict(
                    zip(others, self._bounded(ranking, others, p, request), strict=True)
                )
        found: dict[int, Ratio] = {}
        for own in others if len(others) > 1 else ():
            found |= self._with_own_scatter([own], p, request)
        return found

    def _least_lead(
        self, base: int, other: int, sign: float, request: Request
    ) -> Ratio:
        """Bound the log ratio to `base` of a group in which nothing failed, or nothing lasted.

        The likelihood rises for ever towards `sign`, up to that of `base` alone.
        """
        ranking = self._ranked([base], False)

        def bounds_of(model: Life, request: Request, _: Array | None) -> FoundBounds:
            fitted = cast(Regressed, model.fits[0])
            least = (
                fitted.loglik - of_limit(fitted, -special.ndtri(request.risk)) ** 2 / 2
            )

            def excess(lead: float) -> float:
                with suppress(FitError):
                    held = self._ranked(
                        [base, other], False, (fitted.dist, sign * lead)
                    )
                    return held[0].loglik - least
                return -1.0

            low, high = -0.25, 0.25
            while excess(high) < 0 and high < _FURTHEST:
                low, high = high, 3 * high
            while excess(low) > 0 and low > -_FURTHEST:
                low, high = 3 * low, low
            is_found = excess(low) < 0 < excess(high)
            lead = (
                optimize.brentq(excess, low, high, xtol=1e-6) if is_found else -np.inf
            )
            return FoundBounds(np.array([[lead], [np.inf]]))

        lead = ranking._choice.widest(request, bounds_of).bounds[0, 0]
        sign *= 1 if base == self.reference else -1
        logs = [sign * np.inf, *sorted([sign * lead, sign * np.inf])]
        return Ratio(np.exp(logs)[:, None], ranking._family_notes, "", ranking, [base])

    def _with_same_scatter(self, other: int, p: Array, request: Request) -> Ratio:
        pair, rows = [self.reference, other], as_rows(self.data)
        thin, base = sorted(
            pair,
            key=lambda own: rows.counts[0] @ (rows.failed[0] & (self.places == own)),
        )
        is_located = informative(rows, self.places)
        located = [own for own in pair if is_located[self.places == own].any()]
        names = {
            "group": shown(self.labels[other]),
            "other": shown(self.labels[pair[0]]),
        }
        try:
            if not located:
                raise FitError(
                    "Neither has both failures and units that lasted a while."
                )
            if len(located) == 2:
                (ratio,) = self._bounded(self._ranked(pair, False), [other], p, request)
                why = "it has too few failures to show its own"
                if all(map(self._shows_scatter, pair)):
                    why = "no family could be fitted with one for each"
            else:
                base, thin = located[0], sum(pair) - located[0]
                has_failed = rows.failed[0, self.places == thin].any()
                ratio = self._least_lead(
                    base, thin, -1.0 if has_failed else 1.0, request
                )
                why = f"none of its units {'was seen running' if has_failed else 'failed'}"
        except (FitError, ValueError) as error:
            note = Note("no_ratio", why=text_of(error), **names)
            return Ratio(np.array([[np.nan], [0], [np.inf]]), (note,))
        if all(map(has_known_shape, self.candidates)):
            return ratio
        names = {"group": shown(self.labels[thin]), "other": shown(self.labels[base])}
        note = Note("same_scatter", why=why, **names)
        return replace(ratio, notes=(*ratio.notes, note))

    @watched("Comparing the groups")
    @quiet
    def ratios(self, p: Array, request: Request) -> dict[int, Ratio]:
        """Return each other group's life over the reference's, at each share `p` failed."""
        others = [own for own in range(len(self.labels)) if own != self.reference]
        full = [*filter(self._shows_scatter, others)] * self._shows_scatter(
            self.reference
        )
        found: dict[int, Ratio] = {}
        for first in range(0, len(full), _AT_ONCE):
            found |= self._with_own_scatter(full[first : first + _AT_ONCE], p, request)
        return {
            own: found.get(own) or self._with_same_scatter(own, p, request)
            for own in others
        }

    @quiet
    def fits(self, ratios: Iterable[Ratio], use: Columns) -> dict[int, Fitted]:
        """Return each fitted group's distribution and its units' equivalent ages at `use`."""
        found: dict[int, Fitted] = {}
        for ratio in sorted(ratios, key=lambda own: -len(own.members)):
            places = self.places[np.isin(self.places, ratio.members)]
            for place in set(ratio.members) - set(found):
                assert ratio.ranking is not None
                best = ratio.ranking.plausible[0]._fitted
                seen = best.at(self._level(best, place, use)).pooled
                rows = seen.rows.take((slice(None), places == place))
                found[place] = Fitted(seen.dist, seen.plan, rows, seen.estimates)
        return dict(sorted(found.items()))


@dataclass(frozen=True)
class Ratio:
    # Rows of estimates, lower and upper bounds. One column serves for every share.
    figures: Array
    notes: Sequence[Note]
    obstacle: str = ""
    # The fit behind them, and the groups in it.
    ranking: RegressionRanking | None = None
    members: Sequence[int] = ()


def _as_typed(label: Any) -> str:
    return " ".join(str(label).casefold().split()).removesuffix(".0")


def _place_of(reference: Any, labels: Sequence[Hashable]) -> int:
    if reference is None:
        return 0
    for spelled in (lambda label: label), _as_typed:
        found = [
            i for i, own in enumerate(labels) if spelled(own) == spelled(reference)
        ]
        if len(found) == 1:
            return found[0]
    cause = "{--reference} {label} names no group. Use one of {labels}."
    raise ValueError(
        say(cause, label=shown(reference), labels=listed([*map(shown, labels)], 8))
    )


@documented
def life_ratio(
    data: Data,
    group: ArrayLike,
    *,
    reference: Hashable | None = None,
    reliability: ArrayLike = 0.5,
    level: float = 0.95,
    candidates: Iterable[Candidate] | None = None,
    covariates: Covariates | None = None,
    terms: TermsLike = None,
) -> dict[Any, Bounded[Any]]:
    """Return each group's life over that of a reference group, with calibrated bounds.

    The groups share their families, and each has its own scale and its own scatter. So a
    design can be better at the median and worse at the B10 life.

    Parameters
    ----------
    %(data)s
    group : array_like
        The label of each row, such as its design or supplier.
    reference : label, optional
        The group to compare the others with. By default, the first in the data.
    reliability : float or array_like, default 0.5
        The share of units that outlast the lives compared: 0.9 for the B10 lives.
    level : float, default 0.95
        The confidence of each two-sided interval.
    candidates : iterable, optional
        The families to choose among, as in `compare` with covariates.
    covariates : table, dict of columns, or array_like, optional
        Stresses, to compare the groups at equal levels. They act on all groups alike.
    terms : mapping or str, optional
        The relation of life to each, as in `regress`. One with a fatigue limit is replaced
        by ``"log"``, since the ratio would otherwise depend on the level.

    Returns
    -------
    dict
        A `Bounded` for each other label. For a group with no failures, its value and its
        upper bound are inf. If two groups cannot be compared, the value is nan.

    Warns
    -----
    FitWarning
        If a group has too few failures to show its scatter, and is given the other's.

    See Also
    --------
    scipy_bs.report : with ``by``, these ratios beside each group's safe life

    References
    ----------
    %(meeker1998)s
    %(skovgaard1996)s

    Examples
    --------
    >>> import scipy_bs as sb
    >>> hours = [60, 80, 100, 130, 170, 210, 260, 330, 420, 510]
    >>> ratios = sb.life_ratio(hours, ["old"] * 5 + ["new"] * 5)
    >>> [float(figure.round(1)) for figure in ratios["new"]]
    [3.3, 1.8, 6.3]
    """
    asked, request = (
        read_target(reliability, 0.95)[0],
        Request.read(level, "calibrated", "both"),
    )
    check_aligned(covariates=covariates, group=group)
    regression = read_covariates(data, covariates, terms)
    groups = Groups.read(data, group, reference, candidates, regression)
    if len(groups.labels) < 2:
        raise ValueError(
            "group has only one label. Give the units of two groups or more."
        )
    ratios, found = groups.ratios(asked.points, request), {}
    if all(ratio.ranking is None for ratio in ratios.values()):
        raise FitError(next(iter(ratios.values())).notes[0])
    for place, ratio in ratios.items():
        figures = np.broadcast_to(ratio.figures, (3, asked.points.size))
        bounded = Bounded(*(own.reshape(asked.shape).copy()[()] for own in figures))
        found[groups.labels[place]] = described(
            bounded, request, ratio.notes, ratio.obstacle
        )
    for note in dict.fromkeys(note for own in ratios.values() for note in own.notes):
        warn(note)
    return found
