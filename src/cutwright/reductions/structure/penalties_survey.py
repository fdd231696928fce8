"""Sums at each vertex, which rule out penalties in most graphs without copying them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cutwright.core.problem import Problem
from cutwright.support.arrays import Array, Floats, Indices
from cutwright.support.jit import bare_kernel


class Survey(NamedTuple):
    """Only `spoke` counts the edges of the ground, the vertex that holds the linear terms."""

    degree: Array
    total: Floats
    strength: Floats
    """The sum of the absolute weights."""
    heaviest: Floats
    spoke: Floats

    @classmethod
    def of(cls, problem: Problem, ground: int = -1) -> Survey:
        survey = cls(np.zeros(problem.n, np.int64), *np.zeros((4, problem.n)))
        _add_up(problem.u, problem.v, problem.w, ground, survey)
        return survey


@bare_kernel
def _add_up(u: Indices, v: Indices, w: Floats, ground: int, survey: Survey) -> None:
    degree, total, strength, heaviest, spoke = survey
    for k in range(len(w)):
        if u[k] == ground or v[k] == ground:
            spoke[u[k] + v[k] - ground] = w[k]
            continue
        for end in (u[k], v[k]):
            degree[end] += 1
            total[end] += w[k]
            strength[end] += abs(w[k])
            heaviest[end] = max(heaviest[end], w[k])
