"""What a fit shows to be amiss with a stress, or with the relation that it was given."""

import numpy as np

from .._notes.note import Note
from .._notes.text import Text, options
from .._special.logmath import quiet
from .covariates import is_numeric
from .levels import converted_temperatures, relation_of, stresses, tested_range
from .regressed import Regressed
from .stress_names import is_stress, is_temperature, named_scale
from .terms import AUTO, TEMPERATURE_SCALES


def relation_option(name: str, relation: str) -> Text:
    """Write the argument that gives a stress this relation."""
    return Text(
        f"terms={ {name: relation} }", options(stress=f"{name}:{relation}").shell
    )


def _life_rises(fitted: Regressed, name: str) -> bool:
    """Whether the scale is larger at the highest level than at the lowest."""
    columns = fitted.model.asked.columns
    ends = {other: own[[0, 0]] for other, own in columns.items()}
    ends[name] = np.array(tested_range(fitted.model.asked, name))
    low, high = np.broadcast_to(fitted.at(ends).asked_params[-1], 2)
    return bool(high > low * (1 + 1e-9))


@quiet
def stress_notes(fitted: Regressed) -> list[Note]:
    asked = fitted.model.asked
    notes = [
        Note("temperature_scale", name=name, scale=scale.capitalize())
        for name, scale in converted_temperatures(asked).items()
    ]
    for name in stresses(asked):
        relation = relation_of(asked, name)
        is_absolute = named_scale(name) == "arrhenius_kelvin"
        if relation in AUTO and is_temperature(name) and not is_absolute:
            option = relation_option(name, "arrhenius")
            notes.append(Note("try_arrhenius", name=name, option=option))
        # A fit with a fatigue limit has a note of its own for this.
        should_shorten = (is_stress(name) or relation in TEMPERATURE_SCALES) and (
            is_numeric(asked.columns[name]) and not fitted.has_limit
        )
        if should_shorten and fitted.family.positive and _life_rises(fitted, name):
            notes.append(Note("rises_with_stress", name=name))
    return notes
