"""Add a constraint of your own in Pyomo: split a network without cutting two links at Graz."""

import pyomo.environ as pyo

import cutwright as cw

links = [
    ("Wien", "Graz", 4),
    ("Wien", "Linz", 6),
    ("Linz", "Graz", 3),
    ("Linz", "Salzburg", 5),
    ("Graz", "Villach", 2),
    ("Salzburg", "Villach", 7),
]
model = cw.MaxCut(cw.Graph(links))
print(f"without the constraint: {cw.solve(model).value}")

m = model.to_pyomo("linear")  # x[label] is 1 in the side, and y[u, v] is 1 across the cut
m.one_at_graz = pyo.Constraint(expr=sum(m.y[edge] for edge in m.edges if "Graz" in edge) <= 1)
pyo.SolverFactory("highs").solve(m, options={"mip_rel_gap": 0})

result = model.decode(m)
print(f"with it: {result.value}, side {sorted(result.side)}")
