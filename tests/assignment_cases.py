"""Problems with one-hot rows, and their optima by enumeration."""

import itertools
from dataclasses import replace

import numpy as np

from cutwright.core.row_problem import Factors, RowProblem
from cutwright.core.run import Run

NO_PAIRS = np.zeros(0, int), np.zeros(0, int), np.zeros(0)


def problem_of(linear, rows, pairs=NO_PAIRS, factors=()):
    """A row is `(variables, weights, low, high)`."""
    numbers = np.repeat(np.arange(len(rows)), [len(row[0]) for row in rows])
    columns = np.concatenate([row[0] for row in rows])
    weights = np.concatenate([np.broadcast_to(row[1], len(row[0])) for row in rows])
    low, high = np.array([row[2:] for row in rows], float).T
    entries = numbers, columns, weights
    return RowProblem.build(np.ravel(linear) * 1.0, pairs, entries, low, high, factors=factors)


def grid(items, options):
    return np.arange(items * options, dtype=np.int32).reshape(items, options)


def one_each(lines, low=1):
    return [(line, 1, low, 1) for line in lines]


def product(first, x, second):
    i, j = np.nonzero(first)
    return (Factors(x, i, j, first[i, j] * 1.0, second * 1.0),)


def random_pairs(rng, n, count, scale=1):
    return *rng.integers(n, size=(2, count)), rng.integers(-9, 10, count) * 1.0 * scale


def shuffled(problem, rng):
    """With the factors multiplied out, and the variables and rows in another order and scale."""
    flat = problem.expanded()
    new, row = rng.permutation(flat.n), rng.permutation(len(flat.low))
    scale = rng.choice([-3.0, 1.0, 0.5], len(row))
    low, high = np.sort([flat.low * scale, flat.high * scale], axis=0)[:, np.argsort(row)]
    weights = flat.rows.weight * scale[flat.entry_rows]
    entries = row[flat.entry_rows], new[flat.rows.column], weights
    pairs = new[flat.u], new[flat.v], flat.w
    mixed = RowProblem.build(flat.linear[np.argsort(new)], pairs, entries, low, high)
    return replace(mixed, tolerance=flat.tolerance)


def optimum(problem, lines):
    """The best feasible value over all ways to take one variable, or -1 for none, a line."""
    picks = np.array(list(itertools.product(*lines)))
    points = np.zeros((len(picks), problem.n + 1))
    np.put_along_axis(points, picks, 1, axis=1)
    flat, points = problem.expanded(), points[:, :-1]
    loads = points @ flat.matrix.toarray().T
    points = points[((flat.low <= loads) & (loads <= flat.high)).all(axis=1)]
    values = points @ flat.linear + (points[:, flat.u] * points[:, flat.v]) @ flat.w
    return values.max(initial=-np.inf)


def searched(detector, search, problem, **limits):
    run = Run(problem, **{"iterations": 2} | limits)
    search.solve(run, detector.recognise(problem))
    return run


def colouring(edges, n, k, switches=False):
    x = grid(n, k)
    if not switches:
        rows = [(pair, 1, -np.inf, 1) for u, v in edges for pair in x[[u, v]].T]
        return problem_of(np.zeros(n * k), one_each(x) + rows)
    rows = [
        ([x[u, c], x[v, c], x.size + c], [1, 1, -1], -np.inf, 0) for u, v in edges for c in range(k)
    ]
    rows += [([x.size + c, x.size + c + 1], [1, -1], 0, np.inf) for c in range(k - 1)]
    return problem_of(np.append(np.zeros(x.size), -np.ones(k)), one_each(x) + rows)


def queens(side):
    """The edges of the queen graph. It needs 5 colours at side 5, and 7 at sides 6 and 7."""
    squares = enumerate(itertools.product(range(side), repeat=2))
    return [
        (u, v)
        for (u, (a, b)), (v, (c, d)) in itertools.combinations(squares, 2)
        if a == c or b == d or abs(a - c) == abs(b - d)
    ]
