"""The search for dense graphs: annealing and tabu search, one chain a thread."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from cutwright.core.problem import Problem
from cutwright.core.run import Run
from cutwright.heuristics.flips.cooling import PROBE_SWEEPS, Cooling
from cutwright.heuristics.flips.fields import Chain, Memory, metropolis, move_to, tabu
from cutwright.heuristics.flips.lanes import new_noise
from cutwright.heuristics.flips.pace import SLICE, Pace
from cutwright.support import clock
from cutwright.support.arrays import Array, Cut
from cutwright.support.vectors import LANES

VISIT_COST, ROW_COST, MOVE_COST = 1.5e-9, 2.5e-11, 4e-8
"""Nominal seconds: a vertex in a sweep; a byte of the fields in a flip; the rest of a tabu move."""

LONGEST_SWEEPS_PER_VERTEX = 10
"""Past this, several anneals of one chain find more than one longer one."""

TABU_MOVES_PER_VERTEX, TENURE_DIVISOR = 20, 8
"""A tabu search's length between perturbations; tenures reach an eighth of the vertices."""

WINNERS_SHARE, SHIFT = 0.8, 0.3
"""Annealing wins on spin glasses and tabu search on penalty QUBOs. Each win shifts the work."""


def dense_matrix(problem: Problem) -> Array:
    """The weights in the narrowest type that serves, with rows padded to whole vectors."""
    typical = 2.0 ** math.frexp(np.median(np.abs(problem.w[:: len(problem.w) // 999 + 1])))[1]
    w = problem.w / (problem.unit or typical)
    largest = np.abs(w).max()
    kind: type[np.number]
    if problem.unit:
        kind = np.int8 if largest < 2**7 else np.float32 if largest < 2**24 else np.float64
    else:
        kind = np.float32 if largest < 2**10 else np.float64
    matrix = np.zeros((problem.n, -(-problem.n // LANES) * LANES), kind)
    matrix[problem.u, problem.v] = matrix[problem.v, problem.u] = w
    return matrix


class Walker:
    """One thread's chain. Its steps return the best cut that they met, with its value."""

    def __init__(self, run: Run, matrix: Array, thread: int):
        self.run, self.matrix, self.n = run, matrix, len(matrix)
        self.rng = run.rng(thread, 1)
        self.noise = new_noise(self.rng)
        kind = np.float32 if matrix.dtype == np.int8 else np.float64  # so that sums do not drift
        signs, field = np.zeros((2, matrix.shape[1]), kind)
        signs[: self.n], field[: self.n] = 1, matrix.sum(axis=1, dtype=kind)
        self.chain = Chain(signs, field, signs.copy(), np.zeros(2))
        self.flip_cost = ROW_COST * field.nbytes
        self.work = 0.0

    def _start(self, signs: Array, share: float) -> None:
        """Move to `signs` with a random `share` of them flipped."""
        flipped = self.rng.random(len(signs)) < share
        move_to(self.matrix, self.chain, np.where(flipped, -signs, signs))
        self.work += self.n * self.flip_cost / 2

    def visit(self, signs: Array) -> tuple[float, Array]:
        self._start(signs, 0)
        return self._best()

    def _best(self) -> tuple[float, Array]:
        return float(self.chain.values[1]), self.chain.best_signs.copy()

    def _sweep(self, temperatures: Array) -> float:
        flips = metropolis(self.matrix, self.chain, self.noise, temperatures)
        work = len(temperatures) * self.n * VISIT_COST + flips * self.flip_cost
        self.work += work
        return work

    def mobility(self, temperature: float) -> float:
        before = self.chain.signs.copy()
        if not self.run.stopped:
            self._sweep(np.full(PROBE_SWEEPS, temperature))
        moved = np.count_nonzero(before != self.chain.signs) / self.n
        return min(moved, 1 - moved)

    def anneal(self, cooling: Cooling, work: float, latest: float) -> tuple[float, Array]:
        """From a random cut, cooling in step with the work done."""
        self._start(self.chain.signs, 0.5)
        done, began, each = 0.0, clock.now(), self.n * (VISIT_COST + self.flip_cost / 4)
        while done < 1 and not self.run.stopped:
            count = max(1, int(min(SLICE, work / 8) / each))
            progress = np.minimum(done + np.arange(count) * each / work, 1)
            spent = self._sweep(np.exp(cooling.at(progress)[0]))
            done = max(done + spent / work, (clock.now() - began) / max(latest - began, 1e-9))
            each = spent / count
        self._tabu(self.n // TENURE_DIVISOR, 4)  # a short finish
        return self._best()

    def explore(self, signs: Array) -> tuple[float, Array]:
        """Tabu search from a perturbed cut. Tenure and perturbation are drawn on a log scale."""
        self._start(signs, self._log_uniform(2 / self.n, 0.5))
        tenure = int(self._log_uniform(3, self.n / TENURE_DIVISOR))
        self._tabu(TABU_MOVES_PER_VERTEX * self.n, tenure)
        return self._best()

    def _log_uniform(self, low: float, high: float) -> float:
        return math.exp(self.rng.uniform(math.log(low), math.log(high)))

    def _tabu(self, moves: int, tenure: int) -> None:
        memory = Memory(np.zeros(self.n, np.int32), np.full_like(self.chain.field, -np.inf))
        cost = MOVE_COST + 2 * self.flip_cost
        batch = max(1, int(SLICE / cost))
        for first in range(0, moves, batch):
            if self.run.stopped:
                break
            span = first, min(first + batch, moves)
            tabu(self.matrix, self.chain, self.noise, memory, span, tenure)
        self.work += moves * cost


class Chains:
    def __init__(self, pace: Pace, trade: Callable[[], None]):
        self.pace, self.run, self.trade = pace, pace.run, trade
        matrix = dense_matrix(self.run.problem)
        self.walkers = [Walker(self.run, matrix, thread) for thread in range(self.run.threads)]
        rows = matrix[:: len(matrix) // 64 + 1].astype(np.float64)
        scale = math.sqrt(np.median((rows**2).sum(axis=1))) or 1.0
        self.cooling = Cooling.measured(scale, self.walkers[0].mobility)
        self.value, self.signs = -math.inf, self.walkers[0].chain.signs.copy()
        self.tabu_share = 1 - WINNERS_SHARE

    def cuts(self) -> list[Cut]:
        return [self.signs[: self.run.problem.n] < 0]

    def welcome(self, cuts: list[Cut]) -> None:
        walker = self.walkers[0]
        for cut in cuts:
            signs = walker.chain.signs.copy()
            signs[: len(cut)] = np.where(cut, -1, 1)
            self._keep(*walker.visit(signs))

    def epoch(self, work: float) -> None:
        """Anneal from random cuts, then run tabu searches around the best."""
        walker, before = self.walkers[0], self.value
        typical_sweep = walker.n * (VISIT_COST + walker.flip_cost / 20)
        annealing = work * (1 - self.tabu_share)
        count = math.ceil(annealing / (LONGEST_SWEEPS_PER_VERTEX * walker.n * typical_sweep))
        for _ in range(count):
            if self.run.stopped and self.value > -math.inf:
                return
            each = min(annealing / count, max(self.pace.left, typical_sweep))
            latest = self.pace.latest(each)
            self._on_threads([partial(w.anneal, self.cooling, each, latest) for w in self.walkers])
        annealed, end = self.value, self.pace.spent + work * self.tabu_share
        while self.pace.spent < end and not self.pace.over:
            self._on_threads([partial(w.explore, self.signs) for w in self.walkers])
        if self.value > annealed:
            self.tabu_share = min(self.tabu_share + SHIFT, WINNERS_SHARE)
        elif annealed > before:
            self.tabu_share = max(self.tabu_share - SHIFT, 1 - WINNERS_SHARE)
        else:
            self.tabu_share = (self.tabu_share + 0.5) / 2

    def _on_threads(self, steps: list[Callable[[], tuple[float, Array]]]) -> None:
        for value, signs in self.run.in_threads(steps):
            self._keep(value, signs)
        self.pace.charge(max(walker.work for walker in self.walkers))
        for walker in self.walkers:
            walker.work = 0.0
        self.trade()

    def _keep(self, value: float, signs: Array) -> None:
        if value >= self.value:
            better, self.value, self.signs = value > self.value, value, signs
            if better:
                self.run.offer(self.cuts()[0])
