"""The words of test records: for a unit's state, a column's job, and units of time.

What the values show is in `roles`, `unused` and `status`.
"""

import re
from collections.abc import Callable
from enum import IntEnum
from functools import lru_cache

from .._notes.text import plain
from .._regression.stress_names import STRESS_WORDS, named_scale


def _pattern(*choices: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(choices)})\b")


# Words that say only that a unit failed, and words that say how.
_FAILED = (
    r"fail\w*|broke\w*|break\w*|dead|deaths?|died|events?|nok|ng|down|destroyed|bruch"
)
_FAILED += (
    r"|ausfall|ausgefallen|gebrochen|rompue?|rupture\w*|cassée?|fall[ao]|rott?[oa]"
)
_FAILURE = _pattern(
    _FAILED,
    r"fractur\w*|crack\w*|burst|leak\w*|defe[ck]t\w*|damage\w*|worn( out)?|seized|faulty?",
)
# The first mean survival wherever they stand, the second only among words of state.
_SURVIVED = (
    r"cens\w*|suspend\w*|surviv\w*|alive|run ?outs?|ran out|dnf|intact|removed|withdrawn"
    r"|stopped|halted|discontinued|terminated|interrupted|aborted|ongoing|still \w+"
    r"|un(broken|failed|cracked|damaged)|in (service|use|test|progress)|end of test|nofail"
    r"|(scheduled|planned|preventive) (removal|replacement|maintenance|overhaul)"
    r"|durchl\w+fer|zens\w+|intakt|integro"
)
_SURVIVAL = _pattern(
    _SURVIVED,
    r"susp|suspensions?|running|r ?o|pass(ed)?|ok(ay)?|good|working|operating|operational",
    r"active|healthy|functional|held|withstood",
)
_NEGATION = _pattern(
    r"no(?! of)|not|non|never|without|\w+n t|yet to|free|tight",
    r"kein|ohne|nicht|sans|pas|sin|senza",
)
_FILLER = _pattern(
    r"[a-z]|\d+|is|was|has|had|did|the|at|of|in|on|by|after|to|de|yet|test|unit|specimen",
    r"right|end|time|observed",
)
# Neither a failure at that time nor a unit still running then.
_BOUNDED = _pattern("left|interval|before|between")
_LETTERS = {"f": True, "uncensored": True, "stopped working": True}
_LETTERS |= dict.fromkeys(("s", "c", "p", "nf", "rc"), False)
YES = frozenset({"1", "true", "t", "yes", "y"})
NO = frozenset({"0", "false", "no", "n"})


def _is_all_state(words: str) -> bool:
    for pattern in _NEGATION, _SURVIVAL, _FAILURE, _FILLER:
        words = pattern.sub("", words)
    return not words.strip()


@lru_cache(maxsize=4096)
def means_failure(text: str) -> bool | None:
    """Return whether a phrase says that a unit failed, or None if it does not tell."""
    words = plain(text)
    if words in _LETTERS:
        return _LETTERS[words]
    negated, failure = bool(_NEGATION.search(words)), bool(_FAILURE.search(words))
    is_clear = _is_all_state(words)
    if re.search(rf"\b({_SURVIVED})\b", words) or (
        is_clear and _SURVIVAL.search(words)
    ):
        if _BOUNDED.search(words) or (failure and not negated):
            return None
        return negated and not failure
    if failure and negated:
        return False
    # An unknown word before it could be a negation in another language.
    return True if failure and (is_clear or _FAILURE.match(words)) else None


class State(IntEnum):
    FAILED, RUNNING, LEFT, INTERVAL = range(4)


_SIGNS = {"<": State.LEFT, "<=": State.LEFT, "≤": State.LEFT, "=": State.FAILED}
_SIGNS |= dict.fromkeys((">", ">=", "≥"), State.RUNNING)
_CENSORED = r"( ?cens\w*)?"
_KINDS = {
    State.LEFT: rf"left{_CENSORED}|cens\w* left|lc|links ?zens\w+|less than|non ?detects?"
    r"|((had|already) )?failed (before|earlier|prior|by then)( \w+){0,3}|already failed"
    r"|before( \w+){0,2}|bdl|blq|bql|(below )?(lo[dq]|[mr]?dl)"
    r"|below (the )?(detection|reporting|quanti\w+|limit of)( \w+)?",
    State.INTERVAL: rf"interval{_CENSORED}|cens\w* interval|ic|intervall ?zens\w+"
    r"|(failed )?(between( \w+)?|(with)?in (an |the )?interval)",
    State.RUNNING: r"right|(greater|more) than",
    State.FAILED: r"exact(ly)?( (fail\w*|time))?|exakt",
}


@lru_cache(maxsize=4096)
def state_of(text: str) -> State | None:
    """Return what a phrase says of a unit, or None if it does not tell."""
    if text in _SIGNS:
        return _SIGNS[text]
    words = plain(text)
    for state, forms in _KINDS.items():
        if re.fullmatch(forms, words):
            return state
    return {True: State.FAILED, False: State.RUNNING, None: None}[means_failure(text)]


def may_mean_left(text: str) -> bool:
    """Whether a phrase could stand for a value below a limit, or an earlier failure."""
    hints = (
        r"\b(left|before|below|under|less|found|\w*detect\w*|limit|n ?d|[lu]|lo[dq])\b"
    )
    return "<" in text or bool(re.search(hints, plain(text)))


def mentions_failure(text: str) -> bool:
    """Whether a phrase speaks of failures, or of a way to fail, and does not deny them."""
    words = plain(text)
    ways = r"\b(wear|degrad|corro|fatigue|spall|pitt|return)|defe[ck]t"
    is_named = _FAILURE.search(words) or re.search(ways, words)
    return bool(is_named) and not _NEGATION.search(words)


def says_only_failed(text: str) -> bool:
    return bool(re.fullmatch(_FAILED, plain(text)))


def hints_at_survival(text: str) -> bool:
    words = plain(text)
    is_clear = len(words) > 1 and means_failure(text) is False
    return is_clear or bool(re.search(rf"\b({_SURVIVED})\b", words))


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
STRESS_UNIT = _pattern(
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
    return _pattern(*choices).search


# The first that matches holds: "load cycles" is a life, and "number of units" a count.
_ROLES = {
    "date": _names("dated?|datum|timestamp|clock|build"),
    "condition": _names(
        r"warranty|planned|rated|target|nominal|dwell",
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
