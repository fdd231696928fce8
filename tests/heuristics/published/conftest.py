import numpy as np
import pytest

from cutwright.core.problem import Problem


@pytest.fixture
def rng():
    return np.random.default_rng(5)


@pytest.fixture
def weighted(rng):
    """Makes a random problem, with its symmetric matrix of weights."""

    def make(n, kind="real", density=0.5):
        weights = {
            "real": rng.normal(size=(n, n)),
            "whole": rng.integers(-3, 4, (n, n)).astype(float),
            "skewed": rng.choice([1.0, -1.0, 300.0], (n, n), p=[0.6, 0.398, 0.002]),
        }[kind]
        upper = np.triu(weights * (rng.random((n, n)) < density), 1)
        u, v = upper.nonzero()
        return Problem.build(n, u, v, upper[u, v]), upper + upper.T

    return make
