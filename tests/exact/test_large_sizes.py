import itertools
import math
import random

import numpy as np
import pytest

from cutwright.exact.large_sizes import suits_solver, trimmed, with_digits
from cutwright.formulations.program import Program, Row


def random_row(seed, top):
    rng = random.Random(seed)
    sizes = [float(rng.randint(-(10 ** rng.randint(0, top)), 10**top)) for _ in range(4)]
    sizes[0] = float(rng.randint(-9, 9))
    end = sum(size for size in sizes if rng.random() < 0.5) + rng.randint(-1, 1)
    return sizes, *rng.choice([(-math.inf, end), (end, math.inf), (end, end)])


def points(n):
    return np.array(list(itertools.product((0, 1), repeat=n)))


def holds(loads, low, high):
    return (low <= loads) & (loads <= high)


def test_the_same_points_meet_a_trimmed_row():
    changed = 0
    for seed in range(300):
        sizes, *ends = random_row(seed, 14)
        less, *nearer = trimmed(np.array(sizes), *ends)
        assert (holds(points(4) @ sizes, *ends) == holds(points(4) @ less, *nearer)).all()
        changed += less.tolist() != sizes
    assert changed > 30


@pytest.mark.parametrize("seed", range(40))
def test_the_same_points_meet_a_row_in_digits(seed):
    sizes, *ends = random_row(seed, 9)
    empty = Program(True, [True] * 4, [0.0] * 4, 0.0, {}, [])
    program = with_digits(empty, [Row((0, 1, 2, 3), tuple(sizes), *ends)])
    every = points(len(program.cost))
    met = np.ones(len(every), bool)
    for columns, factors, low, high in program.rows:
        assert suits_solver(factors)
        met &= holds(every[:, list(columns)] @ factors, low, high)
    assert (met.reshape(16, -1).any(axis=1) == holds(points(4) @ sizes, *ends)).all()
