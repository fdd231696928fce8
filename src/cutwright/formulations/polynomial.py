"""Any model in Pyomo, with its own variables and constraints: as it is stated, or made linear."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import pyomo.environ as pyo

from cutwright.formulations.algebra import Algebra, Target, Term, terms_of
from cutwright.formulations.components import Place, places, reserved
from cutwright.modelling.statement import Statement

TARGETS = {
    "polynomial": Target(degree=None, bytes_per_term=500),
    "linear": Target(degree=1, bytes_per_term=4000),
}


def build(statement: Statement, formulation: str) -> Any:
    algebra = Algebra.of(statement, TARGETS[formulation])
    m, taken, lines = pyo.ConcreteModel(formulation), reserved(), algebra.lines()
    own = places(statement.labels, taken) + places(algebra.labels[statement.n :], taken)
    x = [m.component(name)[index] for name, index in _declared(m, own, pyo.Var)]
    ends = algebra.variables.low.tolist(), algebra.variables.high.tolist()
    for variable, continuous, *bounds in zip(x, algebra.continuous.tolist(), *ends, strict=True):
        if bounds == [0, 1] and not continuous:
            variable.domain = pyo.Binary
        else:
            variable.domain, variable.bounds = pyo.Reals if continuous else pyo.Integers, bounds

    def total(terms: Iterable[Term]) -> Any:
        return pyo.quicksum(math.prod((x[i] for i in own), start=w) for own, w in terms)

    rows = _declared(m, places((line.name for line in lines), taken), pyo.Constraint)
    for (name, index), (_, terms, low, high, _) in zip(rows, lines, strict=True):
        load, (least, most) = total(terms), (e if math.isfinite(e) else None for e in (low, high))
        m.component(name)[index] = load == low if low == high else (least, load, most)
    sense = pyo.maximize if statement.sense > 0 else pyo.minimize
    value = total(terms_of(algebra.objective)) + algebra.constant
    m.objective = pyo.Objective(expr=value, sense=sense)
    return m


def _declared(m: Any, wanted: list[Place], kind: Callable[..., Any]) -> list[Place]:
    indices = defaultdict(list)
    for name, index in wanted:
        indices[name].append(index)
    for name, own in indices.items():
        m.add_component(
            name, kind() if own == [None] else kind(pyo.Set(initialize=own, dimen=None))
        )
    return wanted
