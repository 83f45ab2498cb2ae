"""What the name of a column says of a stress: that it is one, and a temperature's scale."""

import re

from .._notes.text import plain

STRESS_WORDS = (
    r"temp\w*|load\w*|stress\w*|strain|amplitude|volt\w*|current|pressure|humidity|rh"
    r"|speed|force|torque|level|ratio|celsius|kelvin|fahrenheit|[km]pa|ksi|kv|kn|hz|rpm"
)
# By the relation that takes each scale. A bare letter counts only after one of these.
_LEAD = r"(deg(rees?)?|temp\w*( in)?|t) ?"
_SCALES = {
    "arrhenius": rf"celsius|centigrade|{_LEAD}c",
    "arrhenius_kelvin": rf"kelvins?|{_LEAD}k",
    "arrhenius_fahrenheit": rf"fahrenheit|{_LEAD}f",
}
_SIGNS = str.maketrans({"°": " deg ", "º": " deg ", "℃": " deg c ", "℉": " deg f "})


def _has(pattern: str, name: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", plain(name.translate(_SIGNS))))


def named_scale(name: str) -> str | None:
    """Return the Arrhenius relation for the scale of temperature that a name states."""
    return next((kind for kind, words in _SCALES.items() if _has(words, name)), None)


def is_temperature(name: str) -> bool:
    return bool(named_scale(name)) or _has(r"temp\w*", name)


def is_stress(name: str) -> bool:
    return is_temperature(name) or _has(STRESS_WORDS, name)


def on_own_scale(relation: str, name: str) -> str:
    """Return the relation that is meant: "arrhenius" is for °C, unless the name says not."""
    if relation != "arrhenius":
        return relation
    # The column is known to be a temperature, so a last letter is its unit.
    return (
        named_scale(name)
        or named_scale(f"deg {plain(name).split(' ')[-1]}")
        or relation
    )
