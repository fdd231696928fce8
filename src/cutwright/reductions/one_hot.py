"""A cut into many parts in bits: one for each vertex and part, with one 1 a vertex."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cutwright.core.part_problem import FREE, PartProblem
from cutwright.core.row_problem import RowProblem
from cutwright.modelling.part_rules import Capacity, Filled
from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Group, Rule, Statement
from cutwright.modelling.terms import Edges, Monomials, Variables
from cutwright.reductions.steps import Step
from cutwright.reductions.views import View
from cutwright.support.arrays import Array, Cut, Indices
from cutwright.support.errors import CutwrightError
from cutwright.support.partitions import canonical
from cutwright.support.sums import exact_total

MOST_TERMS = 20_000_000
"""Vertices and edges, times parts: about a gigabyte."""


def one_hot(statement: Statement) -> Step:
    """For other solvers, with bits named `x[label,part]`. Any other statement stays as it is.

    Every numbering of the parts is kept, since users add constraints on particular parts.
    """
    if not statement.parts:
        return Step(statement)
    parts = statement.parts
    _check_size(statement.size, parts)
    x = np.arange(statement.n * parts, dtype=np.int32).reshape(-1, parts)
    names = statement.variables.names
    bits = Variables.binary([f"x[{name},{part}]" for name in names for part in range(parts)])
    edges = [terms for terms in statement.objective if isinstance(terms, Edges)]
    total = sum(exact_total(terms.weights) for terms in edges) + statement.constant
    once = _rows(bits, x, np.ones(parts), 1, 1, [f"one_part[{name}]" for name in names])
    rules = (new for rule in statement.rules for new in _in_bits(rule, bits, x))
    stated = replace(
        statement,
        variables=bits,
        objective=tuple(_uncut(terms, x) for terms in edges),
        constant=int(total) if total.denominator == 1 else total,
        rules=(Rule("one part a vertex", once, inherent=True), *rules),
        groups=(Group("choice", x),),
        parts=0,
    )
    return Step(
        stated,
        lambda point: point.reshape(-1, parts).argmax(axis=1).astype(np.int64),
        lambda point: _bits(point, parts).astype(np.int64),
    )


def _check_size(size: int, parts: int) -> None:
    if size * parts > MOST_TERMS:
        raise CutwrightError(
            f"with a bit for each vertex and part this model has {size * parts:,} terms, and "
            f"{MOST_TERMS:,} is the most; the methods 'auto' and 'search' need no such bits"
        )


def _bits(part: Array, parts: int) -> Cut:
    return np.asarray(part[:, None] == np.arange(parts)).ravel()


def _uncut(edges: Edges, x: Indices) -> Monomials:
    ends = np.stack([x[edges.u].ravel(), x[edges.v].ravel()], axis=1)
    return Monomials(ends, np.repeat(-edges.weights, x.shape[1]))


def _rows(
    bits: Variables, members: Array, weights: Array, low: float, high: float, names: list[str]
) -> Rows:
    """A row for each row of `members`, all with the same weights and ends."""
    count, width = members.shape
    terms = Monomials.linear(members.ravel(), np.tile(weights.astype(np.float64), count))
    row = np.repeat(np.arange(count, dtype=np.int32), width)
    return Rows(bits, row, terms, np.full(count, float(low)), np.full(count, float(high)), names)


def _in_bits(rule: Rule, bits: Variables, x: Indices) -> Iterator[Rule]:
    names = [f"{rule.name}, part {part}" for part in range(x.shape[1])]
    if isinstance(rule.each, Filled):
        yield Rule(rule.name, _rows(bits, x.T, np.ones(len(x)), 1, np.inf, names))
    if isinstance(rule.each, Capacity):
        sizes, most = rule.each.row.terms.weights, rule.each.row.high[0]
        yield Rule(rule.name, _rows(bits, x[sizes > 0].T, sizes[sizes > 0], -np.inf, most, names))
    if rule.pins:
        yield Rule(rule.name, pins=tuple((int(x[v, int(p)]), True) for v, p in rule.pins))
    for a, b, apart in rule.ties:
        low, high = (-np.inf, 1) if apart else (0, 0)
        weights = np.array([1, 1 if apart else -1])
        yield Rule(rule.name, _rows(bits, x[[a, b]].T, weights, low, high, names))


def as_rows(problem: PartProblem) -> View[RowProblem]:
    """For provers, so with fewer renamings: vertex `i` takes none past the `i`th unpinned part.

    Barred answers stay in, which leaves a relaxation.
    """
    n, parts, graph = problem.n, problem.parts, problem.graph
    _check_size(problem.size, parts)
    x, ones = np.arange(n * parts).reshape(n, parts), np.ones(n)
    rank = np.full(parts, -1)
    rank[np.setdiff1d(np.arange(parts), problem.pinned_parts)] = range(
        parts - len(problem.pinned_parts)
    )
    pin = problem.pin[:, None]
    allowed = np.where(pin == FREE, rank <= np.arange(n)[:, None], pin == np.arange(parts))
    blocks = [
        (x, np.ones(parts), 1.0, 1.0),
        (x[~allowed][:, None], np.ones(1), 0.0, 0.0),
        (x[problem.apart].transpose(0, 2, 1).reshape(-1, 2), np.ones(2), -np.inf, 1.0),
        *[(x.T, ones, 1.0, np.inf)] * problem.filled,
        *((x.T, s, -np.inf, most) for s, most in zip(problem.sizes, problem.most, strict=True)),
    ]
    counts = [len(block[0]) for block in blocks]
    widths = np.repeat([block[0].shape[1] for block in blocks], counts)
    entries = (
        np.repeat(np.arange(len(widths)), widths),
        np.concatenate([block[0].ravel() for block in blocks]),
        np.concatenate([np.tile(block[1], len(block[0])) for block in blocks]),
    )
    rows = RowProblem.build(
        np.zeros(n * parts),
        (x[graph.u].ravel(), x[graph.v].ravel(), np.repeat(-graph.w, parts)),
        entries,
        np.repeat([block[2] for block in blocks], counts),
        np.repeat([block[3] for block in blocks], counts),
        offset=problem.offset + float(graph.w.sum()),
        tolerance=problem.tolerance,
    )
    return View(
        rows,
        lambda bits: bits.reshape(n, parts).argmax(axis=1).astype(np.int32),
        lambda part: _bits(canonical(part, parts, problem.pinned_parts), parts),
    )
