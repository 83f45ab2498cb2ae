"""The two real samples that the source papers print."""

import numpy as _np
from numpy.typing import NDArray as _NDArray

from ._docstrings import documented as _documented

__all__ = ["describe", "load"]

_PSI31 = """
    70 90 96 97 99 100 103 104 104 105 107 108 108 108 109 109 112 112 113 114 114
    114 116 119 120 120 120 121 121 123 124 124 124 124 124 128 128 129 129 130 130
    130 131 131 131 131 131 132 132 132 133 134 134 134 134 134 136 136 137 138 138
    138 139 139 141 141 142 142 142 142 142 142 144 144 145 146 148 148 149 151 151
    152 155 156 157 157 157 157 158 159 162 163 163 164 166 166 168 170 174 196 212
"""
_REPAIR20 = """
    0.2 0.5 0.5 0.6 0.7 0.7 0.8 1.0 1.0 1.1 1.5 2.0 2.2 3.0 4.0 4.5 5.4 7.5 8.8 10.3
"""
_DATASETS = {
    "psi31": (
        _PSI31,
        "Fatigue lives of 101 coupons of 6061-T6 aluminium at a stress of 31,000 psi, "
        "in thousands of cycles. From Birnbaum and Saunders (1969). Table 1 of "
        "Díaz-García and Domínguez-Molina (2005) misprints one 129 as 139; this is the "
        "original.",
    ),
    "repair20": (
        _REPAIR20,
        "Active repair times of an airborne communication transceiver, in hours: the "
        "20 that Sha (2019) drew from the 46 in Chhikara and Folks (1989).",
    ),
}


def _find(name: str) -> tuple[str, str]:
    if name not in _DATASETS:
        raise ValueError(f"Unknown data set {name!r}. Use one of {list(_DATASETS)}.")
    return _DATASETS[name]


@_documented
def load(name: str) -> _NDArray[_np.float64]:
    """Return a sample of lifetimes.

    Parameters
    ----------
    name : {"psi31", "repair20"}
        The fatigue lives of 101 aluminium coupons, or 20 repair times.

    Returns
    -------
    ndarray
        A new array, in increasing order.

    See Also
    --------
    scipy_bs.datasets.describe : a sample's source and unit

    References
    ----------
    %(birnbaum1969b)s
    %(sha2019)s

    Examples
    --------
    >>> import scipy_bs as sb
    >>> print(sb.datasets.load("psi31").mean().round(4))
    133.7327
    """
    return _np.array(_find(name)[0].split(), dtype=float)


def describe(name: str) -> str:
    """Return a sample's source and unit.

    Parameters
    ----------
    name : {"psi31", "repair20"}
        The sample, as in `load`.

    Returns
    -------
    str
        What was measured, and where it is published.

    See Also
    --------
    scipy_bs.datasets.load : the sample itself

    Examples
    --------
    >>> import scipy_bs as sb
    >>> "hours" in sb.datasets.describe("repair20")
    True
    """
    return _find(name)[1]
