"""The table of structures: who recognises each, and which search keeps it."""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from cutwright.core.row_problem import RowProblem
from cutwright.support.loading import load

STRUCTURES: list[tuple[str, str]] = [
    ("reductions.structure.permutation", "heuristics.permutations.search"),
    ("reductions.structure.conflicts", "heuristics.conflicts.search"),
    ("reductions.structure.palette", "heuristics.choices.palette"),
    ("reductions.structure.choice", "heuristics.choices.search"),
    ("reductions.structure.knapsack", "heuristics.knapsack.search"),
]
"""The module with `recognise(problem)`, and the one with `solve(run, structure, exchange)`.

The first to recognise wins.
"""


class Recognised(NamedTuple):
    structure: Any
    """It has a `description`."""
    search: str


_known = WeakKeyDictionary[RowProblem, Recognised | None]()
"""A schedule searches one problem in several phases."""


def recognise(problem: RowProblem) -> Recognised | None:
    if problem not in _known:
        _known[problem] = _first(problem)
    return _known[problem]


def _first(problem: RowProblem) -> Recognised | None:
    for detector, search in STRUCTURES:
        if (structure := load(detector).recognise(problem)) is not None:
            return Recognised(structure, search)
    return None
