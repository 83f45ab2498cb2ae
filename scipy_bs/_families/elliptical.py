"""Díaz-García and Domínguez-Molina (2005): elliptical kernels."""

from .._distributions.constructions import BirnbaumSaunders
from .._estimators.anneal import anneal
from .._estimators.em import expectation_maximisation
from .._models.kernels.bessel import Bessel
from .._models.kernels.cauchy import Cauchy
from .._models.kernels.kotz import Kotz
from .._models.kernels.laplace import Laplace
from .._models.kernels.logistic import Logistic
from .._models.kernels.pearson7 import Pearson7
from .._models.kernels.special_case import SpecialCase
from .._models.kernels.student import Student
from .descriptions import KernelFormulas, Source, described, symmetric

DIAZ_GARCIA = Source(
    "Díaz-García and Domínguez-Molina (2005)",
    "Díaz-García, J. A. and Domínguez-Molina, J. R. (2005). An independent or dependent "
    "sample of life data: distributions and estimation. Comunicación Técnica I-05-02, CIMAT.",
)
_SYMBOLS = {"alpha": "α", "scale": "β"}
STUDENT = KernelFormulas(
    [
        "g(u) = (1 + u**2 / nu)**(-(nu + 1) / 2) / (sqrt(nu) * Beta(1 / 2, nu / 2))",
        "G(u) = 1 / 2 + sign(u) * I(u**2 / (nu + u**2), 1 / 2, nu / 2) / 2",
    ],
    "abs(j) < nu / 2",
)
_CAUCHY = KernelFormulas(
    ["g(u) = 1 / (pi * (1 + u**2))", "G(u) = 1 / 2 + atan(u) / pi"], "abs(j) < 1 / 2"
)
_PEARSON_7 = KernelFormulas(
    [
        "g(u) = (1 + u**2 / r)**-k / (sqrt(r) * Beta(1 / 2, k - 1 / 2))",
        "G(u) = 1 / 2 + sign(u) * I(u**2 / (r + u**2), 1 / 2, k - 1 / 2) / 2",
    ],
    "abs(j) < k - 1 / 2",
)
_KOTZ = KernelFormulas(
    [
        "g(u) = s * r**p * abs(u)**(2 * k - 2) * exp(-r * abs(u)**(2 * s)) / Gamma(p)",
        "G(u) = 1 / 2 + sign(u) * P(p, r * abs(u)**(2 * s)) / 2",
        "p = (2 * k - 1) / (2 * s)",
    ]
)
_LAPLACE = KernelFormulas(
    ["g(u) = exp(-abs(u)) / 2", "G(u) = 1 / 2 + sign(u) * (1 - exp(-abs(u))) / 2"]
)
_LOGISTIC = KernelFormulas(
    [
        "g(u) = exp(-u**2) / (1 + exp(-u**2))**2 / (sqrt(pi) * eta(-1 / 2))",
        "G(u) = 1 / 2 + integral(g, 0, u)",
    ]
)
_BESSEL = KernelFormulas(
    [
        "g(u) = abs(u / (2 * r))**k * K(k, abs(u) / r) / (r * sqrt(pi) * Gamma(k + 1 / 2))",
        "G(u) = 1 / 2 + integral(g, 0, u)",
    ]
)
_SPECIAL_CASE = KernelFormulas(
    [
        "g(u) = sqrt(2) / (pi * (1 + u**4))",
        "G(u) = 1 / 2 + sign(u) * I(u**4 / (1 + u**4), 1 / 4, 3 / 4) / 2",
    ],
    "abs(j) < 3 / 2",
)


@described(
    "Student t Birnbaum-Saunders",
    "tBS",
    "BS-t",
    "GBS-t",
    sources=[DIAZ_GARCIA],
    **symmetric(STUDENT),
    symbols=_SYMBOLS | {"nu": "ν"},
    examples=[(0.5, 4), (0.5, 1), (0.5, 30)],
    see_also="bs, etbs, bs_slash",
)
class bs_t_gen(BirnbaumSaunders):
    """The Student t Birnbaum-Saunders distribution (tBS).

    Heavy tails allow for outliers on both sides. ``nu = 1`` is `bs_cauchy`, and a large
    ``nu`` gives `bs`.
    """

    kernel = Student()
    estimators = {"anneal": anneal, "EM": expectation_maximisation}


bs_t = bs_t_gen(name="bs_t")


@described(
    "Cauchy Birnbaum-Saunders",
    "GBS-Cauchy",
    sources=[DIAZ_GARCIA],
    **symmetric(_CAUCHY),
    symbols=_SYMBOLS,
    examples=[(0.3,), (0.15,), (1.0,)],
    see_also="bs_t",
)
class bs_cauchy_gen(BirnbaumSaunders):
    """The Cauchy Birnbaum-Saunders distribution (GBS-Cauchy).

    It is `bs_t` with ``nu = 1``, and has no mean.
    """

    kernel = Cauchy()
    estimators = {"anneal": anneal, "EM": expectation_maximisation}


