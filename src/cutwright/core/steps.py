"""What every kind of problem shares: values that move in steps, and bounds rounded to them."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from cutwright.support.arrays import Cut, Floats
from cutwright.support.sums import is_whole

DRIFT = 1e-12
"""Where sums are not exact, a gain below this share of the total weight may be rounding."""


class Stepped(ABC):
    """A maximisation over `n` bits, or other numbers of the type `dtype`.

    A lowered problem always has a `step`: its weights lie on a grid on which every sum is exact.
    """

    dtype: ClassVar[type] = np.bool_

    n: int
    offset: float
    tolerance: float
    """A proof may leave this share of the value open: 0 unless the model's numbers are real."""
    leeway: float = 0.0
    """Or this much, in a copy for a prover that cannot see finer differences."""

    @abstractmethod
    def value(self, cut: Cut) -> float: ...

    @abstractmethod
    def feasible(self, cut: Cut) -> bool: ...

    @property
    @abstractmethod
    def size(self) -> int:
        """About how many numbers a recount reads."""

    @property
    @abstractmethod
    def total(self) -> float:
        """The sum of the absolute weights: the scale of a solver's rounding errors."""

    @property
    @abstractmethod
    def positive_total(self) -> float:
        """No value passes `offset` by more."""

    @property
    @abstractmethod
    def step(self) -> float:
        """A number of which every weight is an exact multiple, or 0 if sums are not exact."""

    @property
    def drift(self) -> float:
        """What rounding may add to a running sum that does not stay on the grid."""
        return DRIFT * self.total

    @property
    def least_gain(self) -> float:
        """A move improves an answer only if it gains more than this."""
        return self.step / 2 or self.drift

    def round_down(self, bound: float) -> float:
        """The largest value that an answer can have under a valid `bound`."""
        if not self.step or not math.isfinite(bound):
            return bound
        steps = (bound - self.offset) / self.step
        rounding = 4 * math.ulp(abs(bound) + abs(self.offset)) / self.step
        return self.offset + math.floor(steps + min(rounding, 0.5)) * self.step

    def slack(self, value: float) -> float:
        """By how much a bound may pass `value` and still end a proof."""
        return max(self.tolerance * abs(value), self.leeway)

    def closes(self, value: float, bound: float) -> bool:
        """Whether a valid `bound` leaves nothing to prove about `value`."""
        return self.round_down(bound) <= value + self.slack(value)


def step_of(weights: Floats, total: float) -> float:
    """The greatest common divisor of weights, if sums up to `total` are exact; otherwise 0."""
    if not weights.any():
        return 1.0
    if total < 2.0**52 and abs(weights.flat[0]) == 1 and is_whole(weights):
        return 1.0  # the usual case, without a division for each weight
    scale = 2.0 ** min(52 - math.frexp(total)[1], 1000)
    scaled = weights * scale
    whole = scaled.astype(np.int64)
    return float(np.gcd.reduce(whole, axis=None)) / scale if np.array_equal(whole, scaled) else 0.0
