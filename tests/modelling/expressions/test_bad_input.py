"""Each fault gets one line that names the variable or the constraint."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import cutwright as cw

x, y, k = cw.binary("x", 3), cw.binary("y", ["a", "b"]), cw.integer("k", high=10**6)
big = cw.permutation("big", 100)

FAULTS = {
    "cw.integer('n')": "variable n: an integer must be bounded",
    "cw.integer('n', low=-np.inf, high=1)": "variable n: an integer must be bounded",
    "cw.integer('n', 2, high=[1, 2.5])": "n[1] has high=2.5, not a whole number",
    "cw.integer('n', 2, low=3, high=[4, 2])": "n[1] has low=3 above high=2",
    "cw.integer('n', high=[1, 2])": "variable n: high has the shape (2,)",
    "cw.binary(3)": "name comes first",
    "cw.binary('z', -1)": "variable z: an axis is a count",
    "cw.binary('z', 'abc')": "variable z: an axis is a count",
    "cw.binary('z', ['a', 'a'])": "variable z: the label 'a' occurs more than once",
    "cw.binary('z', [1, '1'])": "two entries would be named z[1]",
    "cw.binary('z', [math.nan])": "variable z: nan cannot be a label",
    "cw.binary('z', 10**6, 10**6)": "1,000,000,000,000 terms",
    "cw.choice('z', 2, [])": "variable z: there is no option",
    "cw.permutation('z', 3, 2)": "3 items do not fit into 2 places",
    "cw.Minimize(x.sum() + cw.binary('x'))": "two variables are named 'x'",
    "cw.Minimize(k).subject_to(cw.spin('k') == 1)": "two variables are named 'k'",
    "cw.Minimize(x[0] + cw.binary('x[0]')).statement": "two variables are named 'x[0]'",
    "x[3]": "in x: 3 is not a position on an axis of 3",
    "x[0, 0]": "in x: too many indices",
    "y['c']": "in y: there is no label 'c'",
    "y[0]": "in y: there is no label 0",
    "y['a':'b']": "in y: a slice counts positions",
    "x.sum(1)": "in x: the shape (3,) has no axis 1",
    "x.reshape(2, 2)": "in x: cannot reshape",
    "x + y": "in x, y: the shapes (3,) and (2,) do not align",
    "np.ones((3, 2)) @ x": "in x: the shapes (3, 2) and (3,) do not align",
    "pd.Series({'a': 1, 'c': 2}) @ y": "in y: the labels do not align: only one side has 'b'",
    "pd.Series([1, 2]) * y": "in y: the labels do not align",
    "pd.Series({'a': 1}) * y": "in y: the labels do not align",
    "y @ pd.Series([1, 2, 3], list('aba'))": "in y: the label 'a' occurs more than once",
    "{'c': 1} @ y": "in y: there is no label 'c'",
    "y <= {'a': 1}": "in y: the dict has no number for [b]",
    "sparse.csr_matrix(np.eye(3)) * x": "in x: * is ambiguous",
    "math.nan * x[1]": "x[1]: nan is not a finite number",
    "pd.Series({'b': math.nan, 'a': 1}) @ y": "in y: nan at [b] is not a finite number",
    "pd.Series([1, None], list('ab'), 'Int64') @ y": "at [b] is not a",
    "x <= [1, math.nan, 1]": "in x: nan at [1]",
    "x + np.inf": "in x: inf is not a finite number",
    "x >= np.inf": "in x: nothing is >= inf",
    "x @ [1, '2', 3]": "in x: '2' at [1] is not a number",
    "x * 1j": "in x: 1j is not a number",
    "k + None": "k: None is not a number",
    "k * (2**53 + 1)": "k: the whole number 9007199254740993 has more digits",
    "k * 10**400": "k: the whole number",
    "x @ [0.5, 2**53 + 1, 1]": "in x: the whole number 9007199254740993 at [1]",
    "x @ np.array([0, 2**53 + 1, 1])": "in x: the whole number 9007199254740993 at [1]",
    "cw.Linear(1, 2) * k": "is uncertain",
    "cw.Triangle(1, 2, 3) * k": "is uncertain",
    "[cw.Normal(1, 2)] * 3 @ x": "is uncertain",
    "cw.Minimize(k, cw.Expected())": "takes no criterion",
    "cw.Minimize(k * 1e200 * 1e200).statement": "k in the objective is so large",
    "cw.Minimize(k**3).statement": "k*k*k in the objective can reach 1e+18",
    "cw.Minimize(k).subject_to(k + 1 <= 2.0**60).statement": "constants of constraint c0",
    "1 / k": "k: dividing by a variable",
    "x / k": "in k, x: dividing by a variable",
    "k / 0": "k: division by zero",
    "k ** 0.5": "k: a power is a whole number",
    "k ** -1": "k: a power is a whole number",
    "2 ** k": "k: a variable as an exponent",
    "abs(k)": "k: abs gives no polynomial",
    "np.exp(x)": "in x: numpy.exp gives no polynomial",
    "np.max(x)": "in x: numpy.max does not take expressions",
    "math.sqrt(k)": "k: it is no number",
    "k < 3": "k: a constraint takes <=, >= or ==",
    "k != 3": "k: a constraint takes <=, >= or ==",
    "0 <= k <= 1": "k >= 0 has no truth value: write a chained",
    "bool((k == 1).named('one'))": "one: k == 1 has no truth value",
    "x[0] or x[1]": "x[0]: it has no truth value",
    "k + (x[0] <= 1)": "the constraint x[0] <= 1 is not a number",
    "(k <= 1).soft(-1)": "the weight of k <= 1 must be a positive number",
    "(k <= 1).soft(1, 'cubic')": "the penalty of k <= 1",
    "(k <= 1).named('')": "the name of k <= 1",
    "cw.implies(k, x[0])": "the condition of implies must be 0 or 1, but it is k",
    "cw.implies(x[0] == 1, x[1])": "not the constraint x[0] == 1",
    "cw.implies('x', x[1])": "'x' is not a number",
    "cw.Minimize(x)": "in x: an objective is one number",
    "cw.Minimize(k <= 1)": "the objective must be an expression",
    "cw.Minimize(k).subject_to(k)": "k: it is no constraint",
    "cw.Minimize(k).subject_to(sum([]) >= 1)": "plain False",
    "cw.Minimize(k).subject_to(cw.Size(1))": "is not a constraint on expressions",
    "cw.Minimize(k).subject_to([(k <= 1).named('a')] * 2)": "two constraints are named 'a'",
    "cw.pairwise(np.eye(3), big, np.eye(100))": "in big: in pairwise, the first factor has",
    "big.sum() ** 2": "in big: this would expand to 100,000,000 terms",
    "cw.pairwise(np.ones((100, 100)), big, np.ones((100, 100))) <= 1": "100,000,000 terms",
    "big[:, :, None, None] * big": "100,000,000 terms",
}


@pytest.mark.parametrize(("code", "message"), FAULTS.items())
def test_a_fault_is_named(code, message):
    with pytest.raises(cw.CutwrightError) as caught:
        eval(code, globals() | {"math": math, "np": np, "pd": pd, "sparse": sparse})
    assert message in str(caught.value)
    assert "\n" not in str(caught.value)
