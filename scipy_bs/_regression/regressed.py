"""A fitted regression, seen from one level of its covariates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.stats import FitError

from .._data.life_data import Rows
from .._distributions.fitting import fit_one
from .._estimators.estimate import report, shifted, shortcut_for
from .._estimators.verdict import Verdict, edge_note, judge
from .._fitted.fitted import Fitted
from .._likelihood.likelihood import Likelihood, likelihood_at
from .._likelihood.screening import screen_values
from .._notes.note import Note
from .._optimize.points import PEAK, Points
from .._search.global_search import find_maxima
from .._special.logmath import Array, quiet
from .covariates import Columns
from .model import RegressionModel, Specification
from .screening import check_family, check_identified

# Of the quartiles of a row, as a share of the spread of all lives.
_LEAST_SPREAD = 1e-8
# Beyond so many rows, the general likelihood is the faster, since it works in blocks.
_LEAN_ROWS = 20_000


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


def _has_collapsed(likelihood: Likelihood, best: Points) -> bool:
    """Whether the spread of some row has shrunk to rounding error."""
    design, values = likelihood.sample.design, likelihood.values(best.x, best.owner)
    if design is not None and design.spread:
        values = likelihood.at_features(values, design.features)
    low, high = (
        likelihood.model.quantile(0.25, upper, *likelihood.shapes(values))
        for upper in (False, True)
    )
    return bool(np.min(high - low) < _LEAST_SPREAD * likelihood.sample.unit[0])


@dataclass(frozen=True, eq=False)
class Regressed(Fitted):
    """Its `params` are those at `level`: by default, at the covariates' means."""

    model: RegressionModel
    x: Array
    remarks: tuple[Note, ...] = ()
    # The features of one level, as a column.
    level: Array | None = None

    @classmethod
    @quiet
    def of(cls, asked: Specification) -> "Regressed":
        has_terms = bool(asked.columns)
        check_family(asked.dist.name, asked.plan, has_terms)
        if failures := screen_values(asked.plan, asked.rows):
            raise failures[0]
        model = RegressionModel(asked)
        if not model.free:
            raise ValueError("All parameters fixed. There is nothing to optimize.")
        likelihood = model.likelihood
        if likelihood.sample.design is None:
            plan, estimates = fit_one(asked.dist, model.plan, asked.rows)
            x = likelihood_at(plan, asked.rows, estimates.params[0])[1].x
            return cls(asked.dist, model.plan, asked.rows, estimates, model, x)
        remarks = check_identified(model)
        best = _by_shortcut(model) or find_maxima(likelihood).best()
        return cls.at_point(model, best, remarks)

    @classmethod
    def at_point(
        cls, model: RegressionModel, best: Points, remarks: Sequence[Note]
    ) -> "Regressed":
        asked = model.asked
        estimates = report(model.likelihood, asked.rows, best)
        if _has_collapsed(model.likelihood, best):
            cause = "The relation passes through every failure"
            if asked.spread is not None:
                cause += " of some level"
            elif model.likelihood.model.collapse(model.plan.fixed).tail_index < np.inf:
                cause = "The relation can pass through too many failures for so heavy a tail"
            raise FitError(
                f"{cause}, so the likelihood has no maximum. Use more units or fewer terms."
            )
        if estimates.failures:
            raise estimates.failures[0]
        return cls(
            asked.dist, model.plan, asked.rows, estimates, model, best.x, tuple(remarks)
        )

    @quiet
    def at_level(self, features: Array) -> "Regressed":
        params = scipy_params(self.model.likelihood, self.x, np.zeros(1, int), features)
        estimates = self.estimates._replace(params=np.hstack(params))
        seen = replace(self, estimates=estimates, level=features)
        for name in "verdict", "expansion", "_searches":  # these hold at every level
            vars(seen)[name] = getattr(self, name)
        return seen

    @property
    def design(self) -> Any:
        return self.model.likelihood.sample.design

    @property
    def size(self) -> int:
        return len(self.model.free)

    @cached_property
    @quiet
    def surface(self) -> tuple[Likelihood, Points]:
        likelihood, owner = self.model.likelihood, np.zeros(1, int)
        if (design := self.design) is not None:
            is_sole = likelihood.is_sole_maximum(self.x)
            design = replace(design, level=self.level, unimodal=is_sole)
            likelihood = likelihood.on(replace(likelihood.sample, design=design))
        value = likelihood.value(self.x, owner)
        return likelihood, likelihood.points(self.x, owner)._replace(
            x=self.x, value=value
        )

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
        notes, at_limit, artefact, *rest = judge(
            self.plan, self.rows, self.estimates, lambda: self.surface
        )
        likelihood, limit = self.model.likelihood, self.model.limit
        if limit is not None and limit.name in likelihood.names:
            j = likelihood.names.index(limit.name)
            ends = likelihood.low[0, j], likelihood.high[0, j]
            for edge, end in zip(likelihood.parameters[j].limits, ends, strict=True):
                if abs(self.x[0, j] - end) < 1e-9:
                    at_limit = (*at_limit, limit.name)
                    artefact = artefact or not edge.proper
                    notes += (edge_note(limit.name, edge),)
        if limit is not None and self.public[self.model.limit_names[0]] > 0:
            artefact = True
            notes += (Note("rising_limit"),)
        return Verdict((*self.remarks, *notes), at_limit, artefact, *rest)

    @cached_property
    @quiet
    def row_params(self) -> Any:
        features = None if self.design is None else self.design.features
        return scipy_params(self.model.likelihood, self.x, np.zeros(1, int), features)

    @property
    def never_fails(self) -> bool:
        """Whether the level is at or below the fatigue limit."""
        limit = self.model.limit
        if limit is None or self.level is None:
            return False
        return self.level[limit.column, 0] <= self.public[limit.name]

    @cached_property
    @quiet
    def pooled(self) -> Fitted:
        family, rows, own = self.family, self.rows, self.row_params

        def moved(t: Array) -> Array:
            z = family.standardise(t, own)
            if self.model.spread is not None:
                hazard = -family.model.log_tail(z, True, *family.model_shapes(own))
                equal = family.model.at_hazard(
                    hazard, *family.model_shapes(self.params)
                )
                z = np.where(np.isfinite(z), equal, z)
            return family.restore(z, self.params)

        lower = moved(rows.lower)
        entry, until = (t if t is None else moved(t) for t in (rows.entry, rows.until))
        upper = moved(rows.upper) if rows.censored else lower
        return Fitted(
            self.dist,
            self.plan,
            Rows(lower, upper, rows.weights, entry, until),
            self.estimates,
        )


def at_levels(
    fits: Sequence[Regressed], levels: Columns, size: int
) -> list[list[Regressed]]:
    """Return, for each of `size` levels, every fit as seen from there."""
    features = [fitted.model.features(levels, size) for fitted in fits]
    return [
        [f.at_level(own[:, [i]]) for f, own in zip(fits, features, strict=True)]
        for i in range(size)
    ]
