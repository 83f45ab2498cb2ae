"""Balakrishnan, Leiva, Sanhueza and Vilca (2009): scale mixtures of normals.

Its third mixture, the t, is among the elliptical families.
"""

from .._distributions.constructions import BirnbaumSaunders
from .._estimators.anneal import anneal
from .._estimators.em import expectation_maximisation
from .._models.kernels.contaminated import Contaminated
from .._models.kernels.slash import Slash
from .descriptions import KernelFormulas, Source, described, symmetric

BALAKRISHNAN = Source(
    "Balakrishnan et al. (2009)",
    "Balakrishnan, N., Leiva, V., Sanhueza, A. and Vilca, F. (2009). Estimation in the "
    "Birnbaum-Saunders distribution based on scale-mixture of normals and the EM-algorithm. "
    "Statistics and Operations Research Transactions, 33, 171-192.",
)
CONTAMINATED = KernelFormulas(
    [
        "g(u) = nu * sqrt(gamma) * phi(u * sqrt(gamma)) + (1 - nu) * phi(u)",
        "G(u) = nu * Phi(u * sqrt(gamma)) + (1 - nu) * Phi(u)",
    ]
)
SLASH = KernelFormulas(
    [
        "g(u) = nu * Gamma(p) * P(p, u**2 / 2) / (sqrt(2 * pi) * (u**2 / 2)**p)",
        "G(u) = Phi(u) - u * g(u) / (2 * nu)",
        "p = nu + 1 / 2",
    ],
    "abs(j) < nu",
)


@described(
    "contaminated normal Birnbaum-Saunders",
    "CNBS",
    sources=[BALAKRISHNAN],
    **symmetric(CONTAMINATED),
    symbols={"alpha": "α", "nu": "ν", "gamma": "γ", "scale": "β"},
    examples=[(0.3, 0.2, 0.1), (0.2, 0.6, 0.05), (0.3, 0.2, 1)],
    see_also="bs, ecnbs",
)
class bs_cn_gen(BirnbaumSaunders):
    """The contaminated normal Birnbaum-Saunders distribution (CNBS).

    A share ``nu`` of the units scatters more widely, with ``gamma`` times the
    precision. ``gamma = 1`` is `bs`.
    """

    kernel = Contaminated()
    estimators = {"anneal": anneal, "EM": expectation_maximisation}


bs_cn = bs_cn_gen(name="bs_cn")


@described(
    "slash Birnbaum-Saunders",
    "SLBS",
    sources=[BALAKRISHNAN],
    **symmetric(SLASH),
    symbols={"alpha": "α", "nu": "ν", "scale": "β"},
    examples=[(0.4, 2), (0.4, 0.5), (0.4, 10)],
    see_also="bs_t, eslbs",
)
class bs_slash_gen(BirnbaumSaunders):
    """The slash Birnbaum-Saunders distribution (SLBS).

    Its tails are as heavy as those of `bs_t` with twice the ``nu``. A large ``nu``
    gives `bs`.
    """

    kernel = Slash()
    estimators = {"anneal": anneal, "EM": expectation_maximisation}


bs_slash = bs_slash_gen(name="bs_slash")
