"""Failures whose causes are known: a ranking for each, and the life of the whole unit."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from scipy.stats import FitError

from .._annotations import Candidate, Covariates, TermsLike
from .._bounds.fleet import Fleet
from .._data.life_data import Data, Rows, from_recipe, own_rows, recipe_of_rows
from .._data.states import means_running
from .._data.tabular import labels_for
from .._docstrings import documented
from .._families.catalogue import REGRESSION_CANDIDATES
from .._fitted.cautions import fit_cautions
from .._life.seen_failures import Observed
from .._life.series import Series
from .._notes.note import Note, codes, reworded
from .._notes.text import counted, figure, listed, say, shown
from .._plots.causes import plot_causes
from .._progress import watched
from .._regression.model import Specification
from .._regression.regressed import Regressed
from .._regression.specification import read_covariates
from .._saved import Recipe, builds, reduced
from .._special.logmath import Array
from .comparison import compare, without_coefficients
from .contenders import contenders
from .life_at import CombinedLifeAt
from .life_model import ChoiceBounds
from .life_under import UnderLoads
from .ranking import Ranking
from .recipes import covariates_from_recipe, recipe_of_data
from .tables import Listing

# Fewer failures than this cannot show a shape. Their rate is taken to be constant, to fall
# or to rise, whichever they allow.
_LEAST_FITTED = 3
_RATES = stats.expon, (stats.weibull_min, {"fc": 0.5}), (stats.weibull_min, {"fc": 3})


def _counting(rows: Rows, is_counted: Array) -> Rows:
    """Withdraw every other unit where it was last known to be whole."""
    if is_counted.all():
        return rows
    seen = np.maximum(rows.lower, 0 if rows.entry is None else rows.entry)
    return rows._replace(
        lower=np.where(is_counted, rows.lower, seen),
        upper=np.where(is_counted, rows.upper, np.inf),
    )


def of_cause(label: Hashable, note: Note) -> Note:
    text = say("Failure mode {label}: {note}", label=shown(label), note=note)
    return reworded(note.code, text, text.shell, note.facts | {"cause": label})


@dataclass(frozen=True, eq=False, repr=False)
class Causes(ChoiceBounds, UnderLoads, Mapping[Any, Ranking[Any]]):
    """A mapping from each failure mode, or cause, to its `Ranking`; see `by_cause`.

    It is the `LifeModel` of the whole unit under competing risks, whose bounds allow for the
    choice of each mode's family.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> hours = [12, 35, 90, 160, 180, 195, 210, 240]
    >>> causes = sb.by_cause(hours, ["surge"] * 3 + ["wear"] * 5, [sb.bs])
    >>> list(causes), causes["wear"].best.name
    (['surge', 'wear'], 'bs')
    """

    __module__ = "scipy_bs"

    _rankings: Mapping[Any, Ranking[Any]]
    # The causes with too few failures for a fit of their own.
    _unfitted: tuple[Any, ...] = ()
    # With covariates: those, and the data of the whole unit.
    _asked: Specification | None = None
    # With covariates: the rows that failed by each cause.
    _failed_by: Mapping[Any, Array] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(
            "causes",
            rankings=[*self._rankings.items()],
            unfitted=self._unfitted,
            regression=self._asked and recipe_of_data(self._asked),
            failed_by=[*self._failed_by.items()],
        )

    def __getitem__(self, cause: Any) -> Ranking[Any]:
        return self._rankings[cause]._whole

    def __contains__(self, cause: object) -> bool:
        return cause in self._rankings

    def __iter__(self) -> Iterator[Any]:
        return iter(self._rankings)

    def __len__(self) -> int:
        return len(self._rankings)

    @property
    def _regression(self) -> Specification | None:
        return self._asked

    @cached_property
    def _life(self) -> Series:
        causes = {label: ranking._life for label, ranking in self._rankings.items()}
        for label in (
            set(self._unfitted) & set(self) if set(self) - set(self._unfitted) else ()
        ):
            causes[label] = self._rankings[label]._assumed_life
        return Series(causes, self.notes, None if self._asked else self._observed.rows)

    @property
    def _observed(self) -> Observed:
        """The data, with the failures by any cause that is designed out as withdrawals."""
        if (asked := self._asked) is not None:
            counts = np.any([self._failed_by[label] for label in self], axis=0)
            return Observed(_counting(asked.rows, counts), asked.columns)
        each = [ranking[0]._fitted.rows for ranking in self._rankings.values()]
        upper = np.min([rows.upper for rows in each], axis=0)
        return Observed(each[0]._replace(upper=upper))

    @property
    def _running_fleet(self) -> Fleet:
        if self._asked is not None:
            return Fleet.running(self._asked.rows, True, self._asked)
        return next(iter(self._rankings.values()))._running_fleet

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What weakens the fit of any cause, each a `Note`."""
        notes = []
        for label, ranking in self._rankings.items():
            best = ranking.plausible[0]._fitted
            facts = {
                "cause": shown(label),
                "failures": counted(best.failures, "failure"),
            }
            if label in self._unfitted:
                code = "tied_cause" if self._is_tied(label) else "rare_cause"
                notes.append(Note(code, **facts))
            if self._asked is not None and ranking._regression is None:
                notes.append(Note("cause_without_relation", **facts))
            remarks = best.remarks if isinstance(best, Regressed) else ()
            own = *ranking.notes, *remarks, *fit_cautions(best)
            notes += [of_cause(label, note) for note in own]
        return tuple(dict.fromkeys(notes))

    @documented
    def at(self, levels: Covariates) -> CombinedLifeAt:
        """Return the whole unit's life at some levels of the covariates.

        Parameters
        ----------
        %(levels)s

        Returns
        -------
        CombinedLifeAt
            A `LifeModel` that is called as `Ranking` is.

        See Also
        --------
        scipy_bs.RegressionRanking.at : the life under one failure mode

        Examples
        --------
        >>> import scipy_bs as sb
        >>> hours = [900, 1300, 1500, 1900, 210, 260, 330, 420, 48, 60, 75, 90]
        >>> volts = {"kv": [10] * 4 + [15] * 4 + [20] * 4}
        >>> causes = sb.by_cause(
        ...     hours, ["arc", "wear"] * 6, [sb.bs], covariates=volts, terms={"kv": "log"}
        ... )
        >>> causes.at({"kv": 12}).safe_life() < causes["arc"].at({"kv": 12}).safe_life()
        True
        """
        return CombinedLifeAt(self, levels)

    def without(self, cause: Any) -> Causes:
        """Return the unit with one failure mode designed out.

        The competing risks are taken to be independent, which no such data can check. If the
        units that are weak in one way are weak in another too, the gain is less.

        Parameters
        ----------
        cause : hashable
            The label of the failure mode.

        Returns
        -------
        Causes
            The other modes, with the same fits.

        See Also
        --------
        scipy_bs.by_cause : fit the failure modes

        Examples
        --------
        >>> import scipy_bs as sb
        >>> hours = [12, 35, 90, 160, 180, 195, 210, 240]
        >>> causes = sb.by_cause(hours, ["surge"] * 3 + ["wear"] * 5, [sb.bs])
        >>> causes.without("surge").safe_life() > 10 * causes.safe_life()
        True
        """
        if cause not in self:
            raise ValueError(f"There is no cause {cause!r}. Name one of {[*self]}.")
        if len(self) == 1:
            raise ValueError(
                f"{cause!r} is the only cause, so the data say nothing of life without it."
            )
        return replace(
            self, _rankings={k: v for k, v in self._rankings.items() if k != cause}
        )

    @documented
    def plot(
        self, kind: Literal["probability", "hazard"] = "probability", ax: Any = None
    ) -> Any:
        """Draw the whole unit and each failure mode's best fit with Matplotlib.

        Parameters
        ----------
        kind : {"probability", "hazard"}, default "probability"
            On the first, the points are the whole unit's share failed, marked by mode. On
            the second, the modes add up to the whole.
        %(ax)s

        Returns
        -------
        matplotlib.axes.Axes

        See Also
        --------
        scipy_bs.Ranking.plot : the families of one failure mode

        Examples
        --------
        >>> import scipy_bs as sb
        >>> hours = [12, 35, 90, 160, 180, 195, 210, 240]
        >>> causes = sb.by_cause(hours, ["surge"] * 3 + ["wear"] * 5, [sb.bs])
        >>> causes.plot("hazard").get_legend_handles_labels()[1]
        ['Whole unit', 'surge (Birnbaum-Saunders)', 'wear (Birnbaum-Saunders)']
        """
        if self._asked is not None:
            raise ValueError(
                "With covariates, plot each cause by itself, as in "
                'causes[label].plot(kind="life-stress").'
            )
        return self._plot(kind, ax, {})

    @property
    def _allowance(self) -> str:
        allowance = f"allowing for {counted(len(self), 'independent failure mode')}"
        if not self._life.is_chosen:
            named = next(
                own for c, own in self._rankings.items() if c not in self._unfitted
            )
            allowance += f", each by the {named[0]._title} model"
        flat = [
            shown(c)
            for c, own in self._rankings.items()
            if self._asked and not own._regression
        ]
        return allowance + (
            f", with no effect of stress on {listed(flat)}" if flat else ""
        )

    @property
    def _premise(self) -> str:
        return "each failure mode follows one of its plausible models"

    def _is_tied(self, label: Any) -> bool:
        """Whether a cause with no fit of its own has failures enough, but at one time."""
        return self._rankings[label][0]._fitted.failures >= _LEAST_FITTED

    def _name(self, label: Any) -> str:
        """Name a cause's best fit, or say why it has none."""
        if label not in self._unfitted:
            return self._rankings[label].plausible[0]._title
        return "tied failure times" if self._is_tied(label) else "too few failures"

    def _plot(self, kind: str, ax: Any, marks: Mapping[str, float]) -> Any:
        fits = [ranking.plausible[0]._fitted for ranking in self._rankings.values()]
        labels = [f"{label} ({self._name(label)})" for label in self]
        return plot_causes(fits, labels, kind, ax, marks)

    def _summary(self, label: Any) -> dict[str, Any]:
        fit = self._rankings[label].plausible[0]
        best = None if label in self._unfitted else fit.name
        return {"failed": fit._fitted.failures, "best": best}

    def _record(self) -> dict[str, Any]:
        each = {
            str(label): self._summary(label) | {"ranking": ranking._record()}
            for label, ranking in self.items()
        }
        return {"causes": each, "notes": list(self.notes), "codes": codes(self.notes)}

    def _listing(self) -> Listing:
        cells = [["cause", "failed", "best fit", "B10"]]
        for label, ranking in self._rankings.items():
            fit = ranking.plausible[0]
            name = self._name(label) if label in self._unfitted else fit.name
            failed = f"{fit._fitted.failures:.10g}"
            cells.append([str(label), failed, name, figure(ranking._b_life(fit))])
        cells = cells if self._asked is None else [row[:-1] for row in cells]
        return Listing("Failure modes", cells, (), (0, 2)).with_notes(self.notes)

    def __repr__(self) -> str:
        return self._listing().text()

    def _repr_html_(self) -> str:
        return self._listing().html()


