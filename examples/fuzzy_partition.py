"""Alsaeedi et al. (2025), Example 1: a size-bounded minimum cut with trapezoidal weights."""

import pyomo.environ as pyo

import cutwright as cw

NEIGHBOURS = {
    1: [7, 12, 13, 14, 15, 16, 17],
    2: [12, 17, 18, 20],
    3: [5, 11, 13, 14, 18, 19, 20],
    4: [6, 9],
    5: [7, 9, 10, 12, 16, 19],
    6: [16, 18, 20],
    7: [8, 9, 11, 16],
    8: [15, 18],
    9: [11, 15, 19],
    11: [14, 17, 18, 20],
    12: [14],
    13: [18, 20],
    14: [16, 18, 20],
    16: [18],
    17: [18],
    18: [20],
}
weight = cw.Trapezoid(2, 4, 1, 1)
graph = cw.Graph((u, v, weight) for u, others in NEIGHBOURS.items() for v in others)

for low, high in [(3, 5), (10, 10)]:
    result = cw.solve(cw.MinCut(graph).subject_to(cw.Size(low, high)))
    print(f"{low} to {high} vertices: rank {result.value:g}, {result.status}, {result.total}")

# The paper's continuous model, with its fuzzy diagonal checked against Theorem 3.
model = cw.MinCut(graph).subject_to(cw.Size(3, 5))
m = model.to_pyomo("diagonal", diagonal=cw.Trapezoid(2, 12, 1, 1), strict=True)
pyo.SolverFactory("scip_direct").solve(m)
result = model.decode(m)
print(f"continuous model: rank {result.value:g}, side {sorted(result.side)}")
