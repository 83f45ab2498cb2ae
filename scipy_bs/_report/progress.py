"""A line on the terminal that says what an analysis is doing."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TextIO


class Progress:
    """Writes only to a terminal, and leaves nothing behind."""

    def __init__(self, stream: TextIO | None = None) -> None:
        self.stream, self.width = stream, 0

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *error: object) -> None:
        self._show("")

    def _show(self, text: str) -> None:
        if self.stream is not None and self.stream.isatty():
            self.stream.write(f"\r{text.ljust(self.width)}\r")
            self.stream.flush()
            self.width = len(text)

    def say(self, activity: str) -> None:
        self._show(f"{activity}...")

    def counting(self, activity: str) -> Callable[..., Iterator[Any]]:
        """Return a `map` that counts its work, to be passed as ``workers``."""

        def run(function: Callable[[Any], Any], tasks: Sequence[Any]) -> Iterator[Any]:
            for done, task in enumerate(tasks):
                self.say(f"{activity}, {done + 1} of {len(tasks)}")
                yield function(task)

        return run
