"""Cuts of a graph. Their answer is a side: a set of labels."""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import Any, Self

from cutwright.api.model import Model
from cutwright.modelling.adapters import is_networkx
from cutwright.modelling.constraints import BothSides
from cutwright.modelling.graph import Graph
from cutwright.modelling.statement import Statement
from cutwright.modelling.terms import Edges, Variables
from cutwright.support.arrays import Array, Cut
from cutwright.support.errors import CutwrightError
from cutwright.support.numeric import check_finite, exact_sum
from cutwright.uncertain.array import WeightArray
from cutwright.uncertain.criteria import Criterion, choose_criterion
from cutwright.uncertain.sums import fuzzy_sum, uncertain_sum


class GraphModel(Model):
    """A cut of a graph, whose uncertain or fuzzy weights are valued by `criterion`."""

    graph: Graph
    weights: Array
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
                lambda i: (
                    f"under {criterion!r}, {graph.weights[i]} on edge {graph.edge_name(i)} is"
                ),
            )
        variables = Variables.binary(graph.labels)
        statement = Statement(
            variables,
            self.sense,
            (Edges(graph.u, graph.v, weights),),
            rules=(BothSides().rule(variables),) if self.sense < 0 else (),
            sided=True,
            blur=graph.blur,
            criterion=criterion,
        )
        vars(self).update(graph=graph, criterion=criterion, weights=weights, statement=statement)

    def reweighted(self, weights: Array) -> Self:
        """The same edges and constraints, with other weights that are crisp."""
        graph, model = copy.copy(self.graph), copy.copy(self)
        graph.__setstate__({"weights": weights})
        objective = (Edges(graph.u, graph.v, weights),)
        statement = replace(self.statement, objective=objective, criterion=None)
        vars(model).update(graph=graph, criterion=None, weights=weights, statement=statement)
        return model

    def across(self, point: Cut) -> Array:
        """Whether each edge of the graph is cut."""
        across: Array = point.take(self.graph.u) != point.take(self.graph.v)
        return across

    def total(self, point: Cut) -> Any:
        weights, across = self.graph.weights, self.across(point)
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
