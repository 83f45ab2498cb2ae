"""A fitted regression, seen from one level of its covariates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.stats import FitError

from .._data.life_data import Rows
from .._distributions.fitting import fit_one
from .._estimators.estimate import report, shifted, shortcut_for
from .._estimators.verdict import Verdict, judge
from .._families.names import title_of
from .._fitted.fitted import Fitted
from .._likelihood.likelihood import Likelihood, likelihood_at
from .._likelihood.plan import Plan
from .._likelihood.screening import screen_values
from .._notes.note import Note
from .._notes.text import figure
from .._optimize.points import DOMINATED, PEAK, RIDGE, Points
from .._progress import watched
from .._search.global_search import find_maxima
from .._special.logmath import Array, quiet
from .covariates import Columns, describe
from .levels import relation_of, stresses
from .limit_findings import limit_verdict
from .model import RegressionModel, Specification
from .screening import check_family, check_identified, check_stepped, check_timed

# Of the quartiles of a row, as a share of the spread of all lives.
_LEAST_SPREAD = 1e-8
# Beyond so many rows, the general likelihood is the faster, since it works in blocks.
_LEAN_ROWS = 20_000
# With a fatigue limit or steps, maxima so far below the best are kept for the bounds.
_RIVALS = 5
# Twice the gain over the power law that chance gives a limit in one test of twenty.
_SHOWS_LIMIT = 2.71


def scipy_params(
    likelihood: Likelihood, x: Array, owner: Array, features: Array | None
) -> Any:
    """Return ``(*shapes, loc, scale)``, with a row a point and a column a level."""
    plan, values = likelihood.plan, likelihood.values(x, owner)
    values = likelihood.at_features(values, features)
    frame = likelihood.sample.frame.take(owner[:1])
    params = {name: values[name] for name in plan.family.names if name in values}
    if plan.family.positive:
        params |= {"loc": frame.origin, "scale": frame.centre * np.exp(values["scale"])}
    else:
        params |= {
            "loc": frame.backward(values["loc"]),
            "scale": frame.centre * values["scale"],
        }
    return np.broadcast_arrays(*(params[name] for name in plan.family.names))


def _by_shortcut(model: RegressionModel) -> Points | None:
    """Return the maximum, if the family's shortcut finds one that can have no rival."""
    likelihood = model.likelihood
    rows = model.asked.rows
    sample = model.likelihood.sample
    shortcut, design = shortcut_for(model.plan, rows), sample.design
    if not (shortcut and design and design.is_linear) or model.asked.fixed:
        return None
    if rows.lower.size > _LEAN_ROWS:
        return None
    if (
        found := shortcut.regression(shifted(rows, model.origin), design.features)
    ) is None:
        return None
    (shapes, coefficients, loglik), owner = found, np.zeros(1, int)
    coefficients[-1] -= np.log(sample.frame.centre[0, 0])
    values = dict(zip(likelihood.names, (*shapes, *coefficients), strict=True))
    best = likelihood.points(likelihood.coordinates(values, owner), owner)
    best.value[:], best.status[:] = loglik - sample.jacobian, PEAK
    return (
        best
        if np.isfinite(loglik) and likelihood.model.is_log_concave(*shapes)
        else None
    )


def _has_collapsed(model: RegressionModel, best: Points) -> bool:
    """Whether the spread of some row has shrunk to rounding error."""
    likelihood, own = model.likelihood, model.unit_plan.family.model
    design, values = likelihood.sample.design, likelihood.values(best.x, best.owner)
    if design is not None and design.spread:
        values = likelihood.at_features(values, design.features)
    shapes = [values[shape.name] for shape in own.shapes]
    low, high = (own.quantile(0.25, upper, *shapes) for upper in (False, True))
    return bool(np.min(high - low) < _LEAST_SPREAD * likelihood.sample.unit[0])


@dataclass(frozen=True, eq=False)
class _Pooled(Fitted):
    """The rows of a regression, moved to their equivalent ages at one level."""

    asked: Specification

    @property
    def title(self) -> str:
        return title_of(self.asked.dist)

    def in_the_data(self, row: int) -> tuple[float, str]:
        age, moved = self.asked.rows.upper[0, row], self.rows.upper[0, row]
        level = describe(self.asked.columns, row)
        like = "" if np.isclose(age, moved) else f", equivalent to {figure(moved)} here"
        return float(age), level and f" at {level}{like}"


