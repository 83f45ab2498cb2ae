"""The package's one warning, and the counts in its messages."""

import inspect
import warnings


class FitWarning(UserWarning):
    """Something that a user must know about a fit, or about a figure that rests on it.

    A fit may be on the edge of its range, not identified or not converged. A safe
    life may rest on the model more than on the data.

    Examples
    --------
    >>> import warnings
    >>> import scipy_bs as sb
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     params = sb.gbs2.fit(sb.datasets.load("psi31"))
    >>> caught[0].category is sb.FitWarning, "lognormal" in str(caught[0].message)
    (True, True)
    """

    __module__ = "scipy_bs"


def counted(count: float, noun: str) -> str:
    return f"{count:.10g} {noun}{'' if count == 1 else 's'}"


def warn(message: str) -> None:
    """Warn from the caller's own line, however deep in the package this is."""
    frame, level = inspect.currentframe(), 1
    # Decorators put frames of NumPy and the standard library in between.
    inside = ("scipy_bs", "contextlib", "functools", "numpy")
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in inside:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FitWarning, stacklevel=level)
