"""The sinh construction at the classical power, m = 1/2."""

import numpy as np

from .._special.elementwise import patch
from .._special.logmath import Array, Real
from .model import Model
from .sinh import SinhForm


class SquareRootModel(Model):
    """Here sinh and cosh are (x -+ 1) / (2 sqrt(x)), at half the cost of the density."""

    form: SinhForm

    def __init__(self, form: SinhForm) -> None:
        super().__init__(form, 0.5)

    def lifetime_logpdf(self, x: Array, *shapes: Real) -> Array:
        alpha, own, eps = self.form.unpack(shapes)
        inverse, u = 1 / alpha / np.sqrt(x), x - 1
        if self.form.skew:
            u = u / self.form.piece(u, eps)
        # Working in place keeps long arrays in the cache.
        u, jacobian = abs(u * inverse), 0.5 / x
        jacobian += 0.5
        inverse *= jacobian
        value = self.form.kernel.logpdf(u, *own)
        value += np.log(inverse)
        # Only absurd values of x or alpha can overflow these products.
        return patch(
            value, (u > 1e50) | (inverse > 1e300), super().lifetime_logpdf, x, *shapes
        )
