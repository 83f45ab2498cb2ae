"""The level of use, from the words of --use."""

import re
from collections.abc import Sequence
from typing import Any

from .._notes.text import shown
from .._reading.lifetimes import Reading
from .._reading.values import is_number, value_of
from .._regression.covariates import is_numeric, label


def use_level(reading: Reading, options: Sequence[str]) -> dict[str, Any] | None:
    """Return the level that --use gives, with one value for each stress."""
    level: dict[str, Any] = {}
    for option in options:
        cuts = [
            (option[:i].strip(), option[i + 1 :].strip())
            for i, sign in enumerate(option)
            if sign == "="
        ]
        found = [
            (s, text)
            for key, text in cuts
            for s in reading.stresses
            if key.casefold() in s.keys
        ]
        if not found:
            raise ValueError(
                f"--use {shown(option)} must be COL=VALUE, for a column that --stress names."
            )
        stress, text = found[0]
        if stress.name in level:
            raise ValueError(
                f"--use gives two levels of {shown(stress.name)}. Run it once for each."
            )
        level[stress.name] = text
        if is_numeric(stress.values):
            if re.search(r"\d,\s*\d{3}|,.*,", text):
                raise ValueError(
                    f"--use {shown(option)} needs one number, with a point as its decimal mark."
                )
            if (
                (value := value_of(text)) is None
                or value.side
                or not (is_number(text) or value.unit == stress.unit)
            ):
                raise ValueError(
                    f"--use {shown(option)} needs a number, in the unit of the column."
                )
            level[stress.name] = value.number
    if missing := [
        stress for stress in reading.stresses if stress.name not in level and level
    ]:
        name, example = shown(missing[0].name), label(missing[0].values.tolist()[0])
        raise ValueError(f"--use needs a level of {name} too, such as {example}.")
    return level or None
