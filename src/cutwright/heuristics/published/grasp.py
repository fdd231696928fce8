"""GRASP, as in Figure 1 of Commander: a randomised greedy cut, then steepest ascent."""

import numpy as np

from cutwright.core.problem import Adjacency
from cutwright.core.run import Run
from cutwright.heuristics.published.construction import GAIN, construct
from cutwright.heuristics.published.gains import Position, flip, position_at
from cutwright.heuristics.published.rounds import WORK, Round, restart
from cutwright.heuristics.published.scope import refuse_limits
from cutwright.parameters import Grasp
from cutwright.support.jit import bare_kernel


def solve(run: Run, parameters: Grasp | None = None) -> None:
    refuse_limits(run.problem, Grasp.name)
    problem, parameters = run.problem, parameters or Grasp()

    def start(rng: np.random.Generator) -> Round:
        cut = np.zeros(problem.n, np.bool_)
        yield from construct(problem, cut, GAIN, parameters.alpha, rng)
        position, at_top = position_at(problem, cut), False
        while not at_top:
            at_top = climb(problem.adjacency, position)
            yield position.cut

    restart(run, start, parameters.starts)


@bare_kernel
def climb(graph: Adjacency, position: Position) -> bool:
    """Make the best move again and again. Returns whether none improves any more."""
    work = 0
    while work < WORK:
        best, most = -1, position.least_gain
        for v in range(len(position.gain)):
            if position.gain[v] > most:
                best, most = v, position.gain[v]
        if best < 0:
            return True
        work += len(position.gain) + flip(graph, position, best)
    return False
