"""Find violated odd-cycle inequalities by shortest paths (Barahona and Mahjoub).

A cut has an even number of edges on every cycle. So for a cycle C and an odd subset F of it,
`sum(1 - x[F]) + sum(x[C - F]) >= 1`. The left side is the length of a path from a vertex to its
twin in the doubled graph, where node `2v + p` is vertex `v` after `p` (mod 2) edges of F.
A step along edge `e` is written `2e + 1` if the edge is in F, and `2e` if not.
"""

import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import inline, kernel

LEAST_VIOLATION = 1e-3
"""Weaker inequalities move the bound too little to be worth a row."""

STEP_COST = 1e-5
"""Added to the length of each step, so that of equally violated cycles the shortest is found."""

VISITS_AT_ONCE = 200_000
"""A few milliseconds."""

CYCLES_PER_ROOT = 4
"""More than one, since neighbouring roots find many of the same cycles."""


class Network(NamedTuple):
    """Vertex `i` owns entries `start[i]` to `start[i + 1]`."""

    start: Array
    neighbour: Array
    edge: Array

    @classmethod
    def of(cls, n: int, u: Array, v: Array) -> "Network":
        owners = np.concatenate([u, v])
        order = np.argsort(owners, kind="stable")
        start = np.append(0, np.cumsum(np.bincount(owners, minlength=n)))
        return cls(start, np.concatenate([v, u]).astype(np.int64)[order], order % len(u))


class Paths(NamedTuple):
    """Dijkstra's state for each node. Entries count only where `visit` names the present search."""

    distance: Floats
    previous: Array
    step: Array
    visit: Array
    walk: Array
    """Rows of a node and the step that leaves it."""
    position: Array
    """Where a vertex is on the walk that is being shortened, or -1."""


class Cycles(NamedTuple):
    """Cycle `i` has the steps from `start[i]` to `start[i + 1]`."""

    steps: Array
    start: Array
    violation: Floats


class Separator:
    def __init__(self, n: int, u: Array, v: Array, rng: np.random.Generator):
        self.network, self.rng, self.n = Network.of(n, u, v), rng, n
        previous, step, visit = np.full((3, 2 * n), -1)
        walk = np.zeros((4 * n + 2, 2), np.int64)
        self.paths = Paths(np.zeros(2 * n), previous, step, visit, walk, np.full(n, -1))
        room = VISITS_AT_ONCE + CYCLES_PER_ROOT * n
        self.cycles = Cycles(np.zeros(room, np.int64), np.zeros(room, np.int64), np.zeros(room))

    def find(
        self, x: Floats, reach: int, most: int, stopped: Callable[[], bool]
    ) -> list[list[int]]:
        """The deepest `most` cuts that searches of `reach` visits from each vertex meet."""
        lengths = np.stack([x, 1 - x], axis=1).clip(0, 1).ravel() + STEP_COST
        roots, cycles = self.rng.permutation(self.n), self.cycles
        self.paths.visit[:] = -1
        depth: dict[frozenset[int], float] = {}
        while len(roots) and len(depth) < 4 * most and not stopped():
            done, count = _search_from(self.network, lengths, self.paths, cycles, roots, reach)
            roots, start = roots[done:], cycles.start[: count + 1].tolist()
            steps = cycles.steps[: start[-1]].tolist()
            for i, violation in enumerate(cycles.violation[:count].tolist()):
                cycle = frozenset(steps[start[i] : start[i + 1]])
                depth[cycle] = violation / math.sqrt(len(cycle))
        return [sorted(cycle) for cycle in sorted(depth, key=lambda c: -depth[c])[:most]]


@kernel
def _search_from(
    network: Network, lengths: Floats, paths: Paths, cycles: Cycles, roots: Array, reach: int
) -> tuple[int, int]:
    """Search until it is time to poll. Returns the numbers of roots done and of cycles found."""
    count = visits = 0
    for done in range(len(roots)):
        if visits + cycles.start[count] > VISITS_AT_ONCE:
            return done, count
        count, spent = _search(network, lengths, paths, cycles, count, roots[done], reach)
        visits += spent + 1
    return len(roots), count


@inline
def _search(
    network: Network,
    lengths: Floats,
    paths: Paths,
    cycles: Cycles,
    count: int,
    root: int,
    reach: int,
) -> tuple[int, int]:
    """Dijkstra's method to half the length, since the twin's tree is this one's mirror image."""
    distance, previous, step, visit, _, _ = paths
    distance[2 * root], previous[2 * root], visit[2 * root] = 0.0, -1, root
    heap = [(0.0, 2 * root)]
    enough, visits = count + CYCLES_PER_ROOT, 0
    while len(heap) and visits < reach:
        near, node = heapq.heappop(heap)
        if near > distance[node]:
            continue
        for entry in range(network.start[node >> 1], network.start[(node >> 1) + 1]):
            visits += 1
            for odd in range(2):
                move = 2 * network.edge[entry] + odd
                target, far = (
                    2 * network.neighbour[entry] + ((node & 1) ^ odd),
                    near + lengths[move],
                )
                twin = target ^ 1
                settled = visit[twin] == root and distance[twin] <= near
                if settled and far + distance[twin] < 1 - LEAST_VIOLATION:
                    size = _trace(paths, node, move, twin)
                    _keep_simple_cycle(paths, size, lengths, cycles, count)
                    count += 1
                    if count == enough:
                        return count, visits
                elif far < 0.5 and (visit[target] != root or far < distance[target]):
                    distance[target], visit[target] = far, root
                    previous[target], step[target] = node, move
                    heapq.heappush(heap, (far, target))
    return count, visits


@inline
def _trace(paths: Paths, node: int, move: int, twin: int) -> int:
    """Write the walk from the root to `node`, along `move`, and back on the mirror of `twin`'s."""
    walk, size, at = paths.walk, 0, node
    while at >= 0:
        size, at = size + 1, paths.previous[at]
    for i in range(size - 1, -1, -1):
        walk[i, 0], walk[i, 1] = node, move
        node, move = paths.previous[node], paths.step[node]
    while twin >= 0:
        walk[size, 0], walk[size, 1] = twin ^ 1, paths.step[twin]
        size, twin = size + 1, paths.previous[twin]
    return size


@inline
def _keep_simple_cycle(
    paths: Paths, size: int, lengths: Floats, cycles: Cycles, count: int
) -> None:
    """Drop the even loops of the walk, and store its first odd one."""
    walk, position = paths.walk, paths.position
    kept = 0
    for i in range(size):
        node, move = walk[i, 0], walk[i, 1]
        earlier = position[node >> 1]
        if earlier >= 0 and walk[earlier, 0] != node:
            first, violation = cycles.start[count], 1.0
            for j in range(earlier, kept):
                cycles.steps[first + j - earlier] = walk[j, 1]
                violation -= lengths[walk[j, 1]]
            cycles.start[count + 1], cycles.violation[count] = first + kept - earlier, violation
            break
        while 0 <= earlier < kept:
            kept -= 1
            position[walk[kept, 0] >> 1] = -1
        walk[kept, 0], walk[kept, 1], position[node >> 1] = node, move, kept
        kept += 1
    for j in range(kept):
        position[walk[j, 0] >> 1] = -1
