"""A Pyomo model flattened to plain lists, for the solvers' own interfaces and for files."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

Poll = Callable[[], None]
"""Called now and then during long work, which it may end by raising."""

TERMS_BETWEEN_POLLS = 100
"""Pyomo multiplies out this many terms in a few milliseconds."""


class Row(NamedTuple):
    """`low <= factors @ point[columns] <= high`; the ends may be infinite."""

    columns: tuple[int, ...]
    factors: tuple[float, ...]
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
    products: dict[tuple[int, int], float]
    rows: list[Row]


def flatten(m: Any, poll: Poll = lambda: None) -> Program:
    """The program of a formulation whose constraints are linear."""
    from pyomo.environ import Constraint, Var, maximize

    column: dict[int, int] = {}
    binary: list[bool] = []
    for variable in m.component_data_objects(Var):
        poll()
        column[id(variable)] = len(binary)
        binary.append(variable.is_binary())
    rows = []
    for constraint in m.component_data_objects(Constraint, active=True):
        poll()
        rows.append(_row(constraint, column))
    cost, constant = [0.0] * len(binary), 0.0
    products: dict[tuple[int, int], float] = defaultdict(float)
    for form in _expanded(m.objective.expr):
        poll()
        constant += form.constant
        for variable, factor in zip(form.linear_vars, form.linear_coefs, strict=True):
            cost[column[id(variable)]] += factor
        for (a, b), factor in zip(form.quadratic_vars, form.quadratic_coefs, strict=True):
            products[column[id(a)], column[id(b)]] += factor
    return Program(m.objective.sense == maximize, binary, cost, constant, products, rows)


def linearised(program: Program, poll: Poll) -> Program:
    """A maximisation over binary columns, with one more column in place of each product.

    Each gets only the rows that the objective presses against. SCIP and HiGHS find far stronger
    cutting planes in these rows than in those of the `linear` formulation.
    """
    rows = list(program.rows)
    for both, ((a, b), factor) in enumerate(program.products.items(), len(program.cost)):
        poll()
        if factor > 0:
            rows += [Row((both, end), (1.0, -1.0), -math.inf, 0.0) for end in (a, b)]
        else:
            rows.append(Row((a, b, both), (1.0, 1.0, -1.0), -math.inf, 1.0))
    cost = [*program.cost, *program.products.values()]
    return Program(True, [True] * len(cost), cost, program.constant, {}, rows)


def _row(constraint: Any, column: dict[int, int]) -> Row:
    from pyomo.repn import generate_standard_repn

    low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
    form = generate_standard_repn(body, quadratic=False)
    return Row(
        tuple(column[id(variable)] for variable in form.linear_vars),
        tuple(map(float, form.linear_coefs)),
        -math.inf if low is None else float(low - form.constant),
        math.inf if high is None else float(high - form.constant),
    )


def _expanded(expression: Any) -> Iterator[Any]:
    """A sum multiplied out, a few terms at a time."""
    from pyomo.core.expr import SumExpression
    from pyomo.repn import generate_standard_repn

    terms = list(expression.args) if isinstance(expression, SumExpression) else [expression]
    for first in range(0, len(terms), TERMS_BETWEEN_POLLS):
        yield generate_standard_repn(SumExpression(terms[first : first + TERMS_BETWEEN_POLLS]))
