"""What a user must know about an estimate, in plain sentences."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._data.life_data import Rows
from .._likelihood.likelihood import Likelihood, likelihood_at
from .._likelihood.plan import Family, Plan
from .._models.parameter import Limit
from .._models.two_way.pair import Pair
from .._notes.note import Note
from .._optimize.points import DOMINATED, RIDGE, Points
from .._optimize.step import FLAT
from .._search.ascent import ascend
from .._special.logmath import Array, quiet
from .division import failures_by_part
from .estimate import Estimates

_EDGES = {
    "loc": Limit(
        "the likelihood has no interior maximum in loc, and keeps rising as loc falls"
    ),
    "scale": Limit("the support ends on the data, or the scale would overflow a float"),
}
_UNBOUNDED_END = Limit(
    "below it, the likelihood is unbounded as the upper end nears the largest value"
)
# A ridge loses less than this of the log-likelihood over such a step in a coordinate.
_LEVEL, _PROBE = 1e-6, 0.5
# A probe that will lose this much need not be followed to its end.
_SLOPING = 0.01
# Truncation is not to blame for a ridge if this share fails before it begins.
_NEARLY_ALL = 0.9


class Verdict(NamedTuple):
    notes: tuple[Note, ...]
    at_limit: tuple[str, ...]
    # Whether the likelihood is owed to something that is no proper model.
    artefact: bool
    # Whether that is only a ridge left by right truncation, on which bounds still hold.
    unseen: bool = False
    # Whether it has units last by a part that the data hardly show, or for ever.
    open_ended: bool = False


def edge_note(estimate: str, limit: Limit) -> Note:
    code = "simpler_limit" if limit.proper else "on_edge"
    return Note(code, estimate=estimate, meaning=limit.meaning)


def _is_rounded(rows: Rows) -> bool:
    """Return whether the exact values have ties, or lie on a lattice."""
    values = np.sort(rows.lower[(rows.lower == rows.upper) & (rows.counts > 0)])
    gaps = np.diff(values)
    if not gaps.size or gaps.min() == 0 or rows.counts.max() > 1:
        return True
    steps = gaps[:1000] / gaps[:1000].min()
    return any(
        np.abs(j * steps - np.round(j * steps)).max() < 1e-6 for j in range(1, 11)
    )


@quiet
def _is_flat_within_limit(likelihood: Likelihood, point: Points) -> bool:
    """Return whether the simpler model at a proper limit has a ridge of its own."""
    # A shape that has such a limit may mean nothing once another is there.
    own = [not any(end.proper for end in p.limits) for p in likelihood.parameters]
    hessian = likelihood.derivatives(point.x, point.owner)[2][0][np.ix_(own, own)]
    bend = np.linalg.eigvalsh(np.nan_to_num(-hessian))
    return bool((np.abs(bend) < FLAT * likelihood.sample.n[0]).any())


@quiet
def _times_that_tell(likelihood: Likelihood, point: Points) -> float:
    """Count the inspections with units expected on both sides: each settles one parameter.

    A search can end on the ridge that too few leave with some curvature, by rounding error.
    """
    sample, values = likelihood.sample, likelihood.values(point.x, point.owner)
    if (
        sample.exact
        or sample.design
        or sample.truncated
        or likelihood.plan.has_threshold
    ):
        return np.inf
    ends = [y for term in sample.terms for y in (term.y, term.end) if y is not None]
    z = np.unique(np.hstack(ends)) - values[likelihood.location]
    tails = (
        likelihood.model.tail(z, side, *likelihood.shapes(values))
        for side in (False, True)
    )
    return int(np.count_nonzero(sample.n * np.minimum(*tails) > _LEVEL))


@quiet
def _stays_level(likelihood: Likelihood, point: Points) -> bool:
    """Return whether some parameter can be moved far at no cost.

    Right truncation leaves curved ridges, on which a search can end with some curvature.
    So do two parts that together are one.
    """
    own = np.array([not any(e.proper for e in p.limits) for p in likelihood.parameters])
    # A threshold must stay too, or it would run onto the first failure.
    held = (likelihood.edges(point.x)[0] != 0) & ~own
    held |= np.isin(likelihood.names, "loc") & likelihood.plan.has_threshold
    axes = np.eye(own.size)[own & ~held]
    moves = _PROBE * np.vstack([axes, -axes])
    x = point.x + moves
    usable = ((point.low <= x) & (x <= point.high) | (moves == 0)).all(axis=1)
    usable &= (likelihood.feasible(x) == x).all(axis=1)
    if not usable.any():
        return False
    x, held = x[usable], held | (moves[usable] != 0)
    low, high = (np.where(held, x, end) for end in (point.low, point.high))
    starts = Points.start(x, np.zeros(len(x), int), low, high)
    found = ascend(likelihood, starts, least=point.value - _SLOPING)
    return bool(found.value.max() > point.value[0] - _LEVEL)


@quiet
def _hides_many(family: Family, rows: Rows, params: Array) -> bool:
    """Return whether right truncation keeps many of the fit's units off the record."""
    if rows.until is None or (least := rows.until.min()) == np.inf:
        return False
    z = family.standardise(least, params)
    return bool(family.model.tail(z, False, *family.model_shapes(params)) < _NEARLY_ALL)


