"""Criteria: each says which cut is better, by turning every weight into a number."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import astuple, dataclass
from decimal import Decimal
from typing import ClassVar

from cutwright.support.arrays import Array
from cutwright.support.errors import CutwrightError
from cutwright.support.numeric import NUMBER_TYPES, as_float
from cutwright.uncertain.array import WeightArray
from cutwright.uncertain.fuzzy import YAGER, FuzzyNumber
from cutwright.uncertain.variables import check_alpha


class Criterion(ABC):
    fuzzy: ClassVar[bool] = False
    """Whether it is for fuzzy weights, or for uncertain ones. All take crisp weights."""

    def reduce(self, weights: Array | WeightArray, sense: int) -> Array:
        """Crisp weights under which every cut has the value that this criterion gives it."""
        return self._reduce(weights, sense) if isinstance(weights, WeightArray) else weights

    @abstractmethod
    def _reduce(self, weights: WeightArray, sense: int) -> Array: ...


def complement(alpha: float) -> float:
    """`1 - alpha` in decimal, so that 0.9 gives 0.1 and not 0.09999999999999998."""
    return float(1 - Decimal(str(alpha)))


def weights_at_belief(weights: WeightArray, alpha: float, sense: int) -> Array:
    """Theorem 4.1 of Cheng et al. (2016), and its mirror image for minimising."""
    level = complement(alpha) if sense > 0 else alpha
    return weights.map(lambda kind, columns: kind.row_inverse(columns, level))


@dataclass(frozen=True)
class Belief(Criterion):
    """A cut is worth what it achieves with belief `alpha`.

    When maximising that is the weight it reaches at least; when minimising, at most.
    """

    alpha: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "alpha", check_alpha(self.alpha))

    def _reduce(self, weights: WeightArray, sense: int) -> Array:
        return weights_at_belief(weights, self.alpha, sense)


@dataclass(frozen=True)
class Expected(Criterion):
    """A cut is worth the expected value of its weight."""

    def _reduce(self, weights: WeightArray, sense: int) -> Array:
        return weights.map(lambda kind, columns: kind.row_expected(columns))


@dataclass(frozen=True)
class LinearRanking(Criterion):
    """A trapezoid is worth the sum of its four parameters, each times the factor of its name."""

    core_low: float
    core_high: float
    left_spread: float
    right_spread: float

    fuzzy = True

    def __post_init__(self) -> None:
        factors = [as_float(factor) for factor in astuple(self)]
        if not all(map(math.isfinite, factors)) or not any(factors):
            raise CutwrightError(f"{self!r} needs four finite numbers, not all of them zero")
        vars(self).update(zip(self.__match_args__, factors, strict=True))

    def rank(self, number: FuzzyNumber | float) -> float:
        """The rank of one fuzzy or crisp number."""
        if isinstance(number, FuzzyNumber):
            return float(number.row_rank(number.as_row(), astuple(self)))
        if not isinstance(number, NUMBER_TYPES):
            raise CutwrightError(f"{self!r} ranks fuzzy and crisp numbers, not {number!r}")
        return (self.core_low + self.core_high) * as_float(number)

    def reduce(self, weights: Array | WeightArray, sense: int) -> Array:
        if not isinstance(weights, WeightArray) and self.rank(1) != 1:
            weights = WeightArray(weights.astype(float), ())
        return super().reduce(weights, sense)

    def _reduce(self, weights: WeightArray, sense: int) -> Array:
        factors = astuple(self)
        return weights.map(lambda kind, columns: kind.row_rank(columns, factors), self.rank(1))


class Yager(LinearRanking):
    """Yager's ranking, `(core_low + core_high) / 2 + (right_spread - left_spread) / 4`."""

    def __init__(self) -> None:
        super().__init__(*YAGER)

    def __repr__(self) -> str:
        return "Yager()"


def choose_criterion(weights: Array | WeightArray, criterion: object) -> Criterion | None:
    """The criterion that applies to these weights, or an error that says which to give."""
    if criterion is not None and not isinstance(criterion, Criterion):
        raise CutwrightError(
            f"{criterion!r} is not a criterion; "
            "use Belief(alpha), Expected(), Yager() or LinearRanking(...)"
        )
    if not isinstance(weights, WeightArray):
        return criterion
    if criterion is None and weights.fuzzy:
        return Yager()
    if criterion is None:
        raise CutwrightError(
            "uncertain weights need a criterion: give Belief(alpha) or Expected(), "
            "as in MaxCut(graph, Belief(0.9))"
        )
    if criterion.fuzzy != weights.fuzzy:
        advice = (
            "fuzzy weights; use Yager() or LinearRanking(...)"
            if weights.fuzzy
            else "uncertain weights; use Belief(alpha) or Expected()"
        )
        raise CutwrightError(f"{criterion!r} does not apply to {advice}")
    return criterion
