import dataclasses

import numpy as np
import pytest

import cutwright as cw
from cutwright import parameters
from cutwright.engine.methods import METHODS
from cutwright.parameters import CGrasp, Genetic, Macut, SahniGonzalez, Tabu, TwoExchange


def test_each_published_method_has_one_class():
    names = sorted(getattr(parameters, name).name for name in parameters.__all__)
    assert names == sorted(name for name, method in METHODS.items() if "published" in method.cuts)


def test_defaults_are_the_papers():
    assert Macut() == Macut(population=10, patience=500, perturbation=150, moves=10**6)
    assert CGrasp() == CGrasp(alpha=0.4, directions=20, starts=20, steps=1000, patience=1)


def test_parameters_are_frozen_and_show_what_was_changed():
    assert repr(Macut(population=np.int8(20))) == "Macut(population=20)"
    with pytest.raises(dataclasses.FrozenInstanceError):
        Macut().population = 3


@pytest.mark.parametrize(
    ("kind", "field", "value"),
    [
        (Macut, "population", 1),
        (Macut, "moves", 1.5),
        (Macut, "max_parents", 1),
        (Genetic, "mutation", 1.1),
        (Genetic, "tolerance", float("nan")),
        (Tabu, "moves", 0),
        (TwoExchange, "flips", "no"),
        (SahniGonzalez, "order", "best"),
    ],
)
def test_a_bad_value_is_refused_by_name(kind, field, value):
    with pytest.raises(cw.CutwrightError, match=f"{kind.__name__}'s {field} must be"):
        kind(**{field: value})
