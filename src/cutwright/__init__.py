"""Cut a graph in two: max-cut, size-bounded min-cut and QUBO, with honest bounds."""

import importlib
from typing import TYPE_CHECKING

from cutwright.constraints import Apart, Bisection, Budget, Pin, Size, Together
from cutwright.errors import CutwrightError, CutwrightWarning
from cutwright.graph import Graph
from cutwright.model import MaxCut, MinCut
from cutwright.qubo import Qubo
from cutwright.result import Result
from cutwright.solve import solve
from cutwright.uncertain import (
    Belief,
    Empirical,
    Expected,
    Linear,
    LinearRanking,
    Lognormal,
    Normal,
    Trapezoid,
    Triangle,
    Yager,
    Zigzag,
)

if TYPE_CHECKING:
    from cutwright.belief import highest_belief, profile
    from cutwright.comparison import compare
    from cutwright.crosscheck import cross_check
    from cutwright.formats import read
    from cutwright.formats.solution import load_solution
    from cutwright.sampler import CutSampler
    from cutwright.verification import verify

__all__ = [
    "Apart",
    "Belief",
    "Bisection",
    "Budget",
    "CutSampler",
    "CutwrightError",
    "CutwrightWarning",
    "Empirical",
    "Expected",
    "Graph",
    "Linear",
    "LinearRanking",
    "Lognormal",
    "MaxCut",
    "MinCut",
    "Normal",
    "Pin",
    "Qubo",
    "Result",
    "Size",
    "Together",
    "Trapezoid",
    "Triangle",
    "Yager",
    "Zigzag",
    "compare",
    "cross_check",
    "highest_belief",
    "load_solution",
    "profile",
    "read",
    "solve",
    "verify",
]

# Imported on first use, so that `import cutwright` stays quick.
_LAZY = {
    "CutSampler": "sampler",
    "compare": "comparison",
    "cross_check": "crosscheck",
    "highest_belief": "belief",
    "load_solution": "formats.solution",
    "profile": "belief",
    "read": "formats",
    "verify": "verification",
}
_PUBLIC_MODULES = ("generators", "parameters", "plotting")

if not TYPE_CHECKING:

    def __getattr__(name):
        if name in _PUBLIC_MODULES:
            return importlib.import_module(f"cutwright.{name}")
        if name not in _LAZY:
            raise AttributeError(f"module 'cutwright' has no attribute {name!r}")
        return getattr(importlib.import_module(f"cutwright.{_LAZY[name]}"), name)

    def __dir__():
        return [*__all__, *_PUBLIC_MODULES]
