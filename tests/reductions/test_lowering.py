import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from oracles import cases, cut_weight

import cutwright as cw
from cutwright.reductions.lowering import lower
from cutwright.reductions.steps import Contradiction


@settings(max_examples=200)
@given(cases(max_vertices=6, constrained=True, kinds=("signed", "real")))
def test_feasible_cuts_and_their_values_carry_over(case):
    model = case.model()
    try:
        lowering = lower(model.statement)
    except Contradiction:
        assert case.optimum() is None
        return
    problem, values = lowering.problem, []
    for bits in itertools.product([False, True], repeat=problem.n):
        cut = np.array(bits)
        if problem.feasible(cut):
            side = set(np.flatnonzero(lowering.lift(cut)).tolist())
            assert case.allows(side)
            values.append(model.sense * float(lowering.to_model(problem.value(cut))))
            assert model.sense * values[-1] == pytest.approx(cut_weight(case.edges, side))
    assert (model.sense * max(values) if values else None) == pytest.approx(case.optimum())


@pytest.mark.parametrize(("unit", "offset"), [(1, 10**17), (1, -(10**17) - 1), (1e-6, 1e12)])
def test_a_huge_constant_does_not_hide_the_better_cut(unit, offset):
    model = cw.Qubo({(0, 0): -3 * unit, (1, 1): -5 * unit, (0, 1): unit}, offset)
    result = cw.solve(model, initial=[])
    assert (result.status, result.side) == ("optimal", {0, 1})
    assert result.value == offset - 7 * unit
    assert all(step.bound is None or step.bound <= result.value for step in result.history)
