"""The line on the terminal, and stopping long work."""

import io
import sys
import threading

import pytest

import scipy_bs as sb
from scipy_bs import _progress
from scipy_bs._resampling.parallel import run_chunks

LIVES = [60, 80, 100, 130, 170]


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "patience", "is_shown"),
    [(Terminal, 0, True), (Terminal, 1e9, False), (io.StringIO, 0, False)],
)
def test_only_long_work_on_a_terminal_is_shown(stream, patience, is_shown, monkeypatch):
    monkeypatch.setattr(sys, "stderr", written := stream())
    monkeypatch.setattr(_progress, "_PATIENCE", patience)
    sb.compare(LIVES, [sb.bs_t, sb.gbs2])
    assert ("Fitting, 2 of 2..." in written.getvalue()) == is_shown
    assert not written.getvalue().rstrip("\r").rpartition("\r")[2].strip()


def test_an_interrupt_stops_the_threads_too():
    started, stopped = threading.Event(), threading.Event()

    def work(chunk):
        if chunk == 0:
            started.wait(30)
            raise KeyboardInterrupt
        started.set()
        try:
            while not stopped.wait(0.01):
                _progress.tick()
        except KeyboardInterrupt:
            stopped.set()

    with pytest.raises(KeyboardInterrupt):
        run_chunks(work, [0, 1], 2, False)
    has_stopped = stopped.wait(30)
    stopped.set()
    assert has_stopped


@pytest.mark.parametrize(
    "call", [sb.safe_life, lambda *a, **k: sb.report(*a, **k).safe_life]
)
def test_workers_do_the_fits_and_change_nothing(call):
    used = []

    def workers(function, tasks):
        used.extend(tasks)
        return map(function, tasks)

    few = {"candidates": [sb.bs, sb.gbs2]}
    assert call(LIVES, workers=workers, **few) == call(LIVES, workers=2, **few) and used
