"""Díaz-García and Domínguez-Molina (2005): elliptical kernels, and dependent samples."""

from functools import partial

import numpy as np

import scipy_bs as sb
from tests.oracles.published import TABLE_2, TABLE_3, misprinted_psi31

from .content import Cell, Figure, Table, cells

TITLE = "Díaz-García and Domínguez-Molina (2005)"
SUMMARY = (
    "Its results reproduce from its own copy of the sample, which has one misprint. The "
    "exceptions are two rows of Table 2: the logistic log-likelihood is too high, as a "
    "rounded normalising constant would make it, and the Bessel fit stops just short of "
    "the maximum."
)
DATA = ()

# The columns that the tests of the fits do not use. Table 2: SIC, and the fitted shapes.
TABLE_2_REST = {
    "bs_special": ("922.649689", {}),
    "bs_laplace": ("923.114023", {}),
    "bs": ("923.998994", {}),
    "bs_pearson7": ("925.434953", {"k": "4.500533"}),
    "bs_t": ("925.434959", {"nu": "8"}),
    "bs_bessel": ("925.600607", {"k": "2"}),
    "bs_kotz": ("930.020891", {"k": "1", "s": "0.691985"}),
    "bs_logistic": ("933.294842", {}),
    "bs_cauchy": ("947.601182", {}),
}
# Table 3: SIC and beta.
TABLE_3_REST = {
    "logistic": ("923.998994", "131.915061"),
    "kotz": ("924.366168", "131.915101"),
    "bessel": ("924.676080", "131.915031"),
    "laplace": ("924.690491", "131.915066"),
    "pearson7": ("926.536084", "131.915013"),
    "t": ("926.649424", "131.915276"),
    "special": ("927.061042", "131.915017"),
    "cauchy": ("928.927552", "131.915276"),
}
# Vuong's statistic and p-value, for bs_special against each rival.
VUONG = {"bs": "0.257 0.797", "bs_cauchy": "2.914 0.0035"}
COLUMNS = ["SIC", "log-likelihood", "α", "β"]
TOLERANCE = "Log-likelihoods may differ by 0.00001, and estimates by 0.1%."


def _fit_cells(printed, sic, loglik, alpha, beta):
    tolerances = (2e-5, 1e-5, 1e-3 * alpha, 1e-3 * beta)
    return cells(printed, (sic, loglik, alpha, beta), tolerances)


def table_1(printed, original):
    rows = [["values", Cell("101", original.size)]]
    rows += [
        ["row 19, column 2", Cell(f"{printed[i]:.0f}", original[i])]
        for i in np.flatnonzero(printed != original)
    ]
    note = "Ours is psi31, the 1969 original. The other 100 values are the same."
    return Table("Table 1: the 31,000 psi sample", ["", "value"], rows, note)


def table_2(fits):
    rows = []
    for name, (held, *values) in TABLE_2.items():
        fit, (sic, shapes) = fits[name], TABLE_2_REST[name]
        # The paper searches over whole values of these shapes, so its SIC counts them.
        our_sic = fit.bic + len(held) * np.log(fit.n)
        printed = [sic, *(f"{value:.6f}" for value in values)]
        row = _fit_cells(
            printed, our_sic, fit.loglik, fit.params.alpha, fit.params.scale
        )
        for shape, value in shapes.items():
            ours = getattr(fit.params, shape)
            row.append(Cell(value, ours, 1e-3 * ours))
        rows.append([name, *row, *[""] * (2 - len(shapes))])
    note = (
        f"{TOLERANCE} The t and Bessel shapes are held at the printed whole numbers, and "
        "SIC counts them as the paper does."
    )
    columns = ["family", *COLUMNS, "q or ν", "s"]
    return Table("Table 2: independent lifetimes", columns, rows, note)


def table_3(fits):
    rows = []
    for kernel, (_, loglik, alpha) in TABLE_3.items():
        fit, (sic, beta) = fits[kernel], TABLE_3_REST[kernel]
        printed = [sic, f"{loglik:.6f}", f"{alpha:.6f}", beta]
        row = _fit_cells(printed, fit.bic, fit.loglik, fit.alpha, fit.scale)
        rows.append([kernel, *row])
    return Table("Table 3: dependent lifetimes", ["kernel", *COLUMNS], rows, TOLERANCE)


def vuong_tests(fits):
    rows = [
        [rival, *cells(printed, sb.vuong(fits["bs_special"], fits[rival]))]
        for rival, printed in VUONG.items()
    ]
    columns = ["bs_special against", "statistic", "p-value"]
    return Table("Section 6: Vuong's test", columns, rows)


def univariate(kernel, fit):
    """The family of one lifetime with the same kernel, at a dependent fit's estimates."""
    family = getattr(sb, f"bs_{kernel}")
    shapes = TABLE_3[kernel][0] | ({"r": 1} if "r" in family.shapes.split(", ") else {})
    return family(alpha=fit.alpha, scale=fit.scale, **shapes)


def draw_densities(x, dists, axes):
    (ax,) = axes
    t = np.linspace(60, 220, 801)
    ax.hist(x, bins=15, density=True, color="0.85")
    for name, dist in dists.items():
        ax.plot(t, dist.pdf(t), label=name, linewidth=1)
    ax.set(xlabel="1000 cycles", ylabel="density")
    ax.legend()


def contents(samples, full):
    x = misprinted_psi31()
    independent = {
        name: sb.fit(getattr(sb, name), x, **held)
        for name, (held, *_) in TABLE_2.items()
    }
    dependent = {
        kernel: sb.fit_dependent(kernel, x, **shapes)
        for kernel, (shapes, *_) in TABLE_3.items()
    }
    yield table_1(x, samples["psi31"])
    yield table_2(independent)
    yield table_3(dependent)
    yield vuong_tests(independent)
    dists = {name: fit.dist for name, fit in independent.items()}
    yield Figure("Figure 1: the fits of Table 2", partial(draw_densities, x, dists))
    dists = {kernel: univariate(kernel, fit) for kernel, fit in dependent.items()}
    yield Figure(
        "Figure 2: the fits of Table 3",
        partial(draw_densities, x, dists),
        note="Each curve is the univariate family at the estimates of Table 3, which "
        "gives the tall peaks that the text mentions. It is not the marginal density.",
    )
    lower = {name: dist for name, dist in dists.items() if dist.pdf(132) < 0.05}
    yield Figure(
        "Figure 3: the same, without the tallest curves",
        partial(draw_densities, x, lower),
        note="The text does not name the curves that it removes, so the choice is ours.",
    )
