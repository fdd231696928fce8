import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from limited_cases import grid, outcome, problem_of
from oracles import cases

import cutwright as cw
from cutwright.core.run import Run
from cutwright.exact import minimum_cut
from cutwright.reductions.lowering import lower

RULES = [
    (),
    (cw.Together(0, 1),),
    (cw.Pin(inside=[0]),),
    (cw.Pin(outside=[0, 1]),),
    (cw.Pin(inside=[0], outside=[1]),),
]


def assert_proves(case):
    run, value = outcome(case, minimum_cut.solve)
    assert run.proved
    assert case.same(value, case.optimum())


@settings(max_examples=120)
@given(cases(), st.sampled_from(RULES))
def test_every_plain_minimum_cut_fits_and_is_proved(case, rules):
    assume(case.n > 2)
    edges = [(u, v, abs(w)) for u, v, w in case.edges]
    case = case._replace(edges=edges, maximise=False, constraints=rules)
    assert minimum_cut.fits(problem_of(case.model()))
    assert_proves(case)


@settings(max_examples=60)
@given(cases(max_vertices=5, constrained=True))
def test_whatever_else_fits_is_proved_too(case):
    problem = problem_of(case.model())
    assume(problem is not None and minimum_cut.fits(problem))
    assert_proves(case)


@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_networkx(seed):
    graph, rng = nx.random_partition_graph([40, 50], 0.4, 0.003, seed), np.random.default_rng(seed)
    nx.add_cycle(graph, range(90))
    nx.set_edge_attributes(graph, {edge: rng.uniform(0.1, 2) for edge in graph.edges}, "weight")
    model = cw.MinCut(cw.Graph(graph.edges(data="weight")))
    between = nx.minimum_cut_value(graph, 3, 70, capacity="weight")
    for rules, expected in (((), nx.stoer_wagner(graph)[0]), ((cw.Pin([3], [70]),), between)):
        lowering = lower(model.subject_to(*rules).statement)
        run = Run(lowering.problem)
        minimum_cut.solve(run)
        assert run.proved
        assert float(lowering.to_model(run.value)) == pytest.approx(expected)


def test_a_stopped_flow_keeps_a_valid_bound():
    run = Run(problem_of(cw.MinCut(grid(9, 9)).subject_to(cw.Pin([20], [60]))))
    run.stop()
    minimum_cut.solve(run)
    assert run.best is None
    assert -4 <= run.bound <= 0


def test_a_long_cycle_takes_few_rounds():
    ring = np.arange(20_000)
    run = Run(problem_of(cw.MinCut(cw.Graph.from_arrays(ring, np.roll(ring, 1)))))
    minimum_cut.solve(run)
    assert (run.value, run.bound) == (-2, -2)


def test_negative_weights_and_size_limits_do_not_fit():
    signed = cw.Graph([(0, 1, 1), (1, 2, -1), (0, 2, 1)])
    assert not minimum_cut.fits(problem_of(cw.MinCut(signed)))
    assert not minimum_cut.fits(problem_of(cw.MinCut(grid(3, 3)).subject_to(cw.Size(2, 7))))
    assert not minimum_cut.fits(problem_of(cw.MaxCut(grid(3, 3))))
