"""A problem reduced and split into blocks, with the best cut and bound known for each."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from cutwright.core.run import Run
from cutwright.reductions.blocks import split
from cutwright.reductions.elimination import reduce
from cutwright.support.arrays import Array, Cut

SPARSE_DEGREE = 6.5
"""Up to this mean degree, as on lattices, removing vertices of degree three is worth the halves
that it brings into the weights."""

LARGE_SHARE = 0.1
"""Lifting takes time for the whole graph, so only a block this large reports as it goes."""

SECONDS_PER_EDGE = 1e-7
"""Kept back for the last lifting."""


class Parts:
    """Values and bounds are those of the blocks, which have no offset."""

    def __init__(self, run: Run):
        self.run, problem = run, run.problem
        plain = replace(problem, offset=0.0) if problem.offset else problem
        self.reduction = reduce(plain, 3 if problem.mean_degree <= SPARSE_DEGREE else 2)
        self.small = self.reduction.problem
        self.blocks = split(self.small)
        self.across = np.zeros(len(self.small.w), np.bool_)
        self.values = np.zeros(len(self.blocks))
        self.bounds = self.blocks.totals(np.maximum(self.small.w, 0))
        self.open = np.ones(len(self.blocks), np.bool_)

    def open_sizes(self) -> Array:
        """The number of vertices in each block that is not yet proved."""
        return self.blocks.orders[self.open]

    def prove(self, prover: Callable[[Run], None], seconds: float = math.inf) -> None:
        """Give each open block to a prover, the smallest first."""
        reserve = SECONDS_PER_EDGE * len(self.run.problem.w)
        phase = self.run.part(seconds=min(seconds, self.run.remaining - reserve))
        self._take_best()
        cut = self.blocks.lift(self.across)
        for i in self._smallest_first():
            if phase.stopped:
                break
            self._prove_block(phase, i, cut, prover)
        self._hand_up()

    def _smallest_first(self) -> Iterator[int]:
        order = np.argsort(self.blocks.orders, kind="stable")
        return map(int, order[self.open[order]])

    def _take_best(self) -> None:
        if self.run.best is not None:
            cut = self.reduction.restrict(self.run.best)
            across = cut[self.small.u] != cut[self.small.v]
            values = self.blocks.totals(self.small.w * across)
            better = np.repeat(values > self.values, np.diff(self.blocks.start))
            edges = self.blocks.edges[better]
            self.across[edges], self.values = across[edges], np.maximum(values, self.values)
        self.open &= self.values < self.bounds

    def _prove_block(self, phase: Run, i: int, cut: Cut, prover: Callable[[Run], None]) -> None:
        block = self.blocks[i]
        large = len(block.edges) >= LARGE_SHARE * len(self.run.problem.w)

        def record(part: Run) -> None:
            if part.best is not None:
                self.across[block.edges] = part.best[block.problem.u] != part.best[block.problem.v]
            self.values[i], self.bounds[i] = part.value, part.bound
            if large:
                self._hand_up()

        part = phase.part(replace(block.problem, tolerance=self.run.problem.tolerance))
        part.offer(cut[block.vertices])
        part.tighten(self.bounds[i])
        part.on_change = record
        prover(part)
        self.open[i] = not part.proved

    def _hand_up(self) -> None:
        problem = self.run.problem
        self.run.offer(self.reduction.lift(self.blocks.lift(self.across)))
        error = 0.0 if problem.step else (problem.n + 64) * math.ulp(problem.total)
        weight = self.small.offset + math.fsum(np.maximum(self.bounds, self.values))
        self.run.tighten(problem.offset + (weight + error))
