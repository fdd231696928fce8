"""Branch and bound for limits that leave only a handful of vertices on one side.

Every feasible cut differs from one base cut in a few vertices. Choosing a set of them costs the
sum of their own costs, less a bond for each edge within the set. Sets are searched by count, from
one vertex up, so that the best smaller sets bound the parts of a disconnected larger one.
"""

import math
from typing import NamedTuple

import numpy as np

from cutwright.core.problem import Problem
from cutwright.core.run import Run
from cutwright.support.arrays import Array, Cut, Floats, Indices
from cutwright.support.jit import inline, kernel

MOST_CHOSEN = 8
"""Beyond this many vertices the sets are too many, except on the sparsest graphs."""

SLICE = 200_000
"""Edges that the kernel visits between looks at the clock."""

ROUNDING = 1e-12
"""Sums of real numbers that differ by this share of their total count as equal."""

FREE, CHOSEN, BARRED = 0, 1, 2
PAUSED, FOUND, FINISHED = 0, 1, 2


class Frame(NamedTuple):
    """Feasible cuts differ from `base` in `fewest` to `most` vertices."""

    most: int
    fewest: int
    base: Cut


class Costs(NamedTuple):
    start: Array
    neighbour: Indices
    bond: Floats
    own: Floats
    hope: Floats
    """`hope[j, v]`: the least that `v` costs among `j` others, with each bond shared equally."""
    sizes: Floats
    """What choosing a vertex adds under each limit; `low` and `high` count from the base too."""
    low: Floats
    high: Floats


class Tree(NamedTuple):
    """Where the search stands."""

    status: Array
    after: Array
    """Row `j` links the free vertices by rising `hope[j]`, in a ring through entry n."""
    before: Array
    trail: Indices
    """The vertices that are not free, in the order of the decisions."""
    chosen: Indices
    spent: Floats
    """`spent[d]`: the cost of the first `d` chosen vertices."""
    extent: Array
    """The lengths of `trail` and of `chosen`."""
    floor: Floats
    """`floor[j]`: no set of `j` vertices costs less."""
    pull: Floats
    """Scratch: each vertex's bond with the chosen ones; NaN where it has no edge to them."""
    cheapest: Floats
    """Scratch: the smallest costs among the free vertices, in rising order."""


def fits(problem: Problem) -> bool:
    """Whether some limit leaves so few vertices free to move that this method is quick."""
    return bool(problem.limits) and _frame(problem).most <= MOST_CHOSEN


def solve(run: Run) -> None:
    """Prove the optimum or that no cut is feasible; if stopped, leave a weaker bound."""
    problem = run.problem
    frame = _frame(problem)
    run.offer(frame.base)
    base_value, costs = problem.value(frame.base), _costs(problem, frame)
    counts = range(1, frame.most + 1)
    least = [float(np.partition(costs.hope[j - 1], j - 1)[:j].sum()) for j in counts]
    tree = _plant(costs, run)
    for count in counts:
        still_open = least[max(count, frame.fewest) - 1 :]
        run.tighten(max(run.value, base_value - min(still_open, default=math.inf)))
        if not _search(run, frame, costs, tree, count):
            return
    run.tighten(run.value)


def _frame(problem: Problem) -> Frame:
    """Of the cuts that take some limit to an extreme, the one nearest to all feasible cuts."""
    movable = np.arange(problem.n) != problem.anchor
    frames = []
    for limit in problem.limits:
        sizes = limit.sizes * movable
        rising = np.sort(np.abs(sizes[movable]))
        slack = ROUNDING * float(rising.sum())
        for direction in (1, -1):
            base = direction * sizes < 0
            load = float(sizes[base].sum())
            near, far = (direction * (end - load) for end in (limit.low, limit.high)[::direction])
            most = int(np.count_nonzero(np.cumsum(rising) <= far + slack))
            fewest = 1 + int(np.count_nonzero(np.cumsum(rising[::-1]) < near - slack))
            frames.append(Frame(most, fewest, base))
    return min(frames, key=lambda frame: frame.most)


