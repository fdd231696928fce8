"""Odd-clique inequalities: a sum of an odd number of spins, with any signs, is never zero.

For unit vectors in place of spins, the signed sum must have length at least one. Three terms
give the triangle inequalities, five the pentagonal ones, and so on.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cutwright.support.arrays import Array
from cutwright.support.jit import inline, kernel

WIDEST = 9
"""The most terms in an inequality. Wider ones cost more than the nodes that they save."""

SIGNS = np.array([1, -1], np.float32)
"""A literal is `2 * vertex` for a term with a plus, and `2 * vertex + 1` for one with a minus."""

_TAGS = np.random.default_rng(0).integers(1, 2**58, 2**12).repeat(2) * np.tile([1, -1], 2**12)
"""A random number for each literal. Their sum names an inequality, whatever its order."""


class Cliques(NamedTuple):
    literals: Array
    """A row for each inequality. A vertex may appear twice, after a merge."""
    terms: Array
    multipliers: Array
    """For candidates, which have none yet: how far they are violated."""

    @classmethod
    def blank(cls, count: int) -> Cliques:
        literals = np.zeros((count, WIDEST), np.uint16)
        return cls(literals, np.zeros(count, np.uint8), np.zeros(count, np.float32))

    def take(self, chosen: Array) -> Cliques:
        return Cliques(self.literals.take(chosen, 0), self.terms[chosen], self.multipliers[chosen])

    def renewed(self, candidates: Cliques, most: int) -> Cliques:
        """Those with a multiplier and the `most` best new candidates, in order of their size."""
        order = np.argsort(-candidates.multipliers / candidates.terms**2)  # small ones do more
        capacity = len(self.terms) + most
        united, slots = Cliques.blank(capacity), np.full(4 * capacity + 1, -1, np.int32)
        count = _unite(self, candidates, order, most, _TAGS, slots, united)
        return united.take(np.argsort(united.terms[:count], kind="stable"))

    def renamed(self, group: Array, sign: Array) -> Cliques:
        """The same inequalities once vertex `i` has become `sign[i]` times vertex `group[i]`."""
        literal = (2 * group + (sign < 0)).astype(np.uint16)
        names = np.column_stack((literal, literal ^ 1)).ravel()
        renamed = Cliques(names[self.literals], self.terms.copy(), self.multipliers.copy())
        _cancel_opposites(renamed)
        return renamed.renewed(Cliques.blank(0), 0)


@kernel
def _cancel_opposites(cliques: Cliques) -> None:
    literals, terms, multipliers = cliques
    for c in range(len(terms)):
        kept = 0
        for p in range(terms[c]):
            q = 0
            while q < kept and literals[c, q] != literals[c, p] ^ 1:
                q += 1
            if q < kept:
                kept -= 1
                literals[c, q] = literals[c, kept]
            else:
                literals[c, kept] = literals[c, p]
                kept += 1
        terms[c] = kept
        if kept == 1:
            multipliers[c] = 0


@inline
def _name(cliques: Cliques, c: int, tags: Array) -> int:
    name = 0
    for p in range(cliques.terms[c]):
        name += tags[cliques.literals[c, p]]
    return abs(name)


@kernel
def _unite(
    old: Cliques, new: Cliques, order: Array, most: int, tags: Array, slots: Array, out: Cliques
) -> int:
    """Copy inequalities to `out` through a hash table, so that none is there twice."""
    count, known = 0, len(old.terms)
    for k in range(known + len(order)):
        source, c = (old, k) if k < known else (new, order[k - known])
        if not source.multipliers[c] > 0 or (k >= known and most == 0):
            continue
        name = _name(source, c, tags)
        slot = name % len(slots)
        while slots[slot] >= 0 and _name(out, slots[slot], tags) != name:
            slot = (slot + 1) % len(slots)
        if slots[slot] < 0:
            slots[slot], out.terms[count] = count, source.terms[c]
            for p in range(source.terms[c]):
                out.literals[count, p] = source.literals[c, p]
            count += 1
            most -= k >= known
        if k < known:
            out.multipliers[slots[slot]] += source.multipliers[c]
    return count
