"""Fits in order, and the answers that allow for choosing among them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self, TypeVar, overload

import numpy as np
from scipy import special

from .._bounds.fleet import Fleet
from .._data.frame import data_frame
from .._data.life_data import as_rows, from_recipe, recipe_of_rows
from .._docstrings import documented
from .._fitted.cautions import hard_edge, weight_cautions
from .._fitted.fitted import choose
from .._life.choice import Choice
from .._life.family_weights import chance_leads, degenerate_leader, plausible_weights
from .._notes.note import Note, codes
from .._notes.text import figure, in_words, say, worded
from .._plots.ranking import plot_criteria, plot_plausible
from .._saved import Recipe, builds, reduced
from .estimated import Estimated
from .life_model import ChoiceBounds
from .recipes import fit_from_recipe, recipe_of_fit
from .result import FitResult
from .tables import Listing, json_number

# A sentence names so many families, and counts any more.
_MOST_NAMED = 3
CRITERIA = {"bic": "BIC", "aic": "AIC", "aicc": "AICc", "loglik": "loglik"}

_UNSUPPORTED = {
    "limit_not_shown": "limit not shown",
    "no_second_way": "second component not shown",
}

if TYPE_CHECKING:  # a default needs Python 3.13, and only a type checker reads it
    import typing_extensions

    _Fit = typing_extensions.TypeVar(
        "_Fit", bound=Estimated, default=FitResult, covariant=True
    )
else:
    _Fit = TypeVar("_Fit")


def score(fit: Estimated, criterion: str) -> float:
    """Return a fit's criterion, with the sign that makes the lowest the best."""
    return -fit.loglik if criterion == "loglik" else getattr(fit, criterion)


