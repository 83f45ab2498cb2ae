"""Every named family, as the tests and the studies know it. A new one needs one entry."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from scipy import stats

import scipy_bs as sb
from tests.oracles import exact


class Case(NamedTuple):
    # Typical shapes, and levels of each from one end of its search range to the other.
    shapes: tuple
    levels: tuple
    # Maps shapes to the model in mpmath. For a new kernel, `exact.by_quadrature` needs
    # only its log density.
    exact: Callable
    # The shapes after alpha, with tails light enough for four moments where that can be.
    light_tailed: tuple = ()
    # A name is another family; keywords fix parameters of this one.
    contains: Sequence = ()


ALPHA = (1e-4, 1e-3, 1e-2, 0.1, 0.5, 2, 30, 1e3)
T_NU = (0.5, 1, 2.5, 4, 30, 1000, 1e5)
SLASH_NU = (0.25, 0.5, 1, 3.3, 40, 1e3)
CN = (1e-4, 0.05, 0.5, 0.9, 1 - 1e-4), (0.01, 0.1, 0.6, 1)
EPS = (-1, -0.999, -0.4, 0, 0.7, 1)
R = (0.1, 1, 2.5, 10)
BETA = (0.01, 0.3, 1, 1.02, 2.5, 40, 1000)
C = (0.05, 0.7, 2, 9, 100)

CASES = {
    "bs": Case((0.5,), (ALPHA,), exact.symmetric(exact.Normal)),
    "bs_t": Case(
        (0.5, 10.0),
        (ALPHA, T_NU),
        exact.symmetric(exact.Student),
        light_tailed=(12,),
        contains=["bs_cauchy", {"fnu": 1e5}],
    ),
    "bs_cauchy": Case((0.3,), (ALPHA,), exact.symmetric(exact.Student)),
    "bs_pearson7": Case(
        (0.9, 6.5, 2.0),
        (ALPHA, (0.75, 1, 2.2, 15, 600, 5e4), R),
        exact.symmetric(exact.Pearson7),
        light_tailed=(7, 2.5),
        contains=["bs_cauchy", "bs_t", {"fk": 5e4}],
    ),
    "bs_kotz": Case(
        (0.4, 1.6, 1.5, 0.8),
        (ALPHA, (1, 1.2, 2, 4.5, 10), R, (0.5, 0.8, 1, 3, 10)),
        exact.symmetric(exact.Kotz),
        light_tailed=(2, 1.5, 0.8),
        contains=["bs", "bs_laplace", {"fk": 1}],
    ),
    "bs_laplace": Case((0.4,), (ALPHA,), exact.symmetric(exact.Laplace)),
    "bs_logistic": Case((0.6,), (ALPHA,), exact.symmetric(exact.Logistic)),
    "bs_bessel": Case(
        (0.2, 2.3, 1.2),
        (ALPHA, (0.5, 0.8, 2, 7.3, 45, 160, 1e3), R),
        exact.symmetric(exact.Bessel),
        light_tailed=(2, 1.5),
        contains=["bs_laplace", {"fk": 1e3}],
    ),
    "bs_special": Case((0.5,), (ALPHA,), exact.symmetric(exact.Special)),
    "bs_cn": Case(
        (0.4, 0.2, 0.25),
        (ALPHA, *CN),
        exact.symmetric(exact.Contaminated),
        light_tailed=(0.1, 0.2),
        contains=["bs"],
    ),
    "bs_slash": Case(
        (0.4, 5.5),
        (ALPHA, SLASH_NU),
        exact.symmetric(exact.Slash),
        light_tailed=(6,),
        contains=[{"fnu": 1e3}],
    ),
    "ebs": Case(
        (0.5, 0.3),
        (ALPHA, EPS),
        exact.skew(exact.Normal),
        light_tailed=(0.4,),
        contains=["bs"],
    ),
    "etbs": Case(
        (0.4, 11.0, -0.4),
        (ALPHA, T_NU, EPS),
        exact.skew(exact.Student),
        light_tailed=(12, -0.6),
        contains=["bs_t", {"fnu": 1e5}],
    ),
    "ecnbs": Case(
        (0.4, 0.2, 0.25, 0.3),
        (ALPHA, *CN, EPS),
        exact.skew(exact.Contaminated),
        light_tailed=(0.1, 0.2, -0.5),
        contains=["bs_cn", "ebs"],
    ),
    "eslbs": Case(
        (0.4, 5.5, -0.25),
        (ALPHA, SLASH_NU, EPS),
        exact.skew(exact.Slash),
        light_tailed=(6, 0.3),
        contains=["bs_slash", {"fnu": 1e3}],
    ),
    "gbs2": Case(
        (0.9, 1.3),
        ((1e-3, 0.1, 0.5, 0.85, 3, 20), ALPHA),
        lambda m, alpha: exact.BirnbaumSaunders(exact.NORMAL, alpha, m=m),
        contains=["bs"],
    ),
    "sinh_normal": Case(
        (1.3,),
        (ALPHA,),
        lambda alpha: exact.Sinh(exact.NORMAL, alpha),
        contains=[{"fscale": 2}],
    ),
    "beta_weibull": Case(
        (2.5, 0.7, 1.8),
        (BETA, BETA, C),
        exact.beta(exact.Weibull),
        contains=[{"fb": 1}, {"fa": 1, "fb": 1}],
    ),
    "beta_frechet": Case(
        (0.8, 2.6, 3.5),
        (BETA, BETA, C),
        exact.beta(exact.Frechet),
        contains=[{"fa": 1}, {"fa": 1, "fb": 1}],
    ),
    "beta_loglogistic": Case(
        (0.7, 2.4, 4.0),
        (BETA, BETA, C),
        exact.beta(exact.LogLogistic),
        contains=[{"fa": 1}, {"fb": 1}, {"fa": 1, "fb": 1}],
    ),
    "beta_kumaraswamy": Case(
        (1.6, 1.8, 1.4, 2.2),
        (BETA, BETA, BETA, BETA),
        exact.beta(exact.Kumaraswamy),
        contains=[{"fb": 1}, {"fa": 1, "fb": 1}],
    ),
}
EXAMPLE_SHAPES = {name: case.shapes for name, case in CASES.items()}

# A part of a pair is searched over fewer spreads.
SPREAD = (0.01, 0.05, 0.5, 2, 10)
RATIO = (1e-6, 0.3, 1, 20, 1e6)
SHARE = (1e-12, 0.01, 0.6, 1 - 1e-12)
_BS = CASES["bs"].exact


def _weibull(c):
    return CASES["beta_weibull"].exact(exact.mp.one, exact.mp.one, c)


# One of each kind with two ways to fail. They go through the battery alone.
TWO_WAY = {
    sb.make_mixture(sb.bs, stats.weibull_min): Case(
        (0.5, 2.5, 3.0, 0.3),
        (SPREAD, C, RATIO, SHARE),
        lambda alpha, c, *rest: exact.Mixture(_BS(alpha), _weibull(c), *rest),
    ),
    sb.make_competing(stats.weibull_min, sb.bs): Case(
        (1.2, 0.3, 0.8),
        (C, SPREAD, RATIO),
        lambda c, alpha, ratio: exact.Competing(_weibull(c), _BS(alpha), ratio),
    ),
    sb.make_limited(sb.bs): Case(
        (0.5, 0.92),
        (ALPHA, SHARE),
        lambda alpha, share: exact.Limited(_BS(alpha), share),
    ),
}
DISTS = {name: getattr(sb, name) for name in CASES} | {d.name: d for d in TWO_WAY}
ALL_CASES = CASES | {dist.name: case for dist, case in TWO_WAY.items()}
