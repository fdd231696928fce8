"""Generated families. Each returns a dimod model to minimise, from a random generator."""

import dimod
import numpy as np


def _ising(n, u, v, w):
    return dimod.BQM.from_numpy_vectors(np.zeros(n), (u, v, w), 0, "SPIN")


def _qubo(matrix, offset=0.0):
    u, v = np.nonzero(np.triu(matrix + matrix.T, 1))
    quadratic = u, v, matrix[u, v] + matrix[v, u]
    return dimod.BQM.from_numpy_vectors(np.diag(matrix).copy(), quadratic, offset, "BINARY")


def simple_edges(n, u, v):
    """Without loops and repeats."""
    keys = np.unique((np.minimum(u, v) * n + np.maximum(u, v))[u != v])
    return keys // n, keys % n


def complete(rng, n=2000):
    u, v = np.triu_indices(n, 1)
    return _ising(n, u, v, rng.choice([-1.0, 1.0], len(u)))


def dense_qubo(rng, n=1500):
    return _qubo(np.triu(rng.normal(size=(n, n))))


def spin_glass(rng, side=16):
    sites = np.arange(side**3).reshape(side, side, side)
    u = np.tile(sites.ravel(), 3)
    v = np.concatenate([np.roll(sites, 1, axis).ravel() for axis in range(3)])
    return _ising(side**3, u, v, rng.normal(size=len(u)))


def power_law(rng, n=20_000):
    """Chung and Lu's model, with exponent 2.5 and mean degree 8."""
    chance = np.arange(1, n + 1) ** (-1 / 1.5)
    u, v = simple_edges(n, *rng.choice(n, (2, 4 * n), p=chance / chance.sum()))
    return _ising(n, u, v, np.ones(len(u)))


def cubic(rng, n=10_000):
    """Random pairing of three stubs a vertex; the few loops and repeats are dropped."""
    u, v = simple_edges(n, *rng.permutation(np.repeat(np.arange(n), 3)).reshape(2, -1))
    return _ising(n, u, v, np.ones(len(u)))


def cubic_million(rng):
    return cubic(rng, 1_000_000)


def independent_set(rng, n=2000):
    u, v = simple_edges(n, *rng.integers(n, size=(2, 10 * n)))
    return dimod.BQM.from_numpy_vectors(-np.ones(n), (u, v, np.full(len(u), 2.0)), 0, "BINARY")


def assignment(rng, size=20):
    """Quadratic assignment, with one-hot penalties as large as any facility's cost."""
    flow, distance = (np.triu(rng.integers(10, size=(size, size)), 1) for _ in range(2))
    flow, distance = flow + flow.T, distance + distance.T
    penalty = float(flow.sum(axis=1).max() * distance.max())
    eye, ones = np.eye(size), np.ones((size, size))
    one_hot = np.kron(eye, ones) + np.kron(ones, eye) - 4 * np.eye(size**2)
    return _qubo(np.kron(flow, distance) + penalty * one_hot, 2 * size * penalty)


def knapsack(rng, items=200):
    """The capacity as an equality with binary slack, at a penalty above the largest profit."""
    weight, profit = rng.integers(1, 101, (2, items))
    capacity = int(weight.sum()) // 2
    size = np.append(weight, 2 ** np.arange(7)).astype(float)
    penalty = profit.max() + 1.0
    linear = np.append(profit, np.zeros(7)) + 2 * penalty * capacity * size
    return _qubo(penalty * np.outer(size, size) - np.diag(linear), penalty * capacity**2)


FAMILIES = {
    family.__name__: family
    for family in (
        *(complete, dense_qubo, spin_glass, power_law, cubic, cubic_million),
        *(independent_set, assignment, knapsack),
    )
}
