import copy
import math
import pickle
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import cutwright as cw


@pytest.mark.parametrize(
    ("weights", "total"),
    [
        ([True, np.True_], 2),
        ([Fraction(1, 4), Decimal("1.5")], 1.75),
        ([np.float32(0.5), np.int8(3)], 3.5),
        ([2**62 + 1, 2**62 + 2], 2**63 + 3),
        ([2**70, 2**70], 2.0**71),
        (np.array([200, 100], np.uint8), 300),
        (np.array([1, 2], object), 3),
    ],
)
def test_numbers_of_every_type(weights, total):
    value = cw.MaxCut(cw.Graph.from_arrays([0, 0], [1, 2], weights)).value({0})
    assert (value, type(value)) == (total, type(total))


@pytest.mark.parametrize("weight", [2**63 + 1, 10**30 + 1])
def test_whole_numbers_beyond_64_bits_are_rounded_with_a_warning(weight):
    with pytest.warns(cw.CutwrightWarning, match="rounded"):
        cw.Graph([(0, 1, weight), (1, 2, -1)])


@pytest.mark.parametrize(
    "weight", ["3", None, 1j, [1], math.nan, -math.inf, 10**400, 1e308, Decimal("NaN")], ids=type
)
@pytest.mark.parametrize("other", [1, cw.Linear(1, 2)])
def test_a_bad_weight_names_its_edge(weight, other):
    with pytest.raises(cw.CutwrightError, match=re.escape("edge ('b', 'c') has weight")):
        cw.Graph([("a", "b", other), ("b", "c", weight)])


@pytest.mark.parametrize("edges", [["ab"], [(1,)], [(1, 2, 3, 4)], [([], 1)], [5], 5, "file.csv"])
def test_what_is_not_an_edge_is_refused(edges):
    with pytest.raises(cw.CutwrightError, match="edge"):
        cw.Graph(edges)


def test_a_dict_keeps_its_weights():
    assert list(cw.Graph({("a", "b"): 4}).edges()) == [("a", "b", 4)]


def test_loops_drop_and_repeats_add():
    one, two = cw.Zigzag(1, 2, 3), cw.Linear(0, 4)
    with pytest.warns(cw.CutwrightWarning, match=re.escape("such as ('b', 'a')")):
        graph = cw.Graph([("a", "a", cw.Normal(9, 9)), ("a", "b", one), ("b", "a", two)])
    assert list(graph.edges()) == [("a", "b", one), ("b", "a", two)]
    assert cw.solve(cw.MaxCut(graph, cw.Expected())).total == cw.Zigzag(1, 4, 7)


@pytest.mark.parametrize(
    ("array", "objects"),
    [
        (cw.Zigzag.array([1, 2], [3, 4], 9), [cw.Zigzag(1, 3, 9), cw.Zigzag(2, 4, 9)]),
        (cw.Trapezoid.array(0, [1, 2], 1, 3), [cw.Trapezoid(0, 1, 1, 3), cw.Trapezoid(0, 2, 1, 3)]),
        (
            cw.Empirical.array(([1, 2], 0.1), (5, [0.8, 0.9])),
            [cw.Empirical([(1, 0.1), (5, 0.8)]), cw.Empirical([(2, 0.1), (5, 0.9)])],
        ),
    ],
)
def test_arrays_of_parameters_stand_for_objects(array, objects):
    for weights in (array, objects):
        graph = cw.Graph.from_arrays([0, 1], [1, 2], weights)
        assert list(graph.weights) == objects
        assert graph.weights[-1] == objects[-1]


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (cw.Zigzag.array([1, 5], 3, 9), "Zigzag(5, 3, 9), which needs low <= likely <= high"),
        (cw.Trapezoid.array(1, 2, [0, -1], 0), "Trapezoid(1, 2, -1, 0), which needs"),
        (cw.Normal.array([1, math.nan], 1), "Normal(nan, 1), which needs finite numbers"),
    ],
)
def test_a_bad_row_of_parameters_names_its_edge(array, message):
    with pytest.raises(cw.CutwrightError, match=re.escape(f"('b', 'c') has weight {message}")):
        cw.Graph.from_arrays(["a", "b"], ["b", "c"], array)


def test_a_graph_does_not_share_or_freeze_the_callers_arrays():
    u, v, w = np.array([0], np.int32), np.array([1], np.int32), np.array([2.0])
    graph = cw.Graph.from_arrays(u, v, w, labels=np.array(["a", "b"]))
    u[0], w[0] = 1, 9
    assert repr(list(graph.edges())) == "[('a', 'b', 2.0)]"


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
@pytest.mark.parametrize("weight", [3, cw.Triangle(1, 3, 5), cw.Empirical([(1, 0), (5, 1)])])
def test_copies_work_and_stay_immutable(clone, weight):
    criterion = cw.Expected() if isinstance(weight, cw.Empirical) else None
    model = cw.MinCut(cw.Graph([("a", "b", weight), ("b", "c", 1)]), criterion)
    result = clone(cw.solve(model.subject_to(cw.Pin("a", ["b", "c"]))))
    assert (result.value, result.side, cw.solve(clone(result.model)).value) == (3, {"a"}, 3)
    graph = clone(result.model.graph)
    assert graph.weights[0] == clone(weight)
    with pytest.raises(AttributeError, match="immutable"):
        graph.u = None
    with pytest.raises(ValueError, match="read-only"):
        graph.u[0] = 1
