"""What users of pandas, PyQUBO and Pyomo expect of expressions and answers."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest

import cutwright as cw
from cutwright.modelling.expressions.lazy_sum import BATCH


def test_variables_join_a_table_by_label():
    table = pd.DataFrame({"price": [1, 10, 100], "sector": list("uuv")}, list("cab"))
    x = cw.binary("x", list("abc"))
    table["x"] = x.to_pandas()
    spent = (table.price * table.x).groupby(table.sector).sum()
    assert list(map(repr, spent)) == ["x[c] + 10*x[a]", "100*x[b]"]
    assert repr(cw.choice("c", ["i"], x.labels[0]).to_pandas().loc["i", "b"]) == "c[i,b]"
    assert repr(pd.DataFrame(cw.binary("y", 2, 3)).iloc[1, 2]) == "y[1,2]"


def test_a_day_is_named_without_its_midnight():
    times = pd.date_range("2030-01-01", periods=2, freq="12h")
    names = cw.Minimize(cw.binary("on", times).sum()).labels
    assert names == ("on[2030-01-01]", "on[2030-01-01 12:00:00]")


def test_an_answer_may_be_keyed_by_variables():
    x, s, n = cw.binary("x", list("abc")), cw.spin("s", 2), cw.integer("n", high=9)
    place = cw.permutation("place", ["p", "q"])
    model = cw.Maximize([1, 2, 4] @ x + [8, 16] @ s + 100 * n + 1000 * place["p", 1])
    rest = {s: {1}, n: 3, place: {"p": 1, "q": 0}}
    shuffled = pd.Series({"c": 1, "a": 0, "b": 1})
    for given in ([0, 1, 1], {"b", "c"}, shuffled, shuffled.to_dict()):
        assert model.value({x: given, **rest}) == 1314
    assert model.value({x[1:]: 1, "x[a]": 0, **rest}) == 1314
    result = cw.solve(model, initial={x: 0, **rest})
    answer = {x: result[x], s: result[s], n: result[n], place: result.chosen(place)}
    assert cw.verify(model, answer).value == result.value == 1931


def test_an_answer_says_which_constraints_it_meets():
    x = cw.binary("x", 3)
    wishes = (x >= 1).soft(2)
    result = cw.solve(cw.Minimize([1, 3, 1] @ x).subject_to(wishes))
    assert result[wishes].tolist() == [True, False, True]
    assert result[0.1 * x[0] + 0.2 * x[2] == 0.3] is True
    assert result[x.sum() >= 3] is False


@pytest.mark.parametrize(("first", "second"), list(itertools.product((0, 1), repeat=2)))
def test_an_equation_may_be_the_condition(first, second):
    a, b = cw.binary("a"), cw.binary("b")
    model = cw.Minimize(0).subject_to(cw.implies(a == first, b == second))
    for point in itertools.product((0, 1), repeat=2):
        allowed = point[0] != first or point[1] == second
        assert allowed == (not model.statement.broken(np.array(point)))


def test_a_long_sum_leaves_every_partial_sum_as_it_was():
    rng, x = np.random.default_rng(1), cw.integer("x", 50, low=-3, high=3)
    u, v, weights = rng.integers(50, size=(3, 3 * BATCH))
    terms = (w * x[i] * x[j] for i, j, w in zip(u.tolist(), v.tolist(), weights, strict=True))
    partial = list(itertools.accumulate(terms))
    model, point = cw.Minimize(x.sum()), rng.integers(-3, 4, 50)
    expected = np.cumsum(weights * point[u] * point[v])
    for k in (5, *range(BATCH - 3, BATCH + 2), 2 * BATCH, 3 * BATCH - 1):
        assert model.evaluate(partial[k] + x[0], point) == expected[k] + point[0]
        assert model.evaluate(pickle.loads(pickle.dumps(partial[k])), point) == expected[k]
    assert len(partial[-1].parts) < BATCH
