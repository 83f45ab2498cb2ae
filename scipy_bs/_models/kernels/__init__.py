"""The symmetric kernels of the Birnbaum-Saunders construction."""

from typing import Any

from .base import Kernel
from .bessel import Bessel
from .cauchy import Cauchy
from .contaminated import Contaminated
from .from_scipy import ScipyKernel
from .kotz import Kotz
from .laplace import Laplace
from .logistic import Logistic
from .normal import Normal
from .pearson7 import Pearson7
from .slash import Slash
from .special_case import SpecialCase
from .student import Student

KERNELS: dict[str, Kernel] = {
    "normal": Normal(),
    "t": Student(),
    "cauchy": Cauchy(),
    "pearson7": Pearson7(),
    "kotz": Kotz(),
    "laplace": Laplace(),
    "logistic": Logistic(),
    "bessel": Bessel(),
    "special": SpecialCase(),
    "cn": Contaminated(),
    "slash": Slash(),
}


def find_kernel(kernel: Any, is_checked: bool = False) -> Kernel:
    """Look up a kernel by name, or wrap a SciPy distribution."""
    if isinstance(kernel, Kernel):
        return kernel
    if not isinstance(kernel, str):
        return ScipyKernel(kernel, is_checked)
    if kernel.lower() not in KERNELS:
        raise ValueError(
            f"Unknown kernel {kernel!r}. Use one of {', '.join(KERNELS)}, or a SciPy "
            "distribution that is symmetric about 0."
        )
    return KERNELS[kernel.lower()]


def kernel_source(kernel: Kernel) -> Any:
    """Invert `find_kernel`."""
    if isinstance(kernel, ScipyKernel):
        return kernel.source.dist
    return next(
        (n for n, known in KERNELS.items() if type(known) is type(kernel)), kernel
    )
