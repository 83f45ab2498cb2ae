"""The covariance of Sha's moment estimates, by the delta method under the fitted model."""

import numpy as np

from .._estimators.moments import kurtosis_matching, median_matching
from .._models.expectation import expect
from .._special.logmath import Array, quiet
from .fitted import Fitted


def has_moment_errors(fitted: Fitted) -> bool:
    estimator = fitted.family.methods.get(fitted.plan.method)
    is_sha = estimator in (kurtosis_matching, median_matching)
    return is_sha and fitted.rows.complete and fitted.converged


@quiet
def moment_covariance(fitted: Fitted) -> tuple[Array, Array]:
    """Return the covariance of the likelihood's coordinates, and which of them it holds for.

    By symmetry, the centre is uncorrelated with the even moments that give the shapes.
    """
    likelihood, point = fitted.surface
    model = likelihood.model
    names = [n for n in likelihood.names if n != likelihood.location]
    shapes = [
        np.ravel(s)[0]
        for s in likelihood.shapes(likelihood.values(point.x, point.owner))
    ]
    count, orders = len(names), (2, 4)[: len(names)]

    def integrands(z: Array, log_density: Array) -> list[Array]:
        score = model.logpdf_jet(z, shapes, names).first
        terms = [z**j for j in (2, 4, 6, 8)] + [
            z**j * score[n] for j in orders for n in names
        ]
        return [np.nan_to_num(term * np.exp(log_density)) for term in terms]

    m2, m4, m6, m8, *slopes = expect(model, shapes, integrands)
    spread = np.array([[m4 - m2 * m2, m6 - m2 * m4], [m6 - m2 * m4, m8 - m4 * m4]])
    matrix = np.zeros((len(likelihood.names),) * 2)
    valid = np.ones(len(likelihood.names), bool)
    # At the lognormal limit the kurtosis no longer moves with the shapes.
    valid[:count] = not fitted.verdict.at_limit
    if count and valid[0]:
        inverse = np.linalg.inv(np.reshape(slopes, (count, count)))
        matrix[:count, :count] = inverse @ spread[:count, :count] @ inverse.T
    if likelihood.location in likelihood.names:
        is_median = fitted.family.methods[fitted.plan.method] is median_matching
        variance = (
            np.exp(-2 * model.logpdf(np.zeros(()), *shapes)) / 4 if is_median else m2
        )
        matrix[-1, -1] = variance / likelihood.sample.unit[0] ** 2
    return matrix / fitted.n, valid