@builds("causes")
def _restored(
    rankings: Any,
    unfitted: tuple[Any, ...],
    regression: Recipe | None = None,
    failed_by: Any = (),
) -> Causes:
    asked = covariates_from_recipe(regression)
    return Causes(dict(rankings), unfitted, asked, dict(failed_by))


def _check_labels(labels: Iterable[Hashable], of_running: Array | None) -> None:
    """Refuse a word for survivors, unless the survivors are known to go by another."""
    spelled: dict[str, Hashable] = {}
    others = (
        None if of_running is None else {str(own).casefold() for own in set(of_running)}
    )
    for label in labels:
        word = str(label).casefold()
        if (
            means_running(word)
            and others is not None
            and (not others or word in others)
        ):
            cause = (
                "Units that the data give as failed have the cause {label}. Mark them as "
                "still running{, with LifeData(times, event=failed)|}, or rename the cause."
            )
            raise ValueError(say(cause, label=shown(label)))
        if (other := spelled.setdefault(word, label)) is not label:
            raise ValueError(
                f"The causes {other!r} and {label!r} differ only in spelling. Write them "
                "alike if they are one, and further apart if not."
            )


def _as_harsh(asked: Specification, failed: Array) -> Array:
    """Find the rows at levels as harsh as any at which one of these failures came."""
    if asked.terms.limited:
        asked = asked.with_relation("log")
    scales = Regressed.of(asked).row_params[-1][0]
    return scales <= scales[failed].max() * (1 + 1e-9)


