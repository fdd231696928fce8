"""The sum of many uncertain or fuzzy weights."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cutwright.support.numeric import exact_sum, show
from cutwright.uncertain.array import Block, WeightArray
from cutwright.uncertain.fuzzy import Trapezoid
from cutwright.uncertain.variables import Linear, Normal, UncertainVariable, Zigzag

HALVINGS = 53
"""Every step of this size in 0 to 1 is a float64."""


def last_level(holds: Callable[[float], bool]) -> float:
    """The level from 0 to 1 at which a condition stops holding, by bisection."""
    low, high = 0.0, 1.0
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return 1.0 if high == 1 else low


@dataclass(frozen=True, eq=False, repr=False)
class UncertainSum(UncertainVariable):
    """A sum of independent uncertain variables: by Liu's operational law, their inverses add."""

    terms: WeightArray

    def expected_value(self) -> float:
        return exact_sum(self.terms.map(lambda kind, columns: kind.row_expected(columns)))

    def quantile(self, alpha: float) -> float:
        return exact_sum(self.terms.map(lambda kind, columns: kind.row_inverse(columns, alpha)))

    def _belief_below(self, x: float) -> float:
        return last_level(lambda alpha: self.quantile(alpha) <= x)

    def __repr__(self) -> str:
        return f"UncertainSum(median {show(self.quantile(0.5))})"


def fuzzy_sum(weights: WeightArray) -> Trapezoid:
    crisp = exact_sum(weights.crisp)
    parts = (map(exact_sum, kind.row_trapezoid(columns)) for kind, _, columns in weights.blocks)
    return sum((Trapezoid(*part) for part in parts), Trapezoid(crisp, crisp, 0, 0))


def condensed(weights: WeightArray) -> WeightArray:
    """Fewer terms with the same sum: one for each kind whose parameters simply add."""
    blocks, count = [], 1
    for kind, _, columns in weights.blocks:
        if kind in (Linear, Zigzag, Normal):
            columns = np.array([[exact_sum(column)] for column in columns])
        blocks.append(Block(kind, count + np.arange(columns.shape[1]), columns))
        count += columns.shape[1]
    return WeightArray(np.append(exact_sum(weights.crisp), np.zeros(count - 1)), tuple(blocks))


def uncertain_sum(weights: WeightArray) -> UncertainVariable:
    """As a linear, zigzag or normal variable where the sum is one."""
    total = UncertainSum(condensed(weights))
    kinds = {block.kind for block in weights.blocks}
    if kinds <= {Linear}:
        return Linear(total.quantile(0), total.quantile(1))
    if kinds <= {Linear, Zigzag}:
        return Zigzag(*sorted(map(total.quantile, (0, 0.5, 1))))
    if kinds == {Normal}:
        return Normal(total.expected_value(), exact_sum(weights.blocks[0].columns[1]))
    return total
