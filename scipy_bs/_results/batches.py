"""Lives that come in batches: the families within a batch, and the bound for a new one."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.stats import FitError

from .._bounds.batches import Batched
from .._bounds.family_choice import answer_among
from .._bounds.no_family import unproven
from .._bounds.target import announce, read_target
from .._data.life_data import Rows, from_recipe, own_rows, recipe_of_rows
from .._data.tabular import labels_for
from .._fitted.cautions import extrapolation, fit_cautions
from .._fitted.fitted import Fitted
from .._notes.note import Note
from .._notes.text import say
from .._saved import builds, reduced
from .._special.logmath import Array
from .comparison import compare
from .difference import informative
from .ranking import Ranking


@dataclass(frozen=True, eq=False)
class Batches:
    rows: Rows
    labels: Array
    # Of regressions with a scale for each batch in which some unit failed.
    ranking: Ranking

    @classmethod
    def of(
        cls, data: Any, batch: Any, candidates: Any = None, **ranked: Any
    ) -> "Batches":
        rows = own_rows(data)
        present = rows.counts[0] > 0
        labels = labels_for(data, batch, "batch", present, "Give every unit its batch.")
        rows, labels = rows.take((slice(None), present)), labels[present].astype(str)
        if np.unique(labels).size < 2:
            raise ValueError(
                say(
                    "One batch cannot show how batches differ. Test units from three or more, "
                    "or leave out {--batch} for a bound on this batch alone."
                )
            )
        kept = informative(rows, labels)
        count = np.unique(labels[kept]).size
        cells = np.column_stack([labels, rows.lower[0], rows.upper[0]])
        if len(np.unique(cells[kept & rows.failed[0]], axis=0)) <= count:
            raise FitError(
                say(
                    "No batch has two failures at different times, so the scatter within "
                    "batches cannot be told from that between them. Test for longer; or if "
                    "each unit is from a batch of its own, leave out {--batch}."
                )
            )
        life = from_recipe(**recipe_of_rows(rows.take((slice(None), kept))))
        terms = {"batch": "category"} if count > 1 else {}
        ranking = compare(
            life, candidates, covariates={"batch": labels[kept]}, terms=terms, **ranked
        )
        for fitted in ranking._basis.fits:
            if not fitted.family.positive:
                raise ValueError(
                    f"Batches need a family of lifetimes, not {fitted.dist.name}."
                )
        return cls(rows, labels, ranking)

    def __reduce__(self) -> tuple[Any, ...]:
        parts = {"labels": self.labels.tolist(), "ranking": self.ranking}
        return reduced("batches", data=recipe_of_rows(self.rows), **parts)

    @cached_property
    def parts(self) -> dict[str, Rows]:
        names = dict.fromkeys(self.labels.tolist())
        return {
            name: self.rows.take((slice(None), self.labels == name)) for name in names
        }

    @cached_property
    def _is_located(self) -> Array:
        return np.isin([*self.parts], self.labels[informative(self.rows, self.labels)])

    @cached_property
    def models(self) -> list[Batched]:
        """One for each plausible family, the best first."""
        batches, located = [*self.parts.values()], self._is_located
        return [
            Batched(fitted, batches, fitted.failures - located.sum(), located)
            for fitted in self.ranking._basis.fits
        ]

    def _least_bound(self, p: float, risk: float) -> float:
        """Return the least of the plausible families' bounds, each at its share of the risk."""
        weighted = zip(self.models, self.ranking._basis.weights, strict=True)
        return min(m.lower_bound(p, risk / w) for m, w in weighted if risk / w <= 0.5)

    def safe_life(self, reliability: Any, confidence: float) -> Any:
        (fits, weights, notes), count = self.ranking._basis, self._is_located.sum()
        question, request = read_target(reliability, confidence)
        if count < 2:  # the others may lie any way off, and so may a new one
            return announce(np.zeros(question.shape)[()], [Note("one_failing_batch")])
        lives = np.array([self._least_bound(p, request.risk) for p in question.points])
        if self.rows.censored:
            # Under heavy censoring the integral is too bold, and batches can only cost life.
            pooled = [Fitted.run(f.dist, f.plan, self.rows) for f in fits]
            low = answer_among(pooled, weights, question, request).low
            lives = np.minimum(lives, np.ravel(low))
        best = Fitted(fits[0].dist, fits[0].plan, self.rows, fits[0].estimates)
        notes = [
            *[Note("two_batches")] * int(count == 2),
            *notes,
            *fit_cautions(fits[0]),
            *(n for n in extrapolation(best, lives) if n.code == "extrapolation"),
            *unproven(self.rows, reliability, confidence, lives, is_independent=False),
        ]
        return announce(lives.reshape(question.shape)[()], [*dict.fromkeys(notes)])


@builds("batches")
def _restored(data: Any, labels: list[str], ranking: Ranking) -> Batches:
    return Batches(own_rows(from_recipe(**data)), np.array(labels), ranking)
