"""The families that a report ranks, with the shapes and coefficients that are known."""

from collections.abc import Mapping
from typing import Any

from .._distributions.arguments import read_plan
from .._families.catalogue import (
    REGRESSION_CANDIDATES,
    USUAL_FAMILIES,
    default_candidates,
)
from .._families.from_scipy import family_of
from .._families.names import title_of
from .._models.two_way.pair import TwoWayForm
from .._notes.note import Note, collected, warn
from .._notes.text import listed, say
from .._regression.specification import read_fixed
from .._results.comparison import without_coefficients
from .analysis import Options

Pair = tuple[Any, dict[str, Any]]


def _shapes(dist: Any) -> tuple[str, ...]:
    return family_of(dist).names[:-2]


def _simplest_with(names: list[str]) -> list[Pair]:
    """Return the simplest family that has all these shapes, or else one for each."""
    by_size = sorted(default_candidates(), key=lambda pair: pair[0].numargs)
    if not (known := [n for n in names if any(n in _shapes(d) for d, _ in by_size)]):
        return []
    each = [next(pair for pair in by_size if n in _shapes(pair[0])) for n in known]
    largest = max(each, key=lambda pair: pair[0].numargs)
    return [largest] if set(known) <= set(_shapes(largest[0])) else each


def _with_known_values(asked: Options, has_stress: bool) -> list[Any] | None:
    """Return None for the defaults. A known shape alone names its family, as c does Weibull."""
    if not (fixed := read_fixed(asked.fixed)):
        is_strength = asked.candidates is None and asked.staircase
        return USUAL_FAMILIES if is_strength else asked.candidates
    given = asked.candidates or _simplest_with([*fixed]) or REGRESSION_CANDIDATES
    pairs = [own if isinstance(own, tuple | list) else (own, {}) for own in given]
    shapes = dict.fromkeys(name for dist, _ in pairs for name in _shapes(dist))
    slopes = {name: value for name, value in fixed.items() if name not in shapes}
    if slopes and not has_stress:
        cause = (
            "{fixed=|--fix} names {name!r}, which is no shape of these families. Name one of "
            "{shapes}: the Weibull β is c, and the lognormal σ is s. A coefficient needs "
            "{covariates|--stress} too."
        )
        raise ValueError(
            say(cause, name=next(iter(slopes)), shapes=listed([*shapes], 12))
        )

    def holding(dist: Any, kwds: Mapping[str, Any]) -> Pair:
        held = {f"f{name}": fixed[name] for name in _shapes(dist) if name in fixed}
        if not held and len(slopes) < len(fixed):
            warn(Note("shape_not_held", family=dist.name, title=title_of(dist)))
        both = {**(kwds.get("fixed") or {}), **slopes}
        return dist, {**kwds, **held} | ({"fixed": both} if both else {})

    return [holding(*pair) for pair in pairs]


def _estimated_by(pair: Pair, asked: Options) -> Pair:
    more: dict[str, Any] = {"loc": 0} if asked.threshold else {}
    more |= {"method": asked.method} if asked.method else {}
    more |= {"rng": asked.seed} if str(asked.method).lower() == "anneal" else {}
    read_plan(family_of(pair[0]), (), kwds := {**pair[1], **more})
    return pair[0], kwds


def candidates_for(asked: Options, has_stress: bool) -> list[Any] | None:
    """Return None for the defaults. An estimator alone names the families that have it."""
    given = _with_known_values(asked, has_stress)
    if not (asked.threshold or str(asked.method or "MLE").upper() != "MLE"):
        return given
    if given is not None:
        pairs = (own if isinstance(own, tuple | list) else (own, {}) for own in given)
        return [_estimated_by((dist, dict(kwds)), asked) for dist, kwds in pairs]
    method = str(asked.method).lower()
    own = [
        pair
        for pair in default_candidates()
        if method in map(str.lower, family_of(pair[0]).methods) and method != "anneal"
    ]
    return [
        _estimated_by(pair, asked) for pair in own or [(d, {}) for d in USUAL_FAMILIES]
    ]


def shared_families(asked: Options, has_stress: bool) -> list[Any] | None:
    """Return those of a report's families in which groups can be compared, or the defaults."""
    with collected():  # each group's report has said the same
        given = _with_known_values(asked, has_stress) or ()
    shared = []
    for dist, kwds in (
        own if isinstance(own, tuple | list) else (own, {}) for own in given
    ):
        family = family_of(dist)
        held = {
            k: own for k, own in kwds.items() if k.startswith("f") and k != "fscale"
        }
        shapes = read_plan(family, (), without_coefficients((dist, held))[1]).fixed
        is_one_part = not isinstance(family.model.form, TwoWayForm)
        if (
            family.positive
            and is_one_part
            and not family.model.form.irregularity(shapes)
        ):
            shared.append((dist, held))
    return shared or None
