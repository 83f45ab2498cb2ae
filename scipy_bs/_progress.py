"""A line on the terminal that says what long work is doing, and the way to stop that work."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from functools import wraps
from typing import Any, Self, TextIO, TypeVar, cast

# In seconds: the wait before a call shows that it is working, and between its updates.
_PATIENCE, _PAUSE = 2.0, 0.25
_Function = TypeVar("_Function", bound=Callable[..., Any])


class Progress:
    """Writes only to a terminal, only after a `wait`, and leaves nothing behind."""

    def __init__(self, stream: TextIO | None = None, wait: float = 0.0) -> None:
        self.stream, self.activity, self.width = stream, "", 0
        self.start = time.monotonic()
        self.shown_from = self.due = self.start + wait
        self.is_stopped = False

    def __enter__(self) -> Self:
        self._token = _current.set(self)
        return self

    def __exit__(self, kind: Any, *_: object) -> None:
        _current.reset(self._token)
        self.is_stopped = kind is KeyboardInterrupt
        if self.width:
            self._show("")
        self.stream = None

    def _show(self, text: str) -> None:
        if self.stream is not None and self.stream.isatty():
            self.stream.write(f"\r{text.ljust(self.width)}\r")
            self.stream.flush()
            self.width = len(text)

    def refresh(self) -> None:
        if self.is_stopped:  # this thread outlived the call that was interrupted
            raise KeyboardInterrupt
        if (now := time.monotonic()) >= self.due:
            self.due, spent = now + _PAUSE, now - self.start
            self._show(f"{self.activity}..." + f" {spent:.0f} s" * (spent >= _PATIENCE))

    def say(self, activity: str) -> None:
        self.activity, self.due = activity, self.shown_from
        self.refresh()


_current: ContextVar[Progress | None] = ContextVar("progress", default=None)


def tick() -> None:
    """Mark a step of any long loop."""
    if (progress := _current.get()) is not None:
        progress.refresh()


def say_doing(activity: str) -> None:
    if (progress := _current.get()) is not None:
        progress.say(activity)


def counting(results: Iterator[Any], tasks: Sequence[Any]) -> Iterator[Any]:
    """Pass the results on, and add their count to what is being done."""
    activity = getattr(_current.get(), "activity", "")
    for done in range(len(tasks)):
        if len(tasks) > 1 and "," not in activity:
            say_doing(f"{activity}, {done + 1} of {len(tasks)}")
        yield next(results)
    say_doing(activity)


def watched(activity: str) -> Callable[[_Function], _Function]:
    """Make a call show this once it has run for long, unless its caller shows something."""

    def decorate(function: _Function) -> _Function:
        @wraps(function)
        def run(*args: Any, **kwds: Any) -> Any:
            if _current.get() is not None:
                return function(*args, **kwds)
            with Progress(sys.stderr, _PATIENCE) as progress:
                progress.activity = activity
                return function(*args, **kwds)

        return cast(_Function, run)

    return decorate
