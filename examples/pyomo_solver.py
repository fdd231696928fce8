"""Solve a Pyomo model in place: pick projects within a budget, where some pairs gain together."""

import pyomo.environ as pyo

import cutwright  # noqa: F401  (registers the solver)

cost = {"bridge": 40, "depot": 25, "ferry": 20, "rail": 55, "road": 30}
gain = {"bridge": 50, "depot": 20, "ferry": 30, "rail": 70, "road": 35}
together = {("bridge", "road"): 25, ("depot", "rail"): 30, ("bridge", "ferry"): -20}

m = pyo.ConcreteModel()
m.build = pyo.Var(list(cost), domain=pyo.Binary)
m.buses = pyo.Var(domain=pyo.Integers, bounds=(0, 6))
m.budget = pyo.Constraint(expr=sum(cost[p] * m.build[p] for p in cost) + 4 * m.buses <= 110)
m.gain = pyo.Objective(
    expr=sum(gain[p] * m.build[p] for p in gain)
    + sum(extra * m.build[p] * m.build[q] for (p, q), extra in together.items())
    + 6 * m.buses * m.build["road"],
    sense=pyo.maximize,
)

results = pyo.SolverFactory("cutwright").solve(m, timelimit=10)
print(f"{results.solver.termination_condition}: {pyo.value(m.gain):g}")
print([p for p in cost if m.build[p].value], f"and {m.buses.value:g} buses")
