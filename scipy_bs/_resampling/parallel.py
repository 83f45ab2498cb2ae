"""Work in chunks that bound memory, whose results do not depend on who runs them."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from numbers import Integral
from typing import Any

from .._notes.note import Note, warn
from .._progress import Progress, counting, watched
from .._special.variates import generator


def chunk_size(count: int, width: int) -> int:
    """Return how many of `count` samples of `width` values make one chunk.

    Threads gain only on large chunks, and a few chunks give them all some work.
    """
    width = max(width, 1)
    return max(min(max(-(-count // 4), 25_000 // width), 250_000 // width), 1)


def check_count(count: Any, name: str, least: int = 1) -> None:
    if not isinstance(count, Integral) or int(count) < least:
        raise ValueError(f"{name} must be a whole number from {least}; got {count!r}.")


def seeded_chunks(count: int, width: int, rng: Any) -> list[tuple[int, int]]:
    """Split `count` samples of `width` values into (size, seed) pairs."""
    size = chunk_size(count, width)
    sizes = [min(size, count - first) for first in range(0, count, size)]
    return list(
        zip(
            sizes, generator(rng).integers(2**63, size=len(sizes)).tolist(), strict=True
        )
    )


def _collect(
    results: Iterable[Any], chunks: Sequence[Any], progress: bool
) -> list[Any]:
    if progress:
        try:
            from tqdm.auto import tqdm
        except ImportError:
            warn(Note("no_progress_bar"))
        else:
            with Progress():  # the bar stands in for the line
                return [*tqdm(results, total=len(chunks), unit="chunk")]
    return [*counting(iter(results), chunks)]


@watched("Working")
def run_chunks(
    function: Callable[[Any], Any], chunks: Sequence[Any], workers: Any, progress: bool
) -> list[Any]:
    """Map over `chunks` with a number of threads, or with a map-like callable."""
    if callable(workers):
        return _collect(workers(function, chunks), chunks, progress)
    if not isinstance(workers, Integral) or (workers < 1 and workers != -1):
        raise ValueError(
            "workers must be a number of threads, -1 for all cores, or a map-like "
            f"callable such as Pool().map; got {workers!r}."
        )
    if workers == 1:
        return _collect(map(function, chunks), chunks, progress)
    pool = ThreadPoolExecutor(os.cpu_count() if workers == -1 else int(workers))
    try:
        # Sharing the caller's context lets Ctrl-C stop the threads too.
        tasks = [pool.submit(copy_context().run, function, chunk) for chunk in chunks]
        return _collect((task.result() for task in tasks), chunks, progress)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
