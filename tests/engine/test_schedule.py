import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import WEIGHTS, Case, cases, cut_weight

import cutwright as cw
from cutwright.core.run import Run
from cutwright.exact import provers
from cutwright.exact.certificate import check_certificate
from cutwright.exact.parts import Parts
from cutwright.reductions.lowering import lower


@st.composite
def chains(draw):
    """Small graphs, each joined to the one before at a vertex or not at all, and the optimum."""
    kind = draw(st.sampled_from(list(WEIGHTS)))
    n, edges, optimum = 0, [], 0
    for link in draw(st.lists(cases(8, kinds=(kind,)), min_size=5, max_size=8)):
        first = max(n - draw(st.integers(0, 1)), 0)
        edges += [(first + u, first + v, w) for u, v, w in link.edges]
        n, optimum = first + link.n, optimum + link.optimum()
    return Case(n, edges), optimum


@settings(max_examples=25)
@given(chains())
def test_blocks_alone_add_up_to_the_optimum(chain):
    case, optimum = chain
    lowering = lower(case.model().statement)
    run = Run(lowering.problem)
    Parts(run).prove(provers.finish)
    assert run.proved
    assert case.same(lowering.to_model(run.value), optimum)


@pytest.mark.parametrize("options", [{}, {"method": "exact"}, {"iterations": 1}], ids=str)
@settings(max_examples=8)
@given(chain=chains())
def test_every_schedule_proves_a_chain_of_small_graphs(options, chain):
    case, optimum = chain
    result = cw.solve(case.model(), seed=0, threads=1, **options)
    assert result.status == "optimal"
    assert case.same(cut_weight(case.edges, result.side), optimum)


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize(
    ("sense", "constraints"),
    [
        (cw.MaxCut, ()),
        (cw.MinCut, ()),
        (cw.MinCut, (cw.Bisection(),)),
        (cw.MinCut, (cw.Size(3, 4),)),
        (cw.MaxCut, (cw.Size(9, 10), cw.Pin(inside=[0], outside=[1]))),
    ],
)
def test_highs_confirms_the_optimum(method, sense, constraints):
    graph = cw.Graph(nx.random_regular_graph(4, 26, seed=1).edges)
    model = sense(graph).subject_to(*constraints)
    result = cw.solve(model, method, time_limit=600, seed=0, threads=1)
    assert (result.status, result.value) == ("optimal", cw.solve(model, "highs", threads=1).value)


def test_iterations_give_the_same_cut_with_a_certified_bound():
    model = cw.MaxCut(cw.Graph(nx.gnm_random_graph(150, 2000, seed=2).edges))
    first, second = (cw.solve(model, iterations=2, seed=5, threads=2) for _ in range(2))
    assert (first.status, first.side) == ("feasible", second.side)
    assert first.value < first.bound == check_certificate(model.statement, first.certificate)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_no_time_still_gives_a_cut_and_a_valid_bound(method):
    result = cw.solve(cw.MaxCut(cw.Graph(nx.cycle_graph(101).edges)), method, time_limit=0)
    assert result.value <= 100 <= result.bound


@pytest.mark.parametrize("side", [15, 25])
def test_an_odd_torus_loses_one_edge_of_each_row_and_column(side):
    torus = nx.grid_2d_graph(side, side, periodic=True)
    run = Run(lower(cw.MaxCut(cw.Graph(torus.edges)).statement).problem)
    parts = Parts(run)
    parts.prove(provers.prepare)
    parts.prove(provers.finish)
    assert run.value == run.bound == 2 * side * (side - 1)
