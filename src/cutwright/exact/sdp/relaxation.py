"""The relaxation of one node: its vectors, its inequalities and their multipliers."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from cutwright.exact.sdp.cliques import Cliques
from cutwright.exact.sdp.descent import Objective, Point, Workspace, descend
from cutwright.exact.sdp.dual import Dual
from cutwright.exact.sdp.form import Form
from cutwright.exact.sdp.rows import RANK, blank_rows
from cutwright.exact.sdp.separation import violated
from cutwright.support.arrays import Array, Floats

NEW_A_VERTEX = 7
"""Inequalities added in a round. More take fewer rounds, and each round longer."""

SHAKE = 0.01
"""Noise on inherited vectors, so that dimensions which the parent had lost can grow again."""

LARGEST_INHERITED = 1000.0
"""Larger multipliers belong to weights that merging has removed, and are no use as a start."""

PRODUCT_STIFFNESS, SQUARE_STIFFNESS = 3.0, 10.0
"""A limit is broken by more than a clique is. Its row, as one of the weights, has length near 1."""

LIMIT_CURVATURE = 60.0
"""About the curvature that these add along the limit's row, in multiples of the penalty."""

SHIFT = 2.0
"""About the curvature that the inequalities add, in multiples of their penalty."""

FIRST_LENGTH = 0.3
"""Of the preconditioner's step, until the descent has measured a better share."""

DOUBLINGS = 40
"""Of the shift: enough to make any dual matrix positive definite."""


class Split(NamedTuple):
    """Where a node's descent ended, and the two spins that its children tie."""

    point: Point
    unit: float
    kept: int
    merged: int

    def renaming(self, tie: int) -> tuple[Array, Floats]:
        """The child's spin that each spin follows, and with which sign."""
        n = len(self.point.vectors)
        group, sign = np.arange(n), np.ones(n)
        group[self.merged :] -= 1
        group[self.merged], sign[self.merged] = group[self.kept], tie
        return group, sign


def _stiffness(form: Form) -> Floats:
    stiffness = np.full((len(form.radii), form.n + 1), PRODUCT_STIFFNESS)
    stiffness[:, -1] = SQUARE_STIFFNESS / (1 + form.radii**2)
    return stiffness


class Relaxation:
    def __init__(self, form: Form, parent: Split | None, tie: int, rng: np.random.Generator):
        self.form, self._rng = form, rng
        lengths = np.linalg.norm(form.weights, axis=1)
        self.unit = float(lengths.mean()) or 1.0
        self._lengths = lengths / self.unit
        parts = form.weights / self.unit, form.sizes, form.radii, _stiffness(form)
        self._objective = Objective(*(part.astype(np.float32) for part in parts))
        self._work = Workspace.blank(form.n, len(form.radii))
        self.point = self._first_point(parent, tie)

    def _first_point(self, parent: Split | None, tie: int) -> Point:
        vectors, pulls = blank_rows(self.form.n), np.zeros_like(self._work.pulls)
        vectors += SHAKE * self._rng.standard_normal((self.form.n, RANK), np.float32)
        cliques = Cliques.blank(0)
        if parent is not None:
            old, ratio = parent.point, parent.unit / self.unit
            vectors += np.delete(old.vectors, parent.merged, axis=0)
            largest = max(old.cliques.multipliers.max(initial=1), np.abs(old.pulls).max(initial=1))
            if ratio * float(largest) < LARGEST_INHERITED:
                cliques = old.cliques.renamed(*parent.renaming(tie))
                merged = old.pulls.copy()
                merged[:, parent.kept] += tie * merged[:, parent.merged]
                cliques.multipliers[:] *= ratio
                pulls += ratio * np.delete(merged, parent.merged, axis=1)
        vectors /= np.linalg.norm(vectors, axis=1)[:, None]
        return Point(vectors, cliques, pulls)

    def descend(
        self, penalty: float, updates: int, steps: int, stopped: Callable[[], bool]
    ) -> float:
        """Take `steps` steps before each update of the multipliers, and estimate the energy."""
        self._precondition(penalty)
        forces, energy = np.zeros_like(self.point.cliques.multipliers), -math.inf
        stored, length = 0, FIRST_LENGTH
        for _ in range(updates):
            energy, stored, length = descend(
                self._objective, self.point, self._work, forces, penalty, steps, stored, length
            )
            if stopped():
                break
        return self.unit * energy

    def _precondition(self, penalty: float) -> None:
        """Invert the dual matrix, shifted until it is safely positive definite."""
        curvature = (self.dual().matrix / self.unit).astype(np.float32)
        sizes = self._objective.sizes
        if len(sizes):
            curvature += LIMIT_CURVATURE * penalty * sizes.T @ sizes
        shift = SHIFT * penalty * np.eye(self.form.n, dtype=np.float32)
        for _ in range(DOUBLINGS):
            if not lapack.spotrf(curvature + shift / 2)[1]:
                break
            shift *= 2
        upper = lapack.spotri(lapack.spotrf(curvature + shift)[0])[0]
        self._work.inverse[:] = upper + upper.T - np.diag(upper.diagonal())

    def separate(self, larger: bool) -> None:
        """Trade the idle inequalities for violated ones: triangles, and perhaps `larger` ones."""
        vectors, cliques, pulls = self.point
        candidates = violated(vectors, cliques, self._rng, larger)
        self.point = Point(vectors, cliques.renewed(candidates, NEW_A_VERTEX * self.form.n), pulls)

    def dual(self) -> Dual:
        return Dual(self.form, self.point, self.unit)

    def split(self) -> Split:
        """Choose an undecided pair of spins that weigh much and that many others follow."""
        vectors, cliques, pulls = self.point
        products, floor = vectors @ vectors.T, 1e-3  # the floor lets every pair be chosen
        weight = self._lengths + np.abs(self.form.sizes).sum(axis=0) + floor
        weight *= np.vecdot(products, products)
        scores = (1 + floor - np.abs(products)) * np.outer(weight, weight)
        np.fill_diagonal(scores, -math.inf)
        kept, merged = sorted(divmod(int(scores.argmax()), self.form.n), key=lambda i: -weight[i])
        active = cliques.take(np.flatnonzero(cliques.multipliers))
        return Split(Point(vectors, active, pulls), self.unit, kept, merged)
