"""The continuous model xᵀW(e − x) on [0, 1]ⁿ: Commander, "Maximum cut problem", Theorem 1."""

from typing import Any

from cutwright.formulations.cut_form import Statement
from cutwright.formulations.frame import frame, products, set_objective, value_of


def build(statement: Statement, *, binary: bool = False) -> Any:
    """The objective is linear in each variable, so some corner of the cube is optimal.

    Limits and ties couple the variables and break that argument: under them `x` is binary.
    """
    m = frame(statement, "hypercube", binary=bool(binary or statement.limits or statement.ties))
    set_objective(m, statement, value_of(m, statement, products(m, statement)))
    return m
