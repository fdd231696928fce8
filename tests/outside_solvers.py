"""Each formulation solved as a user would, through Pyomo's own interfaces; and the papers' data."""

from pathlib import Path

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory

import cutwright as cw

ROUTES = [
    ("linear", "highs", {}),
    ("linear", "scip_direct", {}),
    ("spin", "scip_direct", {}),
    ("spin", "scip_direct", {"threshold": True}),
    ("hypercube", "scip_direct", {}),
    ("diagonal", "scip_direct", {}),
]


def optimise(m, solver="scip_direct"):
    """The optimum of a Pyomo model, whose solution is loaded; None if it is infeasible."""
    found = SolverFactory(solver).solve(
        m, rel_gap=0, load_solutions=False, raise_exception_on_nonoptimal_result=False
    )
    if found.incumbent_objective is None:
        return None
    found.solution_loader.load_vars()
    return pyo.value(m.objective)


# Cheng et al. (2016): Table 1's zigzags, and Table 2's weights at belief 0.9.
CHENG = {
    (1, 2): ((2, 3, 4), 2.2),
    (1, 3): ((3, 4, 5), 3.2),
    (1, 4): ((2, 3, 5), 2.2),
    (2, 3): ((2, 5, 7), 2.6),
    (2, 5): ((5, 6, 7), 5.2),
    (3, 6): ((5, 7, 9), 5.4),
    (3, 7): ((2, 3, 6), 2.2),
    (4, 6): ((5, 7, 8), 5.4),
    (4, 7): ((3, 5, 7), 3.4),
    (5, 6): ((2, 4, 5), 2.4),
    (5, 8): ((4, 6, 7), 4.4),
    (6, 8): ((7, 8, 9), 7.2),
    (7, 8): ((2, 4, 6), 2.4),
}

# Alsaeedi et al. (2025), Table 1: each vertex's later neighbours.
ALSAEEDI = {}
for line in (Path(__file__).parent.parent / "examples/alsaeedi.csv").read_text().splitlines()[1:]:
    source, target, *_ = map(int, line.split(","))
    ALSAEEDI.setdefault(source, []).append(target)


def cheng_model(alpha):
    edges = [(u, v, cw.Zigzag(*zigzag)) for (u, v), (zigzag, _) in CHENG.items()]
    return cw.MaxCut(cw.Graph(edges), cw.Belief(alpha))


def fuzzy_model(low, high):
    edges = [(u, v, cw.Trapezoid(2, 4, 1, 1)) for u, others in ALSAEEDI.items() for v in others]
    return cw.MinCut(cw.Graph(edges)).subject_to(cw.Size(low, high))