def _rank_cause(
    rows: Rows, candidates: Any, asked: Specification | None, **work: Any
) -> tuple[Ranking[Any], Array, bool]:
    """Return one cause's ranking, the rows in it, and whether it is of the candidates."""
    kept = np.ones(rows.lower.size, bool)
    has_enough = rows.counts[rows.failed].sum() >= _LEAST_FITTED
    if asked is not None:
        if has_enough:
            data = from_recipe(**recipe_of_rows(rows))
            regression = {"covariates": asked.columns, "terms": asked.terms.recipe}
            with suppress(FitError):  # as when it was seen at one level only
                return compare(data, candidates, **regression, **work), kept, True
        kept = _as_harsh(asked, rows.failed[0])
        rows = rows.take((slice(None), kept))
        candidates = [*map(without_coefficients, candidates or REGRESSION_CANDIDATES)]
    own: Any = rows
    if has_enough:
        with suppress(FitError):  # as when its failures all came at one time
            if candidates is None:
                return contenders(rows, **work), kept, True
            return compare(own, candidates, **work), kept, True
    return compare(own, _RATES), kept, False


@watched("Fitting")
def rank_causes(
    data: Any,
    cause: Any,
    candidates: Any,
    covariates: Any = None,
    terms: Any = None,
    has_status: bool = False,
    **work: Any,
) -> Causes:
    """`has_status` says that the user has told which codes are failures."""
    rows, asked = own_rows(data), read_covariates(data, covariates, terms)
    if rows.until is not None:
        raise ValueError(
            say(
                "With {--until}, the causes cannot be fitted apart, since each decides "
                "which units are on record. Leave out {--cause}, or add the survivors."
            )
        )
    failed = rows.failed[0]
    cure = 'Call a cause that is not known "unknown".'
    labels = labels_for(data, cause, "cause", failed, cure, covariates)
    if not failed.any():
        raise FitError("No failure was observed, so there is no cause to fit.")
    distinct = dict.fromkeys(labels[failed])
    _check_labels(distinct, None if has_status else labels[~failed])
    chosen = None if candidates is None else list(candidates)
    rankings, unfitted, failed_by = {}, [], {}
    number = {label: place for place, label in enumerate(distinct)}
    places = np.full(failed.size, -1)
    places[failed] = [number[label] for label in labels[failed]]
    for label in distinct:
        is_own = places == number[label]
        own, failed_by[label] = _counting(rows, is_own), is_own
        ranking, kept, is_fitted = _rank_cause(own, chosen, asked, **work)
        rankings[label] = replace(ranking, _unended=~failed[kept])
        unfitted += [label] * (not is_fitted)
    return Causes(rankings, tuple(unfitted), asked, failed_by if asked else {})


