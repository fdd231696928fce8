"""The memetic algorithm MACUT: Algorithm 1 of Wu and Hao (2012)."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from cutwright.core.problem import Problem
from cutwright.core.run import Run
from cutwright.heuristics.published.gains import random_cut
from cutwright.heuristics.published.pts import Improver
from cutwright.heuristics.published.rounds import Referee, round_numbers
from cutwright.heuristics.published.scope import refuse_limits
from cutwright.parameters import Macut
from cutwright.support.arrays import Cut

OWN_GENERATIONS = 30
"""Offspring in a run without limits. The paper gives only time limits."""

STARTS_PER_MEMBER = 4
"""The paper restarts until it has 2p distinct cuts, which an easy graph may never give."""


class Pool:
    """The best distinct cuts. A cut and its mirror image are one solution."""

    def __init__(self, problem: Problem, capacity: int):
        self.problem, self.capacity = problem, capacity
        self.values: dict[bytes, float] = {}
        self.frozen_for = 0
        """How many cuts in a row have left a full pool with members all of one value."""

    def admit(self, cut: Cut) -> None:
        """Add a new cut; if the pool is full, only in place of a worse one."""
        self.values[(cut ^ cut[0]).tobytes()] = self.problem.value(cut)
        self.trim(self.capacity)
        frozen = len(self.values) == self.capacity and len(set(self.values.values())) == 1
        self.frozen_for = self.frozen_for + 1 if frozen else 0

    def trim(self, capacity: int) -> None:
        self.capacity = capacity
        ranked = sorted(self.values.items(), key=lambda member: -member[1])
        self.values = dict(ranked[:capacity])

    def sample(self, count: int, rng: np.random.Generator) -> list[Cut]:
        members = list(self.values)
        return [np.frombuffer(members[i], np.bool_) for i in rng.permutation(len(members))[:count]]


def solve(run: Run, parameters: Macut | None = None) -> None:
    """With several threads, each generation has one offspring a thread."""
    refuse_limits(run.problem, Macut.name)
    parameters = parameters or Macut()
    problem, size, rng = run.problem, parameters.population, run.rng()
    improver, referee, numbers = Improver(problem, parameters), Referee(run), itertools.count(1)

    def improve_into(pool: Pool, cuts: list[Cut]) -> None:
        numbered = zip(cuts, numbers, strict=False)
        rounds = [(k, improver.improve(cut, run.rng(k))) for cut, k in numbered]
        for cut in referee.play_together(rounds):
            if cut is not None and not run.stopped:
                pool.admit(cut)

    def new_population() -> Pool:
        pool = Pool(problem, 2 * size)
        for count in _batches(iter(range(STARTS_PER_MEMBER * size)), run.threads):
            improve_into(pool, [random_cut(problem.n, rng) for _ in range(count)])
            if run.stopped or len(pool.values) == pool.capacity:
                break
        pool.trim(size)
        return pool

    def offspring(pool: Pool) -> Cut:
        count = rng.integers(parameters.min_parents, parameters.max_parents, endpoint=True)
        return crossover(pool.sample(int(count), rng), rng)

    pool = new_population()
    for count in _batches(round_numbers(run, OWN_GENERATIONS), run.threads):
        if parameters.renewal and pool.frozen_for >= parameters.renewal:
            pool = new_population()
        if run.stopped:
            break
        improve_into(pool, [offspring(pool) for _ in range(count)])


def crossover(parents: Sequence[Cut], rng: np.random.Generator) -> Cut:
    """The two largest groups that all parents keep together go apart; the rest fall at random."""
    group = np.zeros(len(parents[0]), np.int64)
    for parent in parents:
        group = 2 * group + parent
        group = (np.cumsum(np.bincount(group) > 0) - 1)[group]
    largest, second = np.argsort(-np.bincount(group, minlength=2), kind="stable")[:2]
    child = random_cut(len(group), rng)
    child[group == largest] = True
    child[group == second] = False
    return child


def _batches(numbers: Iterator[int], most: int) -> Iterator[int]:
    """How many of `numbers` fall in each batch."""
    while count := len(list(itertools.islice(numbers, most))):
        yield count