def _costs(problem: Problem, frame: Frame) -> Costs:
    start, neighbour, weight = problem.adjacency
    sign = 1.0 - 2.0 * frame.base
    owner = np.repeat(np.arange(problem.n), np.diff(start))
    loss = -weight * sign[owner] * sign[neighbour]
    own = np.bincount(owner, loss, problem.n).astype(np.float64)
    hope = np.zeros((max(frame.most, 1), problem.n))
    _sum_strongest(start, loss, hope)
    hope = own - hope
    if problem.anchor is not None:
        hope[:, problem.anchor] = math.inf
    sizes = np.stack([limit.sizes * sign for limit in problem.limits])
    loads = np.array([limit.sizes[frame.base].sum() for limit in problem.limits])
    slack = ROUNDING * np.abs(sizes).sum(axis=1)
    low = np.array([limit.low for limit in problem.limits]) - loads - slack
    high = np.array([limit.high for limit in problem.limits]) - loads + slack
    return Costs(start, neighbour, 2 * loss, own, hope, sizes, low, high)


@kernel
def _sum_strongest(start: Array, loss: Floats, sums: Floats) -> None:
    """Make `sums[j, v]` the sum of the `j` largest positive entries of `v`."""
    for v in range(len(start) - 1):
        for e in range(start[v], start[v + 1]):
            for j in range(len(sums) - 1, 0, -1):
                sums[j, v] = max(sums[j, v], sums[j - 1, v] + loss[e])


def _plant(costs: Costs, run: Run) -> Tree:
    most, n = costs.hope.shape
    after, before = np.empty((2, most, n + 1), np.int32)
    for j in range(most):
        if run.stopped:
            break
        ring = np.append(np.argsort(costs.hope[j], kind="stable"), n)
        after[j, ring], before[j, ring] = np.roll(ring, -1), np.roll(ring, 1)
    trail, chosen = np.empty(n, np.int32), np.empty(most, np.int32)
    spent, floor, cheapest = np.zeros((3, most + 1))
    status, extent, pull = np.zeros(n, np.int8), np.zeros(2, np.int64), np.full(n, np.nan)
    return Tree(status, after, before, trail, chosen, spent, extent, floor, pull, cheapest)


def _search(run: Run, frame: Frame, costs: Costs, tree: Tree, count: int) -> bool:
    """Go through the sets of `count` vertices. False if the run stopped first."""
    problem = run.problem
    base_value = problem.value(frame.base)
    slack = 0.0 if problem.step else ROUNDING * problem.total
    too_few = count < frame.fewest
    tree.floor[count] = math.inf
    while not run.stopped:
        to_beat = math.inf if too_few else base_value - run.value - slack
        outcome = _branch(costs, tree, count, to_beat, too_few)
        if outcome == FOUND:
            cut = frame.base.copy()
            cut[tree.chosen[:count]] ^= True
            run.offer(cut)
        elif outcome == FINISHED:
            tree.floor[count] = min(tree.floor[count], to_beat)
            return True
    return False


@kernel
def _branch(costs: Costs, tree: Tree, count: int, to_beat: float, too_few: bool) -> int:
    """Choose the most promising vertex, and on coming back bar it.

    Sets with `too_few` vertices to be feasible are searched only for their floor.
    """
    work = 0
    while work < SLICE:
        depth = tree.extent[1]
        found = False
        if depth == count:
            tree.floor[count] = min(tree.floor[count], tree.spent[depth])
            found = tree.spent[depth] < to_beat and not too_few and _within_limits(costs, tree)
        else:
            work += 8 + _gather_pull(costs, tree)
            bound, v, cost = _bound(costs, tree, count - depth)
            if tree.spent[depth] + bound < (tree.floor[count] if too_few else to_beat):
                _choose(tree, v, cost)
                continue
        if not _back_up(tree):
            return FINISHED
        if found:
            return FOUND
    return PAUSED


