"""Small random models, stated in other libraries and counted in plain Python."""

import itertools
import math
import random
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

RELATIONS = {"<=": "__le__", ">=": "__ge__", "==": "__eq__"}


def total(polynomial, point):
    return sum(Fraction(c) * math.prod(point[name] for name in names) for c, names in polynomial)


def written(polynomial, variables):
    return sum(c * math.prod(variables[name] for name in names) for c, names in polynomial)


@dataclass
class Foreign:
    domains: dict
    """Each name's values."""
    sense: int
    objective: list
    rows: dict
    """By name: a polynomial, a relation and a number."""

    def points(self):
        for values in itertools.product(*self.domains.values()):
            yield dict(zip(self.domains, values, strict=True))

    def feasible(self, point):
        return all(
            getattr(Fraction(total(polynomial, point)), RELATIONS[relation])(Fraction(end))
            for polynomial, relation, end in self.rows.values()
        )

    @property
    def best(self):
        values = [total(self.objective, p) for p in self.points() if self.feasible(p)]
        return (max if self.sense > 0 else min)(values, default=None)

    def check(self, statement):
        """Assert that a statement is this model. It may have more variables, if they are fixed."""
        assert statement.sense == self.sense
        variables = statement.variables
        for k, label in enumerate(statement.labels):
            values = self.domains.get(label, [variables.low[k]])
            assert (variables.low[k], variables.high[k]) == (min(values), max(values)), label
            assert variables.spin[k] == (list(values) == [-1, 1])
        assert set(self.domains) <= set(statement.labels)
        for point in self.points():
            values = zip(statement.labels, variables.low, strict=True)
            array = np.array([point.get(label, fixed) for label, fixed in values])
            assert statement.exact_value(array) == total(self.objective, point)
            assert (not statement.broken(array)) == self.feasible(point)

    def pyomo(self):
        import pyomo.environ as pyo

        model = pyo.ConcreteModel()
        for name, values in self.domains.items():
            domain = pyo.Binary if values == range(2) else pyo.Integers
            domain = pyo.Set(initialize=values) if isinstance(values, list) else domain
            model.add_component(name, pyo.Var(domain=domain, bounds=(values[0], values[-1])))
        variables = {name: model.component(name) for name in self.domains}
        model.goal = pyo.Objective(expr=written(self.objective, variables), sense=-self.sense)
        for name, (polynomial, relation, end) in self.rows.items():
            row = getattr(written(polynomial, variables), RELATIONS[relation])(end)
            model.add_component(name, pyo.Constraint(expr=row))
        return model

    def cqm(self):
        import dimod

        assert self.sense < 0
        cqm, variables = dimod.ConstrainedQuadraticModel(), {}
        for name, values in self.domains.items():
            if isinstance(values, list) or values == range(2):
                variables[name] = (dimod.Binary if values[0] == 0 else dimod.Spin)(name)
            else:
                variables[name] = dimod.Integer(name, lower_bound=values[0], upper_bound=values[-1])
        cqm.set_objective(written(self.objective, variables))
        for name, (polynomial, relation, end) in self.rows.items():
            cqm.add_constraint_from_model(written(polynomial, variables), relation, end, label=name)
        return cqm

    def scip(self):
        import pyscipopt

        model = pyscipopt.Model()
        model.hideOutput()
        variables = {
            name: model.addVar(name, "B" if values == range(2) else "I", values[0], values[-1])
            for name, values in self.domains.items()
        }
        objective = written(self.objective, variables)
        if objective.degree() > 1:  # SCIP takes only linear objectives
            stand_in = model.addVar("t", lb=None)
            model.addCons(self.sense * (stand_in - objective) <= 0, "objective")
            objective = stand_in
        model.setObjective(objective, "maximize" if self.sense > 0 else "minimize")
        for name, (polynomial, relation, end) in self.rows.items():
            model.addCons(getattr(written(polynomial, variables), RELATIONS[relation])(end), name)
        return model


def foreign(seed, *, degree=2, row_degree=2, spins=False, sense=None, wide=True):
    """Numbers are binary fractions, so floats add them exactly. `wide` ones have many digits."""
    rng = random.Random(seed)
    kinds = [range(2), range(2), range(-2, 1), range(1, 4), *[[-1, 1]] * spins]
    domains = {name: rng.choice(kinds) for name in rng.sample(["a", "b1", "x_y", "Q", "w"], 4)}
    powers = [-20, 0, 0, 20] if wide else [-2, 0, 0, 3]

    def number():
        return rng.choice([-1, 1]) * rng.randint(1, 9) * 2.0 ** rng.choice(powers)

    def polynomial(most):
        drawn = (
            rng.choices(list(domains), k=rng.randint(1, most)) for _ in range(rng.randint(1, 5))
        )
        return [(number(), names) for names in drawn]

    rows = {}
    for k in range(rng.randint(0, 3)):
        own, point = polynomial(row_degree), {name: rng.choice(v) for name, v in domains.items()}
        rows[f"row{k}"] = own, rng.choice(["<=", ">=", "<=", ">=", "=="]), float(total(own, point))
    objective = [*((number(), [name]) for name in domains), *polynomial(degree), (number(), [])]
    return Foreign(domains, sense or rng.choice([1, -1]), objective, rows)