def _order(fit: Estimated, criterion: str) -> tuple[float, float]:
    # Rounding keeps equivalent families in the order given. AICc is inf for too few units.
    value = score(fit, criterion)
    return round(value, 6), round(fit.aic, 6) if value == float("inf") else 0.0


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(ChoiceBounds, Sequence[_Fit]):
    """Fits in order of a criterion, best first; see `compare`.

    It is a `LifeModel` whose bounds allow for the choice of family. Those
    of ``best`` do not, and are too sure of themselves.

    Attributes
    ----------
    criterion : str
        What orders the fits.
    skipped : dict
        The reason why each candidate without a fit has none.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> ranking = sb.compare(sb.datasets.load("psi31"), [sb.bs_cauchy, sb.bs])
    >>> [fit.name for fit in ranking]
    ['bs', 'bs_cauchy']
    """

    _fits: tuple[_Fit, ...]
    _labels: tuple[str, ...]
    criterion: str
    skipped: dict[str, str]
    # Of one cause's ranking: the rows that no other cause has ended either.
    _unended: Any = True

    @classmethod
    def _ordered(
        cls,
        labelled: Sequence[tuple[Any, str]],
        criterion: str,
        skipped: dict[str, str],
    ) -> Self:
        pairs = sorted(labelled, key=lambda pair: _order(pair[0], criterion))
        fits = [fit for fit, _ in pairs]
        for place, reason in chance_leads([fit._fitted for fit in fits]).items():
            fits[place] = replace(fits[place], _doubt=reason)
        return cls(tuple(fits), tuple(label for _, label in pairs), criterion, skipped)

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(
            "ranking",
            data=recipe_of_rows(self[0]._fitted.rows),
            fits=[(recipe_of_fit(fit._fitted), fit._doubt) for fit in self],
            **self._recipe,
        )

    @property
    def _recipe(self) -> Recipe:
        recipe = {
            "labels": self._labels,
            "criterion": self.criterion,
            "skipped": self.skipped,
        }
        return recipe | ({} if self._unended is True else {"unended": self._unended})

    @overload
    def __getitem__(self, index: int) -> _Fit: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[_Fit, ...]: ...
    def __getitem__(self, index: Any) -> Any:
        return self._fits[index]

    def __len__(self) -> int:
        return len(self._fits)

    @property
    def _whole(self) -> Ranking[_Fit]:
        """This with every candidate fitted."""
        return self

    @property
    def _tried(self) -> int:
        """The number of candidates."""
        return len(self) + len(self.skipped)

    @property
    def best(self) -> _Fit | None:
        """The first fit that is not degenerate, or None if all are."""
        return next((fit for fit in self if not fit.artefact), None)

    @cached_property
    def _weights(self) -> dict[int, float]:
        """The weight of each plausible fit by its place, the leader first."""
        fits = [fit._fitted for fit in self]
        weights = plausible_weights(fits, [not fit.artefact for fit in self])
        if len(fits) == 1 or all(fitted.plan.seeks_maximum for fitted in fits):
            return weights
        # The bounds are the likelihood's, so a family is as plausible as its maximum is.
        order = sorted(range(len(fits)), key=lambda place: fits[place].maximum.bic)
        maxima = [fits[place].maximum for place in order]
        found = plausible_weights(maxima, [not own.verdict.artefact for own in maxima])
        leader = {next(iter(weights)): 1.0}
        return leader | {order[place]: own for place, own in found.items()} | leader

    @property
    def plausible(self) -> tuple[_Fit, ...]:
        """The fits that the data do not rule out, on which the bounds rest."""
        return tuple(self[place] for place in self._weights)

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What weakens the choice of a family, each a `Note`."""
        return self._family_notes

    @property
    def _family_notes(self) -> tuple[Note, ...]:
        leader = self.plausible[0]
        notes = weight_cautions(leader._fitted)
        if self.best is None and leader._fitted.verdict.unseen:
            notes.append(Note("truncation_ridge"))
        elif self.best is None:
            notes.append(Note("all_artefacts"))
        place = degenerate_leader([fit._fitted for fit in self], leader._fitted)
        if place is not None and self.best is not None:
            ahead, lead = self[place], leader.bic - self[place].bic
            cure = (
                Note("truncation_ridge")
                if ahead._fitted.verdict.unseen
                else hard_edge(ahead._fitted)
            )
            facts = {"family": ahead.name, "lead": lead, "leader": leader.name}
            facts |= {"title": ahead._title, "leader_title": leader._title}
            notes.append(Note("artefact_leads", cure=cure, **facts))
        return tuple(notes)

    @cached_property
    def _life(self) -> Choice:
        return self._choice

    @cached_property
    def _assumed_life(self) -> Choice:
        """The same, where the candidates were no choice that the user left open."""
        return replace(self._life, is_chosen=False)

    @property
    def _choice(self) -> Choice:
        fits, is_chosen = self.plausible, self._tried > 1
        shares = special.softmax([-fit.bic / 2 for fit in fits]).tolist()
        weights = [*self._weights.values()]
        return Choice(
            [fit._life for fit in fits], weights, self.notes, is_chosen, shares
        )

    @property
    def _running_fleet(self) -> Fleet:
        return Fleet.running(self[0]._fitted.rows, self._unended, self._regression)

    @property
    def _name(self) -> str:
        """What a table of groups calls the model."""
        return self.plausible[0]._title

    @property
    def _allowance(self) -> str:
        """What a report's last line says of the model."""
        titles = [fit._title for fit in self.plausible]
        if len(titles) > _MOST_NAMED:
            return f"allowing for the choice among {len(titles)} plausible models"
        if len(titles) > 1:
            return f"allowing for the choice among the {in_words(titles)} models"
        only = ", the only plausible one" * (len(self) > 1)
        return f"assuming the {titles[0]} model{only}"

    @property
    def _premise(self) -> str:
        """What must be so for the safe life to hold."""
        family = "one of the plausible" if len(self) > 1 else f"the {self[0]._title}"
        return (
            f"{family} {'models' if len(self) > 1 else 'model'} holds in the lower tail"
        )

    def _b_life(self, fit: Estimated, p: float = 0.1) -> float:
        return float(fit._fitted.dist.ppf(p, *fit._fitted.params))

    def _excesses(self) -> list[float]:
        reference = score(self.best or self[0], self.criterion)
        scores = (score(fit, self.criterion) for fit in self)
        return [0.0 if value == reference else value - reference for value in scores]

    def _record(self) -> dict[str, Any]:
        return {
            "criterion": self.criterion,
            "best": None if self.best is None else self.best.name,
            "plausible": [fit.name for fit in self.plausible],
            "fits": [fit._record() for fit in self],
            "b10": [json_number(self._b_life(fit)) for fit in self],
            "skipped": dict(self.skipped),
            "notes": list(self.notes),
            "codes": codes(self.notes),
        }

    def to_frame(self) -> Any:
        """Return the ranking as a table. It needs the ``pandas`` extra.

        Returns
        -------
        pandas.DataFrame
            A row for each fit, in order and labelled as when printed. The columns are the
            keys of each fit's ``to_dict``, whether it is ``best`` or ``plausible``, and its
            ``b10`` life, which is nan for a regression. Candidates in `skipped` have no row.

        See Also
        --------
        scipy_bs.FitResult.to_frame : the parameters of one fit

        Examples
        --------
        >>> import scipy_bs as sb
        >>> ranking = sb.compare(sb.datasets.load("psi31"), [sb.bs_cauchy, sb.bs])
        >>> ranking.to_frame()[["best", "plausible"]]
                    best  plausible
        family
        bs          True       True
        bs_cauchy  False      False
        """
        records = [
            worded(fit._record())
            | {
                "aicc": fit.aicc,  # inf, where JSON has None
                "best": fit is self.best,
                "plausible": place in self._weights,
                "b10": self._b_life(fit),
            }
            for place, fit in enumerate(self)
        ]
        return data_frame(records, self._labels, "family")

    @documented
    def plot(
        self, ax: Any = None, *, kind: Literal["criterion", "probability"] = "criterion"
    ) -> Any:
        """Draw the ranking with Matplotlib.

        Parameters
        ----------
        %(ax)s
        kind : {"criterion", "probability"}, default "criterion"
            How far each fit is behind the best, or the plausible fits on one probability plot.

        Returns
        -------
        matplotlib.axes.Axes

        See Also
        --------
        scipy_bs.FitResult.plot : one fit in detail

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.compare(sb.datasets.load("psi31"), [sb.bs]).plot().get_xlabel()
        'BIC above the best'
        """
        if isinstance(ax, str):  # the kind first, as `FitResult.plot` takes it
            ax, kind = None, ax
        if choose(kind, "kind", ("criterion", "probability")) == "probability":
            labels = [self._labels[place] for place in self._weights]
            return plot_plausible([fit._fitted for fit in self.plausible], labels, ax)
        way = "below" if self.criterion == "loglik" else "above"
        title = f"{CRITERIA[self.criterion]} {way} the best"
        artefacts = [fit.artefact for fit in self]
        return plot_criteria(self._labels, self._excesses(), artefacts, title, ax)

    def _remark(self, place: int) -> str:
        fit, remarks = self[place], []
        if fit.artefact:
            remarks.append("degenerate")
        if place in self._weights and (not fit.artefact or fit._fitted.verdict.unseen):
            remarks.append("best" if fit is self.best else "plausible")
        if fit._doubt:
            code = getattr(fit._doubt, "code", "")
            remarks.append(_UNSUPPORTED.get(code, "too few failures"))
        if fit.at_limit:
            remarks.append(f"{', '.join(fit.at_limit)} at boundary")
        return "; ".join(remarks)

    def _footnotes(self) -> list[str]:
        degenerate = (
            "Fits marked degenerate are not used: a parameter is at a boundary or is not "
            "identifiable, or too few failures support it."
        )
        skipped: dict[str, list[str]] = {}
        for label, reason in self.skipped.items():
            skipped.setdefault(reason, []).append(label)
        return [degenerate] * any(fit.artefact for fit in self) + [
            say("Skipped {names}: {why}", names=", ".join(names), why=why)
            for why, names in skipped.items()
        ]

    def _listing(self) -> Listing:
        name = CRITERIA[self.criterion]
        shown = "loglik", "aicc" if self.criterion == "aicc" else "aic", "bic"
        gap = "best - loglik" if self.criterion == "loglik" else f"{name} - best"
        cells = [["family", "free", *(CRITERIA[key] for key in shown), gap, "B10", ""]]
        for place, (fit, excess) in enumerate(zip(self, self._excesses(), strict=True)):
            scores = (
                f"{own:.2f}" for own in (*(getattr(fit, k) for k in shown), excess)
            )
            rest = figure(self._b_life(fit)), self._remark(place)
            cells.append([self._labels[place], str(len(fit.free)), *scores, *rest])
        if np.isnan(self._b_life(self[0])):
            cells = [[*row[:-2], row[-1]] for row in cells]
        title, words = (
            f"Ranking by {name}, n = {self[0].n:.10g}",
            (0, len(cells[0]) - 1),
        )
        return Listing(title, cells, self._footnotes(), words).with_notes(self.notes)

    def __repr__(self) -> str:
        return self._listing().text()

    def _repr_html_(self) -> str:
        return self._listing().html()


@builds("ranking")
def _restored(
    data: Recipe,
    fits: list[tuple[Recipe, str]],
    labels: tuple[str, ...],
    criterion: str,
    skipped: dict[str, str],
    unended: Any = True,
) -> Ranking:
    rows = as_rows(from_recipe(**data))
    results = tuple(FitResult(fit_from_recipe(fit, rows), doubt) for fit, doubt in fits)
    return Ranking(results, labels, criterion, skipped, unended)
