"""The families' names and symbols: to show, and to find a family by in any spelling."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from scipy import stats

from .._notes.text import in_words
from . import FAMILIES, two_way
from .descriptions import Description
from .from_scipy import is_lifetime


class Usual(NamedTuple):
    # The first is the one to show.
    names: Sequence[str]
    symbols: Mapping[str, str] = {}
    cdf: str = ""


_OF_SCIPY = {
    "weibull_min": Usual(["Weibull"], {"c": "β", "scale": "η"}, "1 - exp(-(t / η)^β)"),
    "lognorm": Usual(["lognormal"], {"s": "σ", "scale": "T50"}, "Φ(ln(t / T50) / σ)"),
    "gamma": Usual(["gamma"], {"a": "k", "scale": "θ"}, "γ(k, t / θ) / Γ(k)"),
    "expon": Usual(["exponential"], {"scale": "θ"}, "1 - exp(-t / θ)"),
    "fisk": Usual(["log-logistic"], {"c": "β", "scale": "α"}, "1 / (1 + (t / α)^-β)"),
    "invweibull": Usual(
        ["Fréchet", "inverse Weibull"], {"c": "β", "scale": "η"}, "exp(-(t / η)^-β)"
    ),
    "invgauss": Usual(["inverse Gaussian"]),
    "rayleigh": Usual(["Rayleigh"]),
    "gompertz": Usual(["Gompertz"]),
    "burr12": Usual(["Burr XII"]),
    "exponweib": Usual(["exponentiated Weibull"]),
    "gengamma": Usual(["generalized gamma"]),
}
_SIGNS = {
    "sqrt(x) - 1 / sqrt(x)": "√(t / scale) - √(scale / t)",
    "integral(g, 0, u)": "(the integral of g from 0 to u)",
    "eta(-1 / 2)": "0.380105",  # Dirichlet's eta would be taken for the Weibull's
    "**": "^",
    " * ": " ",
    "sqrt": "√",
    "Phi": "Φ",
    "phi": "φ",
    "Gamma": "Γ",
    "Beta": "B",
    "pi": "π",
}


def _description(dist: Any) -> Description | None:
    # A user's subclass may have another kernel.
    return vars(type(dist)).get("_description")


def title_of(dist: Any) -> str:
    """Return a family's proper name."""
    if parts := getattr(dist, "_parts", ()):
        names = " and ".join(dict.fromkeys(map(title_of, parts)))
        return f"{names} {two_way.TERMS[dist._kind][0]}"
    if described := _description(dist):
        return described.title
    return _OF_SCIPY.get(dist.name, Usual([dist.name])).names[0]


def symbols_of(dist: Any) -> dict[str, str]:
    """Return the usual symbol of each parameter that has one."""
    if parts := getattr(dist, "_parts", ()):
        suffixes = "12" if len(parts) > 1 else [""]
        shapes = {
            name + suffix: symbol + suffix
            for part, suffix in zip(parts, suffixes, strict=True)
            for name, symbol in symbols_of(part).items()
            if name != "scale"
        }
        scale = symbols_of(parts[0]).get("scale", "scale") + suffixes[0]
        return shapes | {"scale": scale, "ratio": "ρ", "share": "p"}
    if described := _description(dist):
        return dict(described.symbols) if dist.a == 0 else {}
    return dict(_OF_SCIPY.get(dist.name, Usual([])).symbols)


def _described_cdf(described: Description, symbols: Mapping[str, str]) -> str:
    """Write the cdf with the definitions that it needs, in mathematical signs."""
    lines = [line.split(" = ") for line in described.formulas[1:]]
    cdf, defined = lines[0][1], dict(lines[1:]) | {"x": "t / scale"}
    if described.symbols.get("loc"):
        defined["x"] = "(t - loc) / scale"
    text = defined.pop(cdf, cdf)
    where: list[str] = []
    while name := next(
        (
            n
            for n in defined
            if re.search(rf"\b{n[0]}\b", _in_signs(" ".join([text, *where])))
        ),
        None,
    ):
        where.append(f"{name} = {defined.pop(name)}")
    text = _in_signs(f"{text}, where {in_words(where)}")
    return re.sub(r"\w+", lambda word: symbols.get(word[0], word[0]), text)


def _in_signs(formula: str) -> str:
    for code, sign in _SIGNS.items():
        formula = formula.replace(code, sign)
    return formula


def equation_of(dist: Any) -> str:
    """Return a family's cdf in its usual symbols."""
    symbols = symbols_of(dist)
    if parts := getattr(dist, "_parts", ()):
        each = [f"F{i} is {title_of(part)}" for i, part in enumerate(parts, 1)]
        ratio = " with ρ times the first's scale" * (len(parts) > 1)
        return f"F(t) = {two_way.TERMS[dist._kind][1]}, where {in_words(each)}{ratio}"
    if described := _description(dist):
        return f"F(t) = {_described_cdf(described, symbols)}"
    cdf = _OF_SCIPY.get(dist.name, Usual([])).cdf
    return f"F(t) = {cdf}" if cdf else f"F(t) is the cdf of {dist.name}"


def _key(name: str) -> str:
    """Drop letter case, accents and punctuation."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", name).lower())


_BY_KEY: dict[str, Any] = {
    _key(name): dist
    for dist in FAMILIES
    for name in (dist.name, dist._description.title, *dist._description.names)
} | {
    _key(name): getattr(stats, own)
    for own, usual in _OF_SCIPY.items()
    for name in (own, *usual.names)
}


def _one_part(name: str) -> Any:
    if _key(name) in _BY_KEY:
        return _BY_KEY[_key(name)]
    return dist if is_lifetime(dist := getattr(stats, name.lower(), None)) else None


def find_family(name: str) -> Any:
    """Return the family with this name, in the code or in the literature, or None."""
    words = re.sub(r"[-\s]+", "_", name.strip().lower())
    return _one_part(name) or two_way.named(words, _one_part)
