"""The sinh construction at the classical power, m = 1/2."""

import numpy as np

from .._special.elementwise import patch
from .._special.logmath import Array
from .model import Model
from .sinh import SinhForm


class SquareRootModel(Model):
    """Here sinh and cosh are (x -+ 1) / (2 sqrt(x)), at half the cost of the density."""

    form: SinhForm

    def __init__(self, form: SinhForm) -> None:
        super().__init__(form, 0.5)

    def lifetime_logpdf(self, x: Array, *shapes: Array) -> Array:
        alpha, own, eps = self.form.unpack(shapes)
        inverse, offset = 1 / (np.sqrt(x) * alpha), x - 1
        u = abs(offset) * inverse
        if self.form.skew:
            u = u / self.form.piece(offset, eps)
        jacobian = (0.5 / x + 0.5) * inverse
        value = self.form.kernel.logpdf(u, *own) + np.log(jacobian)
        # Only absurd values of x or alpha can overflow these products.
        return patch(
            value, (u > 1e50) | (jacobian > 1e300), super().lifetime_logpdf, x, *shapes
        )
