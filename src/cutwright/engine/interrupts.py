"""Ctrl-C during a solve."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from cutwright.core.run import Run


@contextmanager
def stop_on_ctrl_c(run: Run[Any]) -> Iterator[None]:
    """The first Ctrl-C lets the method hand in what it has; a second one does not wait."""

    def handle(*_: object) -> None:
        if run.interrupted:
            raise KeyboardInterrupt
        run.interrupt()

    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, handle)
    try:
        yield
    except KeyboardInterrupt:
        run.interrupt()
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
