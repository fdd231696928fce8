"""Each thread takes turns at annealing and, where all vertices are worth the same, tabu search."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from cutwright.core.row_problem import RowProblem
from cutwright.core.run import Exchange, Run
from cutwright.core.walks import EPOCH_GROWTH, LOG_UNIFORM, SLICE, Walker, walk
from cutwright.heuristics.conflicts import plateau
from cutwright.heuristics.conflicts.annealing import Gas, fill, sweep
from cutwright.reductions.structure.conflicts import Conflicts
from cutwright.support.arrays import Array, Cut

LOGISTIC = LOG_UNIFORM - np.log1p(-np.exp(LOG_UNIFORM))
"""Even swaps are taken half the time. Taken always, they would follow the order of the sweep."""

HOT, COLD_EVEN, COLD = 0.25, 0.09, 0.015
"""Temperatures, as shares of what a member is worth. Equal vertices freeze sooner than others."""

VISIT, TOUCH, STEP, WORD = 2e-9, 1e-9, 4e-8, 3e-9
"""Nominal seconds: a sweep's visit, a number that a move touches, a tabu step, and its words."""

MOST_TABU = 4096
"""A tabu step reads a bit for every vertex. Beyond this many, annealing is the quicker."""

STYLES = (plateau.Style(1, 200, False), plateau.Style(1, 30, True), plateau.Style(5, 1000, False))
"""For random graphs, for sets hidden among high degrees, and for wide plateaus."""

LONGEST_TABU = 0.5
"""Nominal seconds. Tabu search forgets its start, so longer turns only delay the other styles."""


def solve(run: Run[RowProblem], structure: Conflicts, exchange: Exchange | None = None) -> None:
    even = not len(structure.pairs.weight) and structure.linear.min() == structure.linear.max() > 0
    rows = plateau.bit_rows(structure.graph) if even and run.problem.n <= MOST_TABU else None
    walk(run, [_Walker(run, k, structure, even, rows) for k in range(run.threads)], exchange)


class _Walker(Walker):
    def __init__(
        self, run: Run[RowProblem], thread: int, found: Conflicts, even: bool, rows: Array | None
    ):
        super().__init__(run, thread, found.flipped)
        self.thread, self.found, self.even, self.rows = thread, found, even, rows
        self.n, self.graphs = run.problem.n, (found.graph, found.pairs)

    def welcome(self, point: Cut) -> None:
        self._gas(point)

    def steps(self) -> Iterator[float]:
        gas = self._gas(np.zeros(self.n, np.bool_))
        degrees = np.diff(self.found.graph.start)
        fill(*self.graphs, gas, np.argsort(-gas.field / (degrees + 1), kind="stable"), 0.0)
        self.keep(gas.values[1], gas.best)
        yield VISIT * self.n
        work = max(SLICE, 20 * VISIT * self.n)
        for epoch in count(self.thread):
            yield from self._anneal(self.fitted(work, 0.95 if self.rows is None else 0.3), epoch)
            if self.rows is not None:
                for turn in range(len(STYLES)):
                    style = STYLES[(self.thread + turn) % len(STYLES)]
                    yield from self._wander(self.rows, style, min(work, LONGEST_TABU))
            work = min(work * EPOCH_GROWTH, self._longest())

    def _longest(self) -> float:
        """Small problems gain more from many anneals than from one that is slower still."""
        return max(1e5 * VISIT * self.n, 10 * SLICE) if self.n <= MOST_TABU else np.inf

    def _gas(self, point: Cut) -> Gas:
        gas = Gas.empty(self.found.linear)
        fill(*self.graphs, gas, np.flatnonzero(point), -np.inf)
        self.keep(gas.values[1], gas.best)
        return gas

    def _worth(self) -> float:
        """What a member of a good set adds, or failing that, any term."""
        assert self.best is not None
        fields = np.abs(self._gas(self.best).field[self.best])
        if fields.any():
            return float(np.median(fields[fields > 0]))
        terms = np.abs(np.concatenate([self.found.linear, self.found.pairs.weight]))
        return float(terms.max()) or 1.0

    def _anneal(self, work: float, epoch: int) -> Iterator[float]:
        """From nothing, or every other time from the best set and less hot."""
        hot, cold = self._worth() * np.array([HOT, COLD_EVEN if self.even else COLD])
        start = np.zeros(self.n, np.bool_)
        if not self.even and epoch % 2 and self.best is not None:
            start, hot = self.best, hot * (cold / hot) ** self.rng.uniform(0, 0.6)
        elif not self.even:
            hot *= self.rng.choice([1, 4])  # strong pairs hold a set together at higher heat
        gas, done, sweeps = self._gas(start), 0.0, 1
        each = VISIT * self.n + TOUCH * len(self.found.graph.neighbour)
        while done < work:
            sweeps = max(1, min(int(min(SLICE, work / 8) / each), 4 * sweeps))
            ages = np.minimum((done + each * np.arange(sweeps)) / work, 1)
            temperatures = 1 / (1 / hot + (1 / cold - 1 / hot) * ages**2)
            touched = sweep(*self.graphs, gas, temperatures, LOGISTIC, self._state())
            spent = VISIT * self.n * sweeps + TOUCH * touched
            done, each = done + spent, spent / sweeps
            self.keep(gas.values[1], gas.best)
            yield spent + SLICE / 100
        gas = self._gas(gas.best)
        fill(*self.graphs, gas, np.arange(self.n), 0.0)
        self.keep(gas.values[1], gas.best)

    def _wander(self, rows: Array, style: plateau.Style, work: float) -> Iterator[float]:
        board = plateau.Board.empty(self.n)
        steps = int(SLICE / (STEP + WORD * len(board.members)))
        for _ in range(max(1, round(work / SLICE))):
            plateau.wander(rows, board, style, steps, self._state())
            bits = np.unpackbits(board.best.astype("<i8").view(np.uint8), bitorder="little")
            if board.tallies[plateau.RECORD] * self.found.linear[0] > self.value:
                self._gas(bits[: self.n].astype(np.bool_))
            yield SLICE

    def _state(self) -> int:
        return int(self.rng.integers(2**63))
