"""The printed results that the tests use; benchmarks/papers has all the others."""

import numpy as np

import scipy_bs as sb

# Díaz-García and Domínguez-Molina (2005), Table 2: keywords, log-likelihood, alpha, beta.
TABLE_2 = {
    "bs_special": ({}, -456.709724, 0.196856, 132.001682),
    "bs_laplace": ({}, -456.941891, 0.129013, 133.999998),
    "bs": ({}, -457.384377, 0.170451, 131.915372),
    "bs_pearson7": ({}, -455.794796, 0.417363, 132.624838),
    "bs_t": ({"fnu": 8}, -455.794799, 0.147533, 132.620640),
    "bs_bessel": ({"fk": 2}, -455.877623, 0.076453, 132.911693),
    "bs_kotz": ({}, -455.780205, 0.184326, 132.956198),
    "bs_logistic": ({}, -462.032301, 0.196606, 130.542667),
    "bs_cauchy": ({}, -469.185470, 0.091718, 134.286169),
}
# Its Table 3: the kernel's shapes, log-likelihood, alpha.
TABLE_3 = {
    "logistic": ({}, -457.384377, 0.241054),
    "kotz": ({"k": 1, "s": 0.691985}, -457.567964, 0.077178),
    "bessel": ({"k": 2}, -457.722920, 0.016715),
    "laplace": ({}, -457.730125, 0.016961),
    "pearson7": ({"k": 55.000533}, -458.652921, 0.511384),
    "t": ({"nu": 8}, -458.709591, 0.170451),
    "special": ({}, -458.915400, 0.711149),
    "cauchy": ({}, -459.848656, 0.170451),
}
# Balakrishnan et al. (2009), then Leão et al. (2017): data, family, keywords, printed
# log-likelihood.
MIXTURES = [
    ("psi21", "bs_cn", {"fnu": 0.02, "fgamma": 0.08}, -747.3013),
    ("psi26", "bs_t", {"fnu": 18}, -567.4124),
    ("psi31", "bs_cn", {"fnu": 0.06, "fgamma": 0.18}, -455.4714),
    ("psi21", "ebs", {}, -746.727),
    ("psi21", "etbs", {"fnu": 13}, -745.970),
    ("psi21", "ecnbs", {"fnu": 0.03, "fgamma": 0.13}, -745.368),
    ("aircon", "bs", {}, -1041.845),
    ("aircon", "ebs", {}, -1041.843),
    ("aircon", "etbs", {"fnu": 7}, -1036.124),
    ("aircon", "ecnbs", {"fnu": 0.04, "fgamma": 0.11}, -1034.526),
]
# The models of the Mellin paper's Table 9.
TABLE_9_MODELS = (
    (sb.beta_weibull, {"fa": 1, "fb": 1}),
    (sb.beta_frechet, {"fa": 1, "fb": 1}),
    (sb.beta_loglogistic, {"fb": 1}),
    (sb.beta_kumaraswamy, {"fa": 1}),
)


def misprinted_psi31():
    """The sample as the 2005 paper prints it, with one 129 as 139."""
    cycles = sb.datasets.load("psi31")
    cycles[np.flatnonzero(cycles == 129)[0]] = 139
    return cycles
