"""dimod's models. In both, a feasible cut's energy is its value, negated when maximising."""

import math
from typing import Any

import numpy as np

from cutwright.formulations.cut_form import CutForm
from cutwright.formulations.penalties import penalised
from cutwright.formulations.strength import Search
from cutwright.modelling.statement import Statement
from cutwright.support.errors import CutwrightError


def to_bqm(statement: Statement, vartype: Any, strength: float | None, search: Search) -> Any:
    """A `BinaryQuadraticModel` on the model's labels, where 1 means "in the side".

    Constraints become penalties, with slack bits after the labels. The default `strength`
    provably makes every ground state an optimal feasible cut.
    """
    import dimod

    try:
        vartype = dimod.as_vartype(vartype.upper() if isinstance(vartype, str) else vartype)
    except TypeError:
        raise CutwrightError(f"vartype is 'BINARY' or 'SPIN', not {vartype!r}") from None
    return _energy(penalised(statement, strength, search), vartype)


def to_cqm(statement: Statement) -> Any:
    """A `ConstrainedQuadraticModel` with one binary variable a label, and no penalties."""
    import dimod

    form = CutForm.of(statement)
    labels = form.labels
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(_energy(form.maximised(), dimod.BINARY))
    add = cqm.add_constraint_from_iterable
    for k, limit in enumerate(form.limits):
        load = [(labels[i], limit.sizes[i]) for i in np.flatnonzero(limit.sizes).tolist()]
        if limit.low == limit.high:
            add(load, "==", limit.low, f"limit{k}")
            continue
        for sense, end, name in ((">=", limit.low, "low"), ("<=", limit.high, "high")):
            if math.isfinite(end):
                add(load, sense, end, f"limit{k}_{name}")
    for k, (vertex, inside) in enumerate(form.pins):
        add([(labels[vertex], 1)], "==", int(inside), f"pin{k}")
    for k, (a, b, apart) in enumerate(form.ties):
        add([(labels[a], 1), (labels[b], 1 if apart else -1)], "==", int(apart), f"tie{k}")
    return cqm


def _energy(gains: CutForm, vartype: Any) -> Any:
    """Minus the value. An edge is cut by x + y - 2xy in bits, and by (1 - st) / 2 in spins."""
    import dimod

    if vartype is dimod.BINARY:
        linear = 0.0 - (gains.linear + gains.at_vertices(gains.w))
        couplings, offset = 2 * gains.w, 0.0 - gains.constant
    else:
        linear, couplings = 0.0 - gains.linear / 2, gains.w / 2
        offset = 0.0 - (gains.constant + couplings.sum() - linear.sum())
    return dimod.BinaryQuadraticModel.from_numpy_vectors(
        linear, (gains.u, gains.v, couplings), offset, vartype, variable_order=gains.labels
    )
