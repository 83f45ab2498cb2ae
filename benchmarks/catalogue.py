"""Write docs/catalogue.md and its pictures: ``python -m benchmarks.catalogue``."""

import re
from pathlib import Path

import numpy as np

from scipy_bs._families import FAMILIES
from scipy_bs._families.descriptions import domain, facts

PAGE = Path(__file__).resolve().parents[1] / "docs" / "catalogue.md"
OPENING = """\
# Catalogue of the families

Each is a `scipy.stats` distribution. The formulas are for `loc=0` and `scale=1`; in
general, `x = (t - loc) / scale`, and the density is divided by `scale`. "Estimators" are the
values of `fit(method=...)`, which [Fitting](methods/fitting.md) explains. To choose a family,
or to make another, see [the guide](guides/families.md).

`--dist` takes any of a family's names, in any letter case. It also takes Weibull, lognormal,
gamma, exponential and log-logistic, and SciPy's own names. The papers' q is `k` here, since
`q` is the argument of `ppf`, and their SIC is `bic`.

<!-- Written by `python -m benchmarks.catalogue`, from scipy_bs/_families. -->
"""


def _markdown(text):
    return text.replace("``", "`")


def _heading(dist):
    title = dist._description.title
    return title[0].upper() + title[1:]


def _entry(dist):
    described, family = dist._description, dist._family
    rows = {
        "Names": ", ".join([f"`sb.{dist.name}`", *described.names]),
        "Shapes": ", ".join(f"`{domain(shape)}`" for shape in family.shapes),
        **facts(family, described),
        "Source": "; ".join(source.short for source in described.sources),
    }
    return "\n\n".join(
        [
            f"## {_heading(dist)}",
            _markdown(described.remarks),
            "\n".join(["```text", *described.formulas, "```"]),
            "\n".join(
                f"- **{k}:** {_markdown(text)}." for k, text in rows.items() if text
            ),
            f"![Densities and hazards of {dist.name}](images/families/{dist.name}.png)",
        ]
    )


def page():
    def anchor(dist):
        return re.sub(r"[^\w-]", "", _heading(dist).lower().replace(" ", "-"))

    index = ", ".join(f"[{d._description.names[0]}](#{anchor(d)})" for d in FAMILIES)
    sources = {s.full: None for d in FAMILIES for s in d._description.sources}
    references = "\n".join(f"- {source}" for source in sources)
    parts = OPENING.rstrip(), index, *map(_entry, FAMILIES), "## References", references
    return "\n\n".join(parts) + "\n"


def draw(dist):
    from matplotlib import pyplot

    from .figures import save

    _, axes = pyplot.subplots(1, 2, figsize=(8, 2.5), layout="constrained")
    ends = (0.002, min(dist.b - 0.002, 3)) if dist.a == 0 else (-2.5, 2.5)
    x, shapes = np.linspace(*ends, 600), dist.shapes.split(", ")
    for ax, name in zip(axes, ("pdf", "hazard"), strict=True):
        curves = [getattr(dist, name)(x, *own) for own in dist._description.examples]
        styles = zip(curves, dist._description.examples, ("-", "--", "-."), strict=True)
        for curve, own, style in styles:
            label = ", ".join(f"{n}={v:g}" for n, v in zip(shapes, own, strict=True))
            ax.plot(x, curve, style, label=label)
        # A pole at an end must not flatten the rest.
        top = 1.15 * np.max(np.array(curves)[:, 40:-90])
        ax.set(
            xlabel="x", ylabel=name.replace("pdf", "density"), xlim=ends, ylim=(0, top)
        )
    axes[0].figure.legend(
        handles=axes[0].lines,
        loc="outside upper center",
        ncols=3,
        frameon=False,
        fontsize=7.5,
    )
    save(axes, f"families/{dist.name}")


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
    (PAGE.parent / "images" / "families").mkdir(exist_ok=True)
    for family in FAMILIES:
        draw(family)
