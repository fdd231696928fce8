"""The mixed-integer linear model: `y[u, v]` is 1 where the edge is cut."""

from typing import Any

import pyomo.environ as pyo

from cutwright.formulations.cut_form import CutForm
from cutwright.formulations.frame import add_index, frame, set_objective, value_of


def build(form: CutForm) -> Any:
    """Four rows an edge make `y[u, v] = x[u] xor x[v]`, so constraints on `y` bind the cut."""
    m = frame(form, "linear", binary=True)
    m.edges = pyo.Set(dimen=None)
    m.y = pyo.Var(m.edges, domain=pyo.Binary, dense=False)
    for name in ("both_outside", "both_inside", "first_inside", "second_inside"):
        m.add_component(name, pyo.Constraint(m.edges))
    terms = []
    for a, b, weight in form.edges():
        add_index(m.edges, (a, b))
        first, second, across = m.x[a], m.x[b], m.y[a, b]
        m.both_outside[a, b] = across - first - second <= 0
        m.both_inside[a, b] = across + first + second <= 2
        m.first_inside[a, b] = across - first + second >= 0
        m.second_inside[a, b] = across + first - second >= 0
        terms.append(weight * across)
    set_objective(m, form, value_of(m, form, terms))
    return m
