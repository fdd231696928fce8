import math
import re

import numpy as np
import pytest
from scipy.integrate import quad
from uncertain_cases import textbook_inverse

import cutwright as cw

VARIABLES = [
    cw.Linear(-1, 4),
    cw.Zigzag(2, 5, 7),
    cw.Normal(3, 2),
    cw.Lognormal(1, 0.5),
    cw.Empirical([(100, 0), (120, 0.3), (130, 0.6), (140, 0.9), (150, 1)]),
]
JUMPS = [cw.Zigzag(2, 2, 6), cw.Empirical({1: 0.15, 2: 0.45, 4: 0.8}), cw.Empirical([(3, 0.5)])]


@pytest.mark.parametrize("variable", VARIABLES + JUMPS, ids=repr)
def test_inverse_and_expected_value_follow_the_definitions(variable):
    for alpha in (0.01, 0.3, 0.5, 0.77, 0.99):
        assert variable.inverse(alpha) == pytest.approx(textbook_inverse(variable, alpha))
    integral, _ = quad(lambda alpha: textbook_inverse(variable, alpha), 0, 1, epsrel=1e-6)
    assert variable.expected_value() == pytest.approx(integral, rel=1e-5)


@pytest.mark.parametrize("variable", VARIABLES, ids=repr)
def test_the_distribution_undoes_the_inverse(variable):
    levels = np.linspace(0.01, 0.99, 15)
    assert variable.distribution(variable.inverse(levels)) == pytest.approx(levels)
    assert variable.distribution([-math.inf, -1e9, 1e300, math.inf]).tolist() == [0, 0, 1, 1]


def test_distributions_with_jumps_are_continuous_from_the_right():
    assert JUMPS[0].distribution([1.99, 2, 4]).tolist() == [0, 0.5, 0.75]
    assert JUMPS[1].distribution([0.99, 1, 3, 4]) == pytest.approx([0, 0.15, 0.625, 1])


def test_a_wide_lognormal_expects_infinity():
    wide = cw.Lognormal(0, 2)
    assert wide.expected_value() == math.inf
    with pytest.raises(cw.CutwrightError, match=r"Lognormal\(0, 2\) on edge \('a', 'b'\) is inf"):
        cw.MaxCut(cw.Graph([("a", "b", wide)]), cw.Expected())


@pytest.mark.parametrize(
    ("kind", "arguments", "message"),
    [
        (cw.Zigzag, (4, 3, 5), "Zigzag(4, 3, 5) needs low <= likely <= high"),
        (cw.Zigzag, (1, "2", 3), "Zigzag(1, '2', 3) needs finite numbers"),
        (cw.Linear, (2, 1), "Linear(2, 1) needs low <= high"),
        (cw.Linear, (0, math.inf), "Linear(0, inf) needs finite"),
        (cw.Normal, (1, -2), "Normal(1, -2) needs sigma > 0"),
        (cw.Lognormal, (1, 0), "Lognormal(1, 0) needs sigma > 0"),
        (cw.Empirical, ([(1, 0.5), (2, 0.5)],), "(2.0, 0.5)]) needs values that do not fall"),
        (cw.Empirical, ([(1, 10), (2, 90)],), "within 0 to 1"),
        (cw.Empirical, ([],), "(value, belief) pairs, not []"),
        (cw.Zigzag(1, 2, 3).inverse, (1,), "between 0 and 1, not 1"),
        (cw.Zigzag(1, 2, 3).distribution, (math.nan,), "not nan"),
        (cw.Zigzag.array, ([1, 2], [2, 3]), "takes low, likely, high"),
        (cw.Linear.array, ([1, 2], [2, 3, 4]), "all of one length"),
    ],
)
def test_bad_parameters_are_named(kind, arguments, message):
    with pytest.raises(cw.CutwrightError, match=re.escape(message)):
        kind(*arguments)
