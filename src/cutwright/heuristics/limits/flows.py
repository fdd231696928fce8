"""Refinement by minimum cuts, which straighten a long boundary where flips cannot."""

import numpy as np

from cutwright.core.effort import Effort
from cutwright.heuristics.limits.coarsening import Parents, band, contract
from cutwright.heuristics.limits.level import Level, Walk, begin_walk, excess_of
from cutwright.heuristics.limits.refinement import refine
from cutwright.support.arrays import Cut
from cutwright.support.flow import Network

MOST_ROUNDS = 3
"""Each round can move the boundary by the band's depth; later ones seldom pay."""


def tighten(level: Level, cut: Cut, depth: int, effort: Effort) -> Cut | None:
    """The minimum cut through a band around `cut`, whatever the limits say.

    Positive edges carry no flow. None if the band would be most of the level.
    """
    near = band(level, Parents.of(len(cut), [cut]), depth, effort)
    if near is None:
        return None
    inner = contract(level, near, effort)
    backwards = effort.chance(0.5)  # of equal cuts, a flow finds the one nearest to its senders
    room, supply = np.maximum(-inner.weight, 0), -inner.field if backwards else inner.field
    network = Network.of(inner.start, inner.neighbour, room, supply)
    for work in network.fill():
        effort.spend(work)
    return near.lift(network.senders_side() ^ backwards)


def refine_by_flow(level: Level, walk: Walk, grain: float, depth: int, effort: Effort) -> Walk:
    """Take the minimum cut nearby and bring it within the limits, for as long as that gains."""
    for _ in range(MOST_ROUNDS):
        cut = tighten(level, walk.cut, depth, effort)
        if cut is None:
            break
        other = begin_walk(level, cut, effort)
        refine(level, other, grain, 2, effort)
        if _rank(level, other) <= _rank(level, walk):
            break
        walk = other
    return walk


def _rank(level: Level, walk: Walk) -> tuple[float, float]:
    """Minus the excess, and the value up to a constant, which the gains add up to."""
    return -excess_of(level, walk), float(level.field[walk.cut].sum() / 2 - walk.gain.sum() / 4)
