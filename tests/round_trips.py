"""Assert that a model of `random_models` keeps its optimum on the way through an export.

A refusal is no fault where the model is infeasible, or where its numbers span more digits than the
target can hold.
"""

import itertools
import math
import random
import tempfile
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
from random_models import random_case

import cutwright as cw

ROUTES = ("pyomo", "pyomo-linear", "cqm", "cqm-file", "lp", "mps", "bqm", "bqm-spin")

WIDEST_TABLE = 17
"""A ground state is sought only where no step of the elimination joins more bits than this."""


def check_round_trip(seed, route=None, seconds=2):
    """The status on the far side; "unknown" after a fair refusal, or for too dense a BQM."""
    case, route = random_case(seed), route or ROUTES[seed % len(ROUTES)]
    try:
        if route.startswith("bqm"):
            return _check_ground_state(case, "SPIN" if route == "bqm-spin" else "BINARY")
        with tempfile.TemporaryDirectory() as folder:
            twin = _brought_back(case.model, route, Path(folder))
    except cw.CutwrightError as error:
        infeasible = "infeasible" in str(error)
        assert case.best is None if infeasible else _may_refuse(case, route), f"{route}: {error}"
        return "infeasible" if infeasible else "unknown"
    return _check_twin(case, twin, route, seconds)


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


def _check_twin(case, twin, route, seconds):
    result = cw.solve(twin, time_limit=seconds, seed=0, threads=1)
    if result.value is None:
        assert result.status != "infeasible" or case.best is None, f"{route}: called infeasible"
        return result.status
    answer = {name: result.assignment.get(name) for name in case.points[0]}
    assert answer in case.points and not case.broken(answer), f"{route}: {answer} is infeasible"
    # Joining like terms rounds them, by far less than this.
    sizes = (abs(c * math.prod(answer[name] for name in names)) for c, names in case.objective)
    slack = 1e-12 * float(sum(sizes) + abs(case.value(answer)))
    stated = -case.sense * result.value if route.startswith("cqm") else result.value
    assert case.sense * (stated - case.value(answer)) <= slack, f"{route}: {stated} is too good"
    if result.status == "optimal":
        assert abs(stated - case.best) <= slack, f"{route}: {stated} for {float(case.best)}"
    return result.status


def _check_ground_state(case, vartype):
    bqm = case.model.to_bqm(vartype)
    found = None if case.best is None else ground_state(bqm)
    if found is None:
        return "unknown"
    sample, energy = found
    with warnings.catch_warnings(action="ignore", category=cw.CutwrightWarning):
        answer = case.model.decode(sample).assignment
    assert answer in case.points and not case.broken(answer), "the ground state is infeasible"
    assert case.value(answer) == case.best, "the ground state is not optimal"
    slack = 1e-2 * (case.scale == "cents") + 1e-15 * abs(bqm.offset)
    assert math.isclose(energy, -case.sense * case.best, rel_tol=1e-12, abs_tol=slack)
    return "optimal"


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
