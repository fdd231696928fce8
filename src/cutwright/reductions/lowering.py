"""From a Model to a Problem, and from the Problem's cuts back.

Pins and ties disappear here: tied vertices merge into one, and pinned vertices and a QUBO's
linear terms attach to one extra vertex that stands for "outside". Solvers see only size limits.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from cutwright.api.model import Model
from cutwright.core.problem import PROOF_TOLERANCE, Limit, Problem
from cutwright.modelling.constraints import Constraint
from cutwright.support.arrays import Cut, Indices


class Contradiction(Exception):
    """No cut meets the constraints; the message says why."""


@dataclass(frozen=True, eq=False)
class Lowering:
    """`to_model(problem.value(cut))` is the value of `lift(cut)`, up to rounding."""

    model: Model
    problem: Problem
    group: Indices
    """The problem's vertex for each of the model's."""
    mirrored: Cut
    """Whether a model vertex lies opposite to its group."""
    outside: int | None
    """The problem's vertex that stands for "not in the side"."""
    shift: float = 0.0
    """A constant kept out of the problem, since adding it would round different cuts alike."""

    def to_model(self, value: float) -> float:
        return self.model.sense * value + self.shift

    def to_problem(self, value: float) -> float:
        exact = self.shift and math.isfinite(value)
        return self.model.sense * float(Fraction(value) - Fraction(self.shift) if exact else value)

    def model_bound(self, bound: float) -> float:
        """A bound in the model's terms, rounded so that it stays one."""
        stated = self.to_model(bound)
        return stated + 2 * self.model.sense * math.ulp(stated) if self.shift else stated

    def lift(self, cut: Cut) -> Cut:
        if self.outside is not None and cut[self.outside]:
            cut = ~cut
        return cut.take(self.group) ^ self.mirrored

    def restrict(self, model_cut: Cut) -> Cut:
        """The problem's cut for a cut of the model that keeps its pins and ties."""
        cut = np.zeros(self.problem.n, np.bool_)
        cut[self.group] = model_cut ^ self.mirrored
        return cut


def lower(model: Model) -> Lowering:
    """Raises `Contradiction` where the constraints plainly exclude every cut."""
    n = len(model.labels)
    u, v, w, linear, constant = model._objective
    w = w.astype(np.float64)
    grounded = linear is not None or any(rules.pins for _, rules in model._rules)
    if linear is not None:
        u, v = np.append(u, np.arange(n)), np.append(v, np.full(n, n))
        w = np.append(w, linear)
    group, mirrored = _merge_ties(model, n + grounded)
    count = int(group.max(initial=-1)) + 1
    if count < len(group):
        opposite = mirrored[u] != mirrored[v]
        constant += math.fsum(w[opposite])
        u, v, w = group[u], group[v], np.where(opposite, -w, w)
    outside = int(group[n]) if grounded else None
    group, mirrored = group[:n], mirrored[:n]
    limits = _merge_limits(model, group, mirrored, count, outside)
    problem = Problem.build(count, u, v, model.sense * w, model.sense * constant, limits, outside)
    if abs(constant) > problem.total > 0 and math.ulp(constant) > (
        problem.step / 4 or PROOF_TOLERANCE * problem.total / 1000
    ):
        return Lowering(model, replace(problem, offset=0.0), group, mirrored, outside, constant)
    return Lowering(model, problem, group, mirrored, outside)


def _merge_ties(model: Model, count: int) -> tuple[Indices, Cut]:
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

    for constraint, rules in model._rules:
        pins = [(vertex, len(model.labels), inside) for vertex, inside in rules.pins]
        for a, b, apart in (*rules.ties, *pins):
            (root_a, flip_a), (root_b, flip_b) = find(a), find(b)
            if root_a != root_b:
                parent[min(root_a, root_b)] = max(root_a, root_b), flip_a ^ flip_b ^ apart
            elif flip_a ^ flip_b != apart:
                raise Contradiction(
                    f"{constraint!r} contradicts itself or the constraints before it, "
                    f"at vertex {model.labels[a]!r}"
                )
    leader, mirrored = np.arange(count), np.zeros(count, np.bool_)
    for vertex in list(parent):
        leader[vertex], mirrored[vertex] = find(vertex)
    rank = np.cumsum(leader == np.arange(count)) - 1
    return rank[leader].astype(np.int32), mirrored


def _merge_limits(
    model: Model, group: Indices, mirrored: Cut, count: int, outside: int | None
) -> tuple[Limit, ...]:
    """Limits over the groups: equal ones joined, and those that always hold left out."""
    merged: dict[bytes, tuple[Limit, list[Constraint]]] = {}
    for constraint, rules in model._rules:
        for limit in rules.limits:
            signed = np.where(mirrored, -limit.sizes, limit.sizes)
            sizes = np.bincount(group, signed, count).astype(np.float64)
            if outside is not None:
                sizes[outside] = 0
            fixed = float(limit.sizes[mirrored].sum())
            low, high, sources = limit.low - fixed, limit.high - fixed, [constraint]
            if (key := sizes.tobytes()) in merged:
                other, before = merged[key]
                low, high, sources = max(low, other.low), min(high, other.high), before + sources
            merged[key] = Limit(sizes, low, high), sources
    binding = []
    for limit, sources in merged.values():
        least, most = limit.reach()
        low, high = max(limit.low, least), min(limit.high, most)
        if low > high:
            tied = any(rules.pins or rules.ties for _, rules in model._rules)
            raise Contradiction(
                f"no side of the {len(group)} vertices meets {' and '.join(map(repr, sources))}"
                + (", given the pinned and tied vertices" if tied else "")
            )
        if (low, high) != (least, most):
            error = _summing_error(limit)
            low, high = max(limit.low, least - error), min(limit.high, most + error)
            binding.append(Limit(limit.sizes, low, high))
    return tuple(binding)


def _summing_error(limit: Limit) -> float:
    """How far a side's real sizes, added in another order, may pass the limit's reach."""
    if np.array_equal(limit.sizes, np.rint(limit.sizes)):
        return 0.0
    return len(limit.sizes) * math.ulp(float(np.abs(limit.sizes).sum()))
