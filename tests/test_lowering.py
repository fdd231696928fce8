import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from oracles import cases, cut_weight

from cutwright.lowering import Contradiction, lower


@settings(max_examples=200)
@given(cases(max_vertices=6, constrained=True, kinds=("signed", "real")))
def test_feasible_cuts_and_their_values_carry_over(case):
    model = case.model()
    try:
        lowering = lower(model)
    except Contradiction:
        assert case.optimum() is None
        return
    problem, values = lowering.problem, []
    for bits in itertools.product([False, True], repeat=problem.n):
        cut = np.array(bits)
        if problem.feasible(cut):
            side = set(np.flatnonzero(lowering.lift(cut)).tolist())
            assert case.allows(side)
            values.append(problem.value(cut))
            assert model.sense * values[-1] == pytest.approx(cut_weight(case.edges, side))
    assert (model.sense * max(values) if values else None) == pytest.approx(case.optimum())
