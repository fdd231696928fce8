"""The models of the files in released/samples.zip. Changing one parts it from its files."""

import dimod
import numpy as np

import cutwright as cw

N = 30
PAIRS = [(u, v) for u in range(N) for v in range(u) if (u * u + 3 * u * v + 5 * v) % 11 < 4]
UNITS = {
    "whole": lambda k: k,
    "cents": lambda k: k / 100,
    "eighths": lambda k: k / 8,
    "real": lambda k: k / 7.123456789,
}


def numbers(unit, count, low=-40):
    return [UNITS[unit](low + (37 * i * i + 11 * i) % 101) for i in range(count)]


def terms(unit):
    keys = PAIRS + [(i, i) for i in range(N)]
    return dict(zip(keys, numbers(unit, len(keys)), strict=True))


def graph(weights):
    return cw.Graph([(u, v, w) for (u, v), w in zip(PAIRS, weights, strict=True)])


def matrix(unit):
    dense = np.zeros((N, N))
    for (u, v), q in terms(unit).items():
        dense[u, v] = dense[v, u] = q
    return dense


def spins(unit):
    linear = dict(enumerate(numbers(unit, N)))
    quadratic = dict(zip(PAIRS, numbers(unit, len(PAIRS)), strict=True))
    return dimod.BQM(linear, quadratic, UNITS[unit](13), "SPIN")


def uncertain(unit):
    return graph(cw.Linear(w, 2 * w + 1) for w in numbers(unit, len(PAIRS), 1))


KINDS = {
    "max": lambda unit: cw.MaxCut(graph(numbers(unit, len(PAIRS)))),
    "min": lambda unit: cw.MinCut(graph(numbers(unit, len(PAIRS), -20))),
    "dict": lambda unit: cw.Qubo(terms(unit), UNITS[unit](-7)),
    "matrix": lambda unit: cw.Qubo(matrix(unit), UNITS[unit](10**9 + 1)),
    "spin": lambda unit: cw.Qubo(spins(unit)),
    "belief": lambda unit: cw.MaxCut(uncertain(unit), cw.Belief(0.9)),
}
TIES = [cw.Pin([3], [8]), cw.Together(4, 5), cw.Apart(1, 2)]
RULES = {
    "free": [],
    "size": [cw.Size(4, 9)],
    "bisection": [cw.Bisection()],
    "imbalance": [cw.Bisection(0.1), cw.Apart(1, 2)],
    "budget": [cw.Budget(numbers("whole", N, 1), high=400)],
    "budget-real": [cw.Budget(numbers("real", N, 1), 30.5, 61.25)],
    "budget-cents": [cw.Budget(numbers("cents", N, 1), low=11.07)],
    "budget-signs": [cw.Budget(numbers("cents", N, -50), -0.3, 0.1)],
    "budget-dict": [cw.Budget({2: 3, 7: -2, 11: 5, 20: 4}, 2.5, 6.5)],
    "pin": [cw.Pin([3, 6], [8])],
    "ties": TIES[1:],
    "mix": [cw.Size(5, 12), *TIES, cw.Budget(numbers("eighths", N), high=9), cw.Size(6)],
}

# Every kind in every unit without constraints, and under every rule with the units in turn.
NAMES = [
    f"{kind}_{unit}_{rule}"
    for k, kind in enumerate(KINDS)
    for r, rule in enumerate(RULES)
    for u, unit in enumerate(UNITS)
    if rule == "free" or (k + r) % len(UNITS) == u
]


def build(name):
    kind, unit, rule = name.split("_")
    return KINDS[kind](unit).subject_to(*RULES[rule])
