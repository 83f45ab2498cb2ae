"""The words of test records: for a unit's state, a column's job, and units of time.

Words only ever confirm or raise a doubt. What the values show is in `roles` and `status`.
"""

import re
from collections.abc import Callable
from functools import lru_cache


def _pattern(*choices: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(choices)})\b")


def plain(text: object) -> str:
    """Reduce "Run-out", "runOut" and "RUN_OUT" to "run out"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", str(text)[:200])
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


_FAILURE = _pattern(
    r"fail\w*|broke\w*|break\w*|fractur\w*|ruptur\w*|crack\w*|burst|leak\w*|dead|deaths?"
    r"|died|defect\w*|damage\w*|worn( out)?|seized|faulty?|events?|nok|ng|bruch|ausfall"
    r"|ausgefallen|gebrochen|rompu|cassé|défaillance|fall[ao]|rotura"
)
_SURVIVAL = _pattern(
    r"cens\w*|susp\w*|surviv\w*|alive|run ?outs?|ran out|running|r ?o|dnf|pass(ed)?|intact"
    r"|ok(ay)?|good|working|operating|operational|in (service|use|test|progress)|active"
    r"|ongoing|removed|withdrawn|stopped|discontinued|terminated|interrupted|aborted"
    r"|un(broken|failed|cracked|damaged)|end of test|durchl\w+fer|zensiert|suspendu"
)
_NEGATION = _pattern(r"no|not|non|never|without|didn t|hasn t|kein|ohne|nicht")
# Neither a failure at that time nor a unit still running then.
_BOUNDED = _pattern("left|interval|before|between")
_LETTERS = {
    "f": True,
    "uncensored": True,
    "s": False,
    "c": False,
    "p": False,
    "nf": False,
}
YES = frozenset({"1", "true", "t", "yes", "y"})
NO = frozenset({"0", "false", "no", "n"})


@lru_cache(maxsize=4096)
def means_failure(text: str) -> bool | None:
    """Return whether a phrase says that a unit failed, or None if it does not tell."""
    words = plain(text)
    if words in _LETTERS:
        return _LETTERS[words]
    negated = bool(_NEGATION.search(words))
    failure, survival = bool(_FAILURE.search(words)), bool(_SURVIVAL.search(words))
    if _BOUNDED.search(words) and survival:
        return None
    if failure and survival:
        return (
            False
            if negated and not re.search(r"\bno[nt]? (cens|surv|ok)", words)
            else None
        )
    return failure != negated if failure or survival else None


def hints_at_survival(text: str) -> bool:
    words = plain(text)
    return len(words) > 1 and (
        means_failure(text) is False or bool(_SURVIVAL.search(words))
    )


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


def _names(*choices: str) -> Callable[[str], object]:
    return _pattern(*choices).search


# The first that matches holds: "load cycles" is a life, and "number of units" a count.
_ROLES = {
    "date": _names("dated?|datum|timestamp|clock"),
    "life": _names(
        r"(life|run|up)?times?|life\w*|lives|duration|age|ttf|mileage|odometer|endurance",
        r"k?cycles?|hours?|hrs?|days?|weeks?|months?|years|minutes|seconds|miles|km|revs",
        r"revolutions|n ?f|\w*dauer|zeit|zyklen|lastspiel\w*|stunden|durée|tiempo|^[th]$",
    ),
    "count": _names(
        r"counts?|qty|quantity|^freq(uency)?$|^weights?$|^wt$|(number|no|num) (of|in)",
        r"^n$|^n \w+|^units$|^(number|num)( failed)?$|anzahl|multiplicity|repeats",
    ),
    "condition": _names(
        r"temp\w*|load\w*|stress\w*|strain|amplitude|volt\w*|current|pressure|humidity",
        r"speed|force|torque|level|ratio|celsius|kelvin|[km]pa|ksi|kv|kn|hz|rpm",
    ),
    "status": _names(r"status|state|outcome|result|mode|flag|delta|indicator|ergebnis"),
    "label": _names(
        r"id|serial|sn|s n|specimens?|samples?|unit|item|part|coupon|probe|index|name",
        r"label|lot|batch|heat|group|operator|supplier|vendor|maker|material|alloy|grade",
        r"machine|rig|station|site|lab|plant|line|shift|model|design|^(test|no|nr|row)$",
        r"test (no|number)",
    ),
}


@lru_cache(maxsize=4096)
def role_of(name: str) -> str | None:
    """Return what a column's name suggests that it holds."""
    words = plain(name)
    role = next((role for role, matches in _ROLES.items() if matches(words)), None)
    if role in (None, "label") and len(words) > 1 and means_failure(name) is not None:
        return "status"
    return role
