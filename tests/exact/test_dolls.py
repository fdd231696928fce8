import itertools

import numpy as np
import pytest
from sound_parts import part_case

import cutwright as cw
from cutwright.bounds import simplex
from cutwright.core.run import Run
from cutwright.exact.dolls import Dolls
from cutwright.reductions.lowering import lower
from cutwright.reductions.peeling import peeled
from cutwright.reductions.steps import Contradiction

POINTS = np.array(list(itertools.product(range(3), repeat=10)), np.int8)


def enumerated(seed):
    """A lowering, and its problem's best value by trying all points of the stated case."""
    case = part_case(seed, n=10, parts=3)
    case.edges = [(a, b, int(np.clip(3 * w, -9, 9))) for a, b, w in case.edges]
    points = POINTS[case.allowed(POINTS)]
    values = sum(case.sense * w * (points[:, a] != points[:, b]) for a, b, w in case.edges)
    try:
        lowering = lower(case.model.statement)
    except Contradiction:
        assert not len(points)
        return None, -np.inf
    best = lowering.to_problem(case.sense * int(values.max())) if len(points) else -np.inf
    return lowering.problem, best


@pytest.mark.parametrize("seed", range(60))
def test_the_dolls_alone_prove_the_optimum_and_no_bound_passes_it(seed):
    problem, best = enumerated(seed)
    if problem is None:
        return
    bounds = []
    run = Run(problem, on_change=lambda run: bounds.append(run.bound))
    if seed % 3 == 0:
        simplex.solve(run)
    view = peeled(problem)
    if view.problem.n:
        Dolls(view.problem).prove(run.through(*view, same_values=True))
    else:
        run.offer(view.lift(np.zeros(0, int)))
    assert run.value == best <= min(bounds)
    assert run.proved or not view.problem.n


@pytest.mark.parametrize(("parts", "optimum"), [(3, 48), (4, 54), (6, 60)])
def test_the_relaxation_is_tight_on_a_complete_graph(parts, optimum):
    graph = cw.Graph(list(itertools.combinations(range(12), 2)))
    run = Run(lower(cw.MaxCut(graph, parts=parts).statement).problem)
    simplex.solve(run)
    assert run.bound == optimum


def test_the_relaxation_counts_no_edge_twice():
    """Stretched, the two-sided relaxation would give each edge of this path 4/3."""
    clique, path = itertools.combinations(range(12), 2), itertools.pairwise(range(11, 72))
    run = Run(lower(cw.MaxCut(cw.Graph([*clique, *path]), parts=3).statement).problem)
    simplex.solve(run)
    assert 48 + 60 <= run.bound <= 48 + 61


def test_a_published_optimum_is_proved(data):
    result = cw.solve(cw.MaxCut(cw.read(data / "kcut" / "g05_30.1"), parts=3), "exact", threads=1)
    assert (result.status, result.value) == ("optimal", 186)
