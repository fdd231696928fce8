"""The penalties of a cut or a QUBO: one square for each pin, tie and limit."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from cutwright.core.problem import Limit
from cutwright.formulations.cut_form import CutForm, binding
from cutwright.formulations.labelling import unused_prefix
from cutwright.formulations.penalties.objective import minimised
from cutwright.formulations.penalties.squares import (
    USE_CQM,
    USE_TUNED,
    Families,
    Penalised,
    Squares,
)
from cutwright.formulations.stacking import rows_of, stacked, stacked_terms
from cutwright.formulations.whole import whole_limit
from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Rule, Statement
from cutwright.modelling.terms import Monomials
from cutwright.reductions.bits import bit_values
from cutwright.reductions.to_cut import limits_of
from cutwright.support.errors import CutwrightError


def penalised(statement: Statement) -> tuple[Penalised, CutForm]:
    """Also the cut, with its limits in whole numbers."""
    form = CutForm.of(statement)
    form = replace(form, limits=_whole_limits(form))
    labels: list[Hashable] = list(form.labels)
    prefix = unused_prefix("slack", labels) if form.limits else ""
    variables = statement.variables
    parts = [rows_of(Rule("", pins=form.pins, ties=form.ties), variables)]
    for k, limit in enumerate(form.limits):
        slack = bit_values(int(limit.high - limit.low))
        vertices = np.flatnonzero(limit.sizes)
        bits = np.append(vertices, len(labels) + np.arange(len(slack)))
        terms = Monomials.linear(bits, np.append(limit.sizes[vertices], slack))
        parts.append(Rows.single(variables, terms, limit.high, limit.high, ""))
        labels += [f"{prefix}{k}_{bit}" for bit in range(len(slack))]
    rows = stacked(parts, variables)
    terms, double = rows.terms, np.zeros(len(rows), np.bool_)
    squares = Squares(rows.row, terms.variables[:, 0], terms.weights, rows.high, double)
    cost, blur = minimised(statement)
    prices, bans = np.zeros(len(rows)), stacked_terms([])
    rest = rows.row[:0], _families(statement, form), blur, form.n
    return Penalised(labels, cost.objective, cost.constant, squares, prices, bans, *rest), form


def _families(statement: Statement, form: CutForm) -> Families:
    """Constraints that say the same, or limit the same sizes, share a row."""
    names: dict[Hashable, dict[str, None]] = defaultdict(dict)
    for rule in statement.rules:
        limits = filter(None, map(whole_limit, limits_of(rule.rows)))
        for key in (*rule.pins, *rule.ties, *(limit.sizes.tobytes() for limit in limits)):
            names[key][rule.name] = None
    keys = (*form.pins, *form.ties, *(limit.sizes.tobytes() for limit in form.limits))
    return Families.of([(tuple(names[key]), 1) for key in keys])


def _whole_limits(form: CutForm) -> tuple[Limit, ...]:
    limits = []
    for limit in form.limits:
        whole = whole_limit(limit)
        if whole is None:
            raise CutwrightError(
                "a Budget's vertex weights are not small multiples of one unit, so slack bits "
                f"cannot state it exactly; round the weights, {USE_TUNED}, or {USE_CQM}"
            )
        limits.append(whole)
    closed = []
    for limit in binding(limits):
        least, most = limit.reach()
        closed.append(Limit(limit.sizes, max(limit.low, least), min(limit.high, most)))
        if closed[-1].low > closed[-1].high:
            raise CutwrightError("the model is infeasible: no side's weights add up to its Budget")
    return tuple(closed)
