"""The classical Birnbaum-Saunders fit of a complete sample, as one scalar equation."""

import numpy as np

from .._special.logmath import Array


def solve_classical(t: Array) -> tuple[tuple[Array], Array, Array]:
    """Return alpha, beta and whether they can be trusted, along the last axis.

    With s and r the arithmetic and harmonic means, A = sqrt(s / r) and
    beta = sqrt(s r) exp(d), the likelihood equations are

        alpha^2 = 2 A cosh(d) - 2,
        2 A sinh(d) + alpha^2 mean((t - beta) / (t + beta)) = 0.

    Any invalid value makes its sample untrusted, so nothing is checked first.
    """
    n = t.shape[-1]
    t = t.T  # so that one value a sample broadcasts, be it a scalar or a vector
    add = np.add.reduce
    work = 1 / t
    root_s, root_inverse = np.sqrt(add(t) / n), np.sqrt(add(work) / n)
    centre, excess = root_s / root_inverse, root_s * root_inverse - 1
    if not (excess > 1e-4).all():
        # A - 1 has cancelled, while the squared deviations have not.
        np.subtract(t, centre, out=work)
        excess = add(work / t * (work / centre)) / (2 * n)

    d = 0.0
    for _ in range(12):
        beta = centre * np.exp(d)
        np.divide(beta, np.add(t, beta, out=work), out=work)
        share = add(work) / n
        bend = 2 * (add(np.square(work, out=work)) / n - share)
        sinh, cosh = (1 + excess) * np.sinh(d), (1 + excess) * np.cosh(d)
        pull = 1 - 2 * share
        half_square = excess + sinh * np.tanh(d / 2)
        step = (sinh + half_square * pull) / (cosh + sinh * pull + half_square * bend)
        d = d - step
        if not (abs(step) > 1e-7).any():
            break
    alpha = np.sqrt(2 * excess * np.cosh(d) + 4 * np.sinh(d / 2) ** 2)
    trusted = (abs(step) <= 1e-7) & (alpha > 1e-12) & (alpha < 1e50)
    return (alpha,), centre * np.exp(d), trusted & (np.minimum.reduce(t) > 0)
