import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from limited_cases import TABLE_6, grid, outcome, problem_of, table_6_model
from oracles import cases

import cutwright as cw
from cutwright.core.run import Run
from cutwright.exact import small_side


@settings(max_examples=200)
@given(cases(max_vertices=10, constrained=True), st.data())
def test_agrees_with_enumeration(case, data):
    high = data.draw(st.integers(1, case.n))
    size = cw.Size(max(high - data.draw(st.integers(0, 2)), 0), high)
    case = case._replace(constraints=(*case.constraints[:2], size))
    problem = problem_of(case.model())
    assume(problem is not None and small_side.fits(problem))
    run, value = outcome(case, small_side.solve)
    assert run.proved
    assert value is None if case.optimum() is None else case.same(value, case.optimum())


@pytest.mark.parametrize(("name", "optimum"), TABLE_6.items())
def test_proves_the_published_small_sides(name, optimum, request):
    run = Run(problem_of(table_6_model(name, request)))
    assert small_side.fits(run.problem)
    small_side.solve(run)
    assert run.proved
    assert -run.value == optimum


@pytest.mark.parametrize("size", [cw.Size(5, 5), cw.Size(9995, 9995)])
def test_five_vertices_of_a_large_grid_lie_in_a_corner(size):
    run = Run(problem_of(cw.MinCut(grid(100, 100)).subject_to(size)))
    small_side.solve(run)
    assert (run.value, run.bound) == (-5, -5)


def test_a_side_may_be_disconnected():
    clique = [(u, v) for u in range(10) for v in range(u)]
    pendants = [(0, "a"), ("a", "b"), (5, "c"), ("c", "d")]
    run = Run(problem_of(cw.MinCut(cw.Graph(clique + pendants)).subject_to(cw.Size(4, 4))))
    small_side.solve(run)
    assert np.flatnonzero(run.best).tolist() == [10, 11, 12, 13]
    assert run.bound == -2


def test_a_stopped_run_keeps_a_valid_bound():
    run = Run(problem_of(cw.MinCut(grid(20, 20)).subject_to(cw.Size(5, 5))))
    run.stop()
    small_side.solve(run)
    assert -5 <= run.bound < math.inf
    assert not run.proved


def test_a_bisection_does_not_fit():
    assert not small_side.fits(problem_of(cw.MinCut(grid(6, 6)).subject_to(cw.Bisection())))
    assert not small_side.fits(problem_of(cw.MaxCut(grid(2, 2))))
