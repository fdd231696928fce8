"""A linear objective as one more row, which only a better answer meets.

Where the objective counts bins or sets, most moves leave it as it is, and annealing has no slope
to follow. The weights of the rows give it one.
"""

from collections.abc import Generator

import numpy as np

from cutwright.core.row_problem import RowProblem
from cutwright.heuristics.rows.annealer import RATE, Annealer
from cutwright.heuristics.rows.chains import Style
from cutwright.heuristics.rows.layout import lay_out
from cutwright.heuristics.rows.state import LOW
from cutwright.support.arrays import Cut

SETTINGS = (
    (Style(feasible=1.0, rise=0.3, focus=1.0, depth=0.5, candidates=64, spread=0.5, tenure=3), 0.1),
    (Style(feasible=1.0, rise=0.3, focus=1.0, depth=2.0, candidates=64, spread=0.5, tenure=3), 4.0),
    (Style(feasible=1.0, rise=0.3, focus=0.5, depth=2.0, candidates=64, spread=0.5, tenure=3), 0.1),
)
"""Styles and temperatures, from greedy single steps to chains that wander."""

STRETCH = 1e-3
"""Nominal seconds between looks at whether the rows are met."""

FEW_COSTS, FINE_SHARE = 8, 0.15
"""An objective with more distinct costs has slopes of its own, and gets a share of the time."""


def applies(problem: RowProblem) -> bool:
    return bool(problem.step and problem.linear.any() and not (len(problem.w) or problem.factors))


class Cutoff:
    def __init__(self, problem: RowProblem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self.share = 1.0 if len(np.unique(problem.linear)) <= FEW_COSTS else FINE_SHARE
        self.integers, objective, columns = lay_out(_as_a_row(problem))
        self.annealer = Annealer(objective, columns, rng)
        self.beaten: Cut | None = None
        """The answer that the walk set out from."""

    def better(self, point: Cut, seconds: float) -> Generator[float, None, Cut | None]:
        """A better answer than `point`, or None. A second call with it goes on from the first."""
        annealer, problem = self.annealer, self.problem
        if point is not self.beaten:
            self.beaten = point
            annealer.state.records[-1, LOW] = problem.linear[point].sum() + problem.step
            annealer.place(self.integers.values(point))
        annealer.style, temperature = SETTINGS[self.rng.integers(len(SETTINGS))]
        until = annealer.work + self.share * seconds * RATE
        while annealer.work < until and annealer.best_value == -np.inf:
            yield from annealer.cool(temperature, temperature, STRETCH)
        if annealer.best_value == -np.inf:
            return None
        annealer.forget()
        found = self.integers.bits(annealer.state.best)
        better = problem.feasible(found) and problem.value(found) > problem.value(point)
        return found if better else None


def _as_a_row(problem: RowProblem) -> RowProblem:
    costly, none = np.flatnonzero(problem.linear), np.zeros(0, np.int32)
    entries = (
        np.append(problem.entry_rows, np.full(len(costly), len(problem.low))),
        np.append(problem.rows.column, costly),
        np.append(problem.rows.weight, problem.linear[costly]),
    )
    ends = np.append(problem.low, -np.inf), np.append(problem.high, np.inf)
    pairs = none, none, np.zeros(0)
    return RowProblem.build(np.zeros(problem.n), pairs, entries, *ends, products=problem.products)