@documented
def by_cause(
    data: Data,
    cause: ArrayLike,
    candidates: Iterable[Candidate] | None = None,
    *,
    covariates: Covariates | None = None,
    terms: TermsLike = None,
) -> Causes:
    """Fit each failure mode apart, and combine them for the whole unit.

    The failure modes, or causes, are taken to be independent competing risks. For each, a
    unit that failed by another counts as still running.

    Parameters
    ----------
    data : array_like or LifeData
        The lifetimes.
    cause : array_like
        A label for each row. It is ignored where the unit is still running.
    candidates : iterable, optional
        As in `compare`. A cause with under three failures is instead given a constant, a
        falling and a rising rate, and is named in ``notes``.
    covariates : table, dict of columns, or array_like, optional
        As in `regress`. Each cause has its own slopes, and ``at(levels)`` gives the lives. A
        cause whose failures cannot show its slopes gets no credit for a milder level.
    terms : mapping or str, optional
        As in `regress`.

    Returns
    -------
    Causes
        Each mode's ranking by its label, and the `LifeModel` of the whole unit.

    See Also
    --------
    scipy_bs.make_competing : competing risks whose failure modes were not recorded

    References
    ----------
    %(meeker1998)s
    - Zou, G. Y. and Donner, A. (2008). Construction of confidence limits about effect
      measures: a general approach. *Statistics in Medicine*, 27, 1693-1702.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> hours = [12, 35, 90, 160, 180, 195, 210, 240]
    >>> causes = sb.by_cause(hours, ["surge"] * 3 + ["wear"] * 5, [sb.bs])
    >>> causes.safe_life() <= causes["surge"].safe_life()
    True
    """
    return rank_causes(data, cause, candidates, covariates, terms)
