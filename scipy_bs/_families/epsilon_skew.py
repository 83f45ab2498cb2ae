"""Leão, Balakrishnan, Saulo and Tomazella (2017): epsilon-skew kernels."""

from .._distributions.constructions import BirnbaumSaunders
from .._estimators.anneal import anneal
from .._estimators.em import expectation_maximisation
from .._models.kernels.contaminated import Contaminated
from .._models.kernels.normal import Normal
from .._models.kernels.slash import Slash
from .._models.kernels.student import Student
from .classical import NORMAL
from .descriptions import Source, described, epsilon_skew
from .elliptical import STUDENT
from .scale_mixtures import CONTAMINATED, SLASH

LEAO = Source(
    "Leão et al. (2017)",
    "Leão, J., Balakrishnan, N., Saulo, H. and Tomazella, V. (2017). Estimation for a family "
    "of skew scale-mixture distributions. Chilean Journal of Statistics.",
)
_SYMBOLS = {"alpha": "α", "scale": "β", "eps": "ε"}


@described(
    "epsilon-skew Birnbaum-Saunders",
    "EBS",
    sources=[LEAO],
    **epsilon_skew(NORMAL),
    symbols=_SYMBOLS,
    examples=[(0.4, 0.5), (0.4, 0), (0.4, -0.5)],
    see_also="bs, etbs, ecnbs, eslbs",
)
class ebs_gen(BirnbaumSaunders):
    """The epsilon-skew Birnbaum-Saunders distribution (EBS).

    A share ``(1 + eps) / 2`` fails before the scale. ``eps = 0`` is `bs`, and at -1 and
    1 the scale is an end of the support.
    """

    kernel = Normal()
    skew = True
    estimators = {"anneal": anneal, "EM": expectation_maximisation}


ebs = ebs_gen(name="ebs")


@described(
    "epsilon-skew t Birnbaum-Saunders",
    "EtBS",
    sources=[LEAO],
    **epsilon_skew(STUDENT),
    symbols=_SYMBOLS | {"nu": "ν"},
    examples=[(0.4, 4, 0.5), (0.4, 1, 0.5), (0.4, 4, -0.5)],
    see_also="bs_t, ebs",
)
class etbs_gen(BirnbaumSaunders):
    """The epsilon-skew t Birnbaum-Saunders distribution (EtBS).

    A share ``(1 + eps) / 2`` fails before the scale. ``eps = 0`` is `bs_t`, and at -1
    and 1 the scale is an end of the support.
    """

    kernel = Student()
    skew = True
    estimators = {"anneal": anneal, "EM": expectation_maximisation}


etbs = etbs_gen(name="etbs")


@described(
    "epsilon-skew contaminated normal Birnbaum-Saunders",
    "ECNBS",
    sources=[LEAO],
    **epsilon_skew(CONTAMINATED),
    symbols=_SYMBOLS | {"nu": "ν", "gamma": "γ"},
    examples=[(0.3, 0.2, 0.1, 0.5), (0.3, 0.2, 0.1, 0), (0.3, 0.2, 0.1, -0.5)],
    see_also="bs_cn, ebs",
)
class ecnbs_gen(BirnbaumSaunders):
    """The epsilon-skew contaminated normal Birnbaum-Saunders distribution (ECNBS).

    A share ``(1 + eps) / 2`` fails before the scale. ``eps = 0`` is `bs_cn`, and at -1
    and 1 the scale is an end of the support.
    """

    kernel = Contaminated()
    skew = True
    estimators = {"anneal": anneal, "EM": expectation_maximisation}


ecnbs = ecnbs_gen(name="ecnbs")


@described(
    "epsilon-skew slash Birnbaum-Saunders",
    "ESLBS",
    sources=[LEAO],
    **epsilon_skew(SLASH),
    symbols=_SYMBOLS | {"nu": "ν"},
    examples=[(0.3, 2, 0.5), (0.3, 0.5, 0.5), (0.3, 2, -0.5)],
    see_also="bs_slash, ebs",
)
class eslbs_gen(BirnbaumSaunders):
    """The epsilon-skew slash Birnbaum-Saunders distribution (ESLBS).

    A share ``(1 + eps) / 2`` fails before the scale. ``eps = 0`` is `bs_slash`, and at
    -1 and 1 the scale is an end of the support.
    """

    kernel = Slash()
    skew = True
    estimators = {"anneal": anneal, "EM": expectation_maximisation}


eslbs = eslbs_gen(name="eslbs")
