"""Recognise a permutation in which one factor only joins consecutive positions."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order

from cutwright.reductions.structure.factors import Layer
from cutwright.support.arrays import Array, Floats

LEAST_STOPS = 8
"""A shorter tour has no room for the moves of segments."""


class Tour(NamedTuple):
    """A round trip. An open path is closed through one more stop, the last."""

    costs: Floats
    """From each stop to each other, to be minimised."""
    positions: Array
    """In their order along the tour."""
    stops_are_items: bool

    def places(self, stops: Array) -> Array:
        """The permutation that visits the stops in this order."""
        n = len(self.positions)
        if len(stops) > n:
            stops = np.roll(stops, -int(stops.argmax()))[1:]
        items, places = (stops, self.positions) if self.stops_are_items else (self.positions, stops)
        return places[np.argsort(items)]

    def stops(self, places: Array) -> Array:
        stops = (np.argsort(places) if self.stops_are_items else places)[self.positions]
        return np.append(stops, np.arange(len(stops), len(self.costs)))


def tour_of(layers: list[Layer], linear: Floats, error: float) -> Tour | None:
    """`error` is how far a linear term may be from one that is the same for all tours."""
    if not layers or len(linear) < LEAST_STOPS:
        return None
    mirrored = [(second, first) for first, second in layers]
    return _along(layers, linear, error, False) or _along(mirrored, linear.T, error, True)


def _along(layers: list[Layer], linear: Floats, error: float, mirrored: bool) -> Tour | None:
    """With the rows of `linear` and the first factors as the positions."""
    joined = np.any([first != 0 for first, _ in layers], axis=0)
    degrees = joined.sum(axis=1)
    if degrees.max() > 2:
        return None
    order = depth_first_order(csr_array(joined), degrees.argmin(), return_predecessors=False)
    if len(order) < len(joined):
        return None
    closed = degrees.min() == 2
    legs = np.array([first[order, np.roll(order, -1)] for first, _ in layers])
    legs = legs if closed else legs[:, :-1]
    extra = linear[order] - linear[order[1]]
    extra -= extra.max(axis=1, keepdims=True)
    if (legs != legs[:, :1]).any() or -(extra if closed else extra[1:-1]).min() > error:
        return None
    gains = np.tensordot(legs[:, 0], [second for _, second in layers], 1)
    if not closed:
        gains = np.block([[gains, extra[-1:].T], [extra[:1], np.zeros((1, 1))]])
    return Tour(np.ascontiguousarray(-gains), order.astype(np.int64), mirrored)
