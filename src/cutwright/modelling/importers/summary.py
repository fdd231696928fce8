"""The first lines of a model that was brought in, laid out as a written one is."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable

import numpy as np

from cutwright.modelling.expressions.printing import (
    LINES_SHOWN,
    TERMS_SHOWN,
    number_text,
    rule_text,
    section,
    sum_text,
)
from cutwright.modelling.statement import Rule, Statement
from cutwright.modelling.terms import NONE, Monomials, Pairwise, Variables, joined
from cutwright.support.display import name_text


def summary(statement: Statement) -> list[tuple[str, str]]:
    def name(position: int) -> str:
        return name_text(statement.labels[position])

    counts = [1 if rule.rows is None else len(rule.rows) for rule in statement.rules]
    rows = ((rule, r) for rule, n in zip(statement.rules, counts, strict=True) for r in range(n))
    lines = [_row(rule, r, name) for rule, r in itertools.islice(rows, LINES_SHOWN)]
    kinds = _kinds(statement.variables, name)
    return [
        ("maximize" if statement.sense > 0 else "minimize", _objective(statement, name)),
        *section("subject to", lines, sum(counts)),
        *section("over", kinds, len(kinds)),
    ]


def _objective(statement: Statement, name: Callable[[int], str]) -> str:
    count = int(statement.constant != 0)
    constant = Monomials(np.full((count, 1), NONE), np.full(count, float(statement.constant)))
    terms = joined([*(own for own in statement.objective if isinstance(own, Monomials)), constant])
    sums = [
        f"pairwise({name(own.variables.item(0))}, ...)"
        for own in statement.objective
        if isinstance(own, Pairwise) and own.size
    ]
    return sum_text(terms.variables, terms.weights, name, sums)


def _row(rule: Rule, r: int, name: Callable[[int], str]) -> str:
    rows = rule.rows
    if rows is None:
        return name_text(rule.name)
    terms, low, high = rows.terms.where(rows.row == r), float(rows.low[r]), float(rows.high[r])
    text = sum_text(terms.variables, terms.weights, name)
    if low == high:
        text += f" == {number_text(low)}"
    elif math.isinf(high):
        text += f" >= {number_text(low)}"
    else:
        text = f"{number_text(low)} <= " * math.isfinite(low) + text
        text += f" <= {number_text(high)}"
    return f"{name_text(rows.names[r])}: {rule_text(text, 1, rule.soft)}"


def _kinds(variables: Variables, name: Callable[[int], str]) -> list[str]:
    """A line for the binaries, one for the spins and one for the integers."""
    binary, lines = (variables.low == 0) & (variables.high == 1), []
    masks = {"binary": binary, "spin": variables.spin, "integer": ~(binary | variables.spin)}
    for kind, mask in masks.items():
        own = np.flatnonzero(mask)
        if len(own):
            names = [*map(name, own[:TERMS_SHOWN].tolist()), *["..."] * (len(own) > TERMS_SHOWN)]
            ends = f" from {variables.low[own].min()} to {variables.high[own].max()}"
            lines.append(f"{', '.join(names)}: {len(own):,} {kind}{ends * (kind == 'integer')}")
    return lines
