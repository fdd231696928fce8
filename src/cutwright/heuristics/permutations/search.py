"""The search for a permutation."""

from cutwright.core.row_problem import RowProblem
from cutwright.core.run import Exchange, Run
from cutwright.core.walks import Walker, walk
from cutwright.heuristics.permutations.fields import Landscape
from cutwright.heuristics.permutations.swaps import Swaps
from cutwright.heuristics.permutations.tours import Tours, map_of
from cutwright.reductions.structure.permutation import Permutation


def solve(run: Run[RowProblem], structure: Permutation, exchange: Exchange | None = None) -> None:
    threads, walkers = range(run.threads), list[Walker]()
    if structure.tour is None:
        land = Landscape.of(structure)
        walkers += [Swaps(run, thread, structure, land) for thread in threads]
    else:
        roads = map_of(structure.tour.costs)
        walkers += [Tours(run, thread, structure, structure.tour, roads) for thread in threads]
    walk(run, walkers, exchange)