def _thin_parts(plan: Plan, rows: Rows, params: Array) -> list[Note]:
    """Name a part with no more distinct failures than parameters, as a spike has."""
    if not isinstance(form := plan.family.model.form, Pair):
        return []
    values = dict(zip(plan.family.names, params, strict=True))
    notes, counts = [], failures_by_part(plan.family, rows, params)
    for which, part, count in zip(("first", "second"), form.parts, counts, strict=True):
        if not count > part.failures_needed(values, plan.free):
            code = "thin_part" if count > 0.5 else "unseen_part"
            notes.append(Note(code, which=which, count=float(count)))
    return notes


def judge(
    plan: Plan,
    rows: Rows,
    fit: Estimates,
    surface: Callable[[], tuple[Likelihood, Points]] | None = None,
) -> Verdict:
    """Describe the first estimate of `fit`. A regression gives its own `surface`."""
    family, surface = (
        plan.family,
        surface or quiet(lambda: likelihood_at(plan, rows, fit.params[0])),
    )
    params = dict(zip(family.names, fit.params[0], strict=True))
    limits = {shape.name: shape.limits for shape in family.model.shapes}
    notes, at_limit, artefact = list(plan.notes), [], False
    for name, side in zip(family.names, fit.edges[0], strict=True):
        if side:
            limit = limits[name][int(side > 0)] if name in limits else _EDGES[name]
            at_limit.append(name)
            artefact |= not limit.proper
            notes.append(edge_note(f"{name} = {params[name]:.6g}", limit))
    product = family.model.form.end_exponents if "scale" in plan.free else ()
    if (
        set(product) & set(plan.free)
        and np.prod([params[n] for n in product]) < 1 + 1e-9
    ):
        at_limit += [n for n in product if n in plan.free and n not in at_limit]
        artefact = True
        notes.append(edge_note(f"{' * '.join(product)} = 1", _UNBOUNDED_END))
    is_ridge = (
        fit.status[0] == RIDGE
        and not artefact
        and (not at_limit or _is_flat_within_limit(*surface()))
    )
    if not (is_ridge or artefact or (rows.lower == rows.upper).any()):
        is_ridge = _times_that_tell(*surface()) < len(plan.free) - len(at_limit)
    if isinstance(family.model.form, Pair) and not (is_ridge or at_limit):
        is_ridge = _stays_level(*surface())
    unseen = _hides_many(family, rows, fit.params[0]) and bool(
        is_ridge
        or fit.edges[0, family.names.index(family.location)] > 0
        or (not artefact and _stays_level(*surface()))
    )
    if unseen or is_ridge:
        artefact = True
        notes.append(Note("truncation_ridge" if unseen else "not_identified"))
    if fit.status[0] <= DOMINATED and not unseen:
        artefact = True
        code = "optimiser_stopped" if plan.method == "MM" else "not_converged"
        notes.append(Note("moments_unmatched" if plan.by_moments else code))
    if family.model.has_hole(*family.model_shapes(fit.params[0])) and _is_rounded(rows):
        artefact = True
        notes.append(Note("fits_rounding"))
    thin = _thin_parts(plan, rows, fit.params[0])
    is_spared = family.model.form.spared(*family.model_shapes(fit.params[0])) > 0
    notes, artefact = [*thin, *notes], artefact or bool(thin)
    return Verdict(
        tuple(notes), tuple(at_limit), artefact, unseen, bool(thin or is_spared)
    )
