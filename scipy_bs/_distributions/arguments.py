"""The arguments of SciPy's `fit`, read into a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._data.life_data import Rows
from .._estimators.estimate import estimators_of
from .._likelihood.plan import Family, Plan
from .._notes.note import Note
from .._notes.text import say

# These hand the work to SciPy's generic optimisation.
GENERIC = "MM", "optimizer"


def check_value(family: Family, name: str, value: Any, what: str) -> float:
    try:
        number = float(np.asarray(value).item())
    except (TypeError, ValueError):
        raise TypeError(
            f"The {what} {name} must be one number; got {value!r}."
        ) from None
    for shape in family.shapes:
        if shape.name == name and not shape.contains(number):
            rule = shape.describe_domain()
            raise ValueError(f"The {what} {name} is {number:g}, but needs {rule}.")
    if not abs(number) < np.inf or (name == "scale" and number <= 0):
        need = "positive and finite" if name == "scale" else "finite"
        raise ValueError(f"The {what} {name} is {number:g}, but must be {need}.")
    return number


def _pop_fixed(family: Family, kwds: dict[str, Any]) -> dict[str, float]:
    fixed = {}
    for j, shape in enumerate(family.shapes if kwds else ()):
        names = [
            shape.name,
            *(a for a, name in family.aliases.items() if name == shape.name),
        ]
        aliases = [
            f"f{j}",
            *(prefix + name for name in names for prefix in ("f", "fix_")),
        ]
        given = {alias: kwds.pop(alias) for alias in aliases if alias in kwds}
        if len(given) > 1:
            raise ValueError(
                "fit method got multiple keyword arguments to specify the same fixed "
                f"parameter: {', '.join(given)}. Pass only one."
            )
        for value in given.values():
            if value is not None:
                fixed[shape.name] = check_value(
                    family, shape.name, value, "fixed value of"
                )
    for name in ("loc", "scale"):
        if f"f{name}" in kwds:
            fixed[name] = check_value(
                family, name, kwds.pop(f"f{name}"), "fixed value of"
            )
    return fixed


def _pop_method(family: Family, kwds: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    if not kwds:
        return "MLE", {}
    methods = {name.lower(): name for name in ("MLE", *estimators_of(family), "MM")}
    wanted = kwds.pop("method", "MLE")
    if (method := methods.get(str(wanted).lower())) is None:
        raise ValueError(
            f"Method {wanted!r} is not available for {family.name}. Use one of "
            f"{', '.join(map(repr, methods.values()))}."
        )
    options = {}
    if "optimizer" in kwds:
        if method not in ("MLE", "MM"):
            raise ValueError(
                f"optimizer= goes with 'MLE' or 'MM', not with {method!r}."
            )
        options["optimizer"] = kwds.pop("optimizer")
        method = "MM" if method == "MM" else "optimizer"
    if method == "anneal":
        integer = kwds.pop("integer", ())
        options["integer"] = (integer,) if isinstance(integer, str) else tuple(integer)
        options["rng"] = kwds.pop("rng", None)
        for name in options["integer"]:
            ranges = [shape.search for shape in family.shapes if shape.name == name]
            if not ranges or np.ceil(ranges[0][0]) > ranges[0][1]:
                raise ValueError(
                    f"integer= names {name!r}, which is no shape of {family.name} that "
                    f"can be a whole number. Its shapes are {family.names[:-2]}."
                )
    return method, options


def read_plan(family: Family, args: Sequence[Any], kwds: Mapping[str, Any]) -> Plan:
    """Read guesses and keywords, and apply the defaults that need no data."""
    if len(args) > len(family.shapes):
        raise TypeError(
            f"Too many input arguments: {family.name} takes guesses for "
            f"{len(family.shapes)} shapes. Pass loc= and scale= by keyword."
        )
    rest = dict(kwds)
    method, options = _pop_method(family, rest)
    fixed = _pop_fixed(family, rest)
    given = dict(zip(family.names, args, strict=False))
    given |= {name: rest.pop(name) for name in ("loc", "scale") if name in rest}
    if rest:
        raise TypeError(
            f"Unknown arguments: {sorted(rest)}. To fix a parameter of {family.name}, "
            f"use one of {', '.join('f' + name for name in family.names)}."
        )
    guesses = {
        name: check_value(family, name, value, "guess for")
        for name, value in given.items()
        if value is not None and name not in fixed
    }
    if family.positive and "loc" not in guesses:
        fixed.setdefault("loc", 0.0)
    if len(fixed) == len(family.names) and "floc" in kwds:
        raise ValueError("All parameters fixed. There is nothing to optimize.")
    if len(fixed) == len(family.names):
        raise ValueError(
            "All parameters fixed, since loc is held at 0. There is nothing to optimize; "
            "pass a guess loc= to estimate it."
        )
    if "loc" not in fixed and family.positive and method not in ("MLE", *GENERIC):
        cause = (
            "Method {method!r} cannot estimate loc. {Set floc=|Leave out --threshold}, or use "
            "the default method."
        )
        raise ValueError(say(cause, method=method))
    return hold_redundant(Plan(family, fixed, guesses, method, options))


def hold_redundant(plan: Plan) -> Plan:
    """Hold at 1 each shape that the free parameters make redundant."""
    form = plan.family.model.form
    while (pair := form.redundant(plan.fixed)) is not None:
        shape, partner = pair
        # What holds in every fit of a family is documented, not warned of.
        routine = pair == form.redundant({})
        note = Note("redundant_shape", shape=shape, partner=partner)
        notes = plan.notes if routine else (*plan.notes, note)
        plan = replace(plan, fixed={**plan.fixed, shape: 1.0}, notes=notes)
    return plan


def on_unit_interval(plan: Plan, rows: Rows) -> Any:
    """Say of each sample whether a bounded family holds its scale at 1."""
    if not plan.family.model.form.bounded or "scale" in {*plan.fixed, *plan.guesses}:
        return np.zeros(len(rows.lower), dtype=bool)
    below = (rows.lower < 1) & ((rows.upper <= 1) | (rows.upper == np.inf))
    return below.all(axis=1) & (plan.fixed.get("loc") == 0) & (len(plan.free) > 1)


def with_unit_scale(plan: Plan) -> Plan:
    return replace(plan, fixed={**plan.fixed, "scale": 1.0})
