"""What the words of a test record say of a unit: that it failed, or was still running."""

import re
from enum import IntEnum
from functools import lru_cache

from .._notes.text import plain


def any_word(*choices: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(choices)})\b")


# Words that say only that a unit failed, and words that say how.
_FAILED = (
    r"fail\w*|broke\w*|break\w*|dead|deaths?|died|events?|nok|ng|down|destroyed|bruch"
)
_FAILED += (
    r"|ausfall|ausgefallen|gebrochen|rompue?|rupture\w*|cassée?|fall[ao]|rott?[oa]"
)
_FAILURE = any_word(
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
_SURVIVAL = any_word(
    _SURVIVED,
    r"susp|suspensions?|running|r ?o|pass(ed)?|ok(ay)?|good|working|operating|operational",
    r"active|healthy|functional|held|withstood",
)
_NEGATION = any_word(
    r"no(?! of)|not|non|never|without|\w+n t|yet to|free|tight",
    r"kein|ohne|nicht|sans|pas|sin|senza",
)
_FILLER = any_word(
    r"[a-z]|\d+|is|was|has|had|did|the|at|of|in|on|by|after|to|de|yet|test|unit|specimen",
    r"right|end|time|observed",
)
# Neither a failure at that time nor a unit still running then.
_BOUNDED = any_word("left|interval|before|between")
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


def means_running(label: str) -> bool:
    """Whether a label among failure modes is for a survivor. One letter may name a mode."""
    return len(label) > 1 and state_of(label) is State.RUNNING
