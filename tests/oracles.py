"""Enumeration in plain Python, which shares no logic with the package, and small random cases."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

import cutwright as cw

WEIGHTS = {
    "unit": st.just(1),
    "signed": st.integers(-9, 9),
    "real": st.integers(-5000, 5000).map(lambda k: k / 997),
    "tiny": st.integers(-9, 9).map(lambda k: k * 1e-9),
    "huge": st.integers(-9, 9).map(lambda k: k * 10**12 + k * k),
}


def cut_weight(edges, side):
    return sum(w for u, v, w in edges if (u in side) != (v in side))


def meets(constraint, side, n):
    match constraint:
        case cw.Size(low=low, high=high):
            return low <= len(side) <= (n if high is None else high)
        case cw.Bisection(imbalance=imbalance):
            return max(len(side), n - len(side)) <= (1 + imbalance) * math.ceil(n / 2)
        case cw.Budget(vertex_weights=weights, low=low, high=high):
            total = sum(weights.get(label, 0) for label in side)
            return (low is None or low <= total) and (high is None or total <= high)
        case cw.Pin(inside=inside, outside=outside):
            return set(inside) <= side and not set(outside) & side
        case cw.Together(u=u, v=v):
            return (u in side) == (v in side)
        case cw.Apart(u=u, v=v):
            return (u in side) != (v in side)
    raise TypeError(constraint)


class Case(NamedTuple):
    """A model on the vertices 0 to n - 1."""

    n: int
    edges: list
    maximise: bool = True
    constraints: tuple = ()

    def model(self):
        graph = cw.Graph(self.edges, vertices=range(self.n))
        return (cw.MaxCut if self.maximise else cw.MinCut)(graph).subject_to(*self.constraints)

    def allows(self, side):
        both_sides = self.maximise or 0 < len(side) < self.n
        return both_sides and all(meets(c, set(side), self.n) for c in self.constraints)

    def optimum(self):
        """The best value, or None if no side is feasible."""
        sides = (
            set(side)
            for k in range(self.n + 1)
            for side in itertools.combinations(range(self.n), k)
        )
        values = [cut_weight(self.edges, side) for side in sides if self.allows(side)]
        return (max if self.maximise else min)(values, default=None)

    def same(self, a, b):
        """Equal: exactly for whole weights, and up to rounding for real ones."""
        if all(isinstance(w, int) for *_, w in self.edges):
            return a == b
        return abs(a - b) <= 2e-9 * sum(abs(w) for *_, w in self.edges)


def constraints_on(n):
    vertex = st.integers(0, n - 1)
    sizes = st.dictionaries(vertex, st.sampled_from([0, 1, 2, 3, 0.5, 40, -2]), min_size=1)
    return st.one_of(
        st.builds(lambda low, more: cw.Size(low, low + more), st.integers(0, n), st.integers(0, 3)),
        st.builds(cw.Bisection, st.sampled_from([0, 0.5])),
        st.builds(cw.Budget, sizes, st.none() | st.integers(0, 3), st.none() | st.integers(2, 44)),
        st.builds(cw.Pin, st.lists(vertex, max_size=2), st.lists(vertex, max_size=1)),
        st.builds(cw.Together, vertex, vertex),
        st.builds(cw.Apart, vertex, vertex),
    )


@st.composite
def cases(draw, max_vertices=9, constrained=False, kinds=tuple(WEIGHTS)):
    """Plain max-cut; with `constrained`, either sense under up to three constraints."""
    n = draw(st.integers(2, max_vertices))
    weight = WEIGHTS[draw(st.sampled_from(kinds))]
    rng, density = draw(st.randoms(use_true_random=True)), draw(st.sampled_from([0.6, 1, 0.3]))
    pairs = [pair for pair in itertools.combinations(range(n), 2) if rng.random() < density]
    edges = [(u, v, draw(weight)) for u, v in pairs]
    if not constrained:
        return Case(n, edges)
    return Case(n, edges, draw(st.booleans()), tuple(draw(st.lists(constraints_on(n), max_size=3))))


def random_graph(n, m, seed=0):
    """About `m` distinct edges of weight 1 or -1 on the vertices 0 to n - 1."""
    rng = np.random.default_rng(seed)
    u, v = np.unique(np.sort(rng.integers(n, size=(m, 2))), axis=0).T
    return cw.Graph.from_arrays(u, v, rng.choice([-1, 1], len(u)), labels=range(n))
