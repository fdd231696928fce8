"""Take dominant terms out of a Statement, so that they do not drown the rest in rounding."""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

import numpy as np

from cutwright.modelling.statement import Statement
from cutwright.modelling.terms import NONE, Couplings, Edges, Monomials, Pairwise, Terms, Variables
from cutwright.reductions.steps import Step
from cutwright.support.arrays import Array
from cutwright.support.sums import rounded

SPREAD, SMALL_SHARE, SAMPLE = 1e4, 200, 20_000
"""Terms are dominant if the largest is this many times the size of one term in so many."""

MOST_TERMS, MOST_DEGREE = 5_000, 32
"""Contraction works on Python's fractions, at some fifty microseconds a term."""


def has_dominant_terms(statement: Statement) -> bool:
    weights = [t.weights for t in statement.objective if not isinstance(t, Pairwise)]
    largest = max((max(float(w.max()), -float(w.min())) for w in weights if len(w)), default=0)
    sizes = np.abs(np.concatenate([[], *(w[:: len(w) // SAMPLE + 1] for w in weights)]))
    sizes = np.sort(sizes[sizes != 0])
    return len(sizes) > 0 and largest > SPREAD * float(sizes[len(sizes) // SMALL_SHARE])


def capped(statement: Statement, reached: Fraction) -> Step:
    """Cap every term at about what a feasible point, worth `reached`, loses against the ideal.

    A point that goes against a capped term is still worse than that one. Every other point
    keeps its value, and none loses any.
    """
    loss, unit = statement.sense * (statement.ideal - reached), statement.unit
    if not loss:
        return Step(statement)
    size = unit.size if unit is not None and unit.size else Fraction(2) ** math.frexp(loss)[1]
    cap = (2 * loss // size + 1) * size
    objective: list[Terms] = []
    for terms in statement.objective:
        whole = terms.weights.dtype.kind == "i"
        if not isinstance(terms, Pairwise) and cap < (2**62 if whole else 1e300):
            most = math.ceil(cap) if whole else float(cap)
            terms = replace(terms, weights=np.clip(terms.weights, -most, most))
        objective.append(terms)
    lighter = replace(statement, objective=tuple(objective))
    return Step(replace(lighter, constant=statement.constant + statement.ideal - lighter.ideal))


def contracted(statement: Statement) -> Step:
    """Merge each vertex whose heaviest edge outweighs its others into that neighbour, exactly.

    Only a quadratic statement over bits with no constraint can be contracted. The result is a
    cut with one more vertex, which stands for 0.
    """
    n = statement.n
    if statement.rules or not statement.variables.all_binary or not _small_and_quadratic(statement):
        return Step(statement)
    graph, merges = _Graph(statement), []
    waiting = list(range(n + 1))
    while waiting:
        vertex = waiting.pop()
        if (leader := graph.dominant_neighbour(vertex)) is not None:
            waiting += graph.edges[vertex]
            merges.append((vertex, leader, graph.merge(vertex, leader)))
    if not merges:
        return Step(statement)
    kept = np.array([vertex for vertex in range(n + 1) if graph.edges[vertex]], np.intp)

    def lift(point: Array) -> Array:
        side = np.zeros(n + 1, np.bool_)
        side[kept] = point
        for vertex, leader, apart in reversed(merges):
            side[vertex] = side[leader] ^ apart
        return np.asarray(side[:n] ^ side[n], np.bool_ if statement.sided else np.int64)

    smaller = graph.statement(kept, statement)
    return Step(smaller, lift, lambda point: np.append(point, 0).astype(np.bool_)[kept])


def _small_and_quadratic(statement: Statement) -> bool:
    wide = (isinstance(t, Monomials) and t.variables.shape[1] > 2 for t in statement.objective)
    factored = any(isinstance(terms, Pairwise) for terms in statement.objective)
    size = statement.n + sum(len(terms.weights) for terms in statement.objective)
    return not factored and not any(wide) and size <= MOST_TERMS


class _Graph:
    """The maximised objective as `gain` plus the weight across a cut, in fractions."""

    def __init__(self, statement: Statement):
        self.edges: list[dict[int, Fraction]] = [{} for _ in range(statement.n + 1)]
        self.gain, zero = Fraction(), statement.n
        spokes: dict[int, Fraction] = defaultdict(Fraction)
        for terms in statement.objective:
            assert not isinstance(terms, Pairwise)
            ends = (
                terms.variables.T[[0, -1]] if isinstance(terms, Monomials) else (terms.u, terms.v)
            )
            for u, v, weight in zip(*(x.tolist() for x in (*ends, terms.weights)), strict=True):
                w, v = statement.sense * Fraction(weight), u if v == NONE else v
                if isinstance(terms, Edges):
                    self._add(u, v, w)
                elif isinstance(terms, Couplings):
                    self._add(u, zero if u == v else v, 2 * w if u == v else -2 * w)
                    self.gain += -w if u == v else w
                else:
                    self._add(u, v, -w / 2)
                    spokes[u] += w / 2
                    spokes[v] += w / 2
        for vertex, w in spokes.items():
            self._add(vertex, zero, w)

    def _add(self, u: int, v: int, weight: Fraction) -> None:
        total = self.edges[u].pop(v, 0) + weight
        self.edges[v].pop(u, None)
        if total and u != v:
            self.edges[u][v] = self.edges[v][u] = total

    def dominant_neighbour(self, vertex: int) -> int | None:
        own = self.edges[vertex]
        if not 0 < len(own) <= MOST_DEGREE:
            return None
        heaviest = max(own, key=lambda other: abs(own[other]))
        return heaviest if 2 * abs(own[heaviest]) >= sum(map(abs, own.values())) else None

    def merge(self, vertex: int, leader: int) -> bool:
        """Returns whether the two end up apart."""
        own, self.edges[vertex] = self.edges[vertex], {}
        apart = own[leader] > 0
        for other, weight in own.items():
            del self.edges[other][vertex]
            self.gain += weight * apart
            self._add(leader, other, -weight if apart else weight)
        return apart

    def statement(self, kept: Array, original: Statement) -> Statement:
        """What is left. A weight that no number type holds is rounded in the objective's favour."""
        place, sense = {vertex: i for i, vertex in enumerate(kept.tolist())}, original.sense
        edges = [(place[u], place[v], w) for u in place for v, w in self.edges[u].items() if u < v]
        u, v = (np.array([edge[end] for edge in edges], np.int32) for end in (0, 1))
        whole = all(w.denominator == 1 and abs(w) < 2**63 for *_, w in edges)
        weights = np.array([sense * (int(w) if whole else rounded(w, 1)) for *_, w in edges])
        constant = original.constant + sense * self.gain
        variables = Variables.binary(range(len(kept)))
        return Statement(variables, sense, (Edges(u, v, weights),), constant, sided=True)
