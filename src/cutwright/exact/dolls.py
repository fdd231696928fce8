"""Prove a small cut into parts by Russian doll search.

The loss of an answer is the weight of its uncut edges. With the first vertices placed, it is at
least their own loss, plus the cheapest part of each later vertex towards them, plus the least loss
among the later vertices alone. Those least losses are found first, by the same search on ever
longer tails of the order, without the rules. Of the unused parts that no pin names, a vertex may
open only the first, so no renaming of an answer is visited. Sums are exact on a problem's grid.
"""

from typing import NamedTuple

import numpy as np

from cutwright.core.part_problem import FREE, PartProblem
from cutwright.core.run import Run
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel, inline

MOST_VERTICES, MOST_PARTS = 120, 240
"""Larger graphs are hopeless, and the tables are dense."""

SKIPPED_SHARE = 8
"""The longest tails, one in so many, cost the most and prune the least: they are not solved."""

WORK_AT_ONCE, WORK_AN_ITERATION = 3_000_000, 30_000_000
"""In cells of the table of costs: a few milliseconds, and what an iteration allows."""

DONE, PAUSED, LEAF = 0, 1, 2


class _Order(NamedTuple):
    """The problem with its vertices in the order of the search, and its pinned parts first."""

    later: Array
    """Row `i` lists the `degree[i]` neighbours after `i`."""
    degree: Array
    weight: Floats
    relief: Floats
    """The sum of each vertex's negative edges to later ones."""
    earlier: Array
    """Row `i` lists the `rivals[i]` vertices before `i` that may not share its part."""
    rivals: Array
    pin: Array
    sizes: Floats
    most: Floats
    filled: bool


class _Tree(NamedTuple):
    cost: Floats
    """What each vertex would lose in each part, towards the placed vertices."""
    cheapest: Floats
    loads: Floats
    """At each depth, so that no rounding is left behind by going back."""
    part: Array
    """-1 for a vertex that has yet to try one."""
    opened: Array
    """At each depth, how many parts are in use or pinned."""
    floor: Floats
    """At each depth, the loss so far and the cheapest parts of the other vertices."""
    tails: Floats
    """No less than this is lost among the vertices from each on."""


def fits(problem: PartProblem) -> bool:
    return problem.n <= MOST_VERTICES and problem.parts <= MOST_PARTS


class Dolls:
    """A proof that can be put down and taken up again."""

    tree: _Tree
    depth: int
    loss: float
    """The least so far in the tail that is being solved."""
    names: Array

    def __init__(self, problem: PartProblem):
        self.problem, n = problem, problem.n
        weight, apart = np.zeros((n, n)), np.zeros((n, n), np.bool_)
        weight[problem.graph.u, problem.graph.v], apart[tuple(problem.apart.T)] = problem.graph.w, 1
        self.vertices = _by_attachment(problem, np.abs(weight + weight.T), apart | apart.T)
        square = np.ix_(self.vertices, self.vertices)
        weight, apart = np.triu((weight + weight.T)[square]), np.tril((apart | apart.T)[square])
        pinned = problem.pinned_parts
        self.names = np.append(pinned, np.setdiff1d(range(problem.parts), pinned)).astype(np.int32)
        pin = problem.pin[self.vertices]
        self.ruled = _Order(
            np.argsort(weight == 0, axis=1, kind="stable"),
            (weight != 0).sum(axis=1),
            weight,
            np.minimum(weight, 0).sum(axis=1),
            np.argsort(~apart, axis=1, kind="stable"),
            apart.sum(axis=1),
            np.where(pin == FREE, FREE, np.argsort(self.names)[pin]),
            np.ascontiguousarray(problem.sizes.T[self.vertices]),
            problem.most,
            problem.filled,
        )
        self.free = self.ruled._replace(
            rivals=np.zeros(n, int), pin=np.full(n, FREE), most=np.zeros(0), filled=False
        )
        self.tails = np.append(self.ruled.relief[::-1].cumsum()[::-1], 0.0)
        self.tail_parts = np.zeros(n, np.int64)
        """The best answer to the last tail that was begun."""
        self.uncut_worth = problem.offset + float(problem.graph.w.sum())
        self._begin(n - 1)

    def prove(self, run: Run[PartProblem]) -> None:
        """Go on until the run stops, or has had its `iterations`."""
        slices = (run.iterations or np.inf) * WORK_AN_ITERATION / WORK_AT_ONCE
        while slices > 0 and not run.stopped:
            if self.first:
                event, self.depth = _descend(
                    self.free, self.tree, self.first, self.depth, self.loss
                )
                self._after_tail(event)
                run.tighten(self.uncut_worth - self.tails[0])
            else:
                loss = self.uncut_worth - run.value
                event, self.depth = _descend(self.ruled, self.tree, 0, self.depth, loss)
                if event == LEAF:
                    run.offer(self.names[self.tree.part[np.argsort(self.vertices)]])
                elif event == DONE:
                    run.tighten(run.value)
            slices -= 1 if event == PAUSED else 1 / MOST_VERTICES

    def _after_tail(self, event: int) -> None:
        if event == LEAF:
            self.loss, self.tail_parts = float(self.tree.floor[-1]), self.tree.part.copy()
        elif event == DONE:
            self.tails[: self.first + 1] += self.loss - self.tails[self.first]
            self._begin(self.first - 1)

    def _begin(self, first: int) -> None:
        """Start on the tail from `first`, or on the whole problem if that is 0."""
        n, parts = self.problem.n, self.problem.parts
        self.first = self.depth = first = first if first > n // SKIPPED_SHARE else 0
        self.tree = _Tree(
            np.zeros((n, parts)),
            np.zeros(n),
            np.zeros((n + 1, parts, len(self.problem.most))),
            np.full(n, -1),
            np.full(n + 1, 0 if first else len(self.problem.pinned_parts)),
            np.zeros(n + 1),
            self.tails,
        )
        if first:
            costs = np.bincount(
                self.tail_parts[first + 1 :], self.free.weight[first, first + 1 :], parts
            )
            self.tail_parts[first] = costs.argmin()
            self.loss = float(self.tails[first + 1] + costs.min())


