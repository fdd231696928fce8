"""One call to SCIP or HiGHS, on a thread of its own, so that the caller can always stop."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from cutwright.formulations.program import Program
from cutwright.support.arrays import Floats

POLL_SECONDS = 0.005

GRACE_SECONDS = 0.025
"""How long a stopped solver may take to hand in its last bound before the caller moves on."""


@dataclass(eq=False)
class Job:
    """A program to maximise, and what the solver has found out so far, in the program's terms."""

    program: Program
    seconds: float = math.inf
    nodes: int | None = None
    start: Floats | None = None
    seed: int = 0
    verbose: bool = False
    presolve: bool = True
    """Off for rows in digits, among which HiGHS's presolve loses feasible points."""

    point: Floats | None = field(default=None, init=False)
    bound: float = field(default=math.inf, init=False)
    """Within the solver's tolerances; minus infinity once it finds the program infeasible."""
    finished: bool = field(default=False, init=False)
    """Whether the solver has searched its whole tree."""
    cancelled: bool = field(default=False, init=False)

    def carry_out(self, engine: Engine, stop: Callable[[], bool]) -> None:
        """Run `engine` until it ends or `stop`, which is called all along, returns true.

        Some steps of a solver cannot be interrupted. A cancelled one is not waited for: it ends
        on its thread at its next callback, and touches nothing but this job.
        """
        errors: list[Exception] = []

        def work() -> None:
            try:
                engine(self)
            except Exception as error:
                errors.append(error)

        thread = threading.Thread(target=work, name="cutwright-solver")
        thread.start()
        try:
            while thread.is_alive() and not stop():
                thread.join(POLL_SECONDS)
        finally:
            self.cancelled = True
            thread.join(GRACE_SECONDS)
        if errors:
            raise errors[0]


Engine = Callable[[Job], None]
