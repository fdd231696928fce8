"""From a point of a continuous formulation to a cut that is no worse."""

import numpy as np

from cutwright.core.problem import Problem
from cutwright.formulations.cut_form import CutForm
from cutwright.support.arrays import Cut, Floats

INTEGRALITY = 1e-6
"""Solvers call a value whole within this distance."""


def fractional(point: Floats) -> Cut:
    return np.asarray(np.abs(point - np.rint(point)) > INTEGRALITY)


def round_point(form: CutForm, point: Floats, diagonal: Floats) -> Cut:
    """Round without loss in the objective of the hypercube (zero `diagonal`) or diagonal model.

    Maximised, that objective is convex along each axis, and under Theorem 1's conditions also
    where one variable rises as another falls. So one end of each such line is no worse. Moving
    pairs keeps the count, and so a limit on it. Under other constraints this takes the nearest cut.
    """
    loose = np.flatnonzero(fractional(point)).tolist()
    if not loose or not form.counts_only:
        return point > 0.5
    walk = _Walk(form.maximised(), point, diagonal)
    if not form.limits:
        for vertex in loose:
            walk.take_best([{vertex: 0.0}, {vertex: 1.0}])
        return walk.x > 0.5
    last = loose[0]
    for vertex in loose[1:]:
        both = walk.x[last] + walk.x[vertex]
        more, less = min(both, 1.0), max(both - 1, 0.0)
        walk.take_best([{last: more, vertex: less}, {last: less, vertex: more}])
        last = vertex if walk.x[last] in (0, 1) else last
    (limit,) = form.limits
    others = round(walk.x.sum() - walk.x[last])
    allowed = [end for end in (0.0, 1.0) if limit.low <= others + end <= limit.high]
    walk.take_best([{last: end} for end in allowed or (0.0, 1.0)])
    return walk.x > 0.5


class _Walk:
    """A point, moved to raise `linear @ x + xᵀW(e − x) − Σ d x (1 − x)`."""

    def __init__(self, gains: CutForm, point: Floats, diagonal: Floats):
        self.x = np.where(fractional(point), point, np.rint(point))
        self.linear, self.diagonal = gains.linear, diagonal
        self.adjacency = Problem.build(gains.n, gains.u, gains.v, gains.w).adjacency

    def take_best(self, moves: list[dict[int, float]]) -> None:
        """Each move gives new values to the same vertices. Try them in turn; keep the best."""
        gains = np.cumsum([sum(self._set(*change) for change in move.items()) for move in moves])
        for vertex, value in moves[int(gains.argmax())].items():
            self.x[vertex] = value

    def _set(self, vertex: int, new: float) -> float:
        """Change one coordinate, and return the gain."""
        start, neighbour, weight = self.adjacency
        edges = slice(start[vertex], start[vertex + 1])
        slope = self.linear[vertex] + weight[edges] @ (1 - 2 * self.x[neighbour[edges]])
        old, self.x[vertex] = self.x[vertex], new
        return float((new - old) * (slope - self.diagonal[vertex] * (1 - new - old)))
