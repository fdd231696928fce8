"""Uncertain and fuzzy weights, and the criteria that make them crisp."""

from cutwright.uncertain.array import Weight, WeightArray
from cutwright.uncertain.criteria import Belief, Criterion, Expected, LinearRanking, Yager
from cutwright.uncertain.fuzzy import Trapezoid, Triangle
from cutwright.uncertain.sums import UncertainSum
from cutwright.uncertain.variables import (
    Empirical,
    Linear,
    Lognormal,
    Normal,
    UncertainVariable,
    Zigzag,
)

__all__ = [
    "Belief",
    "Criterion",
    "Empirical",
    "Expected",
    "Linear",
    "LinearRanking",
    "Lognormal",
    "Normal",
    "Trapezoid",
    "Triangle",
    "UncertainSum",
    "UncertainVariable",
    "Weight",
    "WeightArray",
    "Yager",
    "Zigzag",
]
