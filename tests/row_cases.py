"""Small random problems with rows of every kind, and their optima by enumeration."""

import itertools
import math

import numpy as np

from cutwright.core.row_problem import Factors, RowProblem, RowProducts


def dense_problem(linear, pairs, matrix, low, high, **rest):
    pairs, matrix = np.asarray(pairs, float), np.asarray(matrix, float).reshape(-1, len(linear))
    return RowProblem.build(
        np.asarray(linear, float),
        (*np.nonzero(pairs), pairs[pairs != 0]),
        (*np.nonzero(matrix), matrix[matrix != 0]),
        np.asarray(low, float),
        np.asarray(high, float),
        **rest,
    )


def random_problem(seed, n=9, feasible=True):
    """Whole numbers of mixed sizes in the objective; whole, tiny, huge and real rows."""
    rng = np.random.default_rng(seed)

    def numbers(*shape, share):
        sizes = rng.choice([1, 1, 1, 2.0**30 if seed % 3 == 0 else 5], shape)
        return rng.integers(-9, 10, shape) * sizes * (rng.random(shape) < share)

    m, point = int(rng.integers(1, 6)), rng.random(n) < 0.5
    kinds = [
        lambda: rng.random(n) < 0.4,
        lambda: np.isin(np.arange(n), rng.choice(n, 2)) * rng.choice([-1, 1], n),
        lambda: numbers(n, share=0.6),
        lambda: numbers(n, share=0.5) * rng.choice([2.0**-60, 2.0**60, 0.1]),
        lambda: rng.normal(size=n) * 10.0 ** rng.integers(-18, 18, n) * (rng.random(n) < 0.5),
    ]
    matrix = np.array([kinds[rng.integers(len(kinds))]() for _ in range(m)], float)
    rest = {"offset": float(rng.integers(-5, 5))}
    if seed % 4 == 1:
        u, v = (ends.astype(np.int32) for ends in np.triu_indices(n, 1))
        some = np.sort(rng.choice(len(u), 4, replace=False))
        weights = rng.choice([-3.0, -1, 1, 2], 4)
        rest["products"] = RowProducts(np.zeros(4, np.int32), u[some], v[some], weights)
    if seed % 5 == 2:
        i, j = rng.integers(3, size=(2, 4)).astype(np.int32)
        cells = rng.permutation(n)[:6].reshape(3, 2).astype(np.int32)
        table = rng.integers(1, 4, (2, 2)).astype(float)
        rest["factors"] = (Factors(cells, i, j, rng.choice([-2.0, 1, 3], 4), table),)
    terms = numbers(n, share=0.8), numbers(n, n, share=rng.choice([0, 0.1, 0.5])), matrix
    loads = dense_problem(*terms, np.zeros(m), np.zeros(m), **rest).loads(point)
    if not feasible:
        loads = loads + rng.integers(-1, 2, m)
    whole = (matrix == np.rint(matrix)).all(axis=1) & (np.abs(matrix).sum(axis=1) < 2**50)
    room = 0 if not feasible else ~whole * 1e-9 * np.abs(matrix).sum(axis=1)
    below, above = rng.choice([0, 0, 1, math.inf], (2, m)) + room
    return dense_problem(*terms, loads - below, loads + above, **rest)


def points(n):
    return (np.array(x, bool) for x in itertools.product([False, True], repeat=n))


def optimum(problem):
    """Minus infinity if no point is feasible."""
    values = (problem.value(x) for x in points(problem.n) if problem.feasible(x))
    return max(values, default=-math.inf)


def covering(m, n, seed=0):
    """The cheapest of `n` sets that cover `m` elements."""
    rng = np.random.default_rng(seed)
    matrix = rng.random((m, n)) < 0.08
    matrix[np.arange(m), rng.integers(n, size=m)] = True
    costs = rng.integers(10, 30, n)
    return dense_problem(-costs, np.zeros((n, n)), matrix, np.ones(m), np.full(m, np.inf))
