"""Moves on a tour: reverse a segment (2-opt), or exchange two adjacent ones of any length."""

from typing import NamedTuple

from cutwright.core.walks import LOG_UNIFORM, VARIATES
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.jit import bare_kernel, inline
from cutwright.support.randomness import advance, below

LONGEST_KICK = 30
"""A kick exchanges segments of up to this many stops, so that mending it stays local."""

VISIT_SECONDS, COPY_SECONDS = 1e-7, 4e-10
"""The nominal time to look for a move at one stop, and to copy or move one stop."""


class Roads(NamedTuple):
    costs: Floats
    nearest: Array
    """For each stop, the cheapest ones to go to, in order."""
    symmetric: bool
    least_gain: float
    """Smaller gains may be rounding errors."""


class Trip(NamedTuple):
    stops: Array
    where: Array
    """The position of each stop."""
    held: Array
    """The tour that a failed kick goes back to."""
    best: Array
    lengths: Floats
    """Of `stops`, `held` and `best`."""
    stack: Array
    """How many stops are still to be looked at, and then those stops."""
    stacked: Cut
    random: Array


@inline
def _next(trip: Trip, stop: int, way: int) -> int:
    position, n = trip.where[stop] + way, len(trip.stops)
    following: int = trip.stops[position - n if position >= n else position]
    return following


@inline
def _ahead(trip: Trip, start: int, stop: int, way: int) -> int:
    """How many steps lead from one stop to another."""
    steps: int = (trip.where[stop] - trip.where[start]) * way
    return steps + len(trip.stops) * (steps < 0)


@bare_kernel
def _reverse(trip: Trip, begin: int, count: int) -> None:
    stops, n = trip.stops, len(trip.stops)
    i, j = begin % n, (begin + count - 1) % n
    for _ in range(count // 2):
        stops[i], stops[j] = stops[j], stops[i]
        trip.where[stops[i]], trip.where[stops[j]] = i, j
        i, j = i + 1 if i + 1 < n else 0, j - 1 if j else n - 1


@bare_kernel
def _exchange(trip: Trip, begin: int, first: int, second: int) -> None:
    """Exchange two segments. Any two of the three that make up the tour will do."""
    third = len(trip.stops) - first - second
    while third < max(first, second):
        begin, first, second, third = begin + first, second, third, first
    _reverse(trip, begin, first)
    _reverse(trip, begin + first, second)
    _reverse(trip, begin, first + second)


@inline
def _wake(trip: Trip, ends: tuple[int, ...]) -> None:
    for stop in ends:
        if not trip.stacked[stop]:
            trip.stack[0] += 1
            trip.stack[trip.stack[0]], trip.stacked[stop] = stop, True


@bare_kernel
def _improve(roads: Roads, trip: Trip, a: int, way: int) -> float:
    """Make the first good move that cuts the leg from `a` to `a2`, and return its gain."""
    costs, a2, n = roads.costs, _next(trip, a, way), len(trip.stops)
    for b2 in roads.nearest[a]:
        opened = costs[a, a2] - costs[a, b2]
        if opened <= 0:
            break
        b, beyond, first = _next(trip, b2, -way), _next(trip, b2, way), _ahead(trip, a2, b2, way)
        gain: float = opened + costs[b2, beyond] - costs[a2, beyond]
        if roads.symmetric and beyond != a and gain > roads.least_gain:
            begin, count = trip.where[a2 if way > 0 else b2], first + 1
            if 2 * count > n:
                begin, count = begin + count, n - count
            _reverse(trip, begin, count)
            _wake(trip, (a, a2, b2, beyond, a, a))
            return gain
        opened += costs[b, b2]
        for c2 in roads.nearest[b]:
            if opened <= costs[b, c2]:
                break
            c, second = _next(trip, c2, -way), _ahead(trip, a2, c2, way) - first
            gain = opened - costs[b, c2] + costs[c, c2] - costs[c, a2]
            if second > 0 and gain > roads.least_gain:
                if way > 0:
                    _exchange(trip, trip.where[a2], first, second)
                else:
                    _exchange(trip, trip.where[c], second, first)
                _wake(trip, (a, a2, b, b2, c, c2))
                return float(gain)
    return 0.0


@inline
def _kick(roads: Roads, trip: Trip) -> None:
    costs, stops, n = roads.costs, trip.stops, len(trip.stops)
    one = advance(trip.random[0])
    two = advance(one)
    trip.random[0] = advance(two)
    longest = min(LONGEST_KICK, (n - 1) // 2)
    at, first, second = below(trip.random[0], n), 1 + below(one, longest), 1 + below(two, longest)
    a, b, c = stops[at], stops[(at + first) % n], stops[(at + first + second) % n]
    a2, b2, c2 = _next(trip, a, 1), _next(trip, b, 1), _next(trip, c, 1)
    trip.lengths[0] += costs[a, b2] + costs[c, a2] + costs[b, c2]
    trip.lengths[0] -= costs[a, a2] + costs[b, b2] + costs[c, c2]
    _exchange(trip, at + 1, first, second)
    _wake(trip, (a, a2, b, b2, c, c2))


@inline
def _copy(source: Array, target: Array) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@inline
def _judge(trip: Trip, heat: float) -> None:
    """Hold on to the local optimum just reached by Metropolis's rule, or go back."""
    lengths = trip.lengths
    if lengths[0] < lengths[2]:
        lengths[2] = lengths[0]
        _copy(trip.stops, trip.best)
    trip.random[0] = advance(trip.random[0])
    if lengths[1] - lengths[0] >= heat * LOG_UNIFORM[below(trip.random[0], VARIATES)]:
        lengths[1] = lengths[0]
        _copy(trip.stops, trip.held)
    else:
        lengths[0] = lengths[1]
        for position, stop in enumerate(trip.held):
            trip.stops[position], trip.where[stop] = stop, position


@bare_kernel
def iterate(roads: Roads, trip: Trip, heat: float, seconds: float) -> None:
    """Descend and kick in turn, for so many nominal seconds."""
    while seconds > 0:
        if not trip.stack[0]:
            _judge(trip, heat)
            _kick(roads, trip)
            seconds -= 4 * COPY_SECONDS * len(trip.stops)
        stop = trip.stack[trip.stack[0]]
        trip.stack[0] -= 1
        trip.stacked[stop] = False
        for way in range(1, -2 * roads.symmetric, -2):
            trip.lengths[0] -= _improve(roads, trip, stop, way)
        seconds -= VISIT_SECONDS
