from fractions import Fraction

import numpy as np
import pytest
from random_models import random_case

import cutwright as cw


@pytest.mark.parametrize("seed", range(60))
def test_a_statement_agrees_with_plain_python(seed):
    case = random_case(seed)
    statement = case.model.statement
    assert set(statement.labels) == set(case.points[0])
    for assignment in case.points[:: 1 + len(case.points) // 25]:
        point = np.array([assignment[label] for label in statement.labels])
        assert statement.broken(point) == case.broken(assignment)
        assert case.agrees(statement.value(point), case.value(assignment))


def test_variables_keep_their_order_and_come_whole():
    n = cw.integer("n", ["a", "b"], low=-1, high={"b": 5, "a": 2})
    s, x = cw.spin("s"), cw.binary("x", ["ACME", "p,q"], 1)
    variables = cw.Minimize(x["ACME", 0] + s).subject_to(n["a"] <= 1).statement.variables
    assert variables.labels == ("n[a]", "n[b]", "s", "x[ACME,0]", "x['p,q',0]")
    assert variables.low.tolist() == [-1, -1, -1, 0, 0]
    assert variables.high.tolist() == [2, 5, 1, 1, 1]
    assert variables.spin.tolist() == [False, False, True, False, False]


def test_rows_are_named_and_structure_is_inherent():
    x = cw.permutation("x", ["Mon", "Tue"], 3)
    model = cw.Minimize(0).subject_to((x.sum(1) >= 2).named("cover"), [x[:, 0] <= 0], True)
    statement = model.subject_to(x["Mon", k] >= 0 for k in range(2)).statement
    names = ["cover", "c1", "c2", "c3", "x.item", "x.place"]
    assert [rule.name for rule in statement.rules] == names
    assert [rule.inherent for rule in statement.rules] == [False] * 4 + [True] * 2
    broken = statement.broken(np.array([1, 1, 0, 1, 0, 0]))
    assert broken == ["cover[Tue]", "c1[Mon]", "c1[Tue]", "x.item[Mon]", "x.place[0]"]
    assert statement.groups[0].variables.tolist() == [[0, 1, 2], [3, 4, 5]]
    assert len(model.constraints) == 2


def test_whole_numbers_give_whole_values():
    x = cw.binary("x", 2)
    value = cw.Maximize(2.0**60 * x[0] + x[1] + 2.0).statement.value(np.array([1, 1]))
    assert (value, type(value)) == (2**60 + 3, int)
    assert cw.Maximize(x[0] + 1e18 + 0.5).statement.constant == 10**18 + Fraction(1, 2)


@pytest.mark.parametrize(("a", "b"), [(0.9, 1.9), (3 * 0.1, 1.3), (1e6 + 0.1, 1e6 + 1.1)])
def test_constants_on_both_sides_count_as_decimals(a, b):
    x = cw.binary("x")
    statement = cw.Minimize(x).subject_to(x + a == b).statement
    assert [statement.broken(np.array([value])) for value in (0, 1)] == [["c0"], []]


def test_an_infinite_bound_asks_nothing():
    x = cw.binary("x", 2)
    statement = cw.Minimize(0).subject_to(x <= [np.inf, 0], x.sum() >= -np.inf).statement
    assert statement.broken(np.array([1, 1])) == ["c0[1]"]


def test_powers_of_binaries_and_spins_do_not_raise_the_degree():
    x, s = cw.binary("x"), cw.spin("s")
    statement = cw.Minimize((x * s + s) ** 3 + s**4).statement
    assert statement.objective[0].degrees.max() == 2
    assert [statement.value(np.array(point)) for point in ([1, -1], [0, 1])] == [-7, 2]


def test_implies_takes_conditions_and_constraints():
    x, n = cw.binary("x", 2), cw.integer("n", high=3)
    rules = cw.implies(x[0] * (1 - x[1]), n >= 2), cw.implies(x, 1 - x[::-1])
    statement = cw.Minimize(0).subject_to(rules).statement
    for a, b, count in np.ndindex(2, 2, 4):
        allowed = not (a and b) and (count >= 2 or not a)
        assert allowed == (not statement.broken(np.array([a, b, count])))
