"""Families of test graphs from the literature, on the vertices 1 to n."""

import numbers

import numpy as np

from cutwright.modelling.graph import Graph
from cutwright.support.errors import CutwrightError
from cutwright.uncertain import Trapezoid

__all__ = ["random_fuzzy", "trefethen"]


def trefethen(n: int, *, drop_first: bool = False) -> Graph:
    """The graph of Trefethen's matrix: i and j are joined where |i - j| is a power of two.

    `drop_first` leaves out vertex 1, which gives the matrices whose names end in "b".

    >>> trefethen(20, drop_first=True)
    Graph(19 vertices, 64 edges)
    """
    _check_count("n", n, 1)
    labels = range(2 if drop_first else 1, n + 1)
    distances = 1 << np.arange(int(n).bit_length())
    u, k = np.nonzero(np.arange(len(labels))[:, None] + distances < len(labels))
    return Graph.from_arrays(u, u + distances[k], labels=labels)


def random_fuzzy(n: int, density: float, *, seed: int | None = None) -> Graph:
    """A random graph with trapezoidal weights, as in Examples 2 and 3 of Alsaeedi et al. (2025).

    A share `density` of the pairs is joined. The four parameters of a weight are uniform on
    (0, 1), with the two ends of the core put in order. The examples are (1000, 0.2) and
    (1500, 0.3).

    >>> random_fuzzy(10, 0.2, seed=1).num_edges
    9
    """
    _check_count("n", n, 1)
    _check_count("seed", 0 if seed is None else seed, 0)
    if not isinstance(density, numbers.Real) or not 0 <= density <= 1:
        raise CutwrightError(f"density is a share from 0 to 1, not {density!r}")
    rng, pairs_before = np.random.default_rng(seed), np.cumsum(np.arange(n))
    pairs = int(pairs_before[-1])
    chosen = np.sort(rng.choice(pairs, round(density * pairs), replace=False))
    v = np.searchsorted(pairs_before, chosen, side="right")
    core, spreads = rng.random((2, 2, len(chosen)))
    weights = Trapezoid.array(*np.sort(core, axis=0), *spreads)
    return Graph.from_arrays(chosen - pairs_before[v - 1], v, weights, labels=range(1, n + 1))


def _check_count(name: str, value: object, least: int) -> None:
    if not isinstance(value, numbers.Integral) or int(value) < least:
        raise CutwrightError(f"{name} must be a whole number from {least} up, not {value!r}")
