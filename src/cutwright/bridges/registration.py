"""Makes `SolverFactory("cutwright")` known, whether Pyomo is imported before Cutwright or after.

Pyomo has no entry point for solvers, and importing it would slow every start. So the name is
registered when Pyomo's table of solvers is imported, and the solver loads on first use.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from cutwright.support.loading import load

TABLE = "pyomo.opt.base.solvers"


def register_with_pyomo() -> None:
    if hasattr(sys.modules.get(TABLE), "SolverFactory"):
        _register(sys.modules[TABLE])
    else:
        sys.meta_path.insert(0, _Finder())


def _register(table: ModuleType) -> None:
    table.SolverFactory.register("cutwright", "Binary and bounded integer polynomials")(_solver)


def _solver(**arguments: Any) -> Any:
    return load("bridges.pyomo_solver").PyomoSolver(**arguments)


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == TABLE else None
        if spec is None or type(spec.loader) is not SourceFileLoader:
            return None
        spec.loader = _Loader(name, spec.loader.path)
        return spec


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _register(module)