@inline
def _within_limits(costs: Costs, tree: Tree) -> bool:
    for k in range(len(costs.low)):
        load = 0.0
        for v in tree.chosen[: tree.extent[1]]:
            load += costs.sizes[k, v]
        if not costs.low[k] <= load <= costs.high[k]:
            return False
    return True


@inline
def _gather_pull(costs: Costs, tree: Tree) -> int:
    work = 0
    for v in tree.chosen[: tree.extent[1]]:
        for e in range(costs.start[v], costs.start[v + 1]):
            u = costs.neighbour[e]
            if tree.status[u] == FREE:
                tree.pull[u] = costs.bond[e] + (0.0 if np.isnan(tree.pull[u]) else tree.pull[u])
            work += 1
    return work


@inline
def _note(tree: Tree, wanted: int, cost: float) -> None:
    """Keep `cost` if it is among the `wanted` smallest."""
    for i in range(wanted):
        if cost < tree.cheapest[i]:
            tree.cheapest[i], cost = cost, tree.cheapest[i]


@inline
def _bound(costs: Costs, tree: Tree, wanted: int) -> tuple[float, int, float]:
    """The least that `wanted` more vertices cost, the vertex to branch on, and its cost.

    Vertices drawn to the chosen ones are decided first. Once none is left, the rest of the set
    gains nothing from the chosen ones, and its floor applies. Clears `pull`.
    """
    j, n = wanted - 1, len(costs.own)
    for i in range(wanted):
        tree.cheapest[i] = np.inf
    pick, pick_key, pick_pull, seen = -1, np.inf, 0.0, 0
    u = tree.after[j, n]
    while u != n and seen < wanted:
        if np.isnan(tree.pull[u]):
            _note(tree, wanted, costs.hope[j, u])
            if not seen:
                pick, pick_key = u, costs.hope[j, u]
            seen += 1
        u = tree.after[j, u]
    for v in tree.chosen[: tree.extent[1]]:
        for u in costs.neighbour[costs.start[v] : costs.start[v + 1]]:
            pull, tree.pull[u] = tree.pull[u], np.nan
            key = costs.hope[j, u] - pull
            if key < np.inf:
                _note(tree, wanted, key)
                if (pull > 0, -key) > (pick_pull > 0, -pick_key):
                    pick, pick_key, pick_pull = u, key, pull
    bound = 0.0
    for i in range(wanted):
        bound += tree.cheapest[i]
    if tree.extent[1] and pick_pull <= 0:
        bound = max(bound, tree.floor[wanted])
    return bound, pick, costs.own[pick] - pick_pull


@inline
def _choose(tree: Tree, v: int, cost: float) -> None:
    decided, depth = tree.extent[0], tree.extent[1]
    tree.status[v], tree.trail[decided], tree.chosen[depth] = CHOSEN, v, v
    tree.spent[depth + 1] = tree.spent[depth] + cost
    tree.extent[0], tree.extent[1] = decided + 1, depth + 1
    for j in range(len(tree.after)):
        tree.after[j, tree.before[j, v]] = tree.after[j, v]
        tree.before[j, tree.after[j, v]] = tree.before[j, v]


@inline
def _back_up(tree: Tree) -> bool:
    """Bar the last chosen vertex and free those barred since. False if none was chosen."""
    while tree.extent[0]:
        v = tree.trail[tree.extent[0] - 1]
        if tree.status[v] == CHOSEN:
            tree.status[v] = BARRED
            tree.extent[1] -= 1
            return True
        tree.status[v] = FREE
        tree.extent[0] -= 1
        for j in range(len(tree.after)):
            tree.after[j, tree.before[j, v]] = tree.before[j, tree.after[j, v]] = v
    return False
