"""The values in a solved Pyomo model."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from cutwright.formulations.components import places, reserved
from cutwright.formulations.cut_form import CutForm
from cutwright.formulations.rounding import INTEGRALITY, fractional, round_point
from cutwright.modelling.statement import Statement
from cutwright.support.arrays import Cut
from cutwright.support.errors import CutwrightError

FOREIGN = "this Pyomo model did not come from this model's to_pyomo"
UNSOLVED = "the Pyomo model holds no solution: solve it and load one first"


def sample_of_pyomo(statement: Statement, m: Any) -> dict[Hashable, float]:
    """From a model that `to_pyomo` made, or from the one that was brought with `from_pyomo`."""
    from pyomo.environ import Var

    try:
        own = places(statement.labels, reserved())
        variables = [m.component(name)[index] for name, index in own]
        if not all(variable.is_variable_type() for variable in variables):
            raise KeyError
    except (AttributeError, KeyError, TypeError):
        named = {variable.name: variable for variable in m.component_data_objects(Var)}
        if not all(label in named for label in statement.labels):
            raise CutwrightError(FOREIGN) from None
        variables = [named[label] for label in statement.labels]
    matters = statement.rules or any(terms.weights.any() for terms in statement.objective)
    if matters and all(variable.value is None for variable in variables):
        raise CutwrightError(UNSOLVED)
    # Solvers give no value to a variable that is in no term.
    columns = statement.labels, variables, statement.variables.low.tolist()
    return {
        label: low if x.value is None else x.value for label, x, low in zip(*columns, strict=True)
    }


def cut_of_pyomo(form: CutForm, m: Any) -> Cut:
    """The cut in the values of `m.x`, rounded without loss where they are fractional."""
    try:
        variables = [m.x[label] for label in form.labels]
    except (AttributeError, KeyError):
        raise CutwrightError(FOREIGN) from None
    matters = form.merged().total or form.limits or form.pins or form.ties
    if matters and all(variable.value is None for variable in variables):
        raise CutwrightError(UNSOLVED)
    # Solvers give no value to a variable that is in no term.
    point = np.clip([float(variable.value or 0) for variable in variables], 0, 1)
    diagonal = [m.d[label].value if m.name == "diagonal" else 0 for label in form.labels]
    cut = round_point(form, point, np.array(diagonal, np.float64))
    if fractional(point).any():
        _check_added_constraints(m, dict(zip(map(id, variables), cut.tolist(), strict=True)))
    return cut


def _check_added_constraints(m: Any, rounded: dict[int, bool]) -> None:
    """Rounding knows nothing of the constraints that the user has added in Pyomo."""
    import pyomo.environ as pyo
    from pyomo.core.expr import identify_variables, replace_expressions

    ours = {"limits", "pins", "ties"}
    values = {key: float(inside) for key, inside in rounded.items()}
    for constraint in m.component_data_objects(pyo.Constraint, active=True):
        on_x_alone = all(id(variable) in values for variable in identify_variables(constraint.body))
        if on_x_alone and constraint.parent_component().name not in ours:
            level = pyo.value(replace_expressions(constraint.body, values))
            low, high = constraint.lb, constraint.ub
            if (low is not None and level < low - INTEGRALITY) or (
                high is not None and level > high + INTEGRALITY
            ):
                raise CutwrightError(
                    f"the solution is fractional, and rounding it breaks {constraint.name}; "
                    "keep x binary, as with to_pyomo(..., binary=True)"
                )
