import numpy as np
import pytest
from assignment_cases import (
    colouring,
    grid,
    one_each,
    optimum,
    problem_of,
    product,
    queens,
    random_pairs,
    searched,
    shuffled,
)

from cutwright.heuristics.choices import palette as fewest
from cutwright.heuristics.choices import search
from cutwright.reductions.structure import choice, palette


def random_choices(seed):
    """Six items of three options, and perhaps two free variables, conflicts and capacities."""
    rng = np.random.default_rng(seed)
    x, scale, free = grid(6, 3), rng.choice([1, 2**24]), [18, 19] * (seed % 3 == 0)
    n, rows = x.size + len(free), one_each(x[:4]) + one_each(x[4:], seed % 2)
    if seed % 4 > 1:
        rows += [(rng.choice(n, 2, replace=False), 1, -np.inf, 1) for _ in range(5)]
    if seed % 5 == 1:
        rows += [(column, rng.integers(1, 6, 6), -np.inf, 7) for column in x.T]
    if seed % 5 == 2:
        rows += [(column, 1, 2, 2) for column in x.T]
    if seed % 7 == 0:
        rows += [([4], 1, 0, 0), ([6], 1, 1, 1)]
    table = rng.integers(-5, 5, (3, 3))
    table = [np.eye(3), 1 - np.eye(3), table + table.T, table][rng.integers(4)]
    factors = product(rng.integers(-9, 9, (6, 6)) * scale, x, table)
    plain = rng.random() < 0.3
    linear, pairs = rng.integers(-9, 9, n) * (not plain), random_pairs(rng, n, 0 if plain else 20)
    problem = problem_of(linear, rows, pairs, factors)
    return problem, optimum(problem, [[*line, -1] for line in [*x, *zip(free)]]), rng


@pytest.mark.parametrize("seed", range(70))
def test_reaches_the_enumerated_optimum(seed):
    problem, best, rng = random_choices(seed)
    for form in (problem, shuffled(problem, rng)):
        if best == -np.inf and choice.recognise(form) is None:
            continue
        run = searched(choice, search, form, target=best if best > -np.inf else np.inf)
        assert run.value == best <= run.bound
        if run.best is not None:
            found = choice.recognise(form)
            assert np.array_equal(found.point(found.labels(run.best)), run.best)


def test_each_statement_of_a_colouring_is_solved():
    rng, edges, x = np.random.default_rng(0), queens(7), grid(49, 7)
    adjacency = np.zeros((49, 49))
    adjacency[tuple(np.transpose(edges))] = 1
    counted = problem_of(np.zeros(x.size), one_each(x), factors=product(-adjacency, x, np.eye(7)))
    for problem in (counted, colouring(edges, 49, 7)):
        for form in (problem, shuffled(problem, rng)):
            assert "49 choices among 7 interchangeable" in choice.recognise(form).description
            run = searched(choice, search, form, iterations=40)
            assert run.value == 0
            assert run.proved


def test_too_few_colours_give_no_answer_and_no_proof():
    run = searched(choice, search, colouring(queens(5), 25, 4))
    assert run.best is None
    assert not run.proved


def test_the_fewest_colours_are_found():
    problem = colouring(queens(6), 37, 12, switches=True)
    for form in (problem, shuffled(problem, np.random.default_rng(0))):
        assert (
            palette.recognise(form).description == "colouring of 37 with the fewest of 12 colours"
        )
        assert searched(palette, fewest, form, iterations=40, target=-7).value == -7
    assert searched(palette, fewest, colouring([(0, 1), (1, 2)], 3, 3, switches=True)).value == -2


def test_other_rows_are_declined():
    x = grid(4, 4)
    for rows in (
        one_each(x) + one_each(x.T),
        [*one_each(x), ([0, 5], [1, -1], 0, 0)],
        one_each([[k, k + 1] for k in range(15)], 0),
        [(x.ravel(), 1, 3, 3)],
    ):
        problem = problem_of(-np.ones(16), rows)
        assert choice.recognise(problem) is None
        assert palette.recognise(problem) is None
