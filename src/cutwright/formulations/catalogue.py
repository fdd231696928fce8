"""The table of Pyomo formulations."""

import inspect
from typing import Any

from cutwright.formulations.cut_form import CutForm
from cutwright.modelling.statement import Statement
from cutwright.support.errors import CutwrightError
from cutwright.support.loading import load

FORMULATIONS = ("linear", "spin", "hypercube", "diagonal")
"""Each names a module here with `build(form, **options)`, imported when it is used."""


def to_pyomo(statement: Statement, formulation: str = "linear", **options: Any) -> Any:
    """The model as a Pyomo `ConcreteModel`, in which `x[label]` is 1 for a vertex in the side."""
    return formulate(CutForm.of(statement).merged(), formulation, **options)


def formulate(form: CutForm, formulation: str, **options: Any) -> Any:
    """Build a formulation of a form that has no parallel edges."""
    if formulation not in FORMULATIONS:
        raise CutwrightError(
            f"unknown formulation {formulation!r}; choose from {', '.join(FORMULATIONS)}"
        )
    build = load(f"formulations.{formulation}").build
    _, *known = inspect.signature(build).parameters
    for option in sorted(options.keys() - known):
        raise CutwrightError(
            f"the {formulation} formulation has no option {option!r}; it takes {', '.join(known)}"
        )
    return build(form, **options)
