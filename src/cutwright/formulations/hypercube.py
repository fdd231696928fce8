"""The continuous model xᵀW(e − x) on [0, 1]ⁿ: Commander, "Maximum cut problem", Theorem 1."""

from typing import Any

from cutwright.formulations.cut_form import CutForm
from cutwright.formulations.frame import frame, products, set_objective, value_of


def build(form: CutForm, *, binary: bool = False) -> Any:
    """The objective is linear in each variable, so some corner of the cube is optimal.

    Limits and ties couple the variables and break that argument: under them `x` is binary.
    """
    m = frame(form, "hypercube", binary=bool(binary or form.limits or form.ties))
    set_objective(m, form, value_of(m, form, products(m, form)))
    return m