bs_cauchy = bs_cauchy_gen(name="bs_cauchy")


@described(
    "Pearson VII Birnbaum-Saunders",
    "GBS-Pearson VII",
    sources=[DIAZ_GARCIA],
    **symmetric(_PEARSON_7),
    symbols=_SYMBOLS | {"k": "q", "r": "r"},
    examples=[(1.0, 3, 1), (0.5, 1, 1), (1.0, 10, 1)],
    see_also="bs_t",
)
class bs_pearson7_gen(BirnbaumSaunders):
    """The Pearson VII Birnbaum-Saunders distribution (GBS-Pearson VII).

    It is `bs_t` with ``nu = 2 * k - 1``, rescaled. A fit holds ``r`` at 1 unless
    ``alpha`` is fixed.
    """

    kernel = Pearson7()
    estimators = {"anneal": anneal}


bs_pearson7 = bs_pearson7_gen(name="bs_pearson7")


@described(
    "Kotz Birnbaum-Saunders",
    "GBS-Kotz",
    sources=[DIAZ_GARCIA],
    **symmetric(_KOTZ),
    symbols=_SYMBOLS | {"k": "q", "r": "r", "s": "s"},
    examples=[(0.6, 1, 1, 2), (0.4, 1, 1, 0.6), (0.5, 2, 1, 1)],
    see_also="bs, bs_laplace",
)
class bs_kotz_gen(BirnbaumSaunders):
    """The Kotz Birnbaum-Saunders distribution (GBS-Kotz).

    With ``k = 1``, ``s = 1`` is `bs` and ``s = 1/2`` is `bs_laplace`, both rescaled; a
    larger ``s`` shortens the tails. With ``k > 1`` the density is 0 at the scale. A fit
    holds ``r`` at 1 unless ``alpha`` is fixed.
    """

    kernel = Kotz()
    estimators = {"anneal": anneal}


bs_kotz = bs_kotz_gen(name="bs_kotz")


@described(
    "Laplace Birnbaum-Saunders",
    "GBS-Laplace",
    sources=[DIAZ_GARCIA],
    **symmetric(_LAPLACE),
    symbols=_SYMBOLS,
    examples=[(0.4,), (0.2,), (1.0,)],
    see_also="bs_bessel, bs_kotz",
)
class bs_laplace_gen(BirnbaumSaunders):
    """The Laplace Birnbaum-Saunders distribution (GBS-Laplace).

    The density has a kink at the scale.
    """

    kernel = Laplace()
    estimators = {"anneal": anneal}


bs_laplace = bs_laplace_gen(name="bs_laplace")


@described(
    "logistic Birnbaum-Saunders",
    "GBS-Logistic",
    sources=[DIAZ_GARCIA],
    **symmetric(_LOGISTIC),
    symbols=_SYMBOLS,
    examples=[(0.5,), (0.25,), (1.5,)],
    see_also="bs, bs_kotz",
)
class bs_logistic_gen(BirnbaumSaunders):
    """The logistic Birnbaum-Saunders distribution (GBS-Logistic).

    The kernel is the elliptical logistic, which is flatter than the normal. It is not
    `scipy.stats.logistic`.
    """

    kernel = Logistic()
    estimators = {"anneal": anneal}


bs_logistic = bs_logistic_gen(name="bs_logistic")


@described(
    "Bessel Birnbaum-Saunders",
    "GBS-Bessel",
    sources=[DIAZ_GARCIA],
    **symmetric(_BESSEL),
    symbols=_SYMBOLS | {"k": "q", "r": "r"},
    examples=[(0.2, 2, 1), (0.3, 0.5, 1), (0.15, 10, 1)],
    see_also="bs_laplace",
)
class bs_bessel_gen(BirnbaumSaunders):
    """The Bessel Birnbaum-Saunders distribution (GBS-Bessel).

    ``k = 1/2`` is `bs_laplace`, and a large ``k`` gives `bs`, rescaled. A fit holds
    ``r`` at 1 unless ``alpha`` is fixed.
    """

    kernel = Bessel()
    estimators = {"anneal": anneal}


bs_bessel = bs_bessel_gen(name="bs_bessel")


@described(
    "special-case Birnbaum-Saunders",
    "GBS-Special Case",
    sources=[DIAZ_GARCIA],
    **symmetric(_SPECIAL_CASE),
    symbols=_SYMBOLS,
    examples=[(0.5,), (0.25,), (1.5,)],
    see_also="bs_t",
)
class bs_special_gen(BirnbaumSaunders):
    """The special-case Birnbaum-Saunders distribution (GBS-Special Case).

    The kernel, which the source calls the Special Case, has a flat top and heavy tails.
    There is a mean, but no variance.
    """

    kernel = SpecialCase()
    estimators = {"anneal": anneal}


bs_special = bs_special_gen(name="bs_special")
