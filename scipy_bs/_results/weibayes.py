"""The model of a report on a test in which nothing failed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.stats import FitError

from .._annotations import Covariates
from .._bounds.fleet import Fleet
from .._data.life_data import Rows, from_recipe, own_rows, recipe_of_rows
from .._distributions.arguments import read_plan
from .._distributions.recipes import by_reference
from .._families.from_scipy import family_of
from .._families.names import title_of
from .._life.choice import Choice
from .._life.no_failure import NoFailure
from .._life.seen_failures import Observed
from .._notes.note import Note
from .._notes.text import listed, say
from .._regression.covariates import Columns
from .._regression.model import Specification
from .._saved import Recipe, builds, reduced
from .._special.logmath import Real
from .comparison import without_coefficients
from .life_at import CombinedLifeAt
from .life_under import UnderLoads
from .ranking import Ranking
from .recipes import covariates_from_recipe, recipe_of_data
from .tables import Listing


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Weibayes(Ranking[Any], UnderLoads):
    """A ranking with no fits, whose bounds come from families of known shape."""

    _rows: Rows
    # Each is a distribution and the keywords that hold its shapes and any slopes.
    _candidates: tuple[tuple[Any, dict[str, Any]], ...]
    _asked: Specification | None

    @classmethod
    def of(cls, rows: Rows, candidates: Any, asked: Specification | None) -> Weibayes:
        pairs = tuple((dist, dict(kwds)) for dist, kwds in candidates)
        skipped = {dist.name: "No failure was observed." for dist, _ in pairs}
        model = cls((), (), "bic", skipped, _rows=rows, _candidates=pairs, _asked=asked)
        model._life  # noqa: B018 (it refuses a shape or a slope that is not known)
        return model

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(
            "weibayes",
            data=recipe_of_rows(self._rows),
            candidates=[(by_reference(dist), kwds) for dist, kwds in self._candidates],
            regression=self._asked and recipe_of_data(self._asked),
        )

    def _known(self, dist: Any, kwds: dict[str, Any]) -> NoFailure:
        plan = read_plan(family_of(dist), (), without_coefficients((dist, kwds))[1])
        if (asked := self._asked) is None:
            return NoFailure(plan, self._rows)
        slopes, tested = kwds.get("fixed", {}), asked.terms(asked.columns)
        if asked.terms.limited or tested.keys() != slopes.keys():
            cause = (
                "No failure was observed, so the data say nothing of the effect of stress. "
                "{cure}Besides the shape, hold the value of {names} with {fixed=|--fix}."
            )
            cure = "Use a relation with no fatigue limit. " * bool(asked.terms.limited)
            names = listed([*map(repr, tested)]) or "its slope"
            raise FitError(say(cause, cure=cure, names=names))

        def log_scale(levels: Columns) -> Real:
            terms = asked.terms(levels) if levels else tested
            return sum(b * (terms[n] - np.mean(tested[n])) for n, b in slopes.items())

        return NoFailure(plan, self._rows, log_scale, asked.columns)

    @cached_property
    def _life(self) -> Choice:
        models = [self._known(*candidate) for candidate in self._candidates]
        return Choice(models, [1.0] * len(models), (), len(models) > 1)

    @cached_property
    def _weights(self) -> dict[int, float]:
        return {}

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """There is no choice of family to weaken."""
        return ()

    @property
    def _regression(self) -> Specification | None:
        return self._asked

    @property
    def _observed(self) -> Observed:
        return Observed(self._rows, self._asked.columns if self._asked else {})

    @property
    def _running_fleet(self) -> Fleet:
        return Fleet.running(self._rows, True, self._asked)

    def at(self, levels: Covariates) -> CombinedLifeAt:
        """Return the life at some levels, by the slopes that were given."""
        return CombinedLifeAt(self, levels)

    @property
    def _name(self) -> str:
        return " or ".join(title_of(dist) for dist, _ in self._candidates)

    @property
    def _allowance(self) -> str:
        return f"from a test with no failure, assuming the {self._name} model"

    @property
    def _premise(self) -> str:
        return f"the {self._name} model holds, with the shape that was given"

    def _listing(self) -> Listing:
        sentence = (
            "Nothing failed, so no model can be fitted. With the shape known, the data still "
            "give a lower bound on the scale (Weibayes)."
        )
        return Listing(f"No failures: {self._name}, of known shape", [], [sentence])


@builds("weibayes")
def _restored(data: Recipe, candidates: Any, regression: Recipe | None) -> Weibayes:
    rows = own_rows(from_recipe(**data))
    return Weibayes.of(rows, candidates, covariates_from_recipe(regression))
