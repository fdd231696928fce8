"""A Statement without some of its points."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from cutwright.modelling.part_rules import Unlike
from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Rule, Statement
from cutwright.modelling.terms import Monomials, Variables
from cutwright.reductions.steps import Step
from cutwright.support.arrays import Array, Cut
from cutwright.support.partitions import canonical

NAME = "another answer"


def without(statement: Statement, points: Sequence[Array]) -> Step:
    """Every row is linear and whole, so it is exact. A cut takes its mirror image with it."""
    if statement.parts:
        naming = statement.parts, statement.pinned_parts
        unlike = (Rule(NAME, each=Unlike(canonical(p, *naming), *naming)) for p in points)
        return Step(replace(statement, rules=(*statement.rules, *unlike)))
    mirrors = [~point for point in points] if statement.mirrors else []
    n, fillers = statement.n, []
    for point in (*points, *mirrors):
        statement, filler = _also_without(statement, point.astype(np.int64))
        fillers.append(filler)
    return Step(
        statement,
        lambda point: point[:n],
        lambda point: np.concatenate([point, *(filler(point) for filler in fillers)]),
    )


def _also_without(statement: Statement, point: Array) -> tuple[Statement, Callable[[Array], Cut]]:
    """Some variable differs. An integer shows that by a new bit, for above it or for below it.

    The function gives those bits for another point.
    """
    low, high = statement.variables.low[: len(point)], statement.variables.high[: len(point)]
    plain = ((low == 0) & (high == 1)) | statement.variables.spin[: len(point)]
    above, below = (np.flatnonzero(~plain & (point != end)) for end in (high, low))
    owner, sign = np.append(above, below), np.repeat([1, -1], [len(above), len(below)])
    variables, rules = statement.variables, statement.rules
    bits = statement.n + np.arange(len(owner))
    if len(owner):
        variables = variables.followed_by(np.zeros_like(sign), np.ones_like(sign))
        moved = _moved(variables, owner, sign, bits, point[owner])
        rules = (*(rule.over(variables) for rule in rules), Rule(NAME, moved))
    slope = np.where(point == low, 1, -1)[plain]
    sizes = np.append(slope, np.ones(len(bits)))
    terms = Monomials.linear(np.append(np.flatnonzero(plain), bits), sizes)
    differs = Rows.single(variables, terms, slope @ point[plain] + 1, np.inf, NAME)
    smaller = replace(statement, variables=variables, rules=(*rules, Rule(NAME, differs)))
    return smaller, lambda other: np.asarray(sign * (other[owner] - point[owner]) > 0)


def _moved(variables: Variables, owner: Array, sign: Array, bits: Array, values: Array) -> Rows:
    """Where its bit is 1, a variable is past its value in the direction of the sign."""
    far = np.where(sign > 0, variables.low[owner], -variables.high[owner])
    weights = np.append(sign, far - sign * values - 1).astype(np.float64)
    row = np.tile(np.arange(len(owner), dtype=np.int32), 2)
    terms, high = Monomials.linear(np.append(owner, bits), weights), np.full(len(owner), np.inf)
    return Rows(variables, row, terms, far.astype(np.float64), high, [NAME] * len(owner))
