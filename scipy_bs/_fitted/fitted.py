"""A fit together with its data: what all inference starts from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._data.life_data import Rows
from .._distributions.fitting import fit_one
from .._estimators.estimate import Estimates
from .._estimators.verdict import Verdict, judge
from .._families.names import title_of
from .._likelihood.likelihood import Likelihood, likelihood_at
from .._likelihood.plan import Family, Plan
from .._likelihood.sample import NARROW, row_bounds
from .._models.two_way.pair import TwoWayForm
from .._notes.note import Note
from .._optimize.points import PEAK, RIDGE, Points
from .._search.global_search import find_maxima
from .._special.logmath import Array, quiet


def check_level(level: float, name: str = "level") -> None:
    if np.ndim(level) or not 0 < level < 1:
        raise ValueError(f"{name} must lie between 0 and 1, as in 0.95; got {level}.")


def choose(value: Any, name: str, options: Any) -> str:
    """Return the option that `value` names, in any letter case."""
    if str(value).lower() not in options:
        listed = ", ".join(map(repr, options))
        raise ValueError(f"Unknown {name} {value!r}. Use one of {listed}.")
    return str(value).lower()


@dataclass(frozen=True, eq=False)
class Fitted:
    dist: Any
    plan: Plan
    rows: Rows
    estimates: Estimates

    @classmethod
    def run(cls, dist: Any, plan: Plan, rows: Rows) -> "Fitted":
        plan, estimates = fit_one(dist, plan, rows)
        return cls(dist, plan, rows, estimates)

    @property
    def family(self) -> Family:
        return self.plan.family

    @property
    def title(self) -> str:
        """The family's proper name."""
        return title_of(self.dist)

    @property
    def naming(self) -> dict[str, str]:
        """The facts by which a note names the family: in the code, and to a reader."""
        return {"family": self.dist.name, "title": self.title}

    @property
    def is_two_way(self) -> bool:
        return isinstance(self.family.model.form, TwoWayForm)

    @property
    def unit_plan(self) -> Plan:
        """The plan of the family that was asked for, before any fatigue limit."""
        return self.plan

    @property
    def has_limit(self) -> bool:
        """Whether it is a regression with a fatigue limit of any kind."""
        return False

    @property
    def has_scattered_limit(self) -> bool:
        return self.unit_plan is not self.plan

    @property
    def may_be_spared(self) -> bool:
        """Whether a fatigue limit could spare some of the units that are asked about."""
        return False

    @property
    def is_near_limit(self) -> bool:
        """Whether the data show that it does."""
        return False

    @property
    def unshown_feature(self) -> Note | None:
        """Why a ranking should not let a feature that it tried lead, if chance explains it."""
        return None

    def at(self, levels: Mapping[str, Array]) -> "Fitted":
        """Return the fit at one level of any covariates, or at one for each point asked."""
        return self

    @property
    def as_tested(self) -> Rows:
        """The data in the likelihood. After steps, `rows` has equivalent ages instead."""
        return self.rows

    @property
    def params(self) -> Array:
        return self.estimates.params[0]

    @property
    def named(self) -> dict[str, float]:
        return dict(zip(self.family.names, self.params.tolist(), strict=True))

    @property
    def loglik(self) -> float:
        return float(self.estimates.loglik[0])

    @property
    def size(self) -> int:
        """The number of estimated parameters."""
        return len(self.plan.free)

    @cached_property
    def top(self) -> float:
        """The maximum of `surface`."""
        return self.surface[1].value[0]

    @cached_property
    def asked_params(self) -> Any:
        """The parameters, with an element for each point of a question if they differ."""
        return self.params

    @cached_property
    def row_params(self) -> Any:
        """The parameters, each as a row that broadcasts against the data."""
        return self.estimates.params.T[:, :, None]

    @cached_property
    def pooled(self) -> "Fitted":
        """A plain fit of the rows' equivalent times, for comparing them with `params`."""
        return self

    @property
    def least_survival(self) -> float:
        """The fitted survival of the unit that has used up most of its life."""
        rows = self.rows
        ages = np.where(rows.upper < np.inf, rows.upper, rows.lower)
        return self.dist.sf(ages, *self.row_params)[rows.counts > 0].min()

    def in_the_data(self, row: int) -> tuple[float, str]:
        """Return a failure's age as the user gave it, and words on its level, if any."""
        return float(self.rows.upper[0, row]), ""

    @property
    def bic(self) -> float:
        return self.size * float(np.log(self.n)) - 2 * self.loglik

    @property
    def converged(self) -> bool:
        return bool(self.estimates.status[0] >= RIDGE)

    @cached_property
    def n(self) -> float:
        return float(self.rows.counts.sum())

    @cached_property
    def failures(self) -> float:
        """The number of units that are known to have failed."""
        return float(self.rows.counts[self.rows.upper < np.inf].sum())

    @cached_property
    def verdict(self) -> Verdict:
        return judge(self.plan, self.rows, self.estimates)

    @cached_property
    def maximum(self) -> "Fitted":
        """The maximum likelihood fit, on which intervals and tests rest."""
        if self.plan.method == "MLE":
            return self
        return self.run(
            self.dist, replace(self.plan, method="MLE", options={}), self.rows
        )

    @cached_property
    def surface(self) -> tuple[Likelihood, Points]:
        with np.errstate(all="ignore"):
            return likelihood_at(self.plan, self.rows, self.params)

    @cached_property
    @quiet
    def expansion(self) -> tuple[Array, Array, Array]:
        """The value, score and Hessian of `surface` at the estimate."""
        likelihood, point = self.surface
        return likelihood.derivatives(point.x, point.owner)

    @cached_property
    def _searches(self) -> dict[int, Points]:
        return {}

    @cached_property
    def shared(self) -> dict[Any, Any]:
        """Costly results, by what made them, that hold at every level of a regression."""
        return {}

    def maxima_within(self, margin: int) -> Points:
        """Return the local maxima so near the best, among other points."""
        margin = min((m for m in self._searches if m >= margin), default=margin)
        if margin not in self._searches:
            self._searches[margin] = find_maxima(self.surface[0], margin)
        return self._searches[margin]

    @property
    def is_plain_peak(self) -> bool:
        """Whether the search ended on a strict maximum, on no edge and with loc fixed."""
        is_peak = self.estimates.status[0] == PEAK and not self.plan.has_threshold
        return bool(is_peak) and not self.verdict.at_limit

    @cached_property
    def kinked(self) -> bool:
        """Whether the likelihood is too kinked in the location to have a curvature."""
        with np.errstate(all="ignore"):
            smooth = self.family.model.is_smooth(*self.family.model_shapes(self.params))
        return not smooth and self.family.location in self.plan.free

    @quiet
    def _moment_limit(self, family: Family) -> float:
        if not family.positive:
            return np.inf
        return float(family.model.strip(*self.params[: len(family.shapes)])[1])

    @property
    def moment_limit(self) -> float:
        """The order from which the fitted lifetime's moments are infinite."""
        return self._moment_limit(self.family)

    @property
    def own_moment_limit(self) -> float:
        """The same, leaving aside any fatigue limit."""
        return self._moment_limit(self.unit_plan.family)

    @quiet
    def by_row(self) -> tuple[Array, Array]:
        """Return the log-likelihood and the score of one unit in each row."""
        likelihood, point = self.surface
        frame, unit = likelihood.sample.frame, likelihood.sample.unit[0]
        _, low, high, _ = bounds = row_bounds(self.as_tested.take(0), frame.take(0))
        design = likelihood.sample.design
        units = likelihood.units_of(bounds, None if design is None else design.features)
        value, score = likelihood.by_unit(point.x, units)
        jacobian = np.log(frame.centre[0]) + (low if frame.positive else 0)
        widths = (self.as_tested.upper - self.as_tested.lower)[0]
        jacobian -= np.log(np.where(widths > 0, widths, 1))
        return value[0] - np.where(high - low <= NARROW * unit, jacobian, 0), score[0]
