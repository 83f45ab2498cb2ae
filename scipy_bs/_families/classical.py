"""Birnbaum and Saunders (1969): the fatigue-life distribution."""

from .._distributions.constructions import BirnbaumSaunders
from .._estimators.anneal import anneal
from .._estimators.classical_newton import CLASSICAL_SHORTCUT
from .._estimators.em import expectation_maximisation
from .._estimators.moments import modified_moments
from .._models.kernels.normal import Normal
from .descriptions import KernelFormulas, Source, described, symmetric

BIRNBAUM = Source(
    "Birnbaum and Saunders (1969)",
    "Birnbaum, Z. W. and Saunders, S. C. (1969). A new family of life distributions. "
    "Journal of Applied Probability, 6, 319-327.",
)
NORMAL = KernelFormulas(["g(u) = exp(-u**2 / 2) / sqrt(2 * pi)", "G(u) = Phi(u)"])


@described(
    "Birnbaum-Saunders",
    "BS",
    "fatigue life",
    sources=[BIRNBAUM],
    **symmetric(NORMAL),
    symbols={"alpha": "α", "scale": "β"},
    examples=[(0.5,), (0.2,), (1.5,)],
    see_also="bs_t, ebs, gbs2, scipy.stats.fatiguelife",
)
class bs_gen(BirnbaumSaunders):
    """The Birnbaum-Saunders distribution (BS).

    The life of a part in which a crack grows a little with each cycle. The scale is the
    median. It is `scipy.stats.fatiguelife`, whose name ``c`` for the shape is accepted
    too.
    """

    kernel = Normal()
    aliases = {"c": "alpha"}
    estimators = {
        "anneal": anneal,
        "moments": modified_moments,
        "EM": expectation_maximisation,
    }
    shortcut = CLASSICAL_SHORTCUT


bs = bs_gen(name="bs")
