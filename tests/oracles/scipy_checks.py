"""The checks that SciPy's test suite puts each of its own distributions through."""

import copy
import warnings

import numpy as np
from scipy import stats

with warnings.catch_warnings(action="ignore"):  # of SciPy's own pytest marks
    from scipy.stats.tests import common_tests as common
    from scipy.stats.tests import test_continuous_basic as basic

LABELLED = ["cdf_ppf", "sf_isf", "cdf_sf", "ppf_isf", "pdf", "pdf_logpdf", "cdf_logcdf"]
LABELLED += ["pdf_logpdf_at_endpoints", "sf_logsf", "ppf_broadcast", "ppf_private"]


def _pointwise(dist, shapes):
    for name in LABELLED:
        getattr(basic, f"check_{name}")(dist, shapes, dist.name)
    basic.check_retrieving_support(dist, shapes)
    for name in (
        "random_state_property",
        "pickling",
        "freezing",
        "edge_support",
        "ppf_dtype",
    ):
        getattr(common, f"check_{name}")(dist, shapes)
    methods = [dist.pdf, dist.logpdf, dist.cdf, dist.logcdf, dist.logsf]
    common.check_meth_dtype(dist, shapes, methods)
    # The median can lie in a hole, where this check would find no finite log density.
    common.check_named_args(dist, dist.ppf(0.4, *shapes), shapes, (0, 1), methods)
    arguments = [np.full((4 + j, *[1] * (2 + j)), s) for j, s in enumerate(shapes)]
    arguments += [np.zeros(2), np.ones((3, 1))]
    size = np.broadcast(*arguments).shape
    common.check_rvs_broadcast(dist, dist.name, arguments, size, True, "d")


@np.errstate(all="ignore")
def _integrals(dist, shapes):
    name, (mean, variance, skewness, kurtosis) = (
        dist.name,
        dist.stats(*shapes, moments="mvsk"),
    )
    common.check_normalization(dist, shapes, name)
    common.check_mean_expect(dist, shapes, mean, name)
    common.check_var_expect(dist, shapes, mean, variance, name)
    common.check_skew_expect(dist, shapes, mean, variance, skewness, name)
    common.check_kurt_expect(dist, shapes, mean, variance, kurtosis, name)
    common.check_moment(dist, shapes, mean, variance, name)
    basic.check_loc_scale(dist, shapes, mean, variance, name)
    common.check_entropy(dist, shapes, name)
    common.check_entropy_vect_scale(dist, shapes)
    common.check_private_entropy(dist, shapes, stats.rv_continuous)


def _fits(dist, shapes):
    sample = dist.rvs(*shapes, size=100, random_state=np.random.default_rng(8))
    # Without moments there is nothing to match, and with many it takes too long.
    has_moments = dist.var(*shapes) < np.inf and len(shapes) <= 2
    for method in ["MLE", "MM"] if has_moments else ["MLE"]:
        basic.check_fit_args(dist, shapes, sample, method)
        basic.check_fit_args_fix(dist, shapes, sample, method)


def run(dist, shapes):
    for group in _pointwise, _integrals, _fits:
        group(copy.copy(dist), shapes)
