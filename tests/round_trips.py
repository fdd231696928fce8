"""Whether a model of `random_models` keeps its optimum on the way through each export.

`round_trip_faults` describes each disagreement with the enumeration. A refusal is none where the
model is infeasible, or where its numbers span more digits than the target can hold.
"""

import itertools
import math
import random
import warnings
from fractions import Fraction

import numpy as np

import cutwright as cw

ROUTES = ("pyomo", "pyomo-linear", "cqm", "cqm-file", "lp", "mps", "bqm", "bqm-spin")

WIDEST_TABLE = 17
"""A ground state is sought only where no step of the elimination joins more bits than this."""


def round_trip_faults(case, folder, routes=ROUTES, time_limit=10):
    """`folder` is a `Path` for the files."""
    faults = []
    for route in routes:
        try:
            if route.startswith("bqm"):
                fault = _ground_state_fault(case, "SPIN" if route == "bqm-spin" else "BINARY")
            else:
                fault = _solving_fault(
                    case, _brought_back(case.model, route, folder), route, time_limit
                )
        except cw.CutwrightError as error:
            excused = case.best is None if "infeasible" in str(error) else _may_refuse(case, route)
            fault = None if excused else f"refused: {error}"
        faults += [f"{route}: {fault}"] if fault else []
    return faults


def _may_refuse(case, route):
    return case.scale == "mixed" or (case.scale == "cents" and route.startswith("bqm"))


def _brought_back(model, route, folder):
    if route.startswith("pyomo"):
        return cw.from_pyomo(model.to_pyomo("polynomial" if route == "pyomo" else "linear"))
    if route == "cqm":
        return cw.from_cqm(model.to_cqm())
    path = folder / f"model.{route.removesuffix('-file')}"
    model.export(path)
    return cw.read(path)


def _solving_fault(case, twin, route, time_limit):
    result = cw.solve(twin, time_limit=time_limit, seed=0, threads=1)
    if result.value is None:
        wrong = result.status == "infeasible" and case.best is not None
        return f"infeasible, but {case.best} is reached" if wrong else None
    answer = {name: result.assignment.get(name) for name in case.points[0]}
    if answer not in case.points or case.broken(answer):
        return f"{answer} is no feasible answer"
    # Joining like terms rounds them, by far less than this.
    sizes = (abs(c * math.prod(answer[name] for name in names)) for c, names in case.objective)
    slack = 1e-12 * float(sum(sizes) + abs(case.value(answer)))
    stated = -case.sense * result.value if route.startswith("cqm") else result.value
    if case.sense * (stated - case.value(answer)) > slack:
        return f"{answer} is worth {case.value(answer)}, not {stated}"
    if result.status == "optimal" and abs(stated - case.best) > slack:
        return f"the optimum is {case.best}, not {stated}"
    return None


def _ground_state_fault(case, vartype):
    bqm = case.model.to_bqm(vartype)
    found = None if case.best is None else ground_state(bqm)
    if found is None:
        return None
    sample, energy = found
    with warnings.catch_warnings(action="ignore", category=cw.CutwrightWarning):
        answer = case.model.decode(sample).assignment
    if answer not in case.points or case.broken(answer):
        return f"the ground state {sample} is infeasible"
    if case.value(answer) != case.best:
        return f"the ground state is worth {case.value(answer)}, not {case.best}"
    if not math.isclose(
        energy,
        -case.sense * case.best,
        rel_tol=1e-12,
        abs_tol=1e-2 * (case.scale == "cents") + 1e-15 * abs(bqm.offset),
    ):
        return f"the lowest energy is {float(energy)} for an optimum of {case.best}"
    return None


def ground_state(bqm):
    """A lowest sample and its energy, in exact arithmetic; None if the model is too dense.

    Variables are eliminated one by one. Ties are broken at random, so that a wrong state that only
    equals the optimum shows too.
    """
    values = sorted(bqm.vartype.value)
    terms = [((v,), b) for v, b in bqm.linear.items()] + list(bqm.quadratic.items())
    scale = max((Fraction(bias).denominator for _, bias in terms), default=1)
    kind = np.int64 if sum(abs(bias) for _, bias in terms) * scale < 2**62 else object
    position = {label: i for i, label in enumerate(bqm.variables)}
    tables = []
    for labels, bias in terms:
        signs = np.array(values if len(labels) == 1 else np.outer(values, values)).astype(kind)
        tables.append((sorted(map(position.get, labels)), signs * int(Fraction(bias) * scale)))
    order = _elimination_order([scope for scope, _ in tables], len(position))
    if order is None:
        return None
    steps = []
    for i in order:
        own = [table for table in tables if i in table[0]]
        scope = sorted({j for others, _ in own for j in others})
        total = sum(table.reshape([1 + (j in others) for j in scope]) for others, table in own)
        rest = [j for j in scope if j != i], np.asarray(total.min(scope.index(i)), kind)
        tables = [*(table for table in tables if i not in table[0]), rest]
        steps.append((i, scope, total))
    chosen, rng = {}, random.Random(len(terms))
    for i, scope, total in reversed(steps):
        costs = total[tuple(slice(None) if j == i else chosen[j] for j in scope)]
        chosen[i] = rng.choice([k for k in (0, 1) if costs[k] == min(costs)])
    energy = Fraction(sum(int(table) for _, table in tables), scale) + Fraction(bqm.offset)
    return {label: values[chosen[i]] for label, i in position.items()}, energy


def _elimination_order(scopes, count):
    near = {i: set() for i in range(count)}
    for i, j in (pair for scope in scopes for pair in itertools.permutations(scope, 2)):
        near[i].add(j)
    order = []
    while near:
        order.append(min(near, key=lambda i: len(near[i])))
        joined = near.pop(order[-1])
        if len(joined) >= WIDEST_TABLE:
            return None
        for j in joined:
            near[j] = (near[j] | joined) - {j, order[-1]}
    return order
