"""Hotelling's statistic on the second and third log-cumulants."""

from typing import NamedTuple

import numpy as np

from .._data.life_data import Rows
from .._estimators.estimate import Estimates
from .._estimators.moments import sample_cumulants
from .._fitted.fitted import Fitted, choose
from .._models.expectation import cumulants, expect
from .._special.logmath import Array, quiet

# A direction with less than this share of its variance left carries no evidence.
_EXHAUSTED = 1e-8


class Comparison(NamedTuple):
    """Each sample's (k2, k3) against its fit's `centre`."""

    centre: Array
    covariance: Array
    statistic: Array
    df: Array


def _inverse(matrices: Array) -> Array:
    """Return pseudo-inverses that do not depend on the parameters' units."""
    size = np.sqrt(np.abs(np.diagonal(matrices, axis1=1, axis2=2)))
    size = np.where(size > 0, size, 1)
    scale = size[:, :, None] * size[:, None, :]
    return np.linalg.pinv(matrices / scale, 1e-11, hermitian=True) / scale


def _second_moments(
    fitted: Fitted, shapes: list[Array], names: list[str], kappa: Array
) -> Array:
    """Return E[s s'], where s is the two cumulants' influence and then the score."""
    model, count = fitted.family.model, 2 + len(names)
    first, second = np.triu_indices(count)

    def products(
        z: Array, log_f: Array, k1: Array, k2: Array, k3: Array, *shapes: Array
    ) -> Array:
        d, score = z - k1, model.logpdf_jet(z, shapes, names).first
        parts = (
            d * d - k2,
            d * (d * d - 3 * k2) - k3,
            *(score[name] + 0 * z for name in names),
        )
        stack = np.array(parts) * np.exp(log_f / 2)
        stack = np.where(np.abs(stack) < 1e100, stack, 0)
        return stack[first] * stack[second]

    moments = np.empty((kappa.shape[1], count, count))
    totals = expect(model, shapes, products, *kappa, *shapes, rtol=1e-6).T
    moments[:, first, second] = moments[:, second, first] = totals
    return moments


def _compare(
    covariance: str, fitted: Fitted, rows: Rows, fits: Estimates
) -> Comparison:
    family, model, columns = fitted.family, fitted.family.model, fits.params.T
    shapes, n = list(columns[:-2]), rows.counts.sum(axis=1)[:, None, None]
    z = family.standardise(rows.lower, columns[:, :, None])
    kappa = cumulants(model, 3, *shapes)
    gap = (sample_cumulants(z, rows.counts, 3) - kappa)[1:].T

    free = [name for name in fitted.plan.free if name != "loc"]
    names = [name if name != "scale" else "z" for name in free]
    moments = _second_moments(fitted, shapes, names, kappa)
    # What sits on an edge was not free to absorb any of the gap.
    loose = fits.edges[:, [family.names.index(name) for name in free]] == 0
    if "z" in names:
        loose[:, -1] &= model.support(*shapes)[0] != 0
        loose[:, -1] &= (model.support(*shapes)[1] != 0) | model.form.bounded
    sample, jacobian = moments[:, :2, :2], moments[:, 2:, :2] * loose[:, :, None]
    information = moments[:, 2:, 2:] * n
    if covariance == "model":
        second = model.logpdf_jet(z, list(columns[:-2, :, None]), names).second
        for (i, j), part in second.items():
            if i in names and j in names:
                a, b = names.index(i), names.index(j)
                information[:, a, b] = information[:, b, a] = -(part * rows.counts).sum(
                    axis=1
                )
    information = np.where(
        loose[:, :, None] & loose[:, None, :], np.nan_to_num(information), 0
    )
    absorbed = jacobian.swapaxes(1, 2) @ _inverse(information) @ jacobian
    if covariance == "model":
        precision = np.linalg.pinv(absorbed, 1e-12, hermitian=True)
        statistic = np.einsum("ij,ijk,ik->i", gap, precision, gap)
        return Comparison(kappa[1:].T, absorbed, statistic, np.full(len(gap), 2))

    residual = sample / n - absorbed
    whiten = np.linalg.inv(np.linalg.cholesky(sample / n))
    share, axes = np.linalg.eigh(whiten @ residual @ whiten.swapaxes(1, 2))
    along = np.einsum("ijk,ijl,il->ik", axes, whiten, gap)
    statistic = np.where(share > _EXHAUSTED, along * along / share, 0).sum(axis=1)
    return Comparison(
        kappa[1:].T, residual, statistic, (share > _EXHAUSTED).sum(axis=1)
    )


def simulated_statistics(
    covariance: str, fitted: Fitted, rows: Rows, fits: Estimates
) -> Array:
    return _compare(covariance, fitted, rows, fits).statistic


@quiet
def observed_comparison(fitted: Fitted, covariance: str) -> Comparison:
    if (
        not fitted.family.positive
        or not fitted.rows.complete
        or fitted.pooled is not fitted
    ):
        raise ValueError(
            "Log-cumulants need a positive family and complete data, with no terms. For "
            "right-censored data, use the fit's gof()."
        )
    covariance = choose(covariance, "covariance", ("residual", "model"))
    return _compare(covariance, fitted, fitted.rows, fitted.estimates)
