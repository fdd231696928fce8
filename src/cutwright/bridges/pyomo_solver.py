"""What `SolverFactory("cutwright")` returns."""

from __future__ import annotations

import inspect
from collections.abc import Hashable, Mapping
from importlib import metadata
from typing import Any, Self

import numpy as np
from pyomo.common.collections import Bunch
from pyomo.core.staleflag import StaleFlagManager

from cutwright.api.result import Result
from cutwright.api.solve import solve
from cutwright.api.stated import StatedModel
from cutwright.bridges.pyomo_results import add_solution, results_of
from cutwright.modelling.importers.pyomo_model import Imported, import_pyomo
from cutwright.support.errors import CutwrightError, warn
from cutwright.support.numeric import show

OPTIONS = tuple(inspect.signature(solve).parameters)[1:]
ALIASES = {"timelimit": "time_limit"}
ABOUT_FILES = ("keepfiles", "logfile", "solnfile", "symbolic_solver_labels", "report_timing")
"""Scripts pass these to solvers that run on files. They have no effect here."""


class PyomoSolver:
    """Solves a Pyomo model in place. Its `options` are the keyword arguments of `solve`.

    >>> import pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.n = pyo.Var(domain=pyo.Integers, bounds=(0, 5))
    >>> model.loss = pyo.Objective(expr=(model.n - 3) ** 2)
    >>> results = pyo.SolverFactory("cutwright").solve(model)
    >>> model.n.value, pyo.check_optimal_termination(results)
    (3, True)
    """

    name = "cutwright"

    def __init__(self, options: Mapping[str, Any] | None = None, **_: Any):
        self.options = Bunch(**options or {})
        self.result: Result | None = None
        """Cutwright's own result of the last solve."""

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(
            int(part) for part in metadata.version("cutwright").split(".")[:3] if part.isdigit()
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """There is no licence or process to let go of."""

    def solve(
        self,
        model: Any,
        *,
        timelimit: float | None = None,
        time_limit: float | None = None,
        options: Mapping[str, Any] | None = None,
        tee: bool = False,
        load_solutions: bool = True,
        warmstart: bool = False,
        **others: Any,
    ) -> Any:
        """Pyomo's `SolverResults`. Without an answer, the variables keep their values."""
        for name in sorted(others.keys() - ABOUT_FILES):
            raise CutwrightError(f"solve has no argument {name!r}; Cutwright's own go in options=")
        settings = _settings(self.options, options or {})
        for seconds in (timelimit, time_limit):  # as Pyomo's older and newer solvers spell it
            if seconds is not None:
                settings["time_limit"] = seconds
        imported = import_pyomo(model, fix_unused=True)
        stated = StatedModel(imported.statement)
        if warmstart:
            settings.setdefault("initial", _start(imported))
        if tee:
            settings["callback"] = _printing(settings.get("callback"))
        self.result = result = solve(stated, **settings)
        if tee:
            print(result)
        results = results_of(model.name, result, settings)
        if not load_solutions:
            # Pyomo loads `results.solution(0)`, which is the last of its list.
            for answer in (*result.pool[1:], *result.pool[:1]):
                add_solution(results, answer, _values(imported, answer), imported.objective)
        elif result.point is not None:
            StaleFlagManager.mark_all_as_stale()
            for variable, value in _values(imported, result):
                variable.set_value(value, skip_validation=True)
            StaleFlagManager.mark_all_as_stale(delayed=True)
        return results


def _settings(*layers: Mapping[str, Any]) -> dict[str, Any]:
    settings = {}
    for layer in layers:
        for given, value in layer.items():
            name = ALIASES.get(str(given).lower(), str(given).lower())
            if name not in OPTIONS:
                raise CutwrightError(
                    f"there is no option {given!r}; choose from {', '.join(OPTIONS)}"
                )
            settings[name] = value
    return settings


def _values(imported: Imported, result: Result) -> list[tuple[Any, int]]:
    """A variable that nothing depends on keeps its value, if it has one."""
    pairs = zip(imported.variables, result.assignment.values(), strict=True)
    return [
        (variable, value)
        for k, (variable, value) in enumerate(pairs)
        if k in imported.used or variable.value is None
    ]


def _start(imported: Imported) -> dict[Hashable, int] | None:
    """The variables' values, if they are a feasible answer."""
    statement, start = imported.statement, {}
    ends = statement.variables
    for k, variable in enumerate(imported.variables):
        value = variable.value if k in imported.used else ends.low[k]
        if value is None or not ends.low[k] - 0.5 < value < ends.high[k] + 0.5:
            warn(f"the warm start is not used: {variable.name!r} has the value {value}")
            return None
        start[statement.labels[k]] = (1 if value > 0 else -1) if ends.spin[k] else round(value)
    if broken := statement.broken(np.array(list(start.values()), np.int64)):
        warn(f"the warm start is not used: it breaks {broken[0]!r}")
        return None
    return start


def _printing(callback: Any) -> Any:
    def report(progress: Any) -> Any:
        value, bound = ("none" if x is None else show(x) for x in (progress.value, progress.bound))
        print(f"{progress.seconds:9.3f} s  value {value}  bound {bound}", flush=True)
        return callback and callback(progress)

    return report
