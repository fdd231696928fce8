"""Answers whose options are interchangeable, and that therefore only divide the items."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from cutwright.core.links import Links
from cutwright.support.arrays import Array
from cutwright.support.jit import kernel


def renamed(labels: Array, like: Array, options: int) -> Array:
    """The same classes, under the names that agree most with another answer."""
    overlap = np.bincount(labels * options + like, minlength=options**2).reshape(options, options)
    return np.asarray(linear_sum_assignment(overlap, maximize=True)[1][labels])


@kernel
def apart(labels: Array, others: Array, options: int) -> Array:
    """At least how many items must move to reach each of the others."""
    distances = np.zeros(len(others), np.int64)
    for k in range(len(others)):
        overlap, most = np.zeros((options, options), np.int64), np.zeros(options, np.int64)
        for item in range(len(labels)):
            own = labels[item]
            overlap[own, others[k, item]] += 1
            most[own] = max(most[own], overlap[own, others[k, item]])
        distances[k] = len(labels) - most.sum()
    return distances


@kernel
def take_classes(parents: Array, options: int, child: Array) -> None:
    """Galinier and Hao's crossover: the parents in turn give their largest remaining class.

    The items that are left over keep the labels that they have in `child`.
    """
    sizes, placed = np.zeros((2, options), np.int64), np.zeros(len(child), np.bool_)
    for item in range(len(child)):
        sizes[0, parents[0, item]] += 1
        sizes[1, parents[1, item]] += 1
    for option in range(options):
        giver = option % 2
        largest = sizes[giver].argmax()
        for item in range(len(child)):
            if parents[giver, item] == largest and not placed[item]:
                child[item], placed[item] = option, True
                sizes[0, parents[0, item]] -= 1
                sizes[1, parents[1, item]] -= 1


@kernel
def first_fit(graph: Links, order: Array) -> Array:
    """Give each item in turn the first colour that none of its neighbours has."""
    colours, seen_by = np.full(len(order), len(order)), np.full(len(order) + 1, -1)
    for item in order:
        for k in range(graph.start[item], graph.start[item + 1]):
            seen_by[colours[graph.column[k]]] = item
        colours[item] = 0
        while seen_by[colours[item]] == item:
            colours[item] += 1
    return colours
