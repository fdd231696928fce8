"""A Pyomo model flattened to plain lists, for the solvers' own interfaces and for files."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Row(NamedTuple):
    """`low <= factors @ point[columns] <= high`; the ends may be infinite."""

    columns: list[int]
    factors: list[float]
    low: float
    high: float


class Program(NamedTuple):
    """Optimise `constant + cost @ point` plus the products, over [0, 1], within the rows.

    The columns are the model's variables in order, so the first are the vertices.
    """

    maximise: bool
    binary: list[bool]
    cost: list[float]
    constant: float
    products: list[tuple[int, int, float]]
    rows: list[Row]


def flatten(m: Any, poll: Callable[[], None] = lambda: None) -> Program:
    """The program of a formulation whose constraints are linear. `poll` may end it by raising."""
    from pyomo.environ import Constraint, Var, maximize
    from pyomo.repn import generate_standard_repn

    column: dict[int, int] = {}
    binary = []
    for variable in m.component_data_objects(Var):
        poll()
        column[id(variable)] = len(binary)
        binary.append(variable.is_binary())
    rows = []
    for constraint in m.component_data_objects(Constraint, active=True):
        poll()
        low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
        form = generate_standard_repn(body, quadratic=False)
        rows.append(
            Row(
                [column[id(variable)] for variable in form.linear_vars],
                [float(factor) for factor in form.linear_coefs],
                -float("inf") if low is None else float(low - form.constant),
                float("inf") if high is None else float(high - form.constant),
            )
        )
    form = generate_standard_repn(m.objective.expr)
    cost = [0.0] * len(binary)
    for variable, factor in zip(form.linear_vars, form.linear_coefs, strict=True):
        cost[column[id(variable)]] = float(factor)
    products = [
        (column[id(a)], column[id(b)], float(factor))
        for (a, b), factor in zip(form.quadratic_vars, form.quadratic_coefs, strict=True)
    ]
    maximise = m.objective.sense == maximize
    return Program(maximise, binary, cost, float(form.constant), products, rows)
