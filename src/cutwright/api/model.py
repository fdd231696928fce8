"""What the user states: an objective over a graph or a QUBO, and constraints on the side."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np

from cutwright.modelling.adapters import is_networkx
from cutwright.modelling.constraints import BothSides, Constraint, Rules
from cutwright.modelling.graph import Graph
from cutwright.support.arrays import Array, Cut, Floats, Indices
from cutwright.support.errors import CutwrightError
from cutwright.support.numeric import check_finite, exact_sum
from cutwright.uncertain.array import WeightArray
from cutwright.uncertain.criteria import Criterion, choose_criterion
from cutwright.uncertain.sums import fuzzy_sum, uncertain_sum

if TYPE_CHECKING:
    from cutwright.api.result import Result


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
    criterion: Criterion | None = None
    """What makes uncertain or fuzzy weights crisp."""

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a model is immutable; subject_to returns a new one")

    @property
    @abstractmethod
    def _objective(self) -> Objective: ...

    @abstractmethod
    def _recount(self, cut: Cut) -> float:
        """The value of a cut on the user's own numbers; an `int` where those are whole."""

    @abstractmethod
    def _arguments(self) -> str:
        """What stands between the brackets of the model's `repr`."""

    def _total(self, cut: Cut) -> Any:
        """The weight of a cut before any criterion is applied."""
        return self._recount(cut)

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

    def to_pyomo(self, formulation: str = "linear", **options: Any) -> Any:
        """A Pyomo model in the formulation "linear", "spin", "hypercube" or "diagonal"."""
        from cutwright import formulations

        return formulations.to_pyomo(self, formulation, **options)

    def to_bqm(self, vartype: Any = "BINARY", strength: float | None = None) -> Any:
        """A dimod BQM in which lower energy is better, with constraints as penalties."""
        from cutwright import formulations

        return formulations.to_bqm(self, vartype, strength)

    def to_cqm(self) -> Any:
        """A dimod constrained quadratic model in which lower energy is better."""
        from cutwright import formulations

        return formulations.to_cqm(self)

    def decode(self, answer: Any) -> Result:
        """The best feasible cut in a dimod sample set, or the cut of a solved Pyomo model."""
        from cutwright import formulations

        return formulations.decode(self, answer)

    def export(self, path: str | Path, format: str | None = None) -> None:
        """Write the model for another solver, as "bqm", "qubo", "lp" or "mps"."""
        from cutwright import formulations

        formulations.export(self, path, format)

    def __repr__(self) -> str:
        limits = f".subject_to({', '.join(map(repr, self.constraints))})"
        return f"{type(self).__name__}({self._arguments()}){limits if self.constraints else ''}"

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
        if isinstance(side, Mapping):  # a sample: its keys alone would put every label inside
            raise CutwrightError(
                "a side is a collection of labels, not a mapping; "
                "for a sample, pass [label for label, x in sample.items() if x > 0]"
            )
        if isinstance(side, str | bytes) or not isinstance(side, Iterable):
            raise CutwrightError(f"a side is a collection of labels, not {side!r}")
        cut = np.zeros(len(self.labels), np.bool_)
        cut[[self._locate(label) for label in side]] = True
        return cut

    def _side(self, cut: Cut) -> frozenset[Hashable]:
        return frozenset(map(self.labels.__getitem__, np.flatnonzero(cut).tolist()))


class GraphModel(Model):
    """A cut of a graph, whose uncertain or fuzzy weights are valued by `criterion`."""

    graph: Graph
    _weights: Array
    """The graph's weights under the criterion."""

    def __init__(self, graph: Graph | Any, criterion: Criterion | None = None):
        if is_networkx(graph):
            graph = Graph.from_networkx(graph)
        if not isinstance(graph, Graph):
            raise CutwrightError(
                f"expected a cutwright Graph or a networkx graph, not {type(graph).__name__}; "
                "make one with Graph(edges), Graph.from_matrix, Graph.from_pandas or read(path)"
            )
        criterion = choose_criterion(graph.weights, criterion)
        weights: Any = graph.weights
        if criterion is not None:
            weights = criterion.reduce(weights, self.sense)
            check_finite(
                weights,
                lambda i: f"under {criterion!r}, {graph.weights[i]} on edge {graph._name(i)} is",
            )
        vars(self).update(graph=graph, labels=graph.labels, criterion=criterion, _weights=weights)

    @property
    def _objective(self) -> Objective:
        return Objective(self.graph.u, self.graph.v, self._weights)

    def _reweighted(self, weights: Array) -> Self:
        """The same edges and constraints, with other weights that are crisp."""
        graph, model = copy.copy(self.graph), copy.copy(self)
        graph.__setstate__({"weights": weights})
        vars(model).update(graph=graph, criterion=None, _weights=weights)
        return model

    def _across(self, cut: Cut) -> Array:
        """Whether each edge of the graph is cut."""
        across: Array = cut.take(self.graph.u) != cut.take(self.graph.v)
        return across

    def _recount(self, cut: Cut) -> float:
        return exact_sum(self._weights[self._across(cut)])

    def _total(self, cut: Cut) -> Any:
        weights, across = self.graph.weights, self._across(cut)
        if not isinstance(weights, WeightArray):
            return exact_sum(weights[across])
        return (fuzzy_sum if weights.fuzzy else uncertain_sum)(weights.select(across))

    def _arguments(self) -> str:
        return repr(self.graph) + ("" if self.criterion is None else f", {self.criterion!r}")


class MaxCut(GraphModel):
    """Maximise the weight of the edges between the side and the rest."""

    sense = 1


class MinCut(GraphModel):
    """Minimise the weight of the edges between the side and the rest; neither may be empty."""

    sense = -1

    @cached_property
    def _rules(self) -> tuple[tuple[Constraint, Rules], ...]:
        return ((BothSides(), BothSides().rules(len(self.labels), self._locate)),)
