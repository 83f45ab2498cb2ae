"""Print each paper's results beside ours: ``python -m benchmarks.papers``."""

import argparse

import numpy as np

import scipy_bs as sb
from tests.oracles import published

from .tables import print_table

REPLICATIONS = 2000
# Leão et al. (2017), Table 1, at eps = -1 and nu = 4: bias and MSE of alpha, then beta.
LEAO_CELLS = {
    (10, 0.5): (-0.2223, 0.0606, 0.0649, 0.0084),
    (50, 1.0): (-0.4224, 0.1856, 0.0270, 0.0015),
    (100, 0.5): (-0.1960, 0.0396, 0.0067, 0.0001),
}
# Sha (2019), Table 1, at n = 50: bias and MSE of m, alpha and beta.
SHA_CELLS = {
    (0.5, 0.5, "MLE"): (0.0812, 0.1161, 0.0505, 0.0743, 0.0083, 0.0350),
    (0.5, 0.5, "moments"): (0.0211, 0.0832, 0.0334, 0.0586, 0.0035, 0.0212),
    (1.5, 2.0, "MLE"): (0.1607, 0.1095, 0.2060, 0.1845, 0.0207, 0.0681),
    (1.5, 2.0, "moments"): (0.1157, 0.0933, 0.1312, 0.1560, 0.0111, 0.0420),
}
# Its Tables 2 and 3: the percent of LR and gradient tests that reject at 5%, by n, the
# true (m, alpha, beta) and the null.
SHA_TESTS = [
    (20, (1.0, 0.5, 1.0), {"m": 1.0}, (6.54, 5.45)),
    (50, (1.0, 1.0, 1.0), {"alpha": 1.0}, (5.33, 4.86)),
    (50, (1.5, 1.5, 1.0), {"scale": 1.0}, (6.10, 4.94)),
    (50, (1.15, 0.5, 1.0), {"m": 1.0}, (60.82, 63.45)),
    (50, (1.0, 0.65, 1.0), {"alpha": 0.5}, (64.01, 65.39)),
    (50, (1.0, 0.5, 1.15), {"scale": 1.0}, (67.13, 69.07)),
]


def beside(printed, ours, digits=4):
    return [
        f"{a:.{digits}f} / {b:.{digits}f}" for a, b in zip(printed, ours, strict=True)
    ]


def independent():
    for name, (kwds, *printed) in published.TABLE_2.items():
        fit = sb.fit(getattr(sb, name), published.misprinted_psi31(), **kwds)
        yield (
            name,
            *beside(printed, (fit.loglik, fit.params.alpha, fit.params.scale), 6),
        )


def dependent():
    for kernel, (shapes, *printed) in published.TABLE_3.items():
        fit = sb.fit_dependent(kernel, published.misprinted_psi31(), **shapes)
        yield kernel, *beside(printed, (fit.loglik, fit.alpha), 6)


def mixtures(folder):
    for data, name, kwds, printed in published.MIXTURES:
        if (x := published.load(data, folder)) is None:
            yield data, name, "no data file", ""
            continue
        fit = sb.fit(getattr(sb, name), x, method="EM", **kwds)
        estimates = (
            f"{n} {getattr(fit.params, n):.5g} ({fit.se[n]:.3g})" for n in fit.free
        )
        yield data, name, *beside([printed], [fit.loglik]), ", ".join(estimates)


def repair():
    for method, printed in published.SHA.items():
        m, alpha, _, beta = sb.gbs2.fit(sb.datasets.load("repair20"), method=method)
        yield method, *beside(printed, (m, alpha, beta))


def hotelling(folder):
    for data, printed in published.TABLE_9.items():
        if (x := published.load(data, folder)) is None:
            yield data, "no data file", "", "", ""
            continue
        fits = (sb.fit(dist, x, **kwds) for dist, kwds in published.TABLE_9_MODELS)
        ours = (
            sb.mellin.hotelling_test(fit, "model", null="F").statistic for fit in fits
        )
        yield data, *(f"{a} / {b:.3f}" for a, b in zip(printed, ours, strict=True))


def errors(estimates, truth):
    """The bias and mean squared error of each column, interleaved."""
    gaps = estimates - truth
    return np.ravel([np.nanmean(gaps, axis=0), np.nanmean(gaps**2, axis=0)], "F")


def skew_simulation():
    for (n, alpha), printed in LEAO_CELLS.items():
        x = sb.etbs.rvs(alpha, 4, -1, size=(REPLICATIONS, n), random_state=n)
        params = sb.fit_many(sb.etbs, x, fnu=4, feps=-1).params[:, [0, -1]]
        yield n, alpha, *beside(printed, errors(params, (alpha, 1)))


def power_simulation():
    for (m, alpha, method), printed in SHA_CELLS.items():
        x = sb.gbs2.rvs(m, alpha, size=(REPLICATIONS, 50), random_state=50)
        fits = sb.fit_many(sb.gbs2, x, method=method)
        ours = errors(fits.params[:, [0, 1, 3]], (m, alpha, 1))
        yield (
            m,
            alpha,
            method,
            *beside(printed, ours, 3),
            f"{fits.at_limit[:, 1].mean():.0%}",
        )


def rejections():
    for n, (m, alpha, beta), null, printed in SHA_TESTS:
        x = sb.gbs2.rvs(m, alpha, 0, beta, size=(REPLICATIONS // 4, n), random_state=n)
        fits = (sb.fit(sb.gbs2, sample) for sample in x)
        pvalues = [
            [fit.test(kind, **null).pvalue for kind in ("lr", "gradient")]
            for fit in fits
        ]
        ours = 100 * np.mean(np.less(pvalues, 0.05), axis=0)
        yield n, (m, alpha, beta), null, *beside(printed, ours, 1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data", default=published.DATA, help="a folder of NAME.csv files"
    )
    folder = parser.parse_args().data
    moments = [
        f"{p} {what}" for p in ("m", "alpha", "beta") for what in ("bias", "MSE")
    ]
    print("Cells are printed / ours.\n")

    def show(title, header, rows):
        print(f"{title}\n")
        print_table(header.split(", "), rows)

    show(
        "Díaz-García and Domínguez-Molina (2005), Table 2",
        "family, loglik, alpha, beta",
        independent(),
    )
    show("The same, Table 3", "kernel, loglik, alpha", dependent())
    show(
        "Balakrishnan et al. (2009) and Leão et al. (2017)",
        "data, family, loglik, ours (standard error)",
        mixtures(folder),
    )
    show("Sha (2019), Table 4", "method, m, alpha, beta", repair())
    show(
        "The Mellin paper, Table 9",
        "data, Weibull, Fréchet, beta-log-logistic, beta-Kumaraswamy",
        hotelling(folder),
    )
    show(
        "Leão et al. (2017), Table 1",
        ", ".join(["n", "alpha", *moments[2:]]),
        skew_simulation(),
    )
    show(
        "Sha (2019), Table 1, n = 50",
        ", ".join(["m", "alpha", "method", *moments, "lognormal limit"]),
        power_simulation(),
    )
    show("The same, Tables 2 and 3", "n, truth, null, LR, gradient", rejections())


if __name__ == "__main__":
    main()
