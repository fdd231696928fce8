"""dimod's constrained quadratic models."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from cutwright.modelling.importers.draft import Column, Draft, Row
from cutwright.modelling.importers.polynomials import Term
from cutwright.modelling.statement import Group, Soft, Statement
from cutwright.support.errors import CutwrightError

POWERS = {"linear": 1, "quadratic": 2}


def cqm_statement(cqm: Any, order: Iterable[Hashable] | None = None) -> Statement:
    """The variables keep their order, and so do the constraints unless `order` lists them."""
    if not all(hasattr(cqm, part) for part in ("objective", "constraints", "discrete")):
        hint = "; for a BQM, use Qubo" if hasattr(cqm, "to_numpy_vectors") else ""
        raise CutwrightError(
            f"expected a dimod ConstrainedQuadraticModel, not {type(cqm).__name__}{hint}"
        )
    draft = Draft()
    draft.columns = [_column(cqm, label) for label in cqm.variables]
    index = {column.label: number for number, column in enumerate(draft.columns)}
    draft.objective.terms = _terms(cqm.objective, index)
    choices: dict[int, list[list[int]]] = defaultdict(list)
    for label in cqm.constraints if order is None else order:
        constraint = cqm.constraints[label]
        draft.rows.append(_row(str(label), constraint, index))
        if constraint.lhs.is_discrete() and not constraint.lhs.is_soft():
            options = [index[variable] for variable in constraint.lhs.variables]
            choices[len(options)].append(options)
    groups = tuple(Group("choice", np.array(rows, np.int32)) for rows in choices.values())
    return replace(draft.statement(), groups=groups)


def _column(cqm: Any, label: Hashable) -> Column:
    kind = cqm.vartype(label).name
    low, high = float(cqm.lower_bound(label)), float(cqm.upper_bound(label))
    return Column(label, low, high, integer=kind != "REAL", spin=kind == "SPIN")


def _terms(expression: Any, index: Mapping[Hashable, int]) -> list[Term]:
    return [
        *(((index[u],), float(bias)) for u, bias in expression.iter_linear()),
        *(((index[u], index[v]), float(bias)) for u, v, bias in expression.iter_quadratic()),
        ((), float(expression.offset)),
    ]


def _row(name: str, constraint: Any, index: Mapping[Hashable, int]) -> Row:
    left, relation = constraint.lhs, constraint.sense.value
    row = Row(name, _terms(left, index))
    if relation != "<=":
        row.low = float(constraint.rhs)
    if relation != ">=":
        row.high = float(constraint.rhs)
    if left.is_soft():
        weight = float(left.weight())
        if not 0 < weight < math.inf or left.penalty() not in POWERS:
            raise CutwrightError(
                f"{row} needs a weight above 0 and a linear or quadratic penalty, "
                f"not {weight} and {left.penalty()!r}"
            )
        row.soft = Soft(weight, POWERS[left.penalty()])
    return row
