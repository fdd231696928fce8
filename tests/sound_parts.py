"""Random cuts into many parts with every kind of rule, and all their answers by enumeration."""

import itertools
import random
from contextlib import nullcontext
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from unittest import mock

import numpy as np

import cutwright as cw

WEIGHTS = {
    "unit": lambda rng: 1,
    "signed": lambda rng: rng.randint(-9, 9),
    "huge and tiny": lambda rng: rng.randint(-9, 9) * rng.choice([1, 1, 10**11]),
    "real": lambda rng: rng.gauss(0.5, 1) * rng.choice([1, 1, 1e-7, 1e6]),
}


@dataclass
class PartCase:
    n: int
    parts: int
    sense: int
    edges: list
    balances: list
    """(imbalance in percent, a whole weight for each vertex)"""
    pins: list
    ties: list

    @cached_property
    def model(self):
        graph = cw.Graph(self.edges, vertices=range(self.n))
        return (cw.MaxCut if self.sense > 0 else cw.MinCut)(graph, parts=self.parts).subject_to(
            *(
                cw.Balance(percent / 100, dict(enumerate(sizes)))
                for percent, sizes in self.balances
            ),
            *(cw.Pin([vertex], part=part) for vertex, part in self.pins),
            *((cw.Apart if apart else cw.Together)(a, b) for a, b, apart in self.ties),
        )

    def allowed(self, points):
        """For each row, which has a part for each vertex."""
        good = np.ones(len(points), bool)
        for part in range(self.parts):
            good &= (points == part).any(axis=1) | (self.sense > 0)
            for percent, sizes in self.balances:
                most = (100 + percent) * -(-sum(sizes) // self.parts)
                good &= 100 * ((points == part) @ np.array(sizes)) <= most
        for vertex, part in self.pins:
            good &= points[:, vertex] == part
        for a, b, apart in self.ties:
            good &= (points[:, a] != points[:, b]) == apart
        return good

    def value(self, point):
        return sum(Fraction(w) for a, b, w in self.edges if point[a] != point[b])

    def point(self, result):
        part_of = {vertex: part for part, members in enumerate(result.parts) for vertex in members}
        assert len(result.parts) == self.parts and sum(map(len, result.parts)) == self.n
        return np.array([part_of[vertex] for vertex in range(self.n)])

    @cached_property
    def values(self):
        """Of all feasible answers that differ by more than the names of parts, best first."""
        points = np.array(list(itertools.product(range(self.parts), repeat=self.n)))
        points = points[self.allowed(points)]
        shapes = (points[:, :, None] == points[:, None, :]).argmax(axis=2)
        distinct = np.unique(shapes, axis=0).tolist()
        return sorted(map(self.value, distinct), reverse=self.sense > 0)

    def leeway(self, point):
        own = [abs(Fraction(w)) for a, b, w in self.edges if point[a] != point[b]]
        return sum(own) / 10**9 * any(isinstance(w, float) for *_, w in self.edges)


def part_case(seed, n=None, parts=None):
    rng = random.Random(seed)
    parts = parts or rng.choice([3, 3, 4, 5])
    n = n or rng.choice([2, parts, *[{3: 8, 4: 7, 5: 6}[parts]] * 8])
    draw, density = WEIGHTS[rng.choice(list(WEIGHTS))], rng.choice([2, 4, 8]) / n
    pairs = [pair for pair in itertools.combinations(range(n), 2) if rng.random() < density]
    edges = [(*pair, draw(rng)) for pair in pairs or [(0, 1)]]
    balances = [
        (rng.choice([0, 3, 30, 60]), [rng.choice(sizes) for _ in range(n)])
        for sizes in rng.sample([[1], [0, 1, 2, 3], [3, 3, 4, 7]], rng.choice([0, 0, 1, 1, 1, 2]))
    ]
    pins = [(rng.randrange(n), rng.randrange(parts)) for _ in range(rng.choice([0, 0, 1, 2]))]
    ties = [(*rng.sample(range(n), 2), rng.random() < 0.7) for _ in range(rng.choice([0, 0, 1, 3]))]
    return PartCase(n, parts, rng.choice([1, -1]), edges, balances, pins, ties)


def check_parts(seed, lowered=False):
    """With `lowered`, Cutwright's own enumeration is off, so its searches and provers answer."""
    case, rng = part_case(seed), random.Random(-seed)
    method = rng.choice(["auto", "exact", *["auto", "exact", "search", "scip", "highs"] * lowered])
    options = {"time_limit": rng.choice([0, *[3] * 9]), "solutions": rng.choice([1, 1, 3])}
    if method == "search" or (method == "auto" and rng.random() < 0.5):
        options["iterations"] = 1
    off = mock.patch("cutwright.exact.listing.fits", return_value=False)
    with off if lowered else nullcontext():
        result = cw.solve(case.model, method, seed=seed, threads=1, **options)
    if not case.values:
        assert result.status in ("infeasible", "unknown") and result.reason and not result.parts
        return result.status
    assert result.status != "infeasible"
    assert result.value is not None or not options["time_limit"]
    for rank, answer in enumerate(result.pool):
        point = case.point(answer)
        value, leeway = case.value(point), case.leeway(point)
        assert case.allowed(point[None])[0] and answer.value in (value, float(value))
        assert answer.status != "optimal" or case.sense * (case.values[0] - value) <= leeway
        assert not result.pool_proved or case.sense * (case.values[rank] - value) <= leeway
    assert len({frozenset(answer.parts) for answer in result.pool}) == len(result.pool)
    for _, value, bound in (*result.history, (0, result.value, result.bound)):
        if bound is not None and (bound != value or result.status != "optimal"):
            assert case.sense * (Fraction(bound) - case.values[0]) >= 0
    if result.value is not None:
        assert not cw.verify(case.model, result, time_limit=0).refuted
    return result.status
