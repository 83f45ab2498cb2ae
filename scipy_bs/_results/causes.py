"""Failures whose causes are known: a ranking for each, and the life of the whole unit."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from scipy.stats import FitError

from .._annotations import Candidate
from .._bounds import causes, lives
from .._bounds.answers import Basis, ChoiceBounds
from .._bounds.fleet import Failures, Fleet
from .._bounds.forecast import Forecasting
from .._bounds.intervals import Bounded, described
from .._bounds.request import Request
from .._data.life_data import Data, Rows, own_rows
from .._data.tabular import labels_for
from .._fitted.cautions import extrapolation, fit_cautions
from .._notes.note import Note, reworded
from .._notes.text import counted, figure, say, shown
from .._plots.causes import plot_causes
from .._progress import watched
from .._saved import builds, reduced
from .comparison import compare
from .ranking import Ranking
from .tables import Listing

# Fewer failures than this cannot show a shape. Their rate is taken to be constant, to fall
# or to rise, whichever they allow.
_LEAST_FITTED = 3
_RATES = stats.expon, (stats.weibull_min, {"fc": 0.5}), (stats.weibull_min, {"fc": 3})
_RUNNING = {"running", "censored", "suspended", "survived", "runout", "run-out"}


def _of_cause(label: Hashable, note: Note) -> Note:
    text = say("Cause {label}: {note}", label=shown(label), note=note)
    return reworded(note.code, text, text.shell, note.facts | {"cause": label})


@dataclass(frozen=True, eq=False, repr=False)
class Causes(ChoiceBounds, Forecasting, Mapping[Any, Ranking]):
    """A mapping from each cause to its `Ranking`; see `by_cause`.

    Its `safe_life`, `quantile`, `survival` and `plot` are for the whole unit, and allow
    for the choice of each cause's family.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> hours = [12, 35, 90, 160, 180, 195, 210, 240]
    >>> causes = sb.by_cause(hours, ["surge"] * 3 + ["wear"] * 5, [sb.bs])
    >>> list(causes), causes["wear"].best.name
    (['surge', 'wear'], 'bs')
    """

    __module__ = "scipy_bs"

    _rankings: Mapping[Any, Ranking]
    # The causes with too few failures for a fit of their own.
    _unfitted: tuple[Any, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(
            "causes", rankings=[*self._rankings.items()], unfitted=self._unfitted
        )

    def __getitem__(self, cause: Any) -> Ranking:
        return self._rankings[cause]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._rankings)

    def __len__(self) -> int:
        return len(self._rankings)

    @property
    def _bases(self) -> list[Basis]:
        return [ranking._basis for ranking in self.values()]

    @property
    def _basis(self) -> Basis:
        return Basis([fit for basis in self._bases for fit in basis.fits], ())

    @property
    def _ways(self) -> list[Any]:
        return [basis.fits[0] for basis in self._bases]

    @property
    def _running_fleet(self) -> Fleet:
        return next(iter(self.values()))._running_fleet

    @property
    def _lives(self) -> Rows:
        each = [basis.fits[0].rows for basis in self._bases]
        return each[0]._replace(upper=np.min([rows.upper for rows in each], axis=0))

    @property
    def notes(self) -> tuple[Note, ...]:
        """What weakens the fit of any cause, each a `Note`."""
        notes = []
        for label, (fits, _, own) in zip(self, self._bases, strict=True):
            if label in self._unfitted:
                failures = counted(fits[0].failures, "failure")
                notes.append(Note("rare_cause", cause=shown(label), failures=failures))
            notes += [_of_cause(label, note) for note in (*own, *fit_cautions(fits[0]))]
        return tuple(dict.fromkeys(notes))

    def _shares(self, age: float) -> dict[Any, float]:
        """Return each cause's share of the cumulative hazard by that age."""
        hazards = causes.hazards(self._bases, np.array([age]))[:, 0]
        return dict(zip(self, (hazards / (hazards.sum() or 1)).tolist(), strict=True))

    @watched("Bounding")
    def _answer(self, question: lives.Question, request: Request) -> Bounded[Any]:
        if isinstance(question, Failures):
            counts = Bounded(*causes.failures(self._bases, question, request))
            return described(counts, request, self.notes)
        is_life = isinstance(question, lives.Quantiles)
        value, *bounds = (causes.quantile if is_life else causes.survival)(
            self._bases, question, request
        )
        # The unit has been seen as early and as late as any cause has.
        ages = value if is_life else question.points
        found = [
            extrapolation(fitted, ages[np.isfinite(ages)]) for fitted in self._ways
        ]
        shared = set.intersection(*({note.code for note in own} for own in found))
        notes = {
            note.code: note for own in found for note in own if note.code in shared
        }
        result = lives.packed(question, value, bounds)
        return described(result, request, [*self.notes, *notes.values()])

    def without(self, cause: Any) -> Causes:
        """Return the unit with one cause designed out.

        The causes are taken to be independent, which no such data can check. If the units
        that are weak in one way are weak in another too, the gain is less.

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
        return Causes({k: v for k, v in self.items() if k != cause}, self._unfitted)

    def plot(
        self, kind: Literal["probability", "hazard"] = "probability", ax: Any = None
    ) -> Any:
        """Draw the whole unit and each cause's best fit, and return the Matplotlib axes.

        On the ``"probability"`` plot, the points are the whole unit's share failed, marked
        by cause. On the ``"hazard"`` plot, the causes add up to the whole.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> hours = [12, 35, 90, 160, 180, 195, 210, 240]
        >>> causes = sb.by_cause(hours, ["surge"] * 3 + ["wear"] * 5, [sb.bs])
        >>> causes.plot("hazard").get_legend_handles_labels()[1]
        ['Whole unit', 'surge (bs)', 'wear (bs)']
        """
        return self._plot(kind, ax, {})

    def _plot(self, kind: str, ax: Any, marks: Mapping[str, float]) -> Any:
        fits = {label: ranking.plausible[0] for label, ranking in self.items()}
        labels = [
            f"{label} ({'too few failures' if label in self._unfitted else fit.name})"
            for label, fit in fits.items()
        ]
        return plot_causes([f._fitted for f in fits.values()], labels, kind, ax, marks)

    def _listing(self) -> Listing:
        cells = [["cause", "failed", "best fit", "B10"]]
        for label, ranking in self.items():
            fit = ranking.plausible[0]
            name = "too few failures" if label in self._unfitted else fit.name
            cells.append(
                [
                    str(label),
                    f"{fit._fitted.failures:.10g}",
                    name,
                    figure(ranking._b10(fit)),
                ]
            )
        return Listing(
            "Causes of failure", cells, [f"Note: {n}" for n in self.notes], (0, 2)
        )

    def __repr__(self) -> str:
        return self._listing().text()

    def _repr_html_(self) -> str:
        return self._listing().html()


@builds("causes")
def _restored(rankings: Any, unfitted: tuple[Any, ...]) -> Causes:
    return Causes(dict(rankings), unfitted)


def _check_labels(labels: Iterable[Hashable]) -> None:
    spelled: dict[str, Hashable] = {}
    for label in labels:
        word = str(label).strip().casefold()
        if word in _RUNNING:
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


@watched("Fitting")
def rank_causes(data: Any, cause: Any, candidates: Any, **work: Any) -> Causes:
    rows = own_rows(data)
    if rows.until is not None:
        raise ValueError(
            say(
                "With {--until}, the causes cannot be fitted apart, since each decides "
                "which units are on record. Leave out {--cause}, or add the survivors."
            )
        )
    failed = rows.failed[0]
    labels = labels_for(
        data, cause, "cause", failed, 'Call a cause that is not known "unknown".'
    )
    if not failed.any():
        raise FitError("No failure was observed, so there is no cause to fit.")
    _check_labels(distinct := dict.fromkeys(labels[failed]))
    # A unit that failed otherwise was last known to be free of this cause at its lower bound.
    seen = np.maximum(rows.lower, 0 if rows.entry is None else rows.entry)
    chosen = None if candidates is None else list(candidates)
    rankings, unfitted = {}, []
    for label in distinct:
        is_own = failed & np.array(
            [other == label for other in np.where(failed, labels, None)]
        )
        own: Any = rows._replace(
            lower=np.where(is_own, rows.lower, seen),
            upper=np.where(is_own, rows.upper, np.inf),
        )
        own = rows if is_own.all() else own
        try:
            if own.counts[own.failed].sum() >= _LEAST_FITTED:
                rankings[label] = compare(own, chosen, **work)
                continue
        except FitError:
            pass  # as when its failures all came at one time
        rankings[label] = compare(own, _RATES)
        unfitted.append(label)
    marked = {label: replace(own, _unended=~failed) for label, own in rankings.items()}
    return Causes(marked, tuple(unfitted))


def by_cause(
    data: Data, cause: ArrayLike, candidates: Iterable[Candidate] | None = None
) -> Causes:
    """Fit each cause of failure apart, and combine them for the whole unit.

    For each cause, a unit that failed by another counts as still running. The causes are
    taken to be independent.

    Parameters
    ----------
    data : array_like or LifeData
    cause : array_like
        A label for each row. It is ignored where the unit is still running.
    candidates : iterable, optional
        As in `compare`. A cause with under three failures is instead given a constant, a
        falling and a rising rate, and is named in ``notes``.

    Returns
    -------
    Causes

    Examples
    --------
    >>> import scipy_bs as sb
    >>> hours = [12, 35, 90, 160, 180, 195, 210, 240]
    >>> causes = sb.by_cause(hours, ["surge"] * 3 + ["wear"] * 5, [sb.bs])
    >>> causes.safe_life() <= causes["surge"].safe_life()
    True
    """
    return rank_causes(data, cause, candidates)
