"""Cuts from a node's vectors: random hyperplanes, then single flips."""

import numpy as np

from cutwright.exact.sdp.form import Form
from cutwright.exact.sdp.rows import RANK
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import inline, kernel

HYPERPLANES = 4
"""The search has usually found the best cut already, so a node spends little on it."""


def round_vectors(form: Form, vectors: Array, rng: np.random.Generator) -> Floats:
    """The best spins found; they may break the limits."""
    spins = np.copysign(1.0, rng.standard_normal((HYPERPLANES, RANK)) @ vectors.T)
    fields, loads = spins @ form.weights, spins @ form.sizes.T
    _flip_to_rest(form.weights, form.sizes, form.radii, spins, fields, loads)
    broken = (np.abs(loads) > form.radii).any(axis=1)
    best: Floats = spins[np.lexsort(((fields * spins).sum(axis=1), broken))[0]]
    return best


@inline
def _excess(sizes: Floats, radii: Floats, loads: Floats, i: int, change: float) -> float:
    """How far the limits are broken once spin `i` has changed by `change`."""
    excess = 0.0
    for k in range(len(radii)):
        excess += max(abs(loads[k] + change * sizes[k, i]) - radii[k], 0.0)
    return excess


@kernel
def _flip_to_rest(
    weights: Floats, sizes: Floats, radii: Floats, spins: Floats, fields: Floats, loads: Floats
) -> None:
    """Make the best flip that mends the limits, or keeps them and gains, while there is one."""
    n = len(weights)
    for trial in range(len(spins)):
        x, field, load = spins[trial], fields[trial], loads[trial]
        for _ in range(n):
            excess = _excess(sizes, radii, load, n - 1, 0.0)
            best, most = -1, -np.inf if excess else 0.0
            for i in range(n):
                if x[i] * field[i] > most:
                    after = _excess(sizes, radii, load, i, -2 * x[i])
                    if after == 0 or after < excess:
                        best, most = i, x[i] * field[i]
            if best < 0:
                break
            x[best] = -x[best]
            for j in range(n):
                field[j] += 2 * x[best] * weights[best, j]
            for k in range(len(radii)):
                load[k] += 2 * x[best] * sizes[k, best]
