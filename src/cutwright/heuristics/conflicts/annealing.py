"""Annealing under any objective: a vertex leaves, or enters and pushes its neighbours out."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from cutwright.core.problem import Adjacency
from cutwright.core.walks import VARIATES
from cutwright.support.arrays import Array, Cut, Floats, Indices
from cutwright.support.jit import bare_kernel, inline
from cutwright.support.randomness import advance, below


class Gas(NamedTuple):
    """An independent set, with what each move would gain."""

    inside: Cut
    field: Floats
    """What a vertex adds to the value, beside the members."""
    price: Floats
    """A member's field when it was last visited; 0 for the others."""
    cost: Floats
    """The sum of the neighbours' prices. Without pairs, exactly what entering pushes out."""
    blockers: Indices
    best: Cut
    values: Floats
    """The set's value and that of `best`."""

    @classmethod
    def empty(cls, linear: Floats) -> "Gas":
        n = len(linear)
        (inside, best), (price, cost) = np.zeros((2, n), np.bool_), np.zeros((2, n))
        return cls(inside, linear.copy(), price, cost, np.zeros(n + 1, np.int32), best, np.zeros(2))


@inline
def _set_price(graph: Adjacency, gas: Gas, v: int, price: float) -> None:
    change = price - gas.price[v]
    gas.price[v] = price
    for k in range(uint64(graph.start[v]), uint64(graph.start[v + 1])):
        gas.cost[uint64(graph.neighbour[k])] += change


@inline
def _flip(graph: Adjacency, pairs: Adjacency, gas: Gas, v: int) -> int:
    """Returns the numbers that it touched."""
    sign = -1.0 if gas.inside[v] else 1.0
    gas.inside[v] = sign > 0
    gas.values[0] += sign * gas.field[v]
    _set_price(graph, gas, v, gas.field[v] if sign > 0 else 0.0)
    for k in range(uint64(pairs.start[v]), uint64(pairs.start[v + 1])):
        gas.field[uint64(pairs.neighbour[k])] += sign * pairs.weight[k]
    return int(graph.start[v + 1] - graph.start[v] + pairs.start[v + 1] - pairs.start[v])


@inline
def _list_blockers(graph: Adjacency, gas: Gas, v: int) -> int:
    count = 0
    for k in range(uint64(graph.start[v]), uint64(graph.start[v + 1])):
        gas.blockers[uint64(count)] = graph.neighbour[k]
        count += gas.inside[uint64(graph.neighbour[k])]
    return count


@inline
def _note(gas: Gas) -> None:
    if gas.values[0] > gas.values[1]:
        gas.values[1] = gas.values[0]
        for v in range(len(gas.inside)):
            gas.best[v] = gas.inside[v]


@bare_kernel
def fill(graph: Adjacency, pairs: Adjacency, gas: Gas, order: Array, least: float) -> None:
    """Add each vertex in turn that is free and gains more than `least`."""
    for v in order:
        if gas.field[v] > least and not _list_blockers(graph, gas, v):
            _flip(graph, pairs, gas, v)
    _note(gas)


@bare_kernel
def sweep(
    graph: Adjacency, pairs: Adjacency, gas: Gas, temperatures: Floats, logs: Floats, state: int
) -> int:
    """One sweep at each temperature. Returns how many numbers the moves touched."""
    inside, field, cost, touched = gas.inside, gas.field, gas.cost, 0
    for temperature in temperatures:
        state = advance(state)
        offset = below(state, VARIATES)
        for v in range(len(inside)):
            least = temperature * logs[(offset + v) & (VARIATES - 1)]
            if field[v] - cost[v] < least and not inside[v]:
                continue
            if not inside[v]:
                count, gain = _list_blockers(graph, gas, v), field[v]
                touched += graph.start[v + 1] - graph.start[v]
                for k in range(count):
                    gain -= field[gas.blockers[k]]
                if gain < least:
                    continue
                gas.blockers[count] = v
                for k in range(count + 1):
                    touched += _flip(graph, pairs, gas, gas.blockers[k])
            elif -field[v] >= least:
                touched += _flip(graph, pairs, gas, v)
            elif field[v] != gas.price[v]:
                _set_price(graph, gas, v, field[v])
                touched += graph.start[v + 1] - graph.start[v]
        _note(gas)
    return touched
