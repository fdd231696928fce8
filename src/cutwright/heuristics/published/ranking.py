"""The restricted candidate list of the GRASP family: a random draw from the best scores."""

import math
from typing import NamedTuple

import numpy as np

from cutwright.heuristics.published.gains import below
from cutwright.support.arrays import Array, Floats, Indices
from cutwright.support.jit import inline

SCORES_PER_WORK = 4
"""Scores are compared a vector at a time, so this many cost about one visit of an edge."""


class Candidates(NamedTuple):
    """The vertices not yet taken fill the first `left[0]` slots."""

    vertex: Indices
    score: Floats
    slot: Indices
    """For each vertex; -1 once it is taken."""
    left: Array


def all_candidates(n: int) -> Candidates:
    vertices = np.arange(n, dtype=np.int32)
    return Candidates(vertices, np.zeros(n), vertices.copy(), np.array([n]))


@inline
def draw(candidates: Candidates, share: float, rng: np.random.Generator) -> tuple[int, int]:
    """A uniform draw from the best `share` of the candidates (one at least), and the work.

    Candidates are drawn until one ranks high enough, which needs no sorting. Ties rank at random.
    """
    score, left = candidates.score, int(candidates.left[0])
    listed, too_low, work = max(math.ceil(share * left), 1), -math.inf, 0
    while True:
        slot = below(rng, left)
        work += 1
        if score[slot] > too_low:
            better, equal = _rank(score, left, score[slot])
            work += left // SCORES_PER_WORK
            if better >= listed:
                too_low = score[slot]
            elif better == 0 or better + below(rng, equal) < listed:  # a top tie is all alike
                return int(candidates.vertex[slot]), work


@inline
def _rank(score: Floats, left: int, own: float) -> tuple[int, int]:
    better = equal = 0
    for slot in range(left):
        better += score[slot] > own
        equal += score[slot] == own
    return better, equal


@inline
def take(candidates: Candidates, v: int) -> None:
    candidates.left[0] -= 1
    slot, last = candidates.slot[v], candidates.left[0]
    candidates.vertex[slot], candidates.score[slot] = (
        candidates.vertex[last],
        candidates.score[last],
    )
    candidates.slot[candidates.vertex[last]] = slot
    candidates.slot[v] = -1
