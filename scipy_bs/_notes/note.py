"""A note with its code, and the package's one warning."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Self

from .._saved import builds, reduced
from .text import Text, say
from .wording import WORDING


class Note(Text):
    """A sentence on something that a user must know. It is a `str`.

    Attributes
    ----------
    code : str
        What the note is about. The wording may change between releases; the code will not.
    facts : dict
        The names and figures in it.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> fit = sb.fit(sb.bs, [60, 80, 100, 130, 170])
    >>> [note.code for note in fit.quantile(0.001).notes]
    ['unseen_early_tail']
    """

    __module__ = "scipy_bs"
    code: str

    def __new__(cls, code: str, /, **facts: Any) -> Self:
        return cls._worded(code, say(WORDING[code], **facts))

    @classmethod
    def _worded(cls, code: str, text: Text) -> Self:
        note = str.__new__(cls, text)
        vars(note).update(vars(text), code=code)
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        words = {"text": str(self), "shell": self.shell}
        return reduced("note", code=self.code, facts=self.facts, **words)


@builds("note")
def reworded(code: str, text: str, shell: str | None = None, facts: Any = None) -> Note:
    """Give a code to words that are not its usual ones."""
    return Note._worded(code, Text(text, shell, facts))


def as_notes(saved: Iterable[str], code: str = "saved") -> tuple[Note, ...]:
    """Give a code to the bare strings of an earlier release's pickle."""
    return tuple(n if isinstance(n, Note) else reworded(code, n) for n in saved)


def codes(notes: Iterable[Note]) -> list[str]:
    return [note.code for note in notes]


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
    >>> caught[0].category is sb.FitWarning, caught[0].message.code
    (True, 'simpler_limit')
    """

    __module__ = "scipy_bs"

    @property
    def code(self) -> str:
        """The code of its `Note`."""
        return getattr(self.args[0] if self.args else None, "code", "saved")


def warn(note: Note) -> None:
    """Warn from the caller's own line, however deep in the package this is."""
    frame, level = inspect.currentframe(), 1
    # Decorators put frames of NumPy and the standard library in between.
    inside = ("scipy_bs", "contextlib", "functools", "numpy")
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in inside:
        frame, level = frame.f_back, level + 1
    warnings.warn(FitWarning(note), stacklevel=level)


@contextmanager
def collected() -> Iterator[list[Note]]:
    """Gather in a list, and in order, the notes that would be warned of within."""
    notes: list[Note] = []

    def gather(message: Warning | str, *details: Any) -> None:
        if isinstance(message, FitWarning):
            notes.extend(as_notes(message.args))

    with warnings.catch_warnings(action="always"):
        warnings.showwarning = gather  # type: ignore[assignment]
        yield notes
