"""Lives that come in batches: the families within a batch, and the bound for a new one."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.stats import FitError

from .._bounds.batches import Batched
from .._bounds.no_family import unproven
from .._bounds.target import announce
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
        if rows.counts[0, kept & rows.failed[0]].sum() <= count:
            raise FitError(
                say(
                    "No batch has two failures, so the scatter within batches cannot be told "
                    "from that between them. Test for longer; or if each unit is from a batch "
                    "of its own, they are independent: leave out {--batch}."
                )
            )
        life = from_recipe(**recipe_of_rows(rows.take((slice(None), kept))))
        terms = {"batch": "category"} if count > 1 else {}
        ranking = compare(
            life, candidates, covariates={"batch": labels[kept]}, terms=terms, **ranked
        )
        for fitted in ranking._basis.fits:
            if fitted.is_two_way or not fitted.family.positive:
                raise ValueError(
                    "Batches need a family of lifetimes with one way to fail, not "
                    f"{fitted.dist.name}."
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
    def models(self) -> list[Batched]:
        """One for each plausible family, the best first."""
        fits, batches = self.ranking._basis.fits, [*self.parts.values()]
        scales = fits[0].size - len(fits[0].plan.free) + 1
        return [Batched(fitted, batches, fitted.failures - scales) for fitted in fits]

    def safe_life(self, reliability: Any, confidence: float) -> Any:
        """Return the least of the plausible families' bounds, each at its share of the risk."""
        (best, *_), weights, notes = self.ranking._basis
        risks = [(1 - confidence) / weight for weight in weights]
        lives = [
            min(
                model.lower_bound(1 - share, risk)
                for model, risk in zip(self.models, risks, strict=True)
                if risk <= 0.5
            )
            for share in np.ravel(reliability)
        ]
        pooled = Fitted(best.dist, best.plan, self.rows, best.estimates)
        late = [
            n
            for n in extrapolation(pooled, np.array(lives))
            if n.code == "extrapolation"
        ]
        notes = [
            *[Note("two_batches")] * (len(self.parts) == 2),
            *notes,
            *fit_cautions(best),
            *late,
        ]
        notes += unproven(self.rows, reliability, confidence, is_independent=False)
        return announce(
            np.reshape(lives, np.shape(reliability))[()], [*dict.fromkeys(notes)]
        )


@builds("batches")
def _restored(data: Any, labels: list[str], ranking: Ranking) -> Batches:
    return Batches(own_rows(from_recipe(**data)), np.array(labels), ranking)
