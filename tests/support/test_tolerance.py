from fractions import Fraction

import numpy as np
import pytest

from cutwright.support.tolerance import allowance, unit_of


@pytest.mark.parametrize(
    ("numbers", "size"),
    [
        ((6, -9), "3"),
        ((2**60, 1), "1"),
        ((1e11, 0.375), "1/8"),
        ((0.1, 0.7), "1/10"),
        ((0.1 + 0.2, 1), "1/10"),
        ((0.74, -1.11), "37/100"),
        ((9e-9, 15e-9), "3e-9"),
    ],
)
def test_the_common_unit(numbers, size):
    assert unit_of(np.array(numbers)).size == Fraction(size)


def test_real_numbers_have_no_unit_and_allow_a_share_of_their_own_terms():
    assert unit_of(np.array([1, np.pi])) is None
    assert allowance(None, 2000.0) == pytest.approx(2e-6)


def test_a_unit_is_never_allowed_however_large_the_terms():
    assert allowance(unit_of(np.array([1e13, 0.01])), 1e13) < Fraction(1, 100)
