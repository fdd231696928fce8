"""Which variables a neighbourhood leaves free, and the point that fixes the others."""

from typing import TYPE_CHECKING

import numpy as np

from cutwright.core.row_problem import RowProblem
from cutwright.core.run import Run
from cutwright.support.arrays import Array, Cut, Floats

if TYPE_CHECKING:
    from cutwright.exact.row_relaxation import Relaxation

FIRST_RELEASE, FIRST_CORE = 25, 60
"""At size 1: the variables at 1 that a region releases, and those that join the fractional ones."""

FRACTION = 1e-6
"""A relaxed value this far from 0 and 1 is fractional."""

NOISE = 0.5
"""The deviation of the logarithm of the factor that shuffles a ranking."""

HOPS, MOST_SOURCES = 3, 3
"""A region spreads through so many rows, from up to so many variables."""


class Regions:
    """Each method takes a size, of which 1 is a cautious one."""

    def __init__(self, run: Run[RowProblem], relaxation: "Relaxation | None"):
        n = run.problem.n
        self.run, self.pattern = run, run.problem.matrix.astype(np.bool_).astype(np.float64)
        self.x: Floats = relaxation.x if relaxation else np.zeros(n)
        self.reduced: Floats = relaxation.reduced if relaxation else np.zeros(n)
        self.bound = relaxation.bound if relaxation else np.inf
        self.fractional = np.abs(self.x - np.rint(self.x)) > FRACTION

    def core(self, size: float, rng: np.random.Generator) -> tuple[Cut, Cut]:
        """What the relaxation is least sure of. The rest is as it says, so no answer is needed."""
        n = len(self.x)
        doubt = np.where(self.fractional, -1, np.abs(self.reduced) * rng.lognormal(0, NOISE, n))
        count = self.fractional.sum() + round(FIRST_CORE * size)
        free = np.zeros(n, np.bool_)
        free[np.lexsort((rng.random(n), doubt))[:count]] = True
        return free, self.x > 0.5

    def between(self, size: float, rng: np.random.Generator) -> tuple[Cut, Cut]:
        """The core, and wherever the best answer and the relaxation differ."""
        free, point = self.core(size, rng)
        return free | (point != self._best), point

    def around(self, size: float, rng: np.random.Generator) -> tuple[Cut, Cut]:
        """Some of the best answer's ones that lie close together, and every zero that may pay."""
        best = self._best
        free, ones = ~best & (-self.reduced <= self.bound - self.run.value), np.flatnonzero(best)
        if len(ones):
            nearness = self._spread(rng.choice(ones, rng.integers(MOST_SOURCES) + 1), best)[ones]
            nearness *= rng.lognormal(0, NOISE, len(ones))
            order = np.lexsort((rng.random(len(ones)), -nearness))
            free[ones[order[: max(round(FIRST_RELEASE * size), 2)]]] = True
        return free, best

    @property
    def _best(self) -> Cut:
        best = self.run.best
        return self.x > 0.5 if best is None else best

    def _spread(self, sources: Array, best: Cut) -> Floats:
        """Where a random walk through shared rows goes. It prefers ones, and cheap zeros."""
        rank = np.argsort(np.argsort(-self.reduced)) if self.reduced.any() else len(best)
        appeal = np.where(best, 1.0, 1 / (1 + rank / best.sum()) ** 2)
        crowd = np.maximum(self.pattern @ appeal, FRACTION)
        rows = np.maximum(self.pattern.sum(axis=0), 1)
        here = np.bincount(sources, minlength=len(best)).astype(np.float64)
        for _ in range(HOPS):
            here += appeal * ((self.pattern @ (here / rows) / crowd) @ self.pattern)
        return here
