"""The genetic algorithm of Alsaeedi et al. (2025), Algorithms 10 and 11, for a bounded side."""

import math
from collections.abc import Iterator

import numpy as np

from cutwright.core.problem import Adjacency, Problem
from cutwright.core.run import Run
from cutwright.heuristics.published.gains import below
from cutwright.heuristics.published.rounds import WORK, Round, restart
from cutwright.heuristics.published.scope import Sizes, allowed_sizes
from cutwright.parameters import Genetic
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.jit import bare_kernel, inline

MOST_OFFSPRING = 4
"""The paper's "at most ⌈s / (s - m)⌉" a pair is as many as a side has vertices for close kin."""


def solve(run: Run, parameters: Genetic | None = None) -> None:
    sizes, parameters = allowed_sizes(run.problem, Genetic.name), parameters or Genetic()
    restart(run, lambda rng: Evolution(run.problem, sizes, parameters, rng).evolve(), 1)


class Evolution:
    """One population. Chromosomes are worked on in broods: matrices with one cut to a row."""

    def __init__(
        self, problem: Problem, sizes: Sizes, parameters: Genetic, rng: np.random.Generator
    ):
        self.problem, self.sizes, self.parameters, self.rng = problem, sizes, parameters, rng
        self.values: dict[bytes, float] = {}
        """Each distinct chromosome, packed into bits, with its value."""
        self.best_value = -math.inf
        visits = problem.n + 2 * len(problem.w) * sizes.high // problem.n
        self.brood_size = max(WORK // visits, 1)

    def evolve(self) -> Round:
        parameters, record, stalled = self.parameters, -math.inf, 0
        broods = self.founders()
        for _ in range(parameters.generations + 1):
            for brood in broods:
                yield self.admit(brood)
            ranked = sorted(self.values.items(), key=lambda member: -member[1])
            self.values = dict(ranked[: parameters.population])
            improved = ranked[0][1] > record + max(parameters.tolerance, self.problem.least_gain)
            record, stalled = ranked[0][1], 0 if improved else stalled + 1
            if stalled >= parameters.patience:
                return
            broods = self.generation(list(self.values))

    def founders(self) -> Iterator[Cut]:
        """Random sides, spread evenly over the allowed sizes."""
        low, high, free = self.sizes
        count = self.parameters.population
        for sizes in self._split(low + np.arange(count) * (high - low + 1) // count):
            brood = np.tile(free, (len(sizes), 1))
            thin(brood, sizes, self.rng)
            yield brood

    def generation(self, ranked: list[bytes]) -> Iterator[Cut]:
        """The offspring of the winners of tournaments of two, and mutants of the population."""
        parameters, rng = self.parameters, self.rng
        pairs = int(parameters.crossover * parameters.population) // 2
        winners = rng.integers(len(ranked), size=(pairs, 2, 2)).min(axis=2)
        for couples in self._split(winners, MOST_OFFSPRING):
            mothers, fathers = (self.unpack([ranked[i] for i in side]) for side in couples.T)
            brood = crossover(mothers, fathers, rng)
            mutate(brood, self.sizes.free, parameters.mutation, rng)
            yield brood
        for chosen in self._split(np.flatnonzero(rng.random(len(ranked)) < parameters.mutation)):
            brood = self.unpack([ranked[i] for i in chosen])
            mutate(brood, self.sizes.free, 1.0, rng)
            yield brood

    def admit(self, brood: Cut) -> Cut | None:
        """Add a brood to the population; return its fittest if that is the best so far."""
        values = np.empty(len(brood))
        _evaluate(self.problem.adjacency, brood, values)
        self.values.update(zip(map(bytes, np.packbits(brood, 1)), values.tolist(), strict=True))
        if values.max() <= self.best_value:
            return None
        self.best_value = values.max()
        return np.array(brood[values.argmax()])

    def unpack(self, chromosomes: list[bytes]) -> Cut:
        packed = np.frombuffer(b"".join(chromosomes), np.uint8).reshape(len(chromosomes), -1)
        return np.unpackbits(packed, 1, self.problem.n).view(np.bool_)

    def _split(self, items: Array, rows_each: int = 1) -> Iterator[Array]:
        step = max(self.brood_size // rows_each, 1)
        return (items[first : first + step] for first in range(0, len(items), step))


def crossover(mothers: Cut, fathers: Cut, rng: np.random.Generator) -> Cut:
    """Each couple's union, of s vertices, is thinned at random to its mother's size m."""
    unions = mothers | fathers
    s, m = np.count_nonzero(unions, axis=1), np.count_nonzero(mothers, axis=1)
    counts = np.where(s > m, np.minimum(-(-s // np.maximum(s - m, 1)), MOST_OFFSPRING), 1)
    brood = np.repeat(unions, counts, axis=0)
    thin(brood, np.repeat(m, counts), rng)
    return brood


@bare_kernel
def thin(brood: Cut, sizes: Array, rng: np.random.Generator) -> None:
    """Keep a uniform sample of `sizes[i]` of the ones in row `i`."""
    for i in range(len(brood)):
        wanted, left = sizes[i], 0
        for v in range(brood.shape[1]):
            left += brood[i, v]
        for v in range(brood.shape[1]):
            if brood[i, v]:
                brood[i, v] = below(rng, left) < wanted
                wanted, left = wanted - brood[i, v], left - 1


@bare_kernel
def mutate(brood: Cut, free: Cut, chance: float, rng: np.random.Generator) -> None:
    """In each row, with this chance, swap a random 1 with a random 0."""
    for i in range(len(brood)):
        if rng.random() < chance:
            one, zero = _pick(brood[i], free, 1, rng), _pick(brood[i], free, 0, rng)
            if one >= 0 and zero >= 0:
                brood[i, one], brood[i, zero] = False, True


@inline
def _pick(cut: Cut, free: Cut, side: int, rng: np.random.Generator) -> int:
    """A random free vertex of a side, or -1."""
    count = 0
    for v in range(len(cut)):
        count += free[v] & (cut[v] == side)
    skip = below(rng, count)
    for v in range(len(cut)):
        skip -= free[v] & (cut[v] == side)
        if skip < 0:
            return v
    return -1


@bare_kernel
def _evaluate(graph: Adjacency, brood: Cut, values: Floats) -> None:
    for i in range(len(brood)):
        bits, value = brood[i].view(np.int8), 0.0  # as bytes, which need no branch on each edge
        for v in range(len(bits)):
            if bits[v]:
                for e in range(graph.start[v], graph.start[v + 1]):
                    value += graph.weight[e] * (1 - bits[graph.neighbour[e]])
        values[i] = value
