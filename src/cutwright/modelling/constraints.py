"""Constraints on the side of a cut, in the user's labels, and their form in vertex positions."""

from __future__ import annotations

import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cutwright.core.problem import Limit
from cutwright.support.arrays import Cut
from cutwright.support.errors import CutwrightError

Locate = Callable[[Hashable], int]

BUDGET_ROUNDING = 1e-12
"""Real vertex weights may pass a budget by this share of their sum, so that 0.1 + 0.2 <= 0.3."""


class Rules(NamedTuple):
    """What a constraint asks, in vertex positions."""

    limits: tuple[Limit, ...] = ()
    pins: tuple[tuple[int, bool], ...] = ()
    """(vertex, whether it is inside the side)"""
    ties: tuple[tuple[int, int, bool], ...] = ()
    """(vertex, vertex, whether they are apart)"""

    def hold(self, cut: Cut) -> bool:
        return (
            all(limit.holds(cut) for limit in self.limits)
            and all(cut[vertex] == inside for vertex, inside in self.pins)
            and all((cut[a] != cut[b]) == apart for a, b, apart in self.ties)
        )


class Constraint(ABC):
    @abstractmethod
    def rules(self, n: int, locate: Locate) -> Rules:
        """This constraint on a model of `n` vertices, where `locate` finds a label's position."""


def _check_number(name: str, value: object) -> None:
    if not isinstance(value, numbers.Real) or math.isnan(value):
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

    def rules(self, n: int, locate: Locate) -> Rules:
        return Rules((Limit(np.ones(n), self.low, n if self.high is None else self.high),))


@dataclass(frozen=True)
class Bisection(Constraint):
    """Neither side has more than `(1 + imbalance) * ceil(n / 2)` vertices, as in KaHIP."""

    imbalance: float = 0

    def __post_init__(self) -> None:
        _check_number("imbalance", self.imbalance)
        if not 0 <= self.imbalance <= 1:
            raise CutwrightError(f"imbalance is a share from 0 to 1, not {self.imbalance!r}")

    def rules(self, n: int, locate: Locate) -> Rules:
        most = min(n, math.floor((1 + Fraction(str(self.imbalance))) * ((n + 1) // 2)))
        return Rules((Limit(np.ones(n), n - most, most),))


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
            if not isinstance(weight, numbers.Real) or not math.isfinite(weight):
                raise CutwrightError(f"vertex {label!r} has weight {weight!r}, not a finite number")
        for name, value in (("low", self.low), ("high", self.high)):
            if value is not None:
                _check_number(f"a Budget's {name}", value)

    def rules(self, n: int, locate: Locate) -> Rules:
        if isinstance(self.vertex_weights, dict):
            sizes = np.zeros(n)
            for label, weight in self.vertex_weights.items():
                sizes[locate(label)] = weight
        else:
            sizes = np.array(self.vertex_weights, np.float64)
            if len(sizes) != n:
                raise CutwrightError(f"a Budget has {len(sizes)} weights for {n} vertices")
        low = -math.inf if self.low is None else float(self.low)
        high = math.inf if self.high is None else float(self.high)
        if np.array_equal(sizes, np.rint(sizes)):
            return Rules((Limit(sizes, float(np.ceil(low)), float(np.floor(high))),))
        slack = BUDGET_ROUNDING * float(np.abs(sizes).sum())
        return Rules((Limit(sizes, low - slack, high + slack),))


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

    def rules(self, n: int, locate: Locate) -> Rules:
        inside = tuple((locate(label), True) for label in self.inside)
        return Rules(pins=inside + tuple((locate(label), False) for label in self.outside))


@dataclass(frozen=True)
class Together(Constraint):
    """`u` and `v` are on the same side."""

    u: Hashable
    v: Hashable

    def rules(self, n: int, locate: Locate) -> Rules:
        return Rules(ties=((locate(self.u), locate(self.v), False),))


@dataclass(frozen=True)
class Apart(Constraint):
    """`u` and `v` are on opposite sides."""

    u: Hashable
    v: Hashable

    def rules(self, n: int, locate: Locate) -> Rules:
        return Rules(ties=((locate(self.u), locate(self.v), True),))


@dataclass(frozen=True)
class BothSides(Constraint):
    """Neither side is empty: the rule that every `MinCut` carries."""

    def __repr__(self) -> str:
        return "the rule that both sides are non-empty"

    def rules(self, n: int, locate: Locate) -> Rules:
        return Rules((Limit(np.ones(n), 1, n - 1),))
