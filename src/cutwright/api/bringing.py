"""Models that were written with another library."""

from typing import Any

from cutwright.api.stated import StatedModel
from cutwright.modelling.importers.cqm import cqm_statement
from cutwright.support.loading import load


def from_pyomo(model: Any) -> StatedModel:
    """A copy of a Pyomo model's active parts, with its parameters and fixed variables as they are.

    Its variables are binary or bounded integers, and its expressions are polynomials.

    >>> import pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.x = pyo.Var([1, 2], domain=pyo.Binary)
    >>> model.gain = pyo.Objective(expr=3 * model.x[1] * model.x[2] + 1, sense=pyo.maximize)
    >>> from_pyomo(model).value({"x[1]": 1, "x[2]": 1})
    4
    """
    return StatedModel(load("modelling.importers.pyomo_model").import_pyomo(model).statement)


def from_cqm(cqm: Any) -> StatedModel:
    """A copy of a dimod `ConstrainedQuadraticModel`, with its labels and its soft constraints.

    >>> import dimod
    >>> cqm = dimod.ConstrainedQuadraticModel()
    >>> cqm.set_objective(2 * dimod.Spin("s") * dimod.Integer("i", upper_bound=5))
    >>> from_cqm(cqm).value({"s": -1, "i": 4})
    -8
    """
    return StatedModel(cqm_statement(cqm))
