"""From a Statement in bits to a cut Problem, and from the Problem's cuts back.

Pins and ties disappear here: tied vertices merge into one, and pinned vertices and a QUBO's
linear terms attach to one extra vertex that stands for "outside". Solvers see only size limits.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from cutwright.core.problem import Limit, Problem
from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Statement
from cutwright.reductions.cut_terms import cut_terms
from cutwright.reductions.steps import Contradiction
from cutwright.support.arrays import Array, Cut, Indices
from cutwright.support.sums import EXACT_RANGE, is_whole


@dataclass(frozen=True, eq=False)
class Merging:
    """How the vertices of a problem stand for the bits of a statement."""

    problem: Problem
    group: Indices
    """The problem's vertex for each bit."""
    mirrored: Cut
    """Whether a bit lies opposite to its group."""
    outside: int | None
    """The problem's vertex that stands for "not in the side"."""

    def lift(self, cut: Cut) -> Cut:
        if self.outside is not None and cut[self.outside]:
            cut = ~cut
        return cut.take(self.group) ^ self.mirrored

    def restrict(self, bits: Array) -> Cut:
        """The problem's cut for bits that keep the pins and ties."""
        cut = np.zeros(self.problem.n, np.bool_)
        cut[self.group] = bits != self.mirrored
        return cut


def to_cut(statement: Statement, tolerance: float = 0.0) -> Merging:
    """For a maximisation with linear rows. Raises `Contradiction` where plainly no cut is left."""
    n = statement.n
    u, v, w, linear, constant = cut_terms(statement)
    grounded = linear is not None or any(rule.pins for rule in statement.rules)
    if linear is not None:
        u, v = np.append(u, np.arange(n)), np.append(v, np.full(n, n))
        w = np.append(w, linear)
    group, mirrored = _merge_ties(statement, n + grounded)
    count = int(group.max(initial=-1)) + 1
    if count < len(group):
        opposite = mirrored[u] != mirrored[v]
        constant += math.fsum(w[opposite])
        u, v, w = group[u], group[v], np.where(opposite, -w, w)
    outside = int(group[n]) if grounded else None
    group, mirrored = group[:n], mirrored[:n]
    limits = _merge_limits(statement, group, mirrored, count, outside)
    problem = Problem.build(count, u, v, w, constant, limits, outside, tolerance)
    return Merging(problem, group, mirrored, outside)


def limits_of(rows: Rows | None) -> list[Limit]:
    """Linear rows over bits, each with a size for every bit."""
    if rows is None:
        return []
    n, terms = len(rows.variables), rows.terms
    places = rows.row.astype(np.int64) * n + terms.variables[:, 0]
    sizes = np.bincount(places, terms.weights, len(rows) * n).astype(np.float64)
    ends = zip(rows.low.tolist(), rows.high.tolist(), strict=True)
    return [Limit(sizes[r * n : (r + 1) * n], low, high) for r, (low, high) in enumerate(ends)]


def _merge_ties(statement: Statement, count: int) -> tuple[Indices, Cut]:
    """Union-find with parity. The largest position leads, so "outside" is never mirrored."""
    parent: dict[int, tuple[int, bool]] = {}

    def find(vertex: int) -> tuple[int, bool]:
        path = []
        while vertex in parent:
            path.append(vertex)
            vertex = parent[vertex][0]
        opposite = False
        for step in reversed(path):
            opposite ^= parent[step][1]
            parent[step] = vertex, opposite
        return vertex, opposite

    for rule in statement.rules:
        pins = [(vertex, statement.n, inside) for vertex, inside in rule.pins]
        for a, b, apart in (*rule.ties, *pins):
            (root_a, flip_a), (root_b, flip_b) = find(a), find(b)
            if root_a != root_b:
                parent[min(root_a, root_b)] = max(root_a, root_b), flip_a ^ flip_b ^ apart
            elif flip_a ^ flip_b != apart:
                raise Contradiction(
                    f"{rule.name} contradicts itself or the constraints before it, "
                    f"at vertex {statement.labels[a]!r}"
                )
    leader, mirrored = np.arange(count), np.zeros(count, np.bool_)
    if not parent:
        return leader.astype(np.int32), mirrored
    for vertex in list(parent):
        leader[vertex], mirrored[vertex] = find(vertex)
    rank = np.cumsum(leader == np.arange(count)) - 1
    return rank[leader].astype(np.int32), mirrored


def _merge_limits(
    statement: Statement, group: Indices, mirrored: Cut, count: int, outside: int | None
) -> tuple[Limit, ...]:
    """Limits over the groups: equal ones joined, and those that always hold left out."""
    merged: dict[bytes, tuple[Limit, list[str]]] = {}
    for rule in statement.rules:
        for limit in limits_of(rule.rows):
            signed = np.where(mirrored, -limit.sizes, limit.sizes)
            sizes = np.bincount(group, signed, count).astype(np.float64)
            if outside is not None:
                sizes[outside] = 0
            fixed = float(limit.sizes[mirrored].sum())
            error = 4 * _summing_error(limit) if count < len(group) + (outside is not None) else 0
            low, high, sources = limit.low - fixed - error, limit.high - fixed + error, [rule.name]
            if (key := sizes.tobytes()) in merged:
                other, before = merged[key]
                low, high, sources = max(low, other.low), min(high, other.high), before + sources
            merged[key] = Limit(sizes, low, high), sources
    binding = []
    for limit, sources in merged.values():
        (least, most), error = limit.reach(), _summing_error(limit)
        low, high = max(limit.low, least - error), min(limit.high, most + error)
        if low > high:
            tied = any(rule.pins or rule.ties for rule in statement.rules)
            raise Contradiction(
                f"no side of the {len(group)} vertices meets {' and '.join(sources)}"
                + (", given the pinned and tied vertices" if tied else "")
            )
        if low > least or high < most:
            binding.append(Limit(limit.sizes, low, high))
    return tuple(binding)


def _summing_error(limit: Limit) -> float:
    """How far a side's real sizes, added in another order, may pass the limit's reach."""
    total = float(np.abs(limit.sizes).sum())
    exact = total < EXACT_RANGE and is_whole(limit.sizes)
    return 0.0 if exact else len(limit.sizes) * math.ulp(total)
