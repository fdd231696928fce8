"""Constraints on the side of a cut, in the user's labels, and their form in vertex positions."""

from __future__ import annotations

import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Rule
from cutwright.modelling.terms import Monomials, Variables
from cutwright.support.arrays import Floats
from cutwright.support.errors import CutwrightError
from cutwright.support.numeric import LARGEST_TOTAL, as_float
from cutwright.support.sums import EXACT_RANGE


class Constraint(ABC):
    @abstractmethod
    def rule(self, variables: Variables) -> Rule:
        """This constraint in the positions of binary variables."""

    def _limit(self, variables: Variables, sizes: Floats, low: float, high: float) -> Rule:
        terms = Monomials.linear(np.flatnonzero(sizes), sizes[sizes != 0])
        return Rule(repr(self), Rows.single(variables, terms, low, high, repr(self)))


def _is_rounded(number: object) -> bool:
    return isinstance(number, numbers.Integral) and int(number) != as_float(number)


def _check_number(name: str, value: object) -> None:
    if not isinstance(value, numbers.Real) or math.isnan(as_float(value)):
        raise CutwrightError(f"{name} must be a number, not {value!r}")


@dataclass(frozen=True)
class Size(Constraint):
    """The side has from `low` to `high` vertices. `high=None` sets no upper limit."""

    low: int = 0
    high: int | None = None

    def __post_init__(self) -> None:
        for value in (self.low, 0 if self.high is None else self.high):
            if not isinstance(value, numbers.Integral) or value < 0:
                raise CutwrightError(f"a Size limit is a whole number from 0 up, not {value!r}")

    def rule(self, variables: Variables) -> Rule:
        n = len(variables)
        high = n if self.high is None else as_float(self.high)
        return self._limit(variables, np.ones(n), as_float(self.low), high)


@dataclass(frozen=True)
class Bisection(Constraint):
    """Neither side has more than `(1 + imbalance) * ceil(n / 2)` vertices, as in KaHIP."""

    imbalance: float = 0

    def __post_init__(self) -> None:
        _check_number("imbalance", self.imbalance)
        if not 0 <= self.imbalance <= 1:
            raise CutwrightError(f"imbalance is a share from 0 to 1, not {self.imbalance!r}")

    def rule(self, variables: Variables) -> Rule:
        n = len(variables)
        most = min(n, math.floor((1 + Fraction(str(self.imbalance))) * ((n + 1) // 2)))
        return self._limit(variables, np.ones(n), n - most, most)


@dataclass(frozen=True)
class Budget(Constraint):
    """The side's vertex weights add up to between `low` and `high`.

    `vertex_weights` maps labels to weights, and a vertex left out weighs 0. A plain sequence
    gives one weight to each vertex, in the order of the model's labels.
    """

    vertex_weights: Mapping[Hashable, float] | Iterable[float] = field(repr=False, hash=False)
    low: float | None = None
    high: float | None = None

    def __post_init__(self) -> None:
        given = self.vertex_weights
        copy = dict(given.items()) if hasattr(given, "items") else tuple(given)
        object.__setattr__(self, "vertex_weights", copy)
        for label, weight in copy.items() if isinstance(copy, dict) else enumerate(copy):
            if not isinstance(weight, numbers.Real) or not math.isfinite(as_float(weight)):
                raise CutwrightError(f"vertex {label!r} has weight {weight!r}, not a finite number")
            if _is_rounded(weight):
                raise CutwrightError(
                    f"vertex {label!r} has weight {weight}, which a Budget cannot hold exactly; "
                    "keep whole weights within 2**53"
                )
        for name, value in (("low", self.low), ("high", self.high)):
            if value is not None:
                _check_number(f"a Budget's {name}", value)

    def rule(self, variables: Variables) -> Rule:
        n = len(variables)
        if isinstance(self.vertex_weights, dict):
            sizes = np.zeros(n)
            for label, weight in self.vertex_weights.items():
                sizes[variables.position(label)] = weight
        else:
            sizes = np.array(self.vertex_weights, np.float64)
            if len(sizes) != n:
                raise CutwrightError(f"a Budget has {len(sizes)} weights for {n} vertices")
        total = sum(np.abs(sizes).tolist())
        if total >= LARGEST_TOTAL:
            raise CutwrightError(f"a Budget's weights add up to over {LARGEST_TOTAL}")
        for end in filter(_is_rounded, (self.low, self.high)):
            if EXACT_RANGE <= abs(as_float(end)) <= 2 * total:
                raise CutwrightError(f"a Budget cannot hold the limit {end} exactly")
        low = -math.inf if self.low is None else as_float(self.low)
        high = math.inf if self.high is None else as_float(self.high)
        return self._limit(variables, sizes, low, high)


@dataclass(frozen=True)
class Pin(Constraint):
    """The labels of `inside` are in the side, and those of `outside` are not."""

    inside: Iterable[Hashable] = ()
    outside: Iterable[Hashable] = ()

    def __post_init__(self) -> None:
        for name in ("inside", "outside"):
            given = getattr(self, name)
            single = isinstance(given, str | bytes) or not isinstance(given, Iterable)
            object.__setattr__(self, name, (given,) if single else tuple(given))

    def rule(self, variables: Variables) -> Rule:
        inside = tuple((variables.position(label), True) for label in self.inside)
        return Rule(
            repr(self),
            pins=inside + tuple((variables.position(label), False) for label in self.outside),
        )


@dataclass(frozen=True)
class Together(Constraint):
    """`u` and `v` are on the same side."""

    u: Hashable
    v: Hashable

    def rule(self, variables: Variables) -> Rule:
        return Rule(
            repr(self), ties=((variables.position(self.u), variables.position(self.v), False),)
        )


@dataclass(frozen=True)
class Apart(Constraint):
    """`u` and `v` are on opposite sides."""

    u: Hashable
    v: Hashable

    def rule(self, variables: Variables) -> Rule:
        return Rule(
            repr(self), ties=((variables.position(self.u), variables.position(self.v), True),)
        )


@dataclass(frozen=True)
class BothSides(Constraint):
    """Neither side is empty: the rule that every `MinCut` carries."""

    def __repr__(self) -> str:
        return "the rule that both sides are non-empty"

    def rule(self, variables: Variables) -> Rule:
        n = len(variables)
        return replace(self._limit(variables, np.ones(n), 1, n - 1), inherent=True)
