"""The semidefinite relaxation in low rank, by coordinate ascent with over-relaxation.

Each spin becomes a unit vector, and each vector in turn moves to its best place (Wang, Chang and
Kolter's mixing method). Limits enter through an augmented Lagrangian. Nothing here is a proof.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cutwright.bounds.spin_form import SpinForm
from cutwright.core.problem import Adjacency
from cutwright.core.run import Run
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import fast_kernel, inline

RANK = 32
"""Optimal solutions of graphs with thousands of vertices have a rank of about twenty."""

OVER_RELAXATION = 1.8
"""Steps this much longer than the best one converge several times faster."""

STIFFNESS = 3.0
"""The penalty over the mean strength, which is about what drawing all vectors together gains."""

DAMPING = 0.25
"""The share of its step that a multiplier takes after a sweep; a whole step can oscillate."""

ENTRIES_AT_ONCE = 200_000
"""A few milliseconds, even where every neighbour's vector misses the cache."""

SMALLEST_RADIUS = 0.02
"""An equality needs an infinite multiplier; it gets that of a limit this many vertices wide."""

ROUNDING_SWEEPS = 200
"""Enough to come within about 0.01% of the relaxation's value."""


class Penalties(NamedTuple):
    """The augmented Lagrangian that keeps each `load = q @ vectors` within its radius."""

    normals: Floats
    radii: Floats
    load: Floats
    shift: Floats
    """The multiplier vectors, over the stiffness."""
    stiffness: float
    still: int
    """The anchor, whose large entries in `normals` would make it swing; -1 without limits."""


class Relaxation:
    def __init__(self, form: SpinForm, rng: np.random.Generator):
        self.form = form
        start, neighbour, weight = form.matrix
        self.matrix = csr_array((weight, neighbour, start), shape=(form.n, form.n))
        strength = abs(self.matrix).sum(axis=1)
        typical = float(strength.mean()) or 1.0
        self.strength: Floats = strength + typical * (1e-12 + (form.normals**2).sum(axis=1))
        """A positive scale for each vertex."""
        self.vectors = rng.random((form.n, RANK), np.float32) - np.float32(0.5)
        self.vectors /= np.linalg.norm(self.vectors, axis=1, keepdims=True)
        load = form.normals.T @ self.vectors
        anchor = form.n - 1 if form.problem.anchor is None else form.problem.anchor
        still = anchor if len(load) else -1
        self.penalties = Penalties(
            form.normals, form.radii, load, np.zeros_like(load), STIFFNESS * typical, still
        )
        work = start + np.arange(len(start))
        self._stops = np.unique(np.searchsorted(work, range(0, work[-1], ENTRIES_AT_ONCE)))

    def ascend(self, sweeps: int, run: Run) -> None:
        firsts = self._stops.tolist()
        scratch = np.zeros(RANK, np.float32)
        for _ in range(sweeps):
            for first, last in zip(firsts, [*firsts[1:], self.form.n], strict=True):
                if run.stopped:
                    return
                _sweep(self.form.matrix, self.penalties, self.vectors, scratch, first, last)
            if len(self.form.radii):
                self._update_multipliers()

    def _update_multipliers(self) -> None:
        _, radii, load, shift, _, _ = self.penalties
        moved = load + shift
        length = np.maximum(np.linalg.norm(moved, axis=1), 1e-300)
        shift += DAMPING * (moved * np.maximum(1 - radii / length, 0)[:, None] - shift)

    def dual(self) -> tuple[Floats, Floats]:
        """The diagonal and the multipliers under which the vectors are nearest to stationary."""
        normals, radii, _, shift, stiffness, _ = self.penalties
        vectors = self.vectors.astype(np.float64)
        forces = stiffness * shift
        field = self.matrix @ vectors + normals @ forces
        diagonal = -np.einsum("ij,ij->i", field, vectors) / np.einsum("ij,ij->i", vectors, vectors)
        smallest = SMALLEST_RADIUS / math.sqrt(self.form.n)
        multipliers = np.linalg.norm(forces, axis=1) / np.maximum(radii, smallest)
        return diagonal, np.where(radii < smallest, multipliers + 10 * stiffness, multipliers)

    def slackness(self, multipliers: Floats) -> float:
        """How far the limits keep the dual value from that of the vectors; 0 at the optimum."""
        _, radii, load, shift, stiffness, _ = self.penalties
        paid = stiffness * (shift * load).sum(axis=1)
        return float(np.abs(multipliers * radii**2 - paid).sum())


def low_rank_vectors(run: Run) -> Floats:
    """A unit row for each vertex, near the relaxation's optimum, in at most half the time left."""
    relaxation = Relaxation(SpinForm.of(run.problem), run.rng())
    relaxation.ascend(ROUNDING_SWEEPS, run.part(seconds=run.remaining / 2))
    return relaxation.vectors[: run.problem.n].astype(np.float64)


@fast_kernel
def _sweep(
    matrix: Adjacency, penalties: Penalties, vectors: Array, field: Array, first: int, last: int
) -> None:
    rank = len(field)
    for vertex in range(first, last):
        for k in range(rank):
            field[k] = 0
        for entry in range(matrix.start[vertex], matrix.start[vertex + 1]):
            weight, other = np.float32(matrix.weight[entry]), np.uint32(matrix.neighbour[entry])
            for k in range(rank):
                field[k] += weight * vectors[other, k]
        for limit in range(len(penalties.radii)):
            _add_penalty(penalties, limit, vertex, vectors, field)
        if vertex == penalties.still or not _normalise(field, -OVER_RELAXATION):
            continue
        for k in range(rank):
            field[k] += np.float32(1 - OVER_RELAXATION) * vectors[vertex, k]
        _normalise(field, 1.0)
        for limit in range(len(penalties.radii)):
            size = penalties.normals[vertex, limit]
            for k in range(rank):
                penalties.load[limit, k] += size * (field[k] - vectors[vertex, k])
        for k in range(rank):
            vectors[vertex, k] = field[k]


@inline
def _add_penalty(
    penalties: Penalties, limit: int, vertex: int, vectors: Array, field: Array
) -> None:
    """Add the gradient of a quadratic that lies above the limit's penalty and touches it here."""
    normals, radii, load, shift, stiffness, _ = penalties
    square = 1e-300
    for k in range(len(field)):
        square += (load[limit, k] + shift[limit, k]) ** 2
    outside, size = max(1 - radii[limit] / math.sqrt(square), 0.0), normals[vertex, limit]
    for k in range(len(field)):
        excess = outside * (load[limit, k] + shift[limit, k])
        field[k] += stiffness * size * (excess - size * vectors[vertex, k])


@inline
def _normalise(vector: Array, length: float) -> bool:
    """Scale a vector to a length, unless it is too short to have a direction."""
    square = np.float32(0)
    for k in range(len(vector)):
        square += vector[k] * vector[k]
    if square < 1e-30:
        return False
    factor = np.float32(length / math.sqrt(square))
    for k in range(len(vector)):
        vector[k] *= factor
    return True
