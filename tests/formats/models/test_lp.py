from pathlib import Path

import numpy as np
import pytest

import cutwright as cw
from cutwright.support.legend import legend_lines

CPLEX = (Path(__file__).parent / "samples/cplex.lp").read_text()

GUROBI = r"""\ Model plant
\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize
  - x[a,-1] + 0 x[b,2] + 5 Constant + [ 2 x[a,-1] * x[b,2] ] / 2
Subject To
 pick[a]: x[a,-1] + x[b,2]
   >= 1
 R1: = 0
Lazy Constraints
 late: x[a,-1] - x[b,2] <= 0
Bounds
 Constant = 1
Binaries
 x[a,-1] x[b,2]
End
"""


def small(objective="x + y", rows="c: x + y <= 1", rest="Binary\n x y"):
    return f"Minimize\n obj: {objective}\nSubject To\n {rows}\n{rest}\nEnd\n"


def test_cplex_halves_only_the_objectives_bracket(means):
    means(
        CPLEX,
        1,
        {"x(1)": (0, 1), "y#2": (-1, 2), "n": (1, 1), "Rgspan": (0, 2)},
        lambda x, y, n, r: 3 * x - 2 * y + 2 * x * x - 3 * x * y + y * y / 2 + 7,
        lambda x, y, n, r: {"cap": x + 2 * y <= 4, "q1": 2 * x * y - n >= 1, "span": n + y == r},
    )


def test_gurobi(means):
    means(
        GUROBI,
        -1,
        {"x[a,-1]": (0, 1), "x[b,2]": (0, 1), "Constant": (1, 1)},
        lambda a, b, _: 5 - a + a * b,
        lambda a, b, _: {"pick[a]": a + b >= 1, "late": a <= b},
    )


def test_as_typed(means):
    means(
        "max 2x+3y\nst\nx+y<2\n1 <= x + 2 y <= 2\n-1 =< -x\nbin x y\nend",
        1,
        {"x": (0, 1), "y": (0, 1)},
        lambda x, y: 2 * x + 3 * y,
        lambda x, y: {"R2": 1 <= x + 2 * y <= 2},
    )


def test_variables_named_like_keywords(means):
    text = small("bin + 2 end", "st: bin + end >= 1", "Binary\n bin\n end")
    bounds = {"bin": (0, 1), "end": (0, 1)}
    means(text, -1, bounds, lambda a, b: a + 2 * b, lambda a, b: {"st": a + b >= 1})


def test_no_objective_and_no_limit(means):
    means(small("", "c: x + y + 3 <= 1e30"), -1, {"x": (0, 1), "y": (0, 1)}, lambda x, y: 0)


def test_no_digit_is_lost(stated):
    statement = stated(small("9007199254740993 x - 9007199254740992 y", "c: 1e-12 x <= 1e-13"))
    assert statement.value(np.array([1, 1])) == 1
    assert statement.broken(np.array([1, 1])) == ["c"]


def test_a_variable_that_stands_for_the_objective(means):
    text = small("2 t + 1", "e: - t + y + [ 3 x * y ] = -4", "Bounds\n t free\nBinary\n x y")
    with pytest.warns(cw.CutwrightWarning, match="'t' only stands for the objective"):
        means(text, -1, {"y": (0, 1), "x": (0, 1)}, lambda y, x: 2 * (y + 3 * x * y + 4) + 1)


def test_a_variable_fixed_at_a_fraction(means):
    text = small("x + 2 k", "c: x + k <= 3", "Bounds\n k = 2.5\nBinary\n x")
    with pytest.warns(cw.CutwrightWarning, match="'k' is fixed at 2.5"):
        means(text, -1, {"x": (0, 1)}, lambda x: x + 5, lambda x: {"c": x == 0})


def test_the_legend_gives_the_labels(stated):
    labels = ["a\nEnd \\* " + "é" * 300, ("y0", 3), "y0"]
    legend = [*legend_lines("\\", "x", labels), *legend_lines("\\", "r", ["the *\\ cap"])]
    body = small("x0 + x1 + x2 + y0", "r0_high: x0 <= 0", "Binary\n x0 x1 x2 y0")
    statement = stated("\n".join([*legend, body]))
    assert list(statement.labels) == [*labels, "y0'"]
    assert statement.broken(np.ones(4, int)) == ["the *\\ cap"]
    with pytest.warns(cw.CutwrightWarning, match="incomplete or damaged"):
        assert stated("\n".join([*legend[1:], body])).labels[1] == "x1"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (small(rest="Binary\n x"), "line 2: variable 'y' is continuous"),
        (small(rest="General\n x y"), "line 2: variable 'x' has no upper bound"),
        (small(rest="Bounds\n 0.2 <= x <= 0.8\nBinary\n x y"), "'x' has no whole value"),
        (small("x - t", "c: t - x >= 0", "Bounds\n t free\nBinary\n x"), "'t' is continuous"),
        (small("nan x + y"), "line 2: in the objective, expected a finite number"),
        (small("1e999 x + y"), "line 2: the objective has inf on 'x'"),
        (small(rows="c: x + y <= nan"), "line 4: in constraint 'c', expected a number"),
        (small(rows="c: x + y <= 1 + x"), "line 4: in constraint 'c'"),
        (small(rows="c: x y <= 1"), "line 4: in constraint 'c'"),
        (small(rows="c: 1,5 x <= 1"), "line 4"),
        (small(rows="c: x = 1 -> y <= 0"), "line 4: constraint 'c' is an indicator"),
        (small("[ x * y ]"), "line 2: in the objective, expected / 2"),
        (small("x * y"), r"belong inside \["),
        (small(rest="Binary\n x y\nSOS\n s1: S1:: x:1 y:2"), "line 8: .* SOS constraints.*'s1'"),
        (small(rest="Semi-Continuous\n x"), "semi-continuous variables, such as 'x'"),
        (small(rows="c: 1e16 x + y <= 10000000000000001"), "line 4: .* more digits than"),
        ("max: 3x + 2y;\nc1: x + y <= 4;\nbin\nx, y;\n", "lp_solve's own format"),
        (small() + "x\n", "line 8: the file goes on after End"),
    ],
)
def test_refused(refused, text, message):
    refused(text, message)


def test_an_edge_list_may_start_with_max(reads_as):
    reads_as("Max Eva 2\nEva Tom 3\n", [("Max", "Eva", 2), ("Eva", "Tom", 3)])
