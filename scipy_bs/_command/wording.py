"""The library's advice, restated with the command's options."""

import re
from typing import Any

_INTERVALS = "as intervals, with --column and --upper"
_SIMPLER = "a simpler family with --dist"
# What the command cannot do is left out, or sent to Python by name.
_PHRASES = (
    (
        r"record it with LifeData\.intervals, as 0 .*?clock",
        "write it as <0.5, say, if times were rounded to whole numbers",
    ),
    (r",? or hold [\w ]+ with fixed=", ""),
    (r'(Use|use) "(log|linear|category)"', r"\1 --stress COL:\2"),
    (r"Fix the power, or record", "Record"),
    (r"with LifeData\.intervals", _INTERVALS),
    (r", or fix (k at 1|a lighter tail|the shapes that make it so|the shape)", ""),
    (r", or shift the origin with floc=", ""),
    (
        r"or assume the parameters",
        "or see the manual for a safe life from a known shape",
    ),
    (r"Fix some parameters, or choose a simpler family", f"Choose {_SIMPLER}"),
    (r", fix some parameters, or choose a simpler family", f", or choose {_SIMPLER}"),
    (r"; use confint\(\)", ""),
    (r"estimate it with loc=", "subtract that age from the lives"),
    (r"\b(entry|event|weights)=(?!\w)", r"--\1"),
    (r"\bWeights count units\b", "--weights counts units"),
    (r"Multiply them by", "Multiply that column by"),
    (r"or ask for less\b", "or lower --reliability or --confidence"),
    (r' Use "cvm" or "ks"\.', ""),
)


def for_command(value: Any) -> Any:
    """Restate a message, or every one in nested lists and dicts."""
    if isinstance(value, dict):
        return {key: for_command(item) for key, item in value.items()}
    if isinstance(value, list):
        return [for_command(item) for item in value]
    if isinstance(value, str):
        for phrase, option in _PHRASES:
            value = re.sub(phrase, option, value)
    return value
