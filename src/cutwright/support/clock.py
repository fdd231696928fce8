"""A clock that stands still while kernels are compiled or loaded, so limits buy search alone."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

IMPORTED_AT = time.time()
"""When this process loaded the package, on the clock that dates files."""


class _Pauses:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.depth = 0
        self.since = 0.0
        self.total = 0.0

    def after_fork(self) -> None:
        self.lock = threading.Lock()
        self.depth = 0


_pauses = _Pauses()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pauses.after_fork)


def now() -> float:
    """Seconds from an arbitrary start, without the pauses."""
    with _pauses.lock:
        return (_pauses.since if _pauses.depth else time.perf_counter()) - _pauses.total


def pause() -> None:
    with _pauses.lock:
        if not _pauses.depth:
            _pauses.since = time.perf_counter()
        _pauses.depth += 1


def resume() -> None:
    with _pauses.lock:
        if _pauses.depth == 1:
            _pauses.total += time.perf_counter() - _pauses.since
        _pauses.depth = max(_pauses.depth - 1, 0)


@contextmanager
def paused() -> Iterator[None]:
    """Leave a one-off cost, such as importing a solver, out of every time limit."""
    pause()
    try:
        yield
    finally:
        resume()
