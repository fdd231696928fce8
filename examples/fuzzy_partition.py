"""Alsaeedi et al. (2025), Example 1: a size-bounded minimum cut with trapezoidal weights."""

from pathlib import Path

import pyomo.environ as pyo

import cutwright as cw

graph = cw.read(Path(__file__).with_name("alsaeedi.csv"))

for low, high in [(3, 5), (10, 10)]:
    result = cw.solve(cw.MinCut(graph).subject_to(cw.Size(low, high)))
    print(f"{low} to {high} vertices: rank {result.value:g}, {result.status}, {result.total}")

# The paper's continuous model, with its fuzzy diagonal checked against Theorem 3.
model = cw.MinCut(graph).subject_to(cw.Size(3, 5))
m = model.to_pyomo("diagonal", diagonal=cw.Trapezoid(2, 12, 1, 1), strict=True)
pyo.SolverFactory("scip_direct").solve(m)
result = model.decode(m)
print(f"continuous model: rank {result.value:g}, side {sorted(result.side)}")
