"""Cut a graph in two: max-cut, size-bounded min-cut and QUBO, with honest bounds."""

from cutwright.constraints import Apart, Bisection, Budget, Pin, Size, Together
from cutwright.errors import CutwrightError, CutwrightWarning
from cutwright.graph import Graph
from cutwright.model import MaxCut, MinCut
from cutwright.result import Result
from cutwright.solve import solve

__all__ = [
    "Apart",
    "Bisection",
    "Budget",
    "CutwrightError",
    "CutwrightWarning",
    "Graph",
    "MaxCut",
    "MinCut",
    "Pin",
    "Result",
    "Size",
    "Together",
    "solve",
]
