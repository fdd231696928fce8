"""Threads anneal side by side, ever longer, and now and then from the best answer."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cutwright.core.row_problem import RowProblem
from cutwright.core.run import Exchange, Run
from cutwright.core.walks import Walker, walk
from cutwright.heuristics.rows.annealer import RATE, Annealer
from cutwright.heuristics.rows.integers import Integers
from cutwright.heuristics.rows.layout import Columns, Objective, lay_out
from cutwright.support.arrays import Cut


def solve(run: Run[RowProblem], exchange: Exchange | None = None) -> None:
    """Search under any rows, from `run.best` or from no feasible point at all."""
    if not run.problem.n:
        run.offer(np.zeros(0, np.bool_))
    elif not run.stopped:
        layout = lay_out(run.problem)
        walk(run, [RowWalker(run, thread, *layout) for thread in range(run.threads)], exchange)


class RowWalker(Walker):
    def __init__(
        self,
        run: Run[RowProblem],
        thread: int,
        integers: Integers,
        objective: Objective,
        columns: Columns,
    ) -> None:
        super().__init__(run, thread, np.zeros(run.problem.n, np.bool_))
        self.problem, self.integers = run.problem, integers
        self.annealer = Annealer(objective, columns, self.rng)

    def welcome(self, point: Cut) -> None:
        self.keep(self.problem.value(point), point)

    def steps(self) -> Iterator[float]:
        for seconds in self._epochs():
            if self.annealer.best_value + self.problem.offset > self.value:
                point = self.integers.bits(self.annealer.state.best)
                if self.problem.feasible(point):
                    self.welcome(point)
            yield seconds

    def _epochs(self) -> Iterator[float]:
        annealer = self.annealer
        annealer.place(self.integers.values(self.flipped if self.best is None else self.best))
        seconds = max(0.01, 200 * len(annealer.columns.row) / RATE)
        yield from annealer.survey(self.fitted(seconds, 0.5))
        while True:
            annealer.forget()
            yield from annealer.anneal(1.0, self.fitted(seconds, 0.9), annealer.everything)
            if self.best is not None:
                annealer.place(self.integers.values(self.best))
                heat = self.rng.uniform(0, 0.7)
                yield from annealer.anneal(heat, seconds / 2, annealer.everything)
            seconds *= 1.2
