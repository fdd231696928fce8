"""One node of the tree: add inequalities while that promises to prune it, and branch if not."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from cutwright.arrays import Array, Floats
from cutwright.exact.sdp.cliques import Cliques
from cutwright.exact.sdp.descent import LIMIT_PENALTY, Objective, Point, Workspace, descend
from cutwright.exact.sdp.dual import Dual, lagrangian
from cutwright.exact.sdp.form import Form
from cutwright.exact.sdp.rounding import round_vectors
from cutwright.exact.sdp.rows import RANK, blank_rows
from cutwright.exact.sdp.separation import violated
from cutwright.problem import PROOF_TOLERANCE
from cutwright.run import Run

ENUMERATED = 11
"""Trying every choice of this many spins takes less than a round of the relaxation."""

PENALTY = 0.1
UPDATES = 3
STEPS = 8
EPS = 1.0
PU = 2
PS = 12
POLISHES = 4
HP = 0.0
NEW = 5
PATIENCE = 4
ROOT_PATIENCE = 30
NOISE = 0.01
POLISH = 0.3
POWER = 1.0
LEAST_ROUNDS = 2
MOST_ROUNDS = 100
DEBUG = 0
FAILS = 3
STAT = [0, 0, 0, 0]


class Start(NamedTuple):
    """Where a parent's descent ended, and the pair of its spins that its children tie."""

    point: Point
    unit: float
    kept: int
    merged: int


class Node(NamedTuple):
    bound: float
    group: Array
    sign: Floats
    start: Start | None = None
    tie: int = 1
    """The product of the two spins that this node has tied."""

    @property
    def size(self) -> int:
        """About the bytes that this node keeps alive."""
        if self.start is None:
            return 0
        vectors, cliques, _ = self.start.point
        return vectors.nbytes + sum(array.nbytes for array in cliques)


def explore(run: Run, root: Form, node: Node, rng: np.random.Generator) -> list[Node]:
    """Nodes that hold every better cut of `node`: its children, itself with a new bound or none."""
    form = root.merged(node.group, node.sign)
    node = node._replace(bound=min(node.bound, form.plain_bound()))
    if is_settled(run, node.bound):
        return [node]
    if form.n <= ENUMERATED:
        for spins in form.ranked_spins(run.value):
            if run.problem.feasible(cut := form.cut(spins)):
                run.offer(cut)
                break
        return []
    relaxation = _Relaxation(run, form, node, rng)
    relaxation.tighten()
    node = node._replace(bound=relaxation.bound)
    return [node] if is_settled(run, node.bound) or run.stopped else relaxation.branch()


def is_settled(run: Run, bound: float) -> bool:
    """Whether a valid bound leaves no room for a better cut, or with none known, for any."""
    if run.best is None:
        return bound < _hopeless(run)
    return run.problem.closes(run.value, bound)


def _hopeless(run: Run) -> float:
    """A value safely below that of every cut."""
    problem = run.problem
    least = problem.offset + float(np.minimum(problem.w, 0).sum())
    return least - (problem.total or 1) / 1024 - 4 * math.ulp(least)


def _tie(n: int, start: Start, tie: int) -> tuple[Array, Floats]:
    """The child's spin that each of its parent's `n` follows, and with which sign."""
    group, sign = np.arange(n), np.ones(n)
    group[start.merged :] -= 1
    group[start.merged], sign[start.merged] = group[start.kept], tie
    return group, sign


