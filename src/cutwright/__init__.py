"""Cut a graph in two: max-cut, size-bounded min-cut and QUBO, with honest bounds."""

import importlib
from typing import TYPE_CHECKING

from cutwright.api.declarative import Maximize, Minimize
from cutwright.api.model import MaxCut, MinCut
from cutwright.api.qubo import Qubo
from cutwright.api.result import Result
from cutwright.api.solve import solve
from cutwright.modelling.constraints import Apart, Bisection, Budget, Pin, Size, Together
from cutwright.modelling.expressions.forms import implies, pairwise
from cutwright.modelling.expressions.variables import binary, choice, integer, permutation, spin
from cutwright.modelling.graph import Graph
from cutwright.support.errors import CutwrightError, CutwrightWarning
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
    from cutwright.api.reading import read
    from cutwright.bridges.sampler import CutSampler
    from cutwright.formats.solution import load_solution
    from cutwright.studies.belief import highest_belief, profile
    from cutwright.studies.comparison import compare
    from cutwright.studies.crosscheck import cross_check
    from cutwright.studies.verification import verify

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
    "Maximize",
    "MinCut",
    "Minimize",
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
    "binary",
    "choice",
    "compare",
    "cross_check",
    "highest_belief",
    "implies",
    "integer",
    "load_solution",
    "pairwise",
    "permutation",
    "profile",
    "read",
    "solve",
    "spin",
    "verify",
]

# Imported on first use, so that `import cutwright` stays quick.
_LAZY = {
    "CutSampler": "bridges.sampler",
    "compare": "studies.comparison",
    "cross_check": "studies.crosscheck",
    "highest_belief": "studies.belief",
    "load_solution": "formats.solution",
    "profile": "studies.belief",
    "read": "api.reading",
    "verify": "studies.verification",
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
