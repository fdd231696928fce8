"""From a Statement with many parts to a PartProblem. Vertices that are `Together` become one."""

from typing import NamedTuple

import numpy as np

from cutwright.core.part_problem import FREE, PartProblem
from cutwright.core.problem import Problem
from cutwright.modelling.part_rules import Capacity, Filled, Unlike
from cutwright.modelling.statement import Statement
from cutwright.modelling.terms import Edges
from cutwright.reductions.steps import Contradiction
from cutwright.support.arrays import Array, Floats, Indices
from cutwright.support.numeric import show

ROUNDING = 1e-9
"""A sum of real sizes is surely over a limit if it is over by this share."""


class Grouping(NamedTuple):
    problem: PartProblem
    group: Indices
    """The problem's vertex for each of the statement's."""

    def lift(self, part: Array) -> Array:
        return part.take(self.group).astype(np.int64)

    def restrict(self, point: Array) -> Indices:
        part = np.empty(self.problem.n, np.int32)
        part[self.group] = point
        return part


def to_parts(statement: Statement, tolerance: float) -> Grouping:
    """`statement` is maximised, and on its grid."""
    group, parts = _groups(statement), statement.parts
    n = int(group.max(initial=-1)) + 1
    edges = [terms for terms in statement.objective if isinstance(terms, Edges)]
    u, v, w = (
        np.concatenate([np.zeros(0, np.int32), *(getattr(terms, field) for terms in edges)])
        for field in ("u", "v", "weights")
    )
    graph = Problem.build(n, group.take(u), group.take(v), w, tolerance=tolerance)
    rules, pin = [rule.each for rule in statement.rules], _pins(statement, group, n)
    filled = any(isinstance(rule, Filled) for rule in rules)
    if filled and len(np.unique(pin[pin != FREE])) + (pin == FREE).sum() < parts:
        among = "" if n == statement.n and (pin == FREE).all() else "the pins and ties on "
        raise Contradiction(f"{among}{statement.n} vertices leave one of {parts} parts empty")
    capacities = [_sizes(statement, r, group, pin) for r in rules if isinstance(r, Capacity)]
    binding = [(sizes, most) for sizes, most in capacities if sizes.sum() > most]
    members = np.unique(group, return_index=True)[1] if n < statement.n else slice(None)
    problem = PartProblem(
        n,
        parts,
        graph,
        pin,
        _apart(statement, group, pin),
        np.array([sizes for sizes, _ in binding], np.float64).reshape(len(binding), n),
        np.array([most for _, most in binding], np.float64),
        filled,
        tuple(r.other[members].astype(np.int32) for r in rules if isinstance(r, Unlike)),
        tolerance=tolerance,
    )
    return Grouping(problem, group)


def _groups(statement: Statement) -> Indices:
    """Numbered in order of first appearance, so that canonical answers stay canonical."""
    ties = [(a, b) for rule in statement.rules for a, b, apart in rule.ties if not apart]
    if not ties:
        return np.arange(statement.n, dtype=np.int32)
    from scipy.sparse import coo_array, csgraph

    links = coo_array((np.ones(len(ties)), tuple(np.array(ties).T)), shape=(statement.n,) * 2)
    return np.asarray(csgraph.connected_components(links, directed=False)[1], np.int32)


def _pins(statement: Statement, group: Indices, n: int) -> Indices:
    pin = np.full(n, FREE, np.int32)
    for vertex, part in (pin for rule in statement.rules for pin in rule.pins):
        if (other := pin[group[vertex]]) not in (FREE, part):
            label = statement.labels[vertex]
            raise Contradiction(f"{label!r} would be in both part {other} and part {part}")
        pin[group[vertex]] = part
    return pin


def _apart(statement: Statement, group: Indices, pin: Indices) -> Indices:
    pairs = []
    for rule in statement.rules:
        for u, v in ((group[a], group[b]) for a, b, apart in rule.ties if apart):
            if u == v or FREE != pin[u] == pin[v]:
                raise Contradiction(f"{rule.name} names vertices that must share a part")
            pairs.append((u, v))
    return np.array(pairs, np.int32).reshape(-1, 2)


def _sizes(
    statement: Statement, capacity: Capacity, group: Indices, pin: Indices
) -> tuple[Floats, float]:
    own, _, (most,), (scale,), (exact,) = capacity.row.scaled
    sizes = np.bincount(group, own, len(pin)).astype(np.float64)
    limit = f"{capacity.row.names[0]} allows {show(float(most / scale))} in a part"
    surely = most * (1 + ROUNDING * (not exact))
    for heavy in np.flatnonzero(sizes > surely)[:1]:
        members = np.flatnonzero(group == heavy)
        who = repr(statement.labels[members[0]]) + " with its ties" * (len(members) > 1)
        raise Contradiction(f"{limit}, but {who} weighs {show(float(sizes[heavy] / scale))}")
    loads = np.bincount(pin[pin != FREE], sizes[pin != FREE])
    for part in np.flatnonzero(loads > surely)[:1]:
        load = show(float(loads[part] / scale))
        raise Contradiction(f"{limit}, but the vertices pinned to part {part} weigh {load}")
    _check_counts(sizes, surely, statement.parts, limit)
    return sizes, float(most)


def _check_counts(sizes: Floats, most: float, parts: int, limit: str) -> None:
    """Of the `j * parts + 1` heaviest vertices, some part takes `j + 1`."""
    running = np.append(0.0, np.cumsum(np.sort(sizes)[::-1]))
    j = np.arange(1, (len(sizes) - 1) // parts + 1)
    lightest = running[j * parts + 1] - running[j * parts - j]
    for few in j[lightest > most + ROUNDING * running[-1]][:1]:
        raise Contradiction(
            f"{limit}, but some part takes {few + 1} of the {few * parts + 1} heaviest vertices, "
            "and they weigh more"
        )
