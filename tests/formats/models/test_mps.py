from pathlib import Path

import pytest

import cutwright as cw

FIXED = (Path(__file__).parent / "samples/fixed.mps").read_text()


def small(columns="x c 1", bounds="BV B x\nUI B y 2", rest="", head=""):
    return (
        f"{head}NAME\nROWS\nN obj\nL c\nCOLUMNS\nx obj 1\n{columns}\ny obj 2\n"
        f"RHS\nRHS c 1\nBOUNDS\n{bounds}\n{rest}ENDATA\n"
    )


BOUNDS = {"x": (0, 1), "y": (0, 2)}


def test_fixed_columns_and_ranges(means):
    means(
        FIXED,
        1,
        {"x 1": (-1, 4), "y": (0, 1)},
        lambda x, y: 1.5 * x - 2 * y + 7,
        lambda x, y: {
            "row 1": 1 <= x + y <= 3,
            "row 2": 1 <= x <= 3,
            "row 3": 1 <= x <= 2,
            "row 4": 0 <= x <= 1,
        },
    )


@pytest.mark.parametrize(
    "products",
    [
        "QUADOBJ\nx y 3\ny y 10\n",
        "QUADOBJ\nx y 3\ny x 3\ny y 10\n",
        "QSECTION obj\ny x 3\ny y 10\n",
        "QMATRIX\nx y 3\ny x 3\ny y 10\n",
    ],
)
def test_the_objectives_products(means, products):
    means(small(rest=products), -1, BOUNDS, lambda x, y: x + 2 * y + 3 * x * y + 5 * y * y)


def test_a_constraints_products_are_not_halved(means):
    text = small(rest="QCMATRIX c\nx y -1\ny x -1\ny y 1\n")
    means(text, -1, BOUNDS, lambda x, y: x + 2 * y, lambda x, y: {"c": x - 2 * x * y + y * y <= 1})


@pytest.mark.parametrize("head", ["OBJSENSE MAXIMIZE\n", "OBJSENSE\n MAX\n", "*SENSE:Maximize\n"])
def test_the_sense(stated, head):
    assert stated(small(head=head)).sense == 1


def test_a_second_free_row_is_left_out(means):
    with pytest.warns(cw.CutwrightWarning, match="line 4: the objective is 'obj'; 'c'"):
        means(small().replace("L c", "N c"), -1, BOUNDS, lambda x, y: x + 2 * y)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (small(bounds="BV B x"), "line 8: variable 'y' is continuous"),
        (small(bounds="BV B x\nLI B y 1"), "variable 'y' has no upper bound"),
        (small(bounds="BV B x\nUI B y 1e30"), "variable 'y' has no upper bound"),
        (small(bounds="BV B x\nSC B y 2"), "line 13: .* semi-continuous variables, such as 'y'"),
        (small(bounds="BV B z"), "line 12: there is no column 'z'"),
        (small(bounds="BV B x\nBV C y"), "line 13: BOUNDS has the two sets"),
        (small("x d 1"), "line 7: there is no row 'd'"),
        (small("x c nan"), "line 7: expected a finite number in row 'c'"),
        (small("x c 1,5"), "line 7: expected a number, found '1,5'"),
        (small("x obj 1"), "line 7: column 'x' has a second entry"),
        (small(rest="QUADOBJ\nx y 1\ny x 2\n"), "line 16: 'y' . 'x' has a second entry"),
        (small(rest="SOS\n S1 s\n x 1\n"), "line 15: .* SOS constraints, such as 'S1 s'"),
        (small(rest="INDICATORS\n IF c x 1\n"), "indicator constraints, such as 'IF c x 1'"),
        (small().replace("ENDATA", ""), "no ENDATA"),
        (FIXED.replace("row 4             -1.0", "row 5             -1.0"), "line 24: .* 'row 5'"),
    ],
)
def test_refused(refused, text, message):
    refused(text, message)
