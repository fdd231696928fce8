"""The table of Pyomo formulations."""

import importlib
import inspect
from typing import Any

from cutwright.api.model import Model
from cutwright.formulations.cut_form import Statement
from cutwright.support import clock
from cutwright.support.errors import CutwrightError

FORMULATIONS = ("linear", "spin", "hypercube", "diagonal")
"""Each names a module here with `build(statement, **options)`, imported when it is used."""


def to_pyomo(model: Model, formulation: str = "linear", **options: Any) -> Any:
    """The model as a Pyomo `ConcreteModel`, in which `x[label]` is 1 for a vertex in the side."""
    return formulate(Statement.of(model).merged(), formulation, **options)


def formulate(statement: Statement, formulation: str, **options: Any) -> Any:
    """Build a formulation of a statement that has no parallel edges."""
    if formulation not in FORMULATIONS:
        raise CutwrightError(
            f"unknown formulation {formulation!r}; choose from {', '.join(FORMULATIONS)}"
        )
    with clock.paused():
        build = importlib.import_module(f"cutwright.formulations.{formulation}").build
    _, *known = inspect.signature(build).parameters
    for option in sorted(options.keys() - known):
        raise CutwrightError(
            f"the {formulation} formulation has no option {option!r}; it takes {', '.join(known)}"
        )
    return build(statement, **options)
