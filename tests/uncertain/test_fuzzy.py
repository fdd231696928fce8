import numpy as np
import pytest

import cutwright as cw

A, B = cw.Trapezoid(2, 4, 1, 3), cw.Trapezoid(1, 6, 2, 0)


def test_the_arithmetic_of_definition_2():
    assert cw.Trapezoid(3, 10, 3, 3) == A + B
    assert cw.Trapezoid(4, 8, 2, 6) == 2 * A == A * np.int64(2) == np.float64(2) * A
    assert cw.Trapezoid(-8, -4, 6, 2) == -2 * A
    assert cw.Trapezoid(-4, 3, 1, 5) == A - B
    assert cw.Trapezoid(1, 3, 3, 1) == 5 - A
    assert sum([A, cw.Triangle(0, 1, 3), 1]) == cw.Trapezoid(4, 6, 2, 5)
    with pytest.raises(TypeError):
        A + cw.Zigzag(1, 2, 3)


def test_order_is_by_rank_and_equality_by_shape():
    assert (cw.Yager().rank(A), cw.Yager().rank(B)) == (3.5, 3)
    assert B < A and A > 3.4 and 3.5 <= A <= 3.5
    same_rank = cw.Triangle(2.5, 3.5, 4.5)
    assert A <= same_rank <= A and same_rank != A
    assert {same_rank} == {cw.Trapezoid(3.5, 3.5, 1, 1)}


def test_corners_and_membership():
    assert cw.Trapezoid.from_corners(1, 2, 4, 7) == A
    assert A.corners == (1, 2, 4, 7)
    assert [A.membership(x) for x in (0, 1, 1.5, 2, 4, 5.5, 7)] == [0, 0, 0.5, 1, 1, 0.5, 0]


@pytest.mark.parametrize(
    ("kind", "arguments"),
    [
        (cw.Trapezoid, (2, 4, -1, 1)),
        (cw.Trapezoid, (4, 2, 1, 1)),
        (cw.Triangle, (1, 5, 3)),
        (cw.Trapezoid.from_corners, (2, 1, 3, 4)),
    ],
)
def test_bad_shapes_are_named(kind, arguments):
    with pytest.raises(cw.CutwrightError, match=", ".join(map(str, arguments))):
        kind(*arguments)
