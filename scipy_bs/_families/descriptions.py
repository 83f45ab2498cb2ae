"""What the docstrings and the manual's catalogue say of each family, from one source.

Formulas are Python, at ``loc=0`` and ``scale=1``, and the tests evaluate them.
"""

import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from .._likelihood.plan import Family

_Class = TypeVar("_Class", bound=type)

FUNCTIONS = {
    "phi": "``phi`` is the standard normal density",
    "Phi": "``Phi`` is the standard normal cdf",
    "Gamma": "``Gamma`` is the gamma function",
    "Beta": "``Beta`` is the beta function",
    "I": "``I(z, a, b)`` is the regularised incomplete beta function",
    "P": "``P(a, z)`` is the regularised lower incomplete gamma function",
    "K": "``K(k, z)`` is the modified Bessel function of the second kind",
    "eta": "``eta`` is Dirichlet's eta function",
    "integral": "``integral(g, 0, u)`` integrates ``g`` from 0 to ``u``",
}


class Source(NamedTuple):
    short: str
    full: str


class KernelFormulas(NamedTuple):
    """A symmetric density ``g`` with its cdf ``G``."""

    lines: Sequence[str]
    # The orders j for which E[T**j] is finite, if it is not so for all.
    moments: str = ""


class Description(NamedTuple):
    title: str
    # As the papers abbreviate it, and then any other usual names.
    names: Sequence[str]
    sources: Sequence[Source]
    formulas: Sequence[str]
    moments: str
    # Each parameter's symbol in the source.
    symbols: Mapping[str, str]
    remarks: str
    # Shapes to draw. The first are those of the example.
    examples: Sequence[tuple[float, ...]]
    see_also: str


def symmetric(kernel: KernelFormulas) -> dict[str, Any]:
    formulas = [
        "pdf(x) = g(u) * (x + 1) / (2 * alpha * x**1.5)",
        "cdf(x) = G(u)",
        "u = (sqrt(x) - 1 / sqrt(x)) / alpha",
    ]
    return {"formulas": [*formulas, *kernel.lines], "moments": kernel.moments}


def epsilon_skew(kernel: KernelFormulas) -> dict[str, Any]:
    formulas = [
        "pdf(x) = g(u) * (x + 1) / (2 * alpha * x**1.5)",
        "cdf(x) = (1 + eps) / 2 + h * (G(u) - 1 / 2)",
        "u = (sqrt(x) - 1 / sqrt(x)) / (alpha * h)",
        "h = 1 - eps * sign(x - 1)",
    ]
    return {"formulas": [*formulas, *kernel.lines], "moments": kernel.moments}


def beta_g(density: str, cdf: str) -> list[str]:
    return [
        "pdf(x) = g(x) * G(x)**(a - 1) * (1 - G(x))**(b - 1) / Beta(a, b)",
        "cdf(x) = I(G(x), a, b)",
        f"g(x) = {density}",
        f"G(x) = {cdf}",
    ]


def facts(family: Family, described: Description) -> dict[str, str]:
    """Return the sentences that a docstring and the catalogue share, by their subject."""
    called = re.findall(r"(\w+)\(", " ".join(described.formulas))
    used = [words for name, words in FUNCTIONS.items() if name in called]
    support = "0 < x < 1" if family.model.form.bounded else "x > 0"
    rank = ["rank"] * (len(family.shapes) == 1 and family.positive)
    return {
        "Support": f"``{support}``" if family.positive else "all real ``x``",
        "Functions": "; ".join(used),
        "Moments": f"``E[X**j]`` is finite for ``{described.moments}``"
        if described.moments
        else "all are finite",
        "Symbols in the source": ", ".join(
            f"{symbol} is ``{name}``" for name, symbol in described.symbols.items()
        ),
        "Estimators": ", ".join(
            f'``"{m}"``' for m in ("MLE", *family.methods, *rank, "MM")
        ),
    }


def domain(shape: Any) -> str:
    """Write a shape's range as a condition."""
    if shape.domain[1] == float("inf"):
        return f"{shape.name} > {shape.domain[0]:g}"
    return str(shape.describe_domain())


def _docstring(name: str, summary: str, family: Family, described: Description) -> str:
    def wrapped(text: str, first: str = "") -> str:
        indent: Any = {"initial_indent": first, "subsequent_indent": " " * len(first)}
        return textwrap.fill(text, 84, break_on_hyphens=False, **indent)

    shapes = ", ".join(map(repr, described.examples[0]))
    where = "scale=100" if family.positive else "loc=5"
    return "\n".join(
        [
            summary,
            "",
            wrapped(described.remarks),
            "",
            "Parameters\n----------",
            *(
                f"{p.name} : array_like\n    A shape, ``{domain(p)}``."
                for p in family.shapes
            ),
            "loc, scale : array_like, optional",
            "    As in SciPy: the formulas hold for ``x = (t - loc) / scale``.",
            "\nReturns\n-------\nFrozenLifeDistribution",
            "    When it is called. Its methods are SciPy's, and `hazard` and its like.",
            f"\nSee Also\n--------\n{described.see_also}",
            "\nNotes\n-----\nThe density and the cdf are::\n",
            *(f"    {line}" for line in described.formulas),
            "",
            *(
                wrapped(f"{subject}: {text}.", "- ")
                for subject, text in facts(family, described).items()
                if text
            ),
            "\nReferences\n----------",
            *(wrapped(source.full, "- ") for source in described.sources),
            "\nExamples\n--------\n>>> import scipy_bs as sb",
            f">>> life = sb.{name}({shapes}, {where})",
            ">>> print(life.sf(life.ppf(0.1)).round(6))\n0.9",
            ">>> sample = life.rvs(size=100, random_state=1)",
            f">>> print(sb.fit(sb.{name}, sample).loglik >= life.logpdf(sample).sum())",
            "True",
        ]
    )


def described(title: str, *names: str, **parts: Any) -> Callable[[_Class], _Class]:
    """Give a family's class its `Description`, and complete its docstring from that."""

    def decorate(cls: Any) -> Any:
        summary, _, remarks = (cls.__doc__ or "").partition("\n")
        cls._description = Description(
            title, names, remarks=" ".join(remarks.split()), **parts
        )
        name = cls.__name__.removesuffix("_gen")
        cls.__doc__ = _docstring(name, summary, cls._declare(), cls._description)
        return cls

    return decorate
