"""QUBOs are built from known rows, disguised, and must give those rows back."""

import numpy as np
import pytest

from cutwright.core.problem import Problem
from cutwright.reductions.structure.penalties import guess


class Penalised:
    """Minimise `x @ q @ x`."""

    def __init__(self, n, objective=None):
        self.q = np.zeros((n, n))
        if objective is not None:
            self.q[: len(objective), : len(objective)] = objective

    def square(self, variables, total, weight, sizes=1):
        a = np.zeros(len(self.q))
        a[variables] = sizes
        self.q += weight * (np.outer(a, a) - 2 * total * np.diag(a))
        return self

    def cut(self, scale=1.0, mirrored=False):
        """As a cut with shuffled vertices, and the old number of each."""
        n = len(self.q)
        order = np.random.default_rng(n).permutation(n)
        both = (self.q + self.q.T)[np.ix_(order, order)] / 2
        u, v = np.triu_indices(n, 1)
        spokes = both.sum(1) * (1 if mirrored else -1)
        w = np.append(both[u, v], spokes) * scale
        if scale != 1:
            w = np.rint(w * (2.0**48 / np.abs(w).sum()))
        u, v = np.append(u, range(n)), np.append(v, [n] * n)
        return Problem.build(n + 1, u, v, w, tolerance=1e-9 * (scale != 1)), order


def rows_of(view, order):
    """Each row as the set of its variables' old numbers, with its ends."""
    problem = view.problem
    names = [
        order[(view.lift(unit) ^ view.lift(np.zeros(problem.n, bool)))[:-1]][0]
        for unit in np.eye(problem.n, dtype=bool)
    ]
    matrix = problem.matrix.toarray()
    return {
        (frozenset(np.array(names)[row != 0].tolist()), low, high)
        for row, low, high in zip(matrix, problem.low, problem.high, strict=True)
    }


def one_hot(groups):
    return {(frozenset(group.tolist()), 1, 1) for group in groups}


def keeps_value(problem, view, bits):
    assert view.problem.feasible(bits)
    side = view.lift(bits)
    assert problem.value(side) == pytest.approx(view.problem.value(bits), abs=1e-10 * problem.total)
    assert (view.restrict(side) == bits).all() and (view.restrict(~side) == bits).all()


def random_graph(n, density, seed=0):
    return np.triu(np.random.default_rng(seed).random((n, n)) < density, 1).astype(float)


disguises = pytest.mark.parametrize(
    "disguise", [(1.0, False), (1.0, True), (0.37e-7, False), (np.pi * 1e9, True)]
)


@disguises
@pytest.mark.parametrize("weights", [(60, 60), (400, 400), (10**6, 10**6), (500, 800)])
def test_assignment(disguise, weights):
    n, rng = 7, np.random.default_rng(1)
    a, b = rng.integers(0, 9, (2, n, n))
    np.fill_diagonal(a, 0)
    np.fill_diagonal(b, 0)
    cells = np.arange(n * n).reshape(n, n)
    model = Penalised(n * n, np.kron(a, b) / 2)
    for row, column in zip(cells, cells.T, strict=True):
        model.square(row, 1, weights[0]).square(column, 1, weights[1])
    problem, order = model.cut(*disguise)
    view = guess(problem)
    assert rows_of(view, order) == one_hot([*cells, *cells.T])
    assert not view.problem.linear.any()
    keeps_value(problem, view, np.eye(n, dtype=bool)[rng.permutation(n)].ravel()[order])


@disguises
@pytest.mark.parametrize("clash", [0.25, 1, 2, 4])
def test_colouring(disguise, clash):
    n, k = 30, 5
    cells = np.arange(n * k).reshape(n, k)
    model = Penalised(n * k, clash * np.kron(random_graph(n, 0.2), np.eye(k)))
    for row in cells:
        model.square(row, 1, 1)
    problem, order = model.cut(*disguise)
    view = guess(problem)
    assert rows_of(view, order) == one_hot(cells)
    keeps_value(problem, view, np.eye(k, dtype=bool)[np.arange(n) % k].ravel()[order])


def test_rows_with_objective_terms_inside_and_weights_of_their_own():
    rng, cells = np.random.default_rng(2), np.arange(48).reshape(8, 6)
    model = Penalised(48, rng.integers(-5, 6, (48, 48)))
    for k, row in enumerate(cells):
        model.square(row, 1, 100 + 10 * k)
    problem, order = model.cut()
    view = guess(problem)
    assert rows_of(view, order) == one_hot(cells)
    keeps_value(problem, view, (np.arange(48) % 6 == 2)[order])


@disguises
@pytest.mark.parametrize("penalty", [1, 2, 50])
@pytest.mark.parametrize("density", [0.06, 0.3, 0.9])
def test_independent_set(disguise, penalty, density):
    graph = random_graph(60, density)
    problem, order = Penalised(60, penalty * graph - np.eye(60)).cut(*disguise)
    view = guess(problem)
    edges = {(frozenset(edge), -np.inf, 1) for edge in np.argwhere(graph).tolist()}
    assert rows_of(view, order) == edges
    assert np.ptp(view.problem.linear) == 0
    keeps_value(problem, view, np.arange(60) == 3)


def test_conflicts_beside_a_quadratic_objective():
    rng, graph = np.random.default_rng(3), random_graph(80, 0.1)
    problem, order = Penalised(80, 150 * graph - np.triu(rng.integers(0, 10, (80, 80)))).cut()
    assert len(rows_of(guess(problem), order)) == graph.sum()


@disguises
@pytest.mark.parametrize("count", [5, 20, 33])
def test_cardinality(disguise, count):
    distances = np.triu(np.random.default_rng(4).integers(0, 10, (40, 40)), 1)
    problem, _ = Penalised(40, -distances).square(range(40), count, 400).cut(*disguise)
    view = guess(problem)
    chosen = 40 - count if disguise[1] else count
    assert (view.problem.low, view.problem.high) == ([chosen], [chosen])
    keeps_value(problem, view, np.arange(40) < chosen)


@disguises
@pytest.mark.parametrize("capacity", [40, 300, 900])
@pytest.mark.parametrize("weight", [10, 5000])
def test_knapsack_with_slack_bits(disguise, capacity, weight):
    rng = np.random.default_rng(5)
    sizes, profits = rng.integers(1, 51, 50), np.triu(rng.integers(1, 100, (50, 50)))
    slack = [2**k for k in range(capacity.bit_length() - 1)]
    slack.append(capacity - sum(slack))
    n = 50 + len(slack)
    model = Penalised(n, -profits).square(range(n), capacity, weight, [*sizes, *slack])
    problem, order = model.cut(*disguise)
    view = guess(problem)
    assert view.problem.rows.weight.tolist() == sizes[order[order < 50]].tolist()
    assert view.problem.high - view.problem.low == [capacity]
    keeps_value(problem, view, (order[order < 50] == sizes.argmin()) ^ disguise[1])


@pytest.mark.parametrize("n", [20, 100, 250])
@pytest.mark.parametrize("density", [0.1, 0.5, 1.0])
@pytest.mark.parametrize("least", [-100, 0])
def test_random_models_have_no_penalties(n, density, least):
    rng = np.random.default_rng(n)
    q = rng.integers(least, 101, (n, n)) * (random_graph(n, density) + np.eye(n))
    assert guess(Penalised(n, q).cut()[0]) is None
    u, v = np.nonzero(np.triu(q, 1))
    assert guess(Problem.build(n, u, v, q[u, v])) is None