@dataclass(frozen=True, eq=False)
class Regressed(Fitted):
    """Its `params` are those at `level`: by default, at the covariates' means.

    With a limit that varies by unit, the default is the model's harshest stress.
    """

    model: RegressionModel
    x: Array
    remarks: tuple[Note, ...] = ()
    # The features of one level as a column, or of one for each point of a question.
    level: Array | None = None

    @classmethod
    @watched("Fitting")
    @quiet
    def of(cls, asked: Specification) -> "Regressed":
        has_terms = bool(asked.columns)
        check_family(asked.dist.name, asked.plan, has_terms)
        if failures := screen_values(asked.plan, asked.rows):
            raise failures[0]
        check_timed(asked)
        check_stepped(asked)
        model = RegressionModel(asked)
        if not model.free:
            raise ValueError("All parameters fixed. There is nothing to optimize.")
        likelihood = model.likelihood
        if likelihood.sample.design is None:
            plan, estimates = fit_one(asked.dist, model.plan, asked.rows)
            x = likelihood_at(plan, asked.rows, estimates.params[0])[1].x
            return cls(asked.dist, model.plan, asked.rows, estimates, model, x)
        remarks = check_identified(model)
        if not model.has_rivals:
            best = _by_shortcut(model) or find_maxima(likelihood).best()
            return cls.at_point(model, best, remarks)
        maxima = find_maxima(likelihood, _RIVALS)
        fitted = cls.at_point(model, maxima.best(), remarks)
        fitted._searches[_RIVALS] = maxima
        return fitted

    @classmethod
    def at_point(
        cls, model: RegressionModel, best: Points, remarks: Sequence[Note]
    ) -> "Regressed":
        asked = model.asked
        estimates = report(model.likelihood, asked.rows, best)
        if _has_collapsed(model, best):
            cause = "The relation passes through every failure"
            if asked.spread is not None:
                cause += " of some level"
            elif asked.plan.family.model.collapse(asked.plan.fixed).tail_index < np.inf:
                cause = "The relation can pass through too many failures for so heavy a tail"
            raise FitError(
                f"{cause}, so the likelihood has no maximum. Use more units or fewer terms."
            )
        if estimates.failures:
            raise estimates.failures[0]
        if model.limit is not None and model.limit.driven:  # the means may never fail
            params = scipy_params(model.likelihood, best.x, best.owner, model.harshest)
            estimates = estimates._replace(params=np.hstack(params))
        rows = model.equivalent_rows(best.x)
        return cls(
            model.dist, model.plan, rows, estimates, model, best.x, tuple(remarks)
        )

    @quiet
    def at_level(self, features: Array) -> "Regressed":
        params = scipy_params(self.model.likelihood, self.x, np.zeros(1, int), features)
        seen = self.with_params(np.hstack([own[:, :1] for own in params]), features)
        if seen.never_fails:
            seen.params[-1] = np.inf
        return seen

    def with_params(self, params: Array, level: Array | None = None) -> "Regressed":
        """Return the same fit, seen from where life has this row of parameters."""
        seen = replace(
            self, estimates=self.estimates._replace(params=params), level=level
        )
        # These hold at every level.
        for name in "verdict", "expansion", "_searches", "shared":
            vars(seen)[name] = getattr(self, name)
        return seen

    def at(self, levels: Mapping[str, Array]) -> "Regressed":
        if not levels:
            return self
        size = len(next(iter(levels.values())))
        return self.at_level(self.model.features(dict(levels), size))

    @property
    def as_tested(self) -> Rows:
        return self.model.asked.rows

    @property
    def design(self) -> Any:
        return self.model.likelihood.sample.design

    @property
    def title(self) -> str:
        return title_of(self.model.asked.dist)

    @property
    def is_two_way(self) -> bool:
        return False

    @property
    def has_limit(self) -> bool:
        return self.model.limit is not None

    @property
    def unit_plan(self) -> Plan:
        return self.model.unit_plan

    @property
    def size(self) -> int:
        return len(self.model.free)

    @cached_property
    @quiet
    def surface(self) -> tuple[Likelihood, Points]:
        likelihood, owner = self.model.likelihood, np.zeros(1, int)
        if (design := self.design) is not None:
            is_sole = likelihood.is_sole_maximum(self.x)
            if self.model.has_rivals:
                rivals = self.maxima_within(_RIVALS)
                behind = rivals.deficits()[rivals.status != DOMINATED]
                is_sole = not ((behind > 1e-4) & (behind < _RIVALS)).any()
            design = replace(design, level=self.level, unimodal=is_sole)
            likelihood = likelihood.on(replace(likelihood.sample, design=design))
        value = likelihood.value(self.x, owner)
        return likelihood, likelihood.points(self.x, owner)._replace(
            x=self.x, value=value
        )

    def maxima_within(self, margin: int) -> Points:
        margin = max(margin, _RIVALS) if self.model.has_rivals else margin
        if margin not in self._searches:
            self._searches[margin] = find_maxima(self.model.likelihood, margin)
        return self._searches[margin]

    @property
    def relation(self) -> str | None:
        """That of the stress with a fatigue limit, or else of the first."""
        asked = self.model.asked
        names = [asked.terms.limited] if asked.terms.limited else stresses(asked)
        return relation_of(asked, names[0]) if names else None

    @cached_property
    def lacks_its_limit(self) -> bool:
        """Whether it estimates a fatigue limit, and does about as well with none."""
        asked, limit = self.model.asked, self.model.limit
        if limit is None or limit.name not in self.model.free:
            return False
        fixed = {n: v for n, v in asked.fixed.items() if n not in limit.names}
        if limit.names[0] in asked.fixed:
            fixed[f"log({asked.terms.limited})"] = asked.fixed[limit.names[0]]
        try:
            power_law = Regressed.of(replace(asked.with_relation("log"), fixed=fixed))
        except (FitError, ValueError):
            return False
        return 2 * (self.loglik - power_law.loglik) < _SHOWS_LIMIT

    @property
    def unshown_feature(self) -> Note | None:
        is_unshown = self.model.asked.is_chosen and self.lacks_its_limit
        return Note("limit_not_shown") if is_unshown else None

    @cached_property
    @quiet
    def public(self) -> dict[str, float]:
        """The coefficients and the shapes."""
        jets = self.model.public(self.model.likelihood.values(self.x, np.zeros(1, int)))
        exact = {**self.plan.fixed, **self.model.asked.fixed}
        shapes = {p.name for p in self.model.shapes} | set(self.model.asked.fixed)
        return {
            name: float(
                exact[name]
                if name in shapes and name in exact
                else np.ravel(jet.value)[0]
            )
            for name, jet in jets.items()
        }

    @cached_property
    def verdict(self) -> Verdict:
        own, estimates = limit_verdict(self.model, self.x, self.public), self.estimates
        if own.at_limit and estimates.status[0] == RIDGE:  # that edge explains it
            estimates = estimates._replace(status=np.array([PEAK]))
        found = judge(self.plan, self.rows, estimates, lambda: self.surface)
        return Verdict(
            (*self.remarks, *found.notes, *own.notes),
            (*found.at_limit, *own.at_limit),
            found.artefact or own.artefact,
            found.unseen,
        )

    @cached_property
    @quiet
    def asked_params(self) -> Any:
        if self.level is None or self.level.shape[1] == 1:
            return self.params
        *params, scale = (
            own[0]
            for own in scipy_params(
                self.model.likelihood, self.x, np.zeros(1, int), self.level
            )
        )
        return [*params, np.where(self._is_below_limit, np.inf, scale)]

    @cached_property
    @quiet
    def row_params(self) -> Any:
        features = self.model.row_features
        return scipy_params(self.model.likelihood, self.x, np.zeros(1, int), features)

    @property
    def stress(self) -> float:
        """The level of the stress that has a fatigue limit, or inf if there is none."""
        limit = self.model.limit
        return (
            np.inf
            if limit is None or self.level is None
            else self.level[limit.column, 0]
        )

    @property
    def _is_below_limit(self) -> Array:
        """Whether each level is at or below a limit that all units share."""
        if self.level is None or (limit := self.model.limit) is None or limit.driven:
            return np.zeros(1, bool)
        return self.level[limit.column] <= self.public[limit.name]

    @property
    def never_fails(self) -> bool:
        return bool(self._is_below_limit[0])

    @quiet
    def check_range(self, levels: Columns) -> None:
        """Refuse a level at which life is too long or too short for a float."""
        seen = self.at(levels)
        scale = seen.asked_params[-1]
        is_beyond = ~((scale > 1e-300) & (scale < 1e300) | seen._is_below_limit)
        if self.family.positive and is_beyond.any():
            raise ValueError(
                f"At {describe(levels, is_beyond.argmax())}, the fitted life is beyond the "
                "range of floats. Give the level in the unit of the data."
            )

    @property
    def may_be_spared(self) -> bool:
        limit = self.model.limit
        if limit is None or self.public[limit.names[0]] >= 0:
            return False
        return self.stress < (np.inf if limit.driven else limit.lowest)

    @property
    def is_near_limit(self) -> bool:
        if (limit := self.model.limit) is None or not self.may_be_spared:
            return False
        spared = self.design.features[limit.column][self.rows.upper[0] == np.inf]
        return self.stress <= np.max(spared, initial=limit.lowest)

    @cached_property
    @quiet
    def pooled(self) -> Fitted:
        family, rows, own = self.family, self.rows, self.row_params
        if self.is_near_limit:  # no time there need match a row's
            return self.at_level(self.model.harshest).pooled

        def moved(t: Array) -> Array:
            z = family.standardise(t, own)
            if self.design is not None and self.design.varied:
                hazard = -family.model.log_tail(z, True, *family.model_shapes(own))
                equal = family.model.at_hazard(
                    hazard, *family.model_shapes(self.params)
                )
                z = np.where(np.isfinite(z + equal), equal, z)
            return family.restore(z, self.params)

        lower = moved(rows.lower)
        entry, until = (t if t is None else moved(t) for t in (rows.entry, rows.until))
        upper = moved(rows.upper) if rows.censored else lower
        moved_rows = Rows(lower, upper, rows.weights, entry, until)
        return _Pooled(
            self.dist, self.plan, moved_rows, self.estimates, self.model.asked
        )
