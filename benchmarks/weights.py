"""Seconds to build a graph of uncertain or fuzzy edges, and to reduce it to crisp weights.

The peer is the same formula in a Python loop over the parameters; it also recounts a cut.
"""

import argparse
import math
import time

import numpy as np
from common import header, row

import cutwright as cw

ALPHA = 0.9
LEVEL = 0.1
NORMAL_SCORE = math.sqrt(3) / math.pi * math.log(LEVEL / ALPHA)


def kinds(a, b, c):
    """Name, class, parameter columns, criterion, and the crisp weight of one row."""
    belief, points = cw.Belief(ALPHA), [(a, 0.05), (b, 0.3), (c, 1)]
    return [
        ("linear", cw.Linear, (a, c), belief, lambda a, b, c: ALPHA * a + LEVEL * c),
        ("zigzag", cw.Zigzag, (a, b, c), belief, lambda a, b, c: 0.8 * a + 0.2 * b),
        ("normal", cw.Normal, (b, a), belief, lambda a, b, c: b + a * NORMAL_SCORE),
        ("lognormal", cw.Lognormal, (b, a), belief, lambda a, b, c: math.exp(b + a * NORMAL_SCORE)),
        ("empirical", cw.Empirical, points, belief, lambda a, b, c: 0.8 * a + 0.2 * b),
        ("trapezoid", cw.Trapezoid, (a, b, a, c), None, lambda a, b, c: (a + b) / 2 + (c - a) / 4),
    ]


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), round(time.process_time() - start, 3)


def loop(formula, parameters):
    return [formula(*abc) for abc in parameters]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    rng, m = np.random.default_rng(arguments.seed), arguments.edges
    u = np.arange(m) // 10
    v = u + 1 + np.arange(m) % 10
    columns = np.sort(rng.uniform(0.1, 2, (3, m)), axis=0)
    parameters, inside = columns.T.tolist(), rng.random(v.max() + 1) < 0.5

    def measure(name, make_weights, criterion, formula):
        graph, building = timed(lambda: cw.Graph.from_arrays(u, v, make_weights()))
        model, reducing = timed(cw.MaxCut, graph, criterion)
        crisp, looping = timed(loop, formula, parameters)
        recounted = np.array(crisp)[inside[u] != inside[v]].sum()
        agrees = math.isclose(model.value(np.flatnonzero(inside).tolist()), recounted)
        row(name, m, building, reducing, looping, "yes" if agrees else "NO")

    header("weights", "edges", "build (s)", "reduce (s)", "Python loop (s)", "recount agrees")
    table = kinds(*columns)
    for name, kind, given, criterion, formula in table:
        measure(name, lambda kind=kind, given=given: kind.array(*given), criterion, formula)
    objects = [cw.Zigzag(*abc) for abc in parameters]
    measure("zigzag, from a list of objects", lambda: objects, *table[1][3:])


if __name__ == "__main__":
    main()
