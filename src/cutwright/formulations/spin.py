"""The ±1 quadratic model, ½ Σ w (1 − s[u] s[v]): Cheng et al. (2016), models 5 and 6."""

from typing import Any

import pyomo.environ as pyo

from cutwright.formulations.cut_form import CutForm
from cutwright.formulations.frame import frame, set_objective, value_of


def build(form: CutForm, *, threshold: bool = False) -> Any:
    """Solvers have no ±1 domain, so `s[label]` is the expression `2 x[label] - 1`.

    With `threshold` the objective is the variable `threshold`, and the constraint `belief` says
    that the cut reaches it (model 6).
    """
    m = frame(form, "spin", binary=True)
    m.s = pyo.Expression(m.vertices)
    for label in form.labels:
        m.s[label] = 2 * m.x[label] - 1
    terms = (weight / 2 * (1 - m.s[a] * m.s[b]) for a, b, weight in form.edges())
    value = value_of(m, form, terms)
    if threshold:
        m.threshold = pyo.Var()
        reached = value >= m.threshold if form.sense > 0 else value <= m.threshold
        m.belief = pyo.Constraint(expr=reached)
    set_objective(m, form, m.threshold if threshold else value)
    return m
