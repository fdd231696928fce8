"""Commander's survey: max-cut as a quadratic over the unit cube, here on the Petersen graph."""

import pyomo.environ as pyo

import cutwright as cw

outer = [(i, (i + 1) % 5) for i in range(5)]
spokes = [(i, i + 5) for i in range(5)]
inner = [(i + 5, (i + 2) % 5 + 5) for i in range(5)]
model = cw.MaxCut(cw.Graph(outer + spokes + inner))

# Any point of the cube rounds to a cut that is no worse. The centre is worth half of the edges.
m = model.to_pyomo("hypercube")
for x in m.x.values():
    x.value = 0.5
print(f"centre: {pyo.value(m.objective)}, rounded: {model.decode(m).value}")

pyo.SolverFactory("scip_direct").solve(m)
print(f"global optimum: {model.decode(m).value}")

for method in ["c-grasp", "two-exchange", "rank-two"]:
    print(f"{method}: {cw.solve(model, method, seed=1).value}")
