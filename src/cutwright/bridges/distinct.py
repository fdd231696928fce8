"""Reads that repeat an earlier one, replaced by the best states that are not among them yet."""

import heapq
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from cutwright.support.arrays import Array, Cut


def without_repeats(bqm: Any, labels: Any, reads: Cut) -> Cut:
    """Each new state is the lowest that one flip reaches from a state already taken.

    Repeats stay only if the model has no more states.
    """
    taken = {read.tobytes(): read for read in reads}
    missing = len(reads) - len(taken)
    if not missing:
        return reads
    binary = bqm.change_vartype("BINARY", inplace=False)
    linear, (u, v, biases), _ = binary.to_numpy_vectors(list(labels))
    linear = linear.astype(np.float64)
    pairs = csr_array((biases.astype(np.float64), (u, v)), shape=(len(linear),) * 2)
    states: list[Array] = []
    frontier: list[tuple[float, int, int]] = []

    def reach_from(state: Array) -> None:
        own = linear + pairs @ state
        energies = state @ own + np.where(state, -1, 1) * (own + pairs.T @ state)
        for i in np.argsort(energies, kind="stable")[: len(reads)].tolist():
            heapq.heappush(frontier, (energies[i], len(states), i))
        states.append(state)

    for state in taken.values():
        reach_from(state)
    while frontier and len(states) < len(reads):
        _, parent, i = heapq.heappop(frontier)
        state = states[parent].copy()
        state[i] = not state[i]
        if taken.setdefault(state.tobytes(), state) is state:
            reach_from(state)
    return np.concatenate([np.array(states), reads[: len(reads) - len(states)]])
