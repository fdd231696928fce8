"""Cheng, Rao, Chen and Rosyida (2016): the maximum cut under belief degrees, and their Table 3."""

from pathlib import Path

import pyomo.environ as pyo

import cutwright as cw

graph = cw.read(Path(__file__).with_name("cheng.csv"))

for tenths in range(9, 0, -1):
    result = cw.solve(cw.MaxCut(graph, cw.Belief(tenths / 10)))
    print(f"belief {tenths / 10}: {result.value:.1f}, {result.status}, side {sorted(result.side)}")

# The paper's model 6: the highest threshold that a cut reaches with belief 0.9.
model = cw.MaxCut(graph, cw.Belief(0.9))
m = model.to_pyomo("spin", threshold=True)
pyo.SolverFactory("scip_direct").solve(m)
print(f"threshold {pyo.value(m.threshold):.1f}, side {sorted(model.decode(m).side)}")