class _Relaxation:
    def __init__(self, run: Run, form: Form, node: Node, rng: np.random.Generator):
        self.run, self.form, self.rng, self.bound = run, form, rng, node.bound
        self.is_root = node.start is None
        self.lengths = lengths = np.linalg.norm(form.weights, axis=1)
        self.unit = float(lengths.mean()) or 1.0
        parts = form.weights / self.unit, form.sizes, form.radii
        self.objective = Objective(*(part.astype(np.float32) for part in parts))
        self.work = Workspace.blank(form.n, len(form.radii))
        self.point = self._first_point(node)

    def _first_point(self, node: Node) -> Point:
        """The parent's point, shaken so that dimensions which it had lost can grow again."""
        vectors, pulls = blank_rows(self.form.n), blank_rows(len(self.form.radii))
        vectors += NOISE * self.rng.standard_normal((self.form.n, RANK), np.float32)
        cliques = Cliques.blank(0)
        if (start := node.start) is not None:
            vectors += np.delete(start.point.vectors, start.merged, axis=0)
            group, sign = _tie(self.form.n + 1, start, node.tie)
            if (ratio := start.unit / self.unit) < 10:  # else the weights that mattered are gone
                cliques = start.point.cliques.renamed(group, sign)
                cliques.multipliers[:] *= ratio
                pulls += ratio * start.point.pulls
        vectors /= np.linalg.norm(vectors, axis=1)[:, None]
        return Point(vectors, cliques, pulls)

    def _goal(self) -> float:
        """The energy that would prune this node."""
        run, problem = self.run, self.run.problem
        if run.best is None:
            return self.form.energy(_hopeless(run) - (problem.total or 1) / 1024)
        room = 0.999 * problem.step or PROOF_TOLERANCE * problem.total / 2
        return self.form.energy(run.value + room)

    def _precondition(self, penalty: float) -> None:
        """Invert the dual matrix, shifted by about what the penalties add to the curvature."""
        matrix, diagonal, _ = lagrangian(self.form, self.point, self.unit)
        np.fill_diagonal(matrix, diagonal)
        curvature = (matrix / self.unit).astype(np.float32)
        if len(self.form.sizes):
            curvature += LIMIT_PENALTY * self.objective.sizes.T @ self.objective.sizes
        shift = np.diag((EPS * penalty * (self.lengths / self.unit + 0.1) ** HP).astype(np.float32))
        for _ in range(60):
            if not lapack.spotrf(curvature + shift / 2)[1]:
                break
            shift *= 2
        upper = lapack.spotri(lapack.spotrf(curvature + shift)[0])[0]
        self.work.inverse[:] = upper + upper.T - np.diag(upper.diagonal())

    def _descend(self, penalty: float, updates: int, steps: int) -> float:
        self._precondition(penalty)
        forces = np.zeros_like(self.point.cliques.multipliers)
        STAT[1] += 1; STAT[2] += len(forces)
        return self.unit * descend(
            self.objective, self.point, penalty, updates, steps, forces, self.work
        )

    def _separate(self, larger: bool) -> None:
        vectors, cliques, pulls = self.point
        candidates = violated(vectors, cliques, self.rng, larger)
        self.point = Point(vectors, cliques.renewed(candidates, int(NEW * self.form.n)), pulls)

    def _round(self) -> None:
        self.run.offer(self.form.cut(round_vectors(self.form, self.point.vectors, self.rng)))

    def _prove(self, energy: float | None = None) -> None:
        """Lower the bound to what `energy` gives, or by default as far as the multipliers go."""
        dual = Dual(self.form, self.point, self.unit)
        if DEBUG: print("   prove", self.form.bound(dual.estimate), self.form.bound(dual.reach()))
        proved = dual.prove(dual.reach() if energy is None else energy)
        self.bound = min(self.bound, self.form.bound(proved))

    def tighten(self) -> None:
        STAT[0] += 1
        previous, fails = -math.inf, 0
        patience = ROOT_PATIENCE if self.is_root else PATIENCE
        for round_ in range(MOST_ROUNDS):
            energy = self._descend(PENALTY, UPDATES, STEPS)
            if DEBUG: print(self.form.n, round_, self.form.bound(energy), np.bincount(self.point.cliques.terms)[3::2], (self.point.cliques.multipliers > 0).sum())
            goal = self._goal()
            if energy > goal:
                for k in range(1, POLISHES + 1):
                    STAT[3] += 1
                    if self._descend(PENALTY * POLISH**k, PU, PS) < goal:
                        break
                    self._prove(goal)
                    if is_settled(self.run, self.bound):
                        return
                if (fails := fails + 1) == FAILS:
                    break
            elif round_ >= LEAST_ROUNDS and (energy - previous) * patience < goal - energy:
                break
            if self.run.stopped:
                break
            previous = energy
            self._separate(not self.is_root or round_ > 3)
        self._round()
        self._prove()

    def branch(self) -> list[Node]:
        """Tie the two spins that are heaviest and least decided, one way and the other."""
        vectors, cliques, pulls = self.point
        weight = (self.lengths / self.unit + 1e-3) ** POWER
        scores = (1.001 - np.abs(vectors @ vectors.T)) * np.outer(weight, weight)
        np.fill_diagonal(scores, -1)
        pair = divmod(int(scores.argmax()), self.form.n)
        kept, merged = sorted(pair, key=lambda i: -weight[i])
        active = cliques.take(np.flatnonzero(cliques.multipliers))
        start = Start(Point(vectors, active, pulls), self.unit, kept, merged)
        children = []
        for tie in (-1, 1) if vectors[kept] @ vectors[merged] > 0 else (1, -1):
            group, sign = _tie(self.form.n, start, tie)
            old = self.form.group
            children.append(Node(self.bound, group[old], sign[old] * self.form.sign, start, tie))
        return children
