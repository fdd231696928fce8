import itertools

import numpy as np
import pytest

import cutwright as cw
from cutwright.generators import random_fuzzy, trefethen


@pytest.mark.parametrize(("n", "first"), [(1, 1), (2, 2), (17, 1), (20, 2)])
def test_trefethen_joins_powers_of_two(n, first):
    pairs = itertools.combinations(range(first, n + 1), 2)
    expected = [(i, j, 1) for i, j in pairs if (j - i).bit_count() == 1]
    assert sorted(trefethen(n, drop_first=first == 2).edges()) == expected


def test_trefethen_has_the_published_number_of_entries():
    assert trefethen(2000).num_edges + 2000 == 21953  # the paper counts the diagonal


def test_random_fuzzy_has_its_density_and_uniform_parameters():
    graph = random_fuzzy(100, 0.3, seed=2)
    weights = [w for *_, w in graph.edges()]
    table = np.array([(w.core_low, w.core_high, w.left_spread, w.right_spread) for w in weights])
    assert (graph.num_vertices, graph.num_edges) == (100, 1485)
    assert table.min() >= 0 and table.max() <= 1
    assert table.mean(axis=0) == pytest.approx([1 / 3, 2 / 3, 1 / 2, 1 / 2], abs=0.03)
    assert list(random_fuzzy(100, 0.3, seed=2).edges()) == list(graph.edges())


@pytest.mark.parametrize("n", [1, 6])
def test_density_one_is_the_complete_graph(n):
    pairs = sorted((u, v) for u, v, _ in random_fuzzy(n, 1).edges())
    assert pairs == list(itertools.combinations(range(1, n + 1), 2))


@pytest.mark.parametrize(("n", "density"), [(0, 0.5), (2.5, 0.5), (5, 1.5), (5, "a")])
def test_bad_arguments(n, density):
    with pytest.raises(cw.CutwrightError):
        random_fuzzy(n, density)
