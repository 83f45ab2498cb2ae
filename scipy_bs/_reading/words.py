"""The words of test records: for a column's job, and for units of time.

What the values show is in `roles`, `unused` and `status`.
"""

import re
from collections.abc import Callable
from functools import lru_cache

from .._data.states import any_word, means_failure
from .._notes.text import plain
from .._regression.stress_names import STRESS_WORDS, named_scale

_UNITS = {
    "seconds": "s|secs?|seconds?",
    "minutes": "mins?|minutes?",
    "hours": "h|hrs?|hours?|std|stunden|heures?|horas?",
    "days": "d|days?|tage|jours?",
    "weeks": "wks?|weeks?",
    "months": "mos?|months?",
    "years": "y|yrs?|years?",
    "cycles": "cyc|cycles?|zyklen|lastspiele|ciclos",
    "revolutions": "revs?|revolutions?",
    "miles": "mi|miles?",
    "km": "kms?|kilomet(er|re)s?",
    "ms": "ms",
    "kcycles": "k(ilo)?cycles?",
    "Mcycles": "m(ega)?cycles?",
}
MULTIPLIERS = {
    "k": 3,
    "K": 3,
    "thousand": 3,
    "M": 6,
    "million": 6,
    "mio": 6,
    "billion": 9,
}
STRESS_UNIT = any_word(
    r"[kmg]?pa|[kp]si|bar|[km]?n|[km]?v|k?hz|rpm|lbf?|kg|mm|c|deg\w*"
)


@lru_cache(maxsize=4096)
def time_unit(text: str) -> str | None:
    """Return the one name of a unit of life, however it is spelled."""
    word = text.casefold().removesuffix(".")
    return next((u for u, forms in _UNITS.items() if re.fullmatch(forms, word)), None)


def unit_in_header(name: str, of_stress: bool = False) -> str:
    """Return the unit that a column's name states, the whole name if it scales one, or ""."""
    words = plain(name).split()
    if of_stress:
        stated = [
            w
            for w in re.findall(r"[^\W\d_]+", name)
            if STRESS_UNIT.fullmatch(w.lower())
        ]
        return stated[0] if len(stated) == 1 else ""
    # A letter or two alone may be anything, and a word may have a suffix, as in "hoursl".
    brief = plain(" ".join(re.findall(r"[(\[_/]\s*(\w{1,3})\s*[)\]]?$", name))).split()
    stems = (re.sub(r"(?<=s)(l|u|lo|hi)$", "", word) for word in words if len(word) > 2)
    units = {unit for word in (*stems, *brief) if (unit := time_unit(word))}
    scaling = r"\d|\b(thousands?|millions?|kilo|mega|[km]|log|ln|per)\b"
    if units and (len(units) > 1 or re.search(scaling, " ".join(words))):
        return f"({name})"
    unit = units.pop() if units else ""
    return {"kcycles": "kilocycles", "Mcycles": "million cycles"}.get(unit, unit)


def _names(*choices: str) -> Callable[[str], object]:
    return any_word(*choices).search


# The first that matches holds: "load cycles" is a life, and "number of units" a count.
_ROLES = {
    "date": _names("dated?|datum|timestamp|clock|build"),
    "condition": _names(
        r"warranty|planned|rated|target|nominal|dwell|predicted|design life",
        r"^(mdl|lo[dq]|[dr]l|(detection|reporting) limit|thickness|diameter|width)( mm)?$",
    ),
    "life": _names(
        r"(life|run|up)?times?|life\w*|lives|duration|age|ttf|mileage|odometer|endurance",
        r"(k|kilo|m|mega)?cycles?|hours?|hrs?|days?|weeks?|months?|years|minutes|seconds|miles|km|revs",
        r"revolutions|n ?f|\w*dauer|zeit|zyklen|lastspiel\w*|stunden|durée|tiempo|^[th]$",
        r"elapsed|distance|survival",
    ),
    "count": _names(
        r"counts?|qty|quantity|^freq(uency)?$|^weights?$|^wt$|(number|no|num) (of|in)",
        r"^n$|^n \w+|units|^(number|num)( failed)?$|anzahl|multiplicity|repeats|pcs|pieces",
        r"^(samples|specimens|failures|suspensions)$|stück\w*|nombre|cantidad|häufigkeit",
        r"effectif|^(inspected|examined|checked|at risk)$",
    ),
    "mode": _names(
        r"(fail\w*|fracture|crack) (mode|type|location|origin|site|cause|mechanism)",
        r"causes?|mechanism|ursache",
    ),
    "status": _names(
        r"status|state|outcome|result|mode|flag|delta|indicator|ergebnis|code|condition",
        r"résultat|état|estado|esito|befund|findings?|censoring|qualifier",
    ),
    "stress": _names(STRESS_WORDS),
    "group": _names(
        r"lots?|batch(es)?|heat|melt|cast|schmelze|group|operator|supplier|vendor|maker|material|alloy|grade|rig",
        r"station|site|lab|plant|line|shift|model|design|tech\w*|cavity|rev(ision)?|country",
        r"side|position|wing|hand|corner|location|panel|plate|ply|plies|layers?|subset",
        r"tester|inspector|analyst|engineer",
    ),
    "unit": _names(r"id|serial|sn|s n|unit|asset|vin|system|engine|vehicle|fahrzeug"),
    "label": _names(
        r"specimen|sample|item|part|coupon|probe|index|name|rank|label|machine",
        r"^(test|no|nr|row)$|test (no|number)",
    ),
}
_SAME_AS = {"stress": "condition", "mode": "label", "group": "label", "unit": "label"}


@lru_cache(maxsize=4096)
def topic_of(name: str) -> str | None:
    """Return what a column's name suggests that it holds."""
    words = plain(name)
    topic = next((topic for topic, matches in _ROLES.items() if matches(words)), None)
    topic = "stress" if topic is None and named_scale(name) else topic
    is_open = topic in (None, "group", "unit", "label") and len(words) > 1
    return "status" if is_open and means_failure(name) is not None else topic


def role_of(name: str) -> str | None:
    """As `topic_of`, with all labels as one, and all conditions of the test."""
    topic = topic_of(name)
    return _SAME_AS.get(topic or "", topic)


def life_likeness(name: str) -> int:
    """Grade a name for a time: 2 if it says life, 1 if bare, 0 if it times something else."""
    words = plain(name)
    if re.search(
        r"life|lives|fail|ttf|\bn ?f\b|endurance|surviv|fractur|ruptur|\w to \w", words
    ):
        return 2
    usual = (
        r"in|of|to|at|no|total|number|test|run|running|operating|service|load|elapsed"
    )
    rest = (word for word in words.split() if not re.fullmatch(usual, word))
    return int(all(topic_of(word) == "life" or time_unit(word) for word in rest))
