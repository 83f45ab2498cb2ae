"""The families' names: to show, and to find a family by in any spelling."""

import re
import unicodedata
from typing import Any

from scipy import stats

from . import FAMILIES, two_way
from .from_scipy import is_lifetime

# The usual names of SciPy's families. The first is the one to show.
_OF_SCIPY = {
    "weibull_min": ["Weibull"],
    "lognorm": ["lognormal"],
    "gamma": ["gamma"],
    "expon": ["exponential"],
    "fisk": ["log-logistic"],
    "invweibull": ["Fréchet", "inverse Weibull"],
    "invgauss": ["inverse Gaussian"],
    "rayleigh": ["Rayleigh"],
    "gompertz": ["Gompertz"],
    "burr12": ["Burr XII"],
    "exponweib": ["exponentiated Weibull"],
    "gengamma": ["generalized gamma"],
}


def _key(name: str) -> str:
    """Drop letter case, accents and punctuation."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", name).lower())


_BY_KEY: dict[str, Any] = {
    _key(name): dist
    for dist in FAMILIES
    for name in (dist.name, dist._description.title, *dist._description.names)
} | {
    _key(name): getattr(stats, own)
    for own, names in _OF_SCIPY.items()
    for name in (own, *names)
}


def _one_part(name: str) -> Any:
    if _key(name) in _BY_KEY:
        return _BY_KEY[_key(name)]
    return dist if is_lifetime(dist := getattr(stats, name.lower(), None)) else None


def find_family(name: str) -> Any:
    """Return the family with this name, in the code or in the literature, or None."""
    words = re.sub(r"[-\s]+", "_", name.strip().lower())
    return _one_part(name) or two_way.named(words, _one_part)
