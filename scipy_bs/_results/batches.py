"""Lives that come in batches: the families within a batch, and the life in a new one."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import FitError

from .._annotations import Candidate, Covariates, TermsLike
from .._bounds.fleet import Fleet
from .._data.life_data import Data, Rows, from_recipe, own_rows, recipe_of_rows
from .._data.tabular import labels_for
from .._docstrings import documented
from .._fitted.fitted import Fitted
from .._life.batch_posterior import BatchPosterior
from .._life.choice import Choice
from .._life.new_batch import NewBatch
from .._life.regression import life_of
from .._life.seen_failures import Observed
from .._life.single import Unbounded
from .._notes.note import Note, codes
from .._notes.text import exact, figure, say
from .._progress import watched
from .._regression.covariates import Columns
from .._regression.model import RegressionModel, Specification
from .._regression.regressed import Regressed
from .._regression.specification import read_covariates
from .._regression.stress_notes import stress_notes
from .._saved import Recipe, builds, reduced
from .._special.logmath import Array
from .comparison import compare, has_known_shape, held_by
from .difference import informative
from .life_at import CombinedLifeAt
from .life_model import ChoiceBounds
from .life_under import UnderLoads
from .recipes import covariates_from_recipe, recipe_of_data
from .regression_ranking import RegressionRanking
from .tables import Listing

# With fewer batches, their scatter is so uncertain that it sets the bound, however small.
_ENOUGH = 5


def _terms(asked: Specification | None) -> dict[str, Array]:
    return {} if asked is None else asked.terms(asked.columns)


def _varying_within(terms: dict[str, Array], labels: Array) -> list[str]:
    """Name the terms whose slopes the lives within batches can show."""
    place = np.unique(labels, return_inverse=True)[1]
    kept: dict[str, Array] = {}
    for name, term in terms.items():
        away = term - (np.bincount(place, term) / np.bincount(place))[place]
        away = away / (np.linalg.norm(term - term.mean()) or 1)
        if np.linalg.matrix_rank([*kept.values(), away], tol=1e-8) > len(kept):
            kept[name] = away
    return [*kept]


def _batch_column(terms: dict[str, Array]) -> str:
    return "batch " if "batch" in terms else "batch"


@dataclass(frozen=True, eq=False, repr=False)
class Batches(ChoiceBounds, UnderLoads):
    """The life of a unit from a new batch; see `by_batch`.

    It is a `LifeModel`, and is called as `Ranking` is.

    Attributes
    ----------
    ranking : RegressionRanking
        The families within a batch, with a scale for each batch in which some unit failed.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> kilocycles = [412, 468, 530, 290, 335, 371, 520, 611, 702]
    >>> heats = sb.by_batch(kilocycles, [*"AAABBBCCC"], [sb.bs])
    >>> round(heats.between, 2), round(heats.within, 2)
    (0.29, 0.13)
    """

    __module__ = "scipy_bs"

    _rows: Rows
    _labels: Array
    ranking: RegressionRanking
    _asked: Specification | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(
            "batches",
            data=recipe_of_rows(self._rows),
            labels=self._labels.tolist(),
            ranking=self.ranking,
            regression=self._asked and recipe_of_data(self._asked),
        )

    @property
    def _regression(self) -> Specification | None:
        return self._asked

    @cached_property
    def _parts(self) -> dict[str, Rows]:
        names = dict.fromkeys(self._labels.tolist())
        return {n: self._rows.take((slice(None), self._labels == n)) for n in names}

    @cached_property
    def _is_located(self) -> Array:
        located = self._labels[informative(self._rows, self._labels)]
        return np.isin([*self._parts], located)

    @cached_property
    def _term_means(self) -> Array:
        return np.reshape(
            [term.mean() for term in _terms(self._asked).values()], (-1, 1)
        )

    def _terms_at(self, levels: Columns) -> Array:
        """Return the terms less their means, a column a level. With no level, all are 0."""
        if self._asked is None or not (levels and self._term_means.size):
            return 0 * self._term_means
        return np.array([*self._asked.terms(levels).values()]) - self._term_means

    @cached_property
    def _posteriors(self) -> list[BatchPosterior]:
        """One for each plausible family, the best first."""
        names, located = [*_terms(self._asked)], self._is_located
        terms = self._terms_at(self._asked.columns if self._asked else {})
        terms = np.broadcast_to(terms, (len(names), self._labels.size))
        each = [terms[:, self._labels == name] for name in self._parts]
        return [
            BatchPosterior(
                fit._fitted,
                [*self._parts.values()],
                each,
                np.array([fit.params.get(name, 0.0) for name in names]),
                np.isin(names, [*fit._regression.fixed]),
                fit._fitted.failures - located.sum() - len(set(names) & set(fit.free)),
                located,
            )
            for fit in self.ranking.plausible
        ]

    @property
    def _spare_batches(self) -> int:
        """The degrees of freedom of the scatter between batches."""
        between = set(_terms(self._asked)) - set(self.ranking[0].params)
        return int(self._is_located.sum()) - 1 - len(between)

    def _as_independent(self, within: Regressed) -> Fitted:
        if self._asked is None:
            return Fitted.run(within.dist, within.plan, self._rows)
        fixed = {**self._asked.fixed, **within.model.asked.fixed}
        asked = replace(self._asked, dist=within.dist, plan=within.plan, fixed=fixed)
        return Regressed.of(asked)

    @cached_property
    def _life(self) -> Choice:
        fits, within = (
            [fit._fitted for fit in self.ranking.plausible],
            self.ranking._life,
        )
        pooled = [cache(partial(self._as_independent, fitted)) for fitted in fits]
        if (
            self._spare_batches < 1
        ):  # the others may lie any way off, and so may a new one
            return Choice([Unbounded(pooled[0]())], notes=[Note("one_failing_batch")])
        notes = [Note("two_batches")] * (self._spare_batches == 1)
        # The fits within batches have the terms for their columns, and not the stresses.
        notes += self.ranking._family_notes
        notes += stress_notes(cast(Regressed, pooled[0]())) if self._asked else []
        pairs = zip(self._posteriors, pooled, strict=True)
        life = replace(
            within, models=[NewBatch(*own, self._terms_at) for own in pairs], notes=()
        )
        if not self._rows.censored:
            return replace(life, notes=notes)
        # Under heavy censoring the integral is too bold, and batches can only cost life.
        independent = Choice([life_of(fit()) for fit in pooled], within.weights)
        return Choice([life, independent], [1, 1], notes, within.is_chosen)

    @property
    def _observed(self) -> Observed:
        return Observed(self._rows, self._asked.columns if self._asked else {})

    @property
    def _running_fleet(self) -> Fleet:
        number = {name: place for place, name in enumerate(self._parts)}
        batches = np.array([number[label] for label in self._labels.tolist()])
        return Fleet.running(self._rows, True, self._asked, batches)

    @property
    def between(self) -> float:
        """The standard deviation of log life between batches."""
        return self._posteriors[0].between

    @property
    def within(self) -> float:
        """The standard deviation of log life within a batch."""
        return self._posteriors[0].within

    @property
    def notes(self) -> tuple[Note, ...]:
        """What weakens every answer, and whether more batches would help, each a `Note`."""
        return (*self._advice, *self._life.notes)

    @property
    def _advice(self) -> list[Note]:
        """Say if more batches would help more than more units."""
        if self._spare_batches < 1:
            return []
        if self.between > self._posteriors[0].error_of_a_batch:
            why = "the batches differ by more than the error of each one's median"
        elif len(self._parts) < _ENOUGH:
            why = "so few leave the scatter between batches uncertain"
        else:
            return []
        return [Note("more_batches", count=len(self._parts), why=why)]

    @documented
    def at(self, levels: Covariates) -> CombinedLifeAt:
        """Return the life in a new batch at some levels of the covariates.

        Parameters
        ----------
        %(levels)s

        Returns
        -------
        CombinedLifeAt
            A `LifeModel` that is called as `Ranking` is. Over a range of stress, its
            ``safe_life`` is the design curve for a new heat.

        See Also
        --------
        scipy_bs.RegressionRanking.at : the same with no random effect of the batch

        Examples
        --------
        >>> import scipy_bs as sb
        >>> stress = {"mpa": [300, 350, 400] * 3}
        >>> kilocycles = [910, 260, 81, 1500, 380, 125, 1100, 340, 90]
        >>> heats = sb.by_batch(
        ...     kilocycles, [*"AAABBBCCC"], [sb.bs], covariates=stress, terms={"mpa": "log"}
        ... )
        >>> heats.at({"mpa": [320, 380]}).safe_life().round()
        array([173.,  40.])
        """
        return CombinedLifeAt(self, levels)

    @property
    def _allowance(self) -> str:
        return f"in a new batch, {self.ranking._allowance}"

    @property
    def _premise(self) -> str:
        return self.ranking._premise

    def _medians(self, levels: Columns) -> Array:
        return self._posteriors[0].medians(self._terms_at(levels)[:, 0])

    def _summary(self, levels: Columns) -> dict[str, Any]:
        """Return the scatter, and each batch with its median at these levels or the mean."""
        each = {
            name: {
                "units": float(rows.counts.sum()),
                "failed": (failed := float(rows.counts[rows.failed].sum())),
                "median": float(median) if failed else None,
            }
            for (name, rows), median in zip(
                self._parts.items(), self._medians(levels), strict=True
            )
        }
        plausible = [fit.name for fit in self.ranking.plausible]
        scatter = {"between": self.between, "within": self.within}
        return scatter | {"plausible": plausible, "each": each}

    def _record(self) -> dict[str, Any]:
        notes = {"notes": list(self.notes), "codes": codes(self.notes)}
        return self._summary({}) | {"ranking": self.ranking._record()} | notes

    def _listing(self, levels: Columns, where: str = "") -> Listing:
        where = where or " at the mean level" * bool(self._asked)
        cells = [["batch", "units", "failed", f"median life{where}"]]
        for name, own in self._summary(levels)["each"].items():
            median = figure(own["median"]) if own["failed"] else "unknown"
            cells.append([name, exact(own["units"]), exact(own["failed"]), median])
        scatter = (
            "The batch is a random effect. The standard deviation of log life is "
            f"{self.between:.2g} between batches, and {self.within:.2g} within them."
        )
        return Listing("Batches", cells, [scatter])

    def __repr__(self) -> str:
        return self._listing({}).with_notes(self.notes).text()

    def _repr_html_(self) -> str:
        return self._listing({}).with_notes(self.notes).html()


@builds("batches")
def _restored(
    data: Recipe, labels: list[str], ranking: Any, regression: Recipe | None = None
) -> Batches:
    rows, asked = own_rows(from_recipe(**data)), covariates_from_recipe(regression)
    return Batches(rows, np.array(labels), ranking, asked)


def _check_separable(asked: Specification, terms: Array, spare: int) -> None:
    """Refuse covariates whose effect these batches cannot show."""
    RegressionModel(asked)  # it names a term that is collinear with others
    centred = terms - terms.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(terms, axis=1, keepdims=True)
    if np.linalg.matrix_rank(centred / np.where(lengths, lengths, 1), 1e-10) < len(
        terms
    ):
        raise FitError(
            "The batches in which units failed were tested at too few levels to show the "
            "effect of stress. Test for longer, or test each batch at several levels."
        )
    if spare < 1:
        raise ValueError(
            "Each batch was tested at a level of its own, and there are too few to tell the "
            "effect of stress from the scatter between batches. Test each batch at several "
            "levels, or test more batches."
        )


@watched("Fitting")
def rank_batches(
    data: Any,
    batch: Any,
    candidates: Any = None,
    covariates: Any = None,
    terms: Any = None,
    **ranked: Any,
) -> Batches:
    rows = own_rows(data)
    present = rows.counts[0] > 0
    cure = "Give every unit its batch."
    labels = labels_for(data, batch, "batch", present, cure, covariates)
    asked = read_covariates(data, covariates, terms)
    rows, labels = rows.take((slice(None), present)), labels[present].astype(str)
    if asked is not None:
        if asked.terms.limited:
            cause = (
                "A fatigue limit does not go with {--batch}: batches differ in their limit, "
                "and not only by a factor on life. Use the relation {'log'|COL:log} on the "
                "stresses above the limit, or analyse each batch {by itself|with --by}."
            )
            raise ValueError(say(cause))
        columns = {name: own[present] for name, own in asked.columns.items()}
        asked = replace(asked, rows=rows, columns=columns)
    if np.unique(labels).size < 2:
        cause = (
            "One batch cannot show how batches differ. Test units from three or more, or "
            "leave out {--batch} for a bound on this batch alone."
        )
        raise ValueError(say(cause))
    kept = informative(rows, labels)
    count, every = np.unique(labels[kept]).size, _terms(asked)
    every = {name: term[kept] for name, term in every.items()}
    candidates = None if candidates is None else list(candidates)
    held = [name for name in every if any(name in held_by(c) for c in candidates or ())]
    every, offsets = (
        {name: term for name, term in every.items() if (name in held) == is_held}
        for is_held in (False, True)
    )
    slopes = _varying_within(every, labels[kept]) if count else []
    cells = np.column_stack([labels, rows.lower[0], rows.upper[0]])
    if not rows.failed.any():
        cause = (
            "No failure was observed, so the data cannot show how batches differ. Test for "
            "longer, or leave out {--batch} for a bound on these batches alone."
        )
        raise FitError(say(cause))
    is_known = bool(candidates) and all(map(has_known_shape, candidates))
    distinct = len(np.unique(cells[kept & rows.failed[0]], axis=0))
    if distinct + (is_known and kept.sum() > count) <= count + len(slopes):
        what = (
            "The failures are too few for a slope and a scale for each batch"
            if slopes
            else "No batch has two failures at different times"
        )
        cause = (
            "{what}, so the scatter within batches cannot be told from that between them. "
            "Test for longer; or if each unit is from a batch of its own, leave out {--batch}."
        )
        raise FitError(say(cause, what=what))
    if asked is not None and len(slopes) < len(every):
        spare = count - 1 - len(every) + len(slopes)
        _check_separable(asked, np.array([*every.values()]), spare)
    column, within = _batch_column(every), {n: every[n] for n in slopes} | offsets
    ranking = compare(
        from_recipe(**recipe_of_rows(rows.take((slice(None), kept)))),
        candidates,
        covariates={column: labels[kept]} | within,
        terms=dict.fromkeys(within, "linear")
        | ({column: "category"} if count > 1 else {}),
        **ranked,
    )
    for fit in ranking.plausible:
        if not fit._fitted.family.positive:
            raise ValueError(f"Batches need a family of lifetimes, not {fit.name}.")
    return Batches(rows, labels, ranking, asked)


def by_batch(
    data: Data,
    batch: ArrayLike,
    candidates: Iterable[Candidate] | None = None,
    *,
    covariates: Covariates | None = None,
    terms: TermsLike = None,
) -> Batches:
    """Model the life of a unit from a new batch, lot or heat.

    The batch is a random effect: each multiplies its units' lives by a lognormal factor.

    Parameters
    ----------
    data : array_like or LifeData
        The lifetimes.
    batch : array_like
        A label for each row.
    candidates : iterable, optional
        As in `compare`. The defaults are those of a regression.
    covariates : table, dict of columns, or array_like, optional
        As in `regress`. All batches share the slopes, and ``at(levels)`` gives the lives.
    terms : mapping or str, optional
        As in `regress`, but with no fatigue limit.

    Returns
    -------
    Batches
        A `LifeModel`, with the scatter ``between`` and ``within`` batches.

    See Also
    --------
    scipy_bs.safe_life : the bound for a new batch in one call, given ``batch``
    scipy_bs.report : each group by itself, given ``by``

    References
    ----------
    - Krishnamoorthy, K. and Mathew, T. (2004). One-sided tolerance limits in balanced and
      unbalanced one-way random models based on generalized confidence intervals.
      *Technometrics*, 46, 44-52.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> kilocycles = [412, 468, 530, 290, 335, 371, 520, 611, 702]
    >>> heats = sb.by_batch(kilocycles, [*"AAABBBCCC"], [sb.bs])
    >>> heats.safe_life() < sb.safe_life(kilocycles, dist=sb.bs)
    True
    """
    return rank_batches(data, batch, candidates, covariates, terms)
