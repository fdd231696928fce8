import subprocess
import sys

from hypothesis import given, settings
from oracles import cases

import cutwright as cw


@settings(max_examples=150)
@given(cases(max_vertices=13, constrained=True))
def test_tiny_models_are_settled_exactly(case):
    result, optimum = cw.solve(case.model()), case.optimum()
    if optimum is None:
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal"
        assert case.allows(result.side)
        assert case.same(result.value, optimum)


def test_a_tiny_model_loads_no_solver():
    script = (
        "import sys, cutwright as cw\n"
        "print(cw.solve(cw.MaxCut(cw.Graph([(i, (i + 1) % 21) for i in range(21)]))).bound)\n"
        "print(sorted({'numba', 'pyscipopt', 'pyomo'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["20", "[]"]
