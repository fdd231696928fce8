"""What the Pyomo formulations share: `vertices`, `x`, the constraints and the objective."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.indexed_component import normalize_index

from cutwright.formulations.cut_form import CutForm
from cutwright.support.arrays import Floats
from cutwright.support.errors import CutwrightError


def frame(form: CutForm, name: str, *, binary: bool) -> Any:
    """A model with one variable a vertex, and `limits`, `pins` and `ties` on them."""
    m = pyo.ConcreteModel(name)
    m.vertices = pyo.Set(dimen=None)
    m.x = pyo.Var(m.vertices, domain=pyo.Binary if binary else pyo.UnitInterval, dense=False)
    x = []
    for label in form.labels:
        form.poll()
        add_index(m.vertices, label)
        x.append(m.x[label])
    if form.limits:
        m.limits = pyo.ConstraintList()
    for limit in form.limits:
        load = pyo.quicksum(_weighted(m, form, limit.sizes))
        low, high = (end if math.isfinite(end) else None for end in (limit.low, limit.high))
        m.limits.add(load == low if low == high else (low, load, high))
    if form.pins:
        m.pins = pyo.ConstraintList()
    for vertex, inside in form.pins:
        m.pins.add(x[vertex] == int(inside))
    if form.ties:
        m.ties = pyo.ConstraintList()
    for a, b, apart in form.ties:
        m.ties.add(x[a] + x[b] == 1 if apart else x[a] == x[b])
    return m


def add_index(indices: Any, index: Any) -> None:
    """Pyomo flattens nested tuples, so distinct labels or edges can meet in one index."""
    if normalize_index(index) in indices:
        raise CutwrightError(
            f"Pyomo flattens tuples and cannot tell {index!r} from another index; rename the labels"
        )
    indices.add(index)


def value_of(m: Any, form: CutForm, terms: Iterable[Any]) -> Any:
    """The sum of a formulation's own terms, a QUBO's linear terms and its constant."""
    linear = _weighted(m, form, form.linear)
    return pyo.quicksum([*terms, *linear], start=form.constant or 0)


def set_objective(m: Any, form: CutForm, expression: Any) -> None:
    sense = pyo.maximize if form.sense > 0 else pyo.minimize
    m.objective = pyo.Objective(expr=expression, sense=sense)


def products(m: Any, form: CutForm) -> list[Any]:
    """The terms of xᵀW(e − x), which is the cut's weight at every binary point."""
    x = m.x
    return [w * (x[a] + x[b] - 2 * x[a] * x[b]) for a, b, w in form.edges()]


def _weighted(m: Any, form: CutForm, factors: Floats) -> list[Any]:
    return [float(factors[i]) * m.x[form.labels[i]] for i in np.flatnonzero(factors).tolist()]
