"""Whatever the sizes of its numbers, a BQM's ground states are optimal, or it is refused."""

import itertools
import random
from fractions import Fraction

import dimod
import numpy as np
import pytest
from round_trips import ground_state

import cutwright as cw

K5 = list(itertools.combinations(range(5), 2))
POINTS = list(itertools.product((0, 1), repeat=5))
FORMS = pytest.mark.parametrize("form", ["cut", "qubo", "declarative"])
VARTYPES = pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])


def max_cut_of_k5(form, weights, sizes, low, high):
    edges = [(u, v, w) for (u, v), w in zip(K5, weights, strict=True)]
    if form == "declarative":
        x = cw.binary("x", 5)
        cut, load = sum(w * (x[u] - x[v]) ** 2 for u, v, w in edges), sizes @ x
        return cw.Maximize(cut).subject_to(load + cw.integer("gap", low=0, high=high - low) == high)
    if form == "cut":
        return cw.MaxCut(cw.Graph(edges)).subject_to(cw.Budget(sizes, low, high))
    terms = {(i, i): -sum(w for *ends, w in edges if i in ends) for i in range(5)}
    terms |= {(u, v): 2 * w for u, v, w in edges}
    return cw.Qubo(terms).subject_to(cw.Budget(sizes, low, high))


def is_exact(form, vartype, weights, sizes, low, high):
    """False if the BQM is refused. Its ground state is sought exactly, and in dimod's floats."""
    model = max_cut_of_k5(form, weights, sizes, low, high)
    try:
        bqm = model.to_bqm(vartype)
    except cw.CutwrightError as error:
        assert "rounding" in str(error)
        return False
    values = {
        x: sum(Fraction(w) for (u, v), w in zip(K5, weights, strict=True) if x[u] != x[v])
        for x in POINTS
        if low <= np.dot(sizes, x) <= high
    }
    table = dimod.ExactSolver().sample(bqm)
    for sample in (ground_state(bqm)[0], *table.lowest(rtol=0, atol=0).samples()):
        point = tuple(int(sample[label] > 0) for label in model.labels if label != "gap")
        assert values.get(point) == max(values.values())
    return True


def budget(rng, largest):
    """Sizes, and a load that several sides have."""
    a, b, c = (rng.randint(1, largest // 2) for _ in range(3))
    return rng.sample([a, b, a + b, c, a + c], 5), a + b + c


@FORMS
@VARTYPES
def test_weights_near_a_billion_under_an_equality_budget(form, vartype):
    for rng in map(random.Random, range(6)):
        weights, (sizes, load) = [10**9 + rng.randint(0, 9) for _ in K5], budget(rng, 3000)
        is_exact(form, vartype, weights, sizes, load, load)


@FORMS
@VARTYPES
def test_huge_and_tiny_weights_under_any_budget(form, vartype):
    kept = []
    for rng in map(random.Random, range(20)):
        bases = rng.choices([0, 10**3, 10**6, 10**9, 10**12, 10**14], k=2)
        unit = rng.choice([1, 1, 1 / 8, 2**-20])
        weights = [unit * (rng.choice(bases) + rng.randint(-9, 9)) for _ in K5]
        sizes, load = budget(rng, rng.choice([6, 60, 3000, 10**6]))
        kept.append(is_exact(form, vartype, weights, sizes, load - rng.choice([0, 0, 3]), load))
        assert kept[-1] or max(bases) * max(sizes) ** 2 > 10**11
    assert 4 < sum(kept) < len(kept)


@FORMS
@VARTYPES
@pytest.mark.parametrize("largest", [6, 3000])
def test_an_objective_of_zeros_still_keeps_the_budget(form, vartype, largest):
    for rng in map(random.Random, range(4)):
        sizes, load = budget(rng, largest)
        assert is_exact(form, vartype, [0] * len(K5), sizes, load, load)


@pytest.mark.parametrize("places", [3, 4])
@pytest.mark.parametrize("seed", range(8))
def test_the_default_strength_keeps_a_permutation(seed, places):
    rng = np.random.default_rng(seed)
    flow, distance = (rng.integers(-9 * (seed % 2), 10, (n, n)) for n in (3, places))
    rent = rng.integers(-50, 50, (3, places))
    x = cw.permutation("x", 3, places)
    model = cw.Minimize(cw.pairwise(flow, x, distance) + (rent * x).sum())
    best = min(
        (flow * distance[np.ix_(p, p)]).sum() + rent[range(3), p].sum()
        for p in itertools.permutations(range(places), 3)
    )
    lowest = dimod.ExactSolver().sample(model.to_bqm()).lowest()
    found = model.decode(lowest)
    assert (lowest.first.energy, found.value, found.infeasible_samples) == (best, best, 0)
