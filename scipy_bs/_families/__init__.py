"""The named distributions, with a file for each paper."""

from .._distributions.recipes import NAMED_CLASSES
from .beta_g import beta_frechet, beta_kumaraswamy, beta_loglogistic, beta_weibull
from .classical import bs
from .elliptical import (
    bs_bessel,
    bs_cauchy,
    bs_kotz,
    bs_laplace,
    bs_logistic,
    bs_pearson7,
    bs_special,
    bs_t,
)
from .epsilon_skew import ebs, ecnbs, eslbs, etbs
from .free_power import gbs2, sinh_normal
from .scale_mixtures import bs_cn, bs_slash

# In the order that breaks ties in a ranking.
FAMILIES = (
    bs,
    bs_t,
    bs_cauchy,
    bs_pearson7,
    bs_kotz,
    bs_laplace,
    bs_logistic,
    bs_bessel,
    bs_special,
    bs_cn,
    bs_slash,
    ebs,
    etbs,
    ecnbs,
    eslbs,
    gbs2,
    sinh_normal,
    beta_weibull,
    beta_frechet,
    beta_loglogistic,
    beta_kumaraswamy,
)
NAMED_CLASSES.update({dist.name: type(dist) for dist in FAMILIES})
