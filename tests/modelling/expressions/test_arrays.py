"""An expression must come to what NumPy or pandas computes from the same numbers."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import cutwright as cw

RNG = np.random.default_rng(0)
A, B, C = (RNG.integers(-3, 4, shape) for shape in [(3, 4), (4, 4), (3, 3)])
SHAPES = {"x": (3, 4), "v": (4,), "t": (2, 3, 4), "k": ()}


def at(expression, **values):
    """The value of an expression when the variables of these names have these values."""
    model = cw.Minimize(0).subject_to(expression == 0)
    stems = dict.fromkeys(label.partition("[")[0] for label in model.statement.labels)
    point = np.concatenate([np.zeros(0, int), *(np.ravel(values[stem]) for stem in stems)])
    return model.evaluate(expression, point)


FORMULAS = """
x + v | v - x | 2 - x * v | -x / 4 | x / (A + 9) | +x * A | A * x - A | x ** 2 | (x - v) ** 3
x ** 0 | k * x + k | (k + 1) * (k - 2) / 2 | x * 0 | t * x + v | x + [1, 2, 3, 4] | [1, 2, 3, 4] @ v
x @ v | x @ B | C @ x | A @ v | v @ B @ v | x @ x.T | x.T @ C @ x | t @ B | C @ t | t @ v | t @ x.T
C[0] @ x | x[:, 0] @ t | x @ B[0] | (x + 1) @ (v - 2) | x.dot(v) | np.dot(A, v) | np.dot(v, B)
np.dot(2, v) | np.inner(A, x) | np.outer(v, v) | np.outer(B[0], v) | np.vdot(A, x) | np.matmul(A, v)
x.sum() | x.sum(0) | x.sum(axis=-1) | t.sum((0, 2)) | t.sum(1, keepdims=True) | np.sum(x, axis=1)
x.mean(1) | v.prod() | x.prod(0) | np.prod(x, axis=1) | x.cumsum(0) | np.cumsum(x) | np.diff(x)
np.diff(x, axis=0) | sum(x) | sum(v) | sum(a * b for a, b in zip(v, x[1])) | np.sum([k, v[0]])
x[1] | x[-1, -2] | x[1][2] | x[:, 1:3] | x[::-1, ::2] | x[..., 0] | x[:, None] | v[None, :] | x[()]
x[[2, 0, 0]] | x[[0, 1], [3, 2]] | x[:, [1, 1]] | x[A > 0] | v[[True, False, True, True]]
t[0, :, [1, 2]] | t[:, [0, 1], [1, 2]] | t[[0, 1], :, [1, 2]] | t[:, A > 0] | v[A % 4] | v[range(2)]
x[np.ix_([0, 2], [1, 3])] | x[np.triu_indices(3)] | x[np.int64(1), np.int32(2)] | v[[]]
v[:0].sum()
x[:0] @ v | x[:, :0].sum(1) | x[:, :0] @ B[:0] | (x + 1)[1, 2] * (x @ v)[0] | t.T | np.transpose(x)
t.transpose(1, 0, 2) | np.transpose(t, (2, 0, 1)) | np.swapaxes(t, 0, 2) | np.moveaxis(t, 0, -1)
x.reshape(2, 6) | x.reshape((-1, 2), order="F") | x.ravel() | t.flatten() | np.reshape(x, 12)
np.roll(x, 1, axis=1) * x | np.roll(v, -1) | np.flip(x, 0) | np.triu(x, 1) | np.diag(v)
np.diag(x) | np.tril(x) | np.take(v, [1, 1]) | np.expand_dims(v, 0)
np.trace(x) | np.tile(v, (2, 1)) | np.repeat(v, 2) | np.broadcast_to(v, (2, 4)) | np.square(v)
np.concatenate([v, x[0], [5]]) | np.concatenate([x, A], axis=1) | np.stack([v, x[1]], axis=-1)
np.vstack([x, v]) | np.hstack([x, x]) | np.hstack([v, k]) | np.column_stack([v, v + 1])
np.array([k, v[0], 3]) @ x | [k, 1, v[2], k * k] * v | np.float64(2) * k | np.int8(3) * v[1] - True
np.multiply(A, x) | np.subtract(A, x) | np.negative(x) | A.astype(np.uint8) - x | (A > 0) * x
np.where(A > 0, x, 0) | np.where(A, 2, v) | np.where(B[0] > 0, x, k * v) | np.append(v, k)
np.append(x, A, axis=0) | np.einsum("ij,ij->", A, x) | np.einsum("ij,ab,ia,jb", C, B, x, x)
np.einsum("kij,j->ik", t, v) | np.einsum("ba", x) | np.einsum("i,j", v, B[0]) | np.tensordot(t, A)
np.tensordot(x, B, 1) | np.tensordot(t, x, ([2], [1])) | np.tensordot(v, v, 0) | np.add.reduce(x)
np.multiply.reduce(x, axis=1) | np.multiply.outer(x, v) | np.subtract.outer(B[0], v) | x.flat[5]
(B[0] + 9) @ (v + k) | v[:0] @ B[0, :0] | next(reversed(x)) | x.copy() | v @ np.array(x)[0]
(x @ B - A) ** 2 | (t.sum(1) * A[:2] - k) ** 2 | (x[:0] + 1) ** 2 | x.tolist()[1][2]
np.asarray(x).sum()
"""


@pytest.mark.parametrize("formula", FORMULAS.strip().replace("\n", " | ").split(" | "))
def test_a_formula_agrees_with_numpy(formula):
    rng = np.random.default_rng(1)
    values = {name: rng.integers(-5, 6, shape) for name, shape in SHAPES.items()}
    variables = {name: cw.integer(name, *shape, low=-5, high=5) for name, shape in SHAPES.items()}
    expression, expected = eval(formula, globals() | variables), eval(formula, globals() | values)
    assert expression.shape == np.shape(expected)
    np.testing.assert_allclose(at(expression, **values), expected, atol=1e-12)


@pytest.mark.parametrize(
    "kind", [sparse.csr_array, sparse.coo_array, sparse.dok_array, sparse.csc_matrix]
)
def test_sparse_matrices_work_on_either_side(kind):
    x, point, matrix = cw.integer("x", 4, high=9), np.array([1, 5, 0, 2]), kind(B)
    assert at(x @ matrix @ x, x=point) == point @ B @ point
    assert at(matrix @ x, x=point).tolist() == (B @ point).tolist()
    if kind is not sparse.csc_matrix:
        assert at(matrix * x + x * matrix, x=point).tolist() == (2 * B * point).tolist()
    assert at(matrix + x, x=point).tolist() == (B + point).tolist()


def test_a_huge_sparse_matrix_is_never_made_dense():
    n = 200_000
    x = cw.binary("x", n)
    (terms,) = cw.Minimize(x @ sparse.eye_array(n, k=1) @ x).statement.objective
    assert len(terms.weights) == n - 1


def test_pandas_objects_are_aligned_by_label_on_either_side():
    x, point = cw.integer("x", ["a", "b", "c"], high=9), pd.Series({"a": 1, "b": 5, "c": 2})
    price = pd.Series({"c": 100, "a": 1, "b": 10})
    table = pd.DataFrame(C, index=["b", "c", "a"], columns=["c", "a", "b"])
    for expression in (price @ x, x @ price, price.dot(x), (price * x).sum(), np.dot(price, x)):
        assert at(expression, x=point) == 251
    assert at(x @ table @ x, x=point) == at(x @ (table @ x), x=point) == point @ table @ point
    assert at((table @ x)["c"], x=point) == (table @ point)["c"]
    assert at((table * x)["b", "a"], x=point) == table.loc["b", "a"]
    assert at(price - x, x=point).tolist() == [0, 5, 98]
    assert at(x[price > 5], x=point).tolist() == [5, 2]
    assert at(x[price.index[:2]], x=point).tolist() == [2, 1]
    assert price @ point == 251
    (rule,) = cw.Minimize(0).subject_to((price >= x).named("cap")).statement.rules
    assert dict(zip(rule.rows.names, rule.rows.high, strict=True)) == {
        "cap[a]": 1,
        "cap[b]": 10,
        "cap[c]": 100,
    }


def test_a_table_meets_a_matrix_of_variables_by_both_labels():
    x = cw.integer("x", ["p", "q"], [30, 10, 20], high=9)
    point = pd.DataFrame([[1, 2, 3], [4, 5, 6]], index=["p", "q"], columns=[30, 10, 20])
    cost = pd.DataFrame(A[:2, :3], index=["q", "p"], columns=[10, 20, 30])
    assert at((cost * x).sum(), x=point) == (cost * point).sum().sum()
    assert at((cost.T @ x)[20, 10], x=point) == (cost.T @ point).loc[20, 10]
    assert at((x @ cost.T)["p", "q"], x=point) == (point @ cost.T).loc["p", "q"]
    assert at(x["q", 10], x=point) == 5


def test_variables_with_the_same_labels_in_another_order_are_aligned():
    x, y = cw.integer("x", ["a", "b"], high=9), cw.integer("y", ["b", "a"], high=9)
    values = {"x": [1, 2], "y": [3, 7]}
    assert at(x + y, **values).tolist() == [8, 5]
    assert at(x @ y, **values) == 13
    assert at(np.stack([x, y]), **values).tolist() == [[1, 2], [7, 3]]
    assert at(x + y.values, **values).tolist() == [4, 9]


def test_selections_from_one_axis_pair_by_position():
    x, point = cw.integer("x", ["Mon", "Tue", "Wed"], high=9), [1, 4, 9]
    assert at(x[1:] - x[:-1], x=point).tolist() == [3, 5]
    assert at(x[["Mon", "Mon"]] + x[["Tue", "Wed"]], x=point).tolist() == [5, 10]
    assert at(np.roll(x, 1)["Mon"], x=point) == 9
    assert at(x[["Wed", "Mon", "Wed"]] @ pd.Series({"Mon": 1, "Wed": 10}), x=point) == 181


def test_tuples_are_labels_and_dicts_are_coefficients():
    arcs = [("a", "b"), ("b", "c")]
    x, y = cw.integer("x", arcs, high=9), cw.integer("y", arcs, 2, high=9)
    assert cw.Minimize(x["a", "b"]).statement.labels == ("x[a,b]", "x[b,c]")
    assert at(x[("b", "c")] + x[arcs[:1]].sum(), x=[2, 3]) == 5
    assert at(y[("b", "c"), 1] + y["a", "b"][0], y=[1, 2, 3, 4]) == 5
    assert at({("b", "c"): 10} @ x, x=[2, 3]) == 30
    assert at(x @ pd.Series({("b", "c"): 10, ("a", "b"): 1}), x=[2, 3]) == 32
    z = cw.integer("z", ["a", "b", "c"], high=9)
    assert at(z @ dict.fromkeys(arcs, 2) @ z, z=[1, 2, 3]) == 16
    assert at(z - {"c": 1, "b": 0, "a": 5}, z=[1, 2, 3]).tolist() == [-4, 2, 2]
    assert at(({(arcs[1], 0): 7} * y).sum(), y=[1, 2, 3, 4]) == 21


def test_a_sum_leaves_the_sums_it_grew_from_as_they_were():
    x = cw.integer("x", 4, high=9)
    base = x[0] + x[1]
    first, second = base + x[2], base + x[3]
    sums = [base, first, second, first + first, base - second]
    assert [at(each, x=[1, 2, 4, 8]) for each in sums] == [3, 7, 11, 14, -8]


def test_a_long_sum_has_no_depth_and_survives_pickling():
    x = cw.binary("x", 10)
    total = 0
    for i in range(30_000):
        total = x[i % 10] + total if i % 2 else total + x[i % 10]
    assert at(pickle.loads(pickle.dumps(total)) - x[0], x=np.ones(10, int)) == 29_999


@pytest.mark.parametrize("shape", [(), (2,)])
def test_a_recurrence_does_not_double_its_terms(shape):
    x, balance, expected = cw.binary("x", 60, *shape), 0, 0
    for deposit in x:
        balance, expected = balance + 0.05 * balance + deposit, 1.05 * expected + 1
    np.testing.assert_allclose(at(balance, x=np.ones(x.shape, int)), expected, rtol=1e-12)


def test_whole_arithmetic_stays_exact_past_the_digits_of_a_float():
    x, big = cw.binary("x", 2), 2**40 + 1
    for expression in (
        (big * x[0] + 3) ** 2,
        ((big * x + 3) ** 2)[0],
        (big * x[0] + 3) * (big + 3),
    ):
        assert at(expression, x=[1, 0]) == (big + 3) ** 2
    assert at(2.0**70 * x + x - 2.0**70 * x, x=[1, 0]).tolist() == [1, 0]


def test_joining_like_terms_keeps_a_small_coefficient_beside_a_large_one():
    x = cw.binary("x", 200)
    total = 1e18 * x.sum() + 0.25 * x.sum() - 1e18 * x.sum()
    assert at(total * x.sum(), x=np.ones(200, int)) == 10_000


@pytest.mark.parametrize("kind", ["binary", "spin"])
def test_pairwise_is_its_formula(kind):
    x = getattr(cw, kind)("x", 3, 4)
    point = np.where(A > 0, 1, 0 if kind == "binary" else -1)
    expected = np.einsum("ij,ab,ia,jb", C, B, point, point)
    assert at(3 - cw.pairwise(sparse.csr_array(C), x, B) / 2, x=point) == 3 - expected / 2
    assert at(cw.pairwise(B, x.T, C) * x[0, 0], x=point) == expected * point[0, 0]


def test_pairwise_aligns_tables_and_stays_as_two_factors():
    x, point = cw.choice("x", ["a", "b", "c"], 4), np.eye(4, dtype=int)[[2, 0, 3]]
    flow = pd.DataFrame(C, index=list("abc"), columns=list("abc")).loc[list("cab"), list("bca")]
    assert at(cw.pairwise(flow, x, B), x=point) == np.einsum("ij,ab,ia,jb", C, B, point, point)
    place, ones = cw.permutation("place", 200), np.ones((200, 200))
    cost = cw.pairwise(ones, place, ones)
    statement = cw.Minimize(5 - 2 * cost + place[0, 0] + cost / 2).statement
    assert [type(terms).__name__ for terms in statement.objective].count("Pairwise") == 2
    assert statement.value(np.eye(200, dtype=int).ravel()) == 6 - 1.5 * 200**2