def _by_attachment(problem: PartProblem, weight: Floats, apart: Array) -> Array:
    """Pinned vertices first, and then always the one most strongly joined to those before it."""
    ties = weight + apart * (weight.max(initial=0) or 1.0)
    pull = ties.sum(axis=1) / problem.n**2 + np.where(problem.pin == FREE, 0, np.inf)
    heaviness, order = problem.sizes.sum(axis=0), []
    for _ in range(problem.n):
        order.append(int(np.lexsort((heaviness, pull))[-1]))
        pull += ties[order[-1]]
        pull[order[-1]] = -np.inf
    return np.array(order)


@inline
def _charge(order: _Order, tree: _Tree, i: int, sign: float) -> float:
    """Tell the later vertices that `i` enters its part, or leaves it. Returns what they lose."""
    rise, p, cost = 0.0, tree.part[i], tree.cost
    for e in range(order.degree[i]):
        j = order.later[i, e]
        cost[j, p] += sign * order.weight[i, j]
        least = cost[j, 0]
        for q in range(1, cost.shape[1]):
            least = min(least, cost[j, q])
        rise += least - tree.cheapest[j]
        tree.cheapest[j] = least
    return rise


@inline
def _may_enter(order: _Order, tree: _Tree, i: int, p: int) -> bool:
    """Whether the rules let `i` into part `p`. If so, the next depth's loads are set."""
    n, parts = tree.cost.shape
    if order.pin[i] != FREE and order.pin[i] != p:
        return False
    if order.filled and parts - max(tree.opened[i], p + 1) > n - i - 1:
        return False
    for r in range(len(order.most)):
        for q in range(parts):
            tree.loads[i + 1, q, r] = tree.loads[i, q, r]
        tree.loads[i + 1, p, r] += order.sizes[i, r]
        if tree.loads[i + 1, p, r] > order.most[r]:
            return False
    clash = False
    for e in range(order.rivals[i]):
        clash |= tree.part[order.earlier[i, e]] == p
    return not clash


@bare_kernel
def _descend(order: _Order, tree: _Tree, first: int, i: int, loss: float) -> tuple[int, int]:
    """Go on from depth `i`, until an answer loses less than `loss`. Returns why, and the depth."""
    n, parts = tree.cost.shape
    part, work = tree.part, 0
    while work < WORK_AT_ONCE:
        if part[i] >= 0:
            _charge(order, tree, i, -1.0)
        work += 2 * (order.degree[i] + 4) * parts
        p, end = part[i] + 1, min(tree.opened[i] + 1, parts)
        placed = tree.floor[i] - tree.cheapest[i]
        room = loss - placed - tree.tails[i + 1] - order.relief[i]
        while p < end and not (tree.cost[i, p] < room and _may_enter(order, tree, i, p)):
            p += 1
        if p >= end:
            part[i] = -1
            if i == first:
                return DONE, i
            i -= 1
            continue
        part[i], tree.opened[i + 1] = p, max(tree.opened[i], p + 1)
        tree.floor[i + 1] = placed + tree.cost[i, p] + _charge(order, tree, i, 1.0)
        if tree.floor[i + 1] + tree.tails[i + 1] < loss:
            if i == n - 1:
                return LEAF, i
            i += 1
    return PAUSED, i
