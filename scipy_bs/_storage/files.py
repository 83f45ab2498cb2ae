"""Saving a result as JSON, and loading it."""

from __future__ import annotations

import errno
import hashlib
import json
import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from .. import _saved
from .._saved import LaterFormat, without_code
from .decoding import as_written, decoded
from .encoding import encoded

_FORMAT = "scipy_bs"


def _replace(target: Path, content: bytes) -> None:
    if target.exists() and not (
        target.stat().st_mode & 0o222 and os.access(target, os.W_OK)
    ):
        raise PermissionError(errno.EACCES, "It is read-only, so name another file")
    draft = target.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


def write_whole(path: str | os.PathLike[str], content: bytes) -> None:
    """Replace a file in one step, so that a failure leaves the old one as it was."""
    try:
        if (target := Path(path).resolve()).exists() and not target.is_file():
            Path(path).write_bytes(content)  # a device cannot be replaced
        else:
            _replace(target, content)
    except OSError as error:  # it may name the draft
        raise OSError(
            error.errno, error.strerror or str(error), os.fspath(path)
        ) from None


def _text(value: Any) -> str:
    return json.dumps(value, allow_nan=False, separators=(",", ":"))


def _canonical(value: Any) -> Any:
    """Return the same for all the ways in which JSON can write one value."""
    if isinstance(value, dict):
        return {key: _canonical(value[key]) for key in sorted(value)}
    if isinstance(value, list):
        return [*map(_canonical, value)]
    # Some programs write a large float with all its digits, and some with zeros.
    value = as_written(value)
    return float(value) if type(value) is int and 2**64 < abs(value) < 1e308 else value


def _checksum(value: Any) -> str:
    return hashlib.sha256(_text(value).encode()).hexdigest()


def save(result: Any, path: str | os.PathLike[str]) -> None:
    """Write a result, or a list or dict of them, as strict JSON that `load` opens.

    Parameters
    ----------
    result : object
        Data, a distribution, a fit, a ranking, a report, or anything else that this
        package returns.
    path : str or path
        An existing file is replaced only once the new one is whole.

    Raises
    ------
    TypeError, ValueError
        If opening it would need code: your own class or function, or a formula.

    See Also
    --------
    scipy_bs.load : open the file
    scipy_bs.Report.save : write a report as a page for people to read

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import scipy_bs as sb
    >>> fit = sb.fit(sb.bs, [60, 80, 100, 130, 170])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sb.save(fit, path := pathlib.Path(folder, "fit.json"))
    ...     sb.load(path).params == fit.params
    True
    """
    if isinstance(result, os.PathLike) or not isinstance(path, str | os.PathLike):
        raise TypeError("Give the result first, and then the path: save(result, path).")
    try:
        value = encoded(result)
        with without_code():  # what could not be opened is not written
            decoded(value, _saved.VERSION)
    except RecursionError:
        raise ValueError("This is nested too deeply to save. Save its parts.") from None
    except ValueError as error:
        raise ValueError(
            f"Cannot save this as JSON: {error}. Use pickle for it."
        ) from None
    checksum = _checksum(_canonical(value))
    record = {"format": _FORMAT, "version": _saved.VERSION, "sha256": checksum}
    write_whole(path, _text(record | {"result": value}).encode() + b"\n")


def _opened(content: bytes) -> Any:
    record = json.loads(content)
    if not isinstance(record, dict) or record.get("format") != _FORMAT:
        raise ValueError(
            "it is JSON of another kind, such as to_dict() or --json gives"
        )
    if (version := as_written(record["version"])) > _saved.VERSION:
        raise LaterFormat("file", version)
    # Format 2 rests on the order of its keys, so it must be just as it was written.
    if record["sha256"] != _checksum(
        _canonical(record["result"]) if version > 2 else record["result"]
    ):
        raise ValueError("it is damaged or was edited, for its checksum does not match")
    with without_code():
        return decoded(record["result"], version)


def load(path: str | os.PathLike[str]) -> Any:
    """Open a file that `save` wrote. No code is run, and nothing that it names is imported.

    Parameters
    ----------
    path : str or path
        The JSON file.

    Returns
    -------
    object
        It gives the same numbers as what was saved, and is not fitted again.

    Raises
    ------
    ValueError
        If the file is damaged, of another kind, or from a later format.

    See Also
    --------
    scipy_bs.save : write such a file
    scipy_bs.read_lives : read life data from a table

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import scipy_bs as sb
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sb.save(sb.bs(0.5, scale=100), path := pathlib.Path(folder, "life.json"))
    ...     print(sb.load(path).median())
    100.0
    """
    content = Path(path).read_bytes()
    try:
        return _opened(content)
    except LaterFormat:
        raise
    except RecursionError:
        why = "it is nested too deeply"
    except (json.JSONDecodeError, UnicodeDecodeError):
        why = (
            "it is a pickle"
            if content[:1] == b"\x80"
            else "it is not JSON, or is cut short"
        )
    except Exception as error:  # any builder may trip over values that were made up
        why = (
            str(error)[:200]
            if type(error) is ValueError
            else f"it is damaged ({error!r:.100})"
        )
    raise ValueError(
        f"Cannot load {os.fspath(path)}: {why}. Use a file as sb.save wrote it."
    )
