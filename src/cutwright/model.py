"""What the user states: an objective over a graph or a QUBO, and constraints on the side."""

from __future__ import annotations

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from cutwright.arrays import Array, Cut, Floats, Indices
from cutwright.constraints import BothSides, Constraint, Rules
from cutwright.errors import CutwrightError
from cutwright.graph import Graph


class Objective(NamedTuple):
    """A value in crisp numbers: `w` across the cut, plus `linear @ cut`, plus `constant`."""

    u: Indices
    v: Indices
    w: Array
    linear: Floats | None = None
    constant: float = 0.0


class Model(ABC):
    """An immutable statement of what to optimise. Its solution is a side: a set of labels."""

    sense: ClassVar[int]
    """+1 to maximise, -1 to minimise."""
    labels: Sequence[Hashable]
    constraints: tuple[Constraint, ...] = ()

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a model is immutable; subject_to returns a new one")

    @property
    @abstractmethod
    def _objective(self) -> Objective: ...

    @abstractmethod
    def _recount(self, cut: Cut) -> float:
        """The value of a cut on the user's own numbers; an `int` where those are whole."""

    def subject_to(self, *constraints: Constraint) -> Self:
        """A copy of this model with more constraints."""
        for constraint in constraints:
            if not isinstance(constraint, Constraint):
                raise CutwrightError(f"{constraint!r} is not a constraint")
        model = copy.copy(self)
        added = tuple((c, c.rules(len(self.labels), self._locate)) for c in constraints)
        vars(model).update(constraints=self.constraints + constraints, _rules=self._rules + added)
        return model

    def value(self, side: Iterable[Hashable]) -> float:
        """The objective value of a side, whether or not it meets the constraints."""
        return self._recount(self._cut(side))

    @cached_property
    def _rules(self) -> tuple[tuple[Constraint, Rules], ...]:
        """Every constraint, stated or implied, with its form in vertex positions."""
        return ()

    def _broken(self, cut: Cut) -> list[Constraint]:
        return [constraint for constraint, rules in self._rules if not rules.hold(cut)]

    @cached_property
    def _index(self) -> dict[Hashable, int]:
        return {label: i for i, label in enumerate(self.labels)}

    def _locate(self, label: Hashable) -> int:
        try:
            return self._index[label]
        except (KeyError, TypeError):
            raise CutwrightError(f"unknown label {label!r}") from None

    def _cut(self, side: Iterable[Hashable]) -> Cut:
        cut = np.zeros(len(self.labels), np.bool_)
        cut[[self._locate(label) for label in side]] = True
        return cut

    def _side(self, cut: Cut) -> frozenset[Hashable]:
        return frozenset(map(self.labels.__getitem__, np.flatnonzero(cut).tolist()))


class GraphModel(Model):
    graph: Graph

    def __init__(self, graph: Graph):
        if not isinstance(graph, Graph):
            raise CutwrightError(f"expected a cutwright Graph, not {type(graph).__name__}")
        vars(self).update(graph=graph, labels=graph.labels)

    @cached_property
    def _objective(self) -> Objective:
        return Objective(self.graph.u, self.graph.v, self.graph.weights)

    def _recount(self, cut: Cut) -> float:
        u, v, w, _, _ = self._objective
        return exact_sum(w[cut.take(u) != cut.take(v)])

    def __repr__(self) -> str:
        limits = f".subject_to({', '.join(map(repr, self.constraints))})"
        return f"{type(self).__name__}({self.graph!r}){limits if self.constraints else ''}"


class MaxCut(GraphModel):
    """Maximise the weight of the edges between the side and the rest."""

    sense = 1


class MinCut(GraphModel):
    """Minimise the weight of the edges between the side and the rest; neither may be empty."""

    sense = -1

    @cached_property
    def _rules(self) -> tuple[tuple[Constraint, Rules], ...]:
        return ((BothSides(), BothSides().rules(len(self.labels), self._locate)),)


def exact_sum(terms: Array) -> float:
    """A sum that cannot overflow for whole numbers, and is all but exactly rounded for reals."""
    if terms.dtype.kind == "i":
        return (int((terms >> 32).sum()) << 32) + int((terms & 0xFFFFFFFF).sum())
    long_list = 100_000  # from here, fsum would show in a short time limit
    return math.fsum(terms) if len(terms) < long_list else float(terms.sum(dtype=np.longdouble))
