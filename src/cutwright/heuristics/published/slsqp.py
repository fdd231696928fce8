"""The SLSQP benchmark of Alsaeedi et al. (2025): descend in the hypercube, round, and repair."""

import math
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue

import numpy as np

from cutwright.core.run import Run
from cutwright.heuristics.published import diagonal_descent
from cutwright.heuristics.published.diagonal_descent import Task
from cutwright.heuristics.published.scope import Sizes, allowed_sizes, refuse_beyond
from cutwright.parameters import Slsqp
from cutwright.support import clock
from cutwright.support.arrays import Cut, Floats
from cutwright.support.errors import CutwrightError

MOST_VERTICES = 3000
"""A step takes cubic time, and SciPy's workspace is about 700 MB here."""

MOST_IN_PROCESS = 120
"""SciPy cannot be stopped within a step, which takes over 10 ms from here on."""

POLL_SECONDS = 0.005

ENDLESS = 2**62

Report = Callable[[Floats], None]


class _Stopped(Exception):
    pass


def solve(run: Run, parameters: Slsqp | None = None) -> None:
    problem, parameters = run.problem, parameters or Slsqp()
    sizes = allowed_sizes(problem, Slsqp.name)
    refuse_beyond(problem, Slsqp.name, MOST_VERTICES)
    starts = min(run.iterations or (ENDLESS if run.deadline < math.inf else 1), ENDLESS)
    counts = [sizes.low, sizes.high, parameters.steps, starts, run.rng().integers(ENDLESS)]
    task = Task(problem.u, problem.v, -problem.w, sizes.free, np.array(counts, np.int64))

    def report(x: Floats) -> None:
        run.offer(round_and_repair(x, parameters.threshold, sizes))
        if run.stopped:
            raise _Stopped

    with suppress(_Stopped):
        if problem.n <= MOST_IN_PROCESS:
            diagonal_descent.descend(task, report)
        else:
            _descend_in_child(task, report, run)


def round_and_repair(x: Floats, threshold: float, sizes: Sizes) -> Cut:
    """The coordinates above the threshold; or the largest ones, as many as the limits ask."""
    size = min(max(int((x > threshold).sum()), sizes.low), sizes.high)
    cut = np.zeros(len(x), np.bool_)
    cut[np.argsort(np.where(sizes.free, -x, np.inf), kind="stable")[:size]] = True
    return cut


def _descend_in_child(task: Task, report: Report, run: Run) -> None:
    """Descend in a process that can be ended in the middle of a step."""
    points: SimpleQueue[bytes] = SimpleQueue()
    with _start_child(task) as child:

        def listen() -> None:
            while child.stdout and len(point := child.stdout.read(length)) == length:
                points.put(point)
            points.put(b"")

        length, listener = 8 * len(task.free), threading.Thread(target=listen)
        listener.start()
        try:
            with clock.paused():  # the child is importing SciPy
                point = _next_point(points, run)
            while point:
                report(np.frombuffer(point))
                point = _next_point(points, run)
            if child.wait():
                raise CutwrightError(f"SLSQP's process failed with status {child.returncode}")
        finally:
            child.kill()
            listener.join()


def _start_child(task: Task) -> subprocess.Popen[bytes]:
    with tempfile.TemporaryFile() as file:
        np.savez(file, **task._asdict())
        file.seek(0)
        return subprocess.Popen(
            [sys.executable, "-P", "-m", diagonal_descent.__name__],
            stdin=file,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # Ctrl-C is for the parent to handle
        )


def _next_point(points: SimpleQueue[bytes], run: Run) -> bytes:
    """Empty once the child has ended."""
    while True:
        with suppress(Empty):
            return points.get(timeout=POLL_SECONDS)
        if run.stopped and (run.best is not None or run.interrupted):
            raise _Stopped
