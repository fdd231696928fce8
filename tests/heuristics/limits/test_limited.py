from functools import partial

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from limited_cases import TABLE_6, grid, outcome, problem_of, table_6_model
from oracles import Case, cases, cut_weight
from outside_solvers import ALSAEEDI
from scipy.optimize import LinearConstraint, milp

import cutwright as cw
from cutwright.core.effort import Effort
from cutwright.core.run import Run
from cutwright.heuristics.flips import search as flips
from cutwright.heuristics.limits import search as limited
from cutwright.heuristics.limits.coarsening import Parents, band, cluster, contract
from cutwright.heuristics.limits.evolution import Evolution
from cutwright.heuristics.limits.flows import tighten
from cutwright.heuristics.limits.level import finest_level


def search(model, **limits):
    return cw.solve(model, "search", **{"seed": 1, "threads": 1} | limits)


def scattered(n, rng, low=1):
    """Three components, one with a hub, and some vertices without any edge."""
    parts = np.array_split(np.arange(n - n // 10), 3)
    pairs = {tuple(sorted(rng.choice(part, 2).tolist())) for part in parts for _ in range(n // 2)}
    pairs |= {(0, int(v)) for v in parts[0][::2]}
    return [(u, v, float(rng.uniform(low, 3))) for u, v in sorted(pairs) if u != v]


def evolve(run):
    """The generations alone, without the first cuts that `solve` offers."""
    evolution = Evolution(run)
    while not evolution.settled:
        evolution.generation()


@pytest.mark.parametrize("method", [partial(limited.solve, free_search=flips.solve), evolve])
@settings(max_examples=60)
@given(case=cases(constrained=True))
def test_small_cases_match_enumeration(method, case):
    problem = problem_of(case.model())
    assume(problem is not None and problem.limits and problem.n > 1)
    _, value = outcome(case, method)
    assert value is None if case.optimum() is None else case.same(value, case.optimum())


@settings(max_examples=20)
@given(st.integers(61, 250), st.booleans(), st.sampled_from([1, -3]), st.integers(0, 2**32))
def test_planted_constraints_are_met(n, maximise, least_weight, seed):
    rng = np.random.default_rng(seed)
    inside, outside = (part.tolist() for part in np.split(rng.permutation(n), [n // 2]))
    unequal = dict(enumerate(rng.choice([0, 0, 1, 2, 7, 1000, -3], n).tolist()))
    real = dict(enumerate(rng.lognormal(0, 2, n).tolist()))
    whole_load, real_load = (sum(sizes[v] for v in inside) for sizes in (unequal, real))
    met_by_inside = [
        cw.Bisection(),
        cw.Budget(unequal, whole_load, whole_load),
        cw.Budget(real, 0.97 * real_load, 1.03 * real_load),
        cw.Pin(inside[:3], outside[:2]),
        cw.Together(inside[4], inside[5]),
        cw.Apart(inside[6], outside[6]),
    ]
    chosen = tuple(met_by_inside[i] for i in rng.choice(6, 4, replace=False))
    case = Case(n, scattered(n, rng, least_weight), maximise, chosen)
    result = search(case.model(), iterations=1)
    assert case.allows(result.side)
    assert case.same(result.value, cut_weight(case.edges, result.side))


@pytest.mark.parametrize("model", [cw.MinCut, cw.MaxCut])
def test_pins_may_use_up_a_side(model):
    pinned = range(0, 100, 2)
    result = search(model(grid(10, 10)).subject_to(cw.Bisection(), cw.Pin(pinned)), iterations=1)
    assert result.side == set(pinned)


def test_the_status_says_when_no_cut_was_found():
    even = cw.Budget(dict.fromkeys(range(100), 2), 51, 51)
    result = search(cw.MinCut(grid(10, 10)).subject_to(even), iterations=2)
    assert (result.status, result.value) == ("unknown", None)


def test_a_shuffled_odd_grid_is_cut_across():
    graph, names = grid(31, 75), np.random.default_rng(0).permutation(31 * 75)
    shuffled = cw.Graph.from_arrays(names[graph.u], names[graph.v])
    assert (
        search(cw.MinCut(shuffled).subject_to(cw.Bisection()), iterations=30, target=32).value == 32
    )
    most = search(cw.MaxCut(shuffled).subject_to(cw.Bisection()), iterations=2)
    assert most.value == graph.num_edges


def test_a_knapsack_on_a_star_matches_a_mip_solver():
    rng = np.random.default_rng(3)
    worth, weight = rng.integers(1, 100, (2, 80))
    star = cw.Graph(("hub", i, int(w)) for i, w in enumerate(worth))
    budget = cw.Budget(dict(enumerate(weight.tolist())), high=900)
    packed = milp(
        -worth, integrality=1, bounds=(0, 1), constraints=LinearConstraint(weight, ub=900)
    )
    model = cw.MaxCut(star).subject_to(budget, cw.Pin(outside="hub"))
    assert search(model, iterations=100, target=-packed.fun).value == round(-packed.fun)


@pytest.mark.parametrize(("size", "optimum"), [(cw.Size(3, 5), 15), (cw.Size(10, 10), 39)])
def test_the_published_fuzzy_example(size, optimum):
    edges = [(u, v, cw.Trapezoid(2, 4, 1, 1)) for u, ends in ALSAEEDI.items() for v in ends]
    assert search(cw.MinCut(cw.Graph(edges)).subject_to(size)).value == optimum


@pytest.mark.parametrize(("name", "optimum"), TABLE_6.items())
def test_reaches_the_published_small_sides(name, optimum, request):
    assert search(table_6_model(name, request), iterations=20, target=optimum).value == optimum


@pytest.mark.parametrize(("name", "best_known"), [("3elt.mtx", 90), ("4elt.graph", 139)])
def test_reaches_the_best_known_bisections(name, best_known, data):
    model = cw.MinCut(cw.read(data / "partition" / name)).subject_to(cw.Bisection())
    assert search(model, iterations=200, target=best_known).value == best_known


def test_threads_repeat_their_cut():
    edges = scattered(400, np.random.default_rng(1), -3)
    model = Case(400, edges, True, (cw.Size(120, 130),)).model()
    assert len({search(model, iterations=3, threads=3).side for _ in range(2)}) == 1


def test_a_flow_straightens_a_ragged_boundary():
    problem = problem_of(cw.MinCut(grid(20, 30)).subject_to(cw.Bisection()))
    rng = np.random.default_rng(0)
    ragged = (np.arange(30) < rng.integers(13, 18, (20, 1))).ravel()
    straight = tighten(finest_level(problem), ragged, 3, Effort(Run(problem), rng))
    assert problem.value(ragged) < problem.value(straight) == -20


def test_the_population_is_traded():
    problem = problem_of(cw.MinCut(grid(20, 30)).subject_to(cw.Bisection()))
    across = np.arange(600) % 30 < 15
    sent = []

    class Exchange:
        def trade(self, population):
            sent.append(population())
            return [across] if len(sent) == 1 else []

    run = Run(problem, iterations=2)
    limited.solve(run, Exchange(), free_search=flips.solve)
    assert [bool(cuts) for cuts in sent] == [False, True, True]
    assert all(problem.feasible(cut) for cuts in sent for cut in cuts)
    assert np.array_equal(run.best, across)


@pytest.mark.parametrize("seed", range(4))
def test_smaller_levels_keep_values_and_loads(seed):
    rng = np.random.default_rng(seed)
    graph = grid(12, 12)
    signed = cw.Graph.from_arrays(graph.u, graph.v, rng.uniform(-0.1 * seed, 3, graph.num_edges))
    rules = cw.Budget(rng.normal(size=144), -1, 2), cw.Pin([3], [100])
    problem = problem_of(cw.MinCut(signed).subject_to(*rules))
    level, effort = finest_level(problem), Effort(Run(problem), rng)
    parent = np.arange(problem.n) < 70
    around = band(level, Parents.of(problem.n, [parent]), 0, effort)
    for grouping in (around, cluster(level, Parents.of(problem.n, []), 1.0, effort)):
        small = contract(level, grouping, effort)
        assert len(small.field) < problem.n
        offsets = []
        for cut in rng.random((5, len(small.field))) < 0.5:
            lifted = grouping.lift(cut)
            lifted[problem.anchor] = False
            across = np.repeat(cut, np.diff(small.start)) != cut[small.neighbour]
            offsets.append(problem.value(lifted) - small.weight @ across / 2 - small.field @ cut)
            assert cut @ small.sizes - small.low == pytest.approx(lifted @ level.sizes - level.low)
        assert offsets == pytest.approx([offsets[0]] * 5)
