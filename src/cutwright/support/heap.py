"""A binary heap of vertices, largest key first, that knows where each vertex is."""

from cutwright.support.arrays import Array, Floats, Indices
from cutwright.support.jit import kernel


@kernel
def settle(
    vertex: Array, key: Floats, place: Indices, count: int, i: int, v: int, gain: float
) -> None:
    """Put `v` into the hole at `i`, and move it up or down to where its gain belongs."""
    while i > 0 and key[(i - 1) >> 1] <= gain:
        parent = (i - 1) >> 1
        vertex[i], key[i] = vertex[parent], key[parent]
        place[vertex[i]], i = i, parent
    while 2 * i + 1 < count:
        child = 2 * i + 1
        child += child + 1 < count and key[child + 1] > key[child]
        if key[child] <= gain:
            break
        vertex[i], key[i] = vertex[child], key[child]
        place[vertex[i]], i = i, child
    vertex[i], key[i], place[v] = v, gain, i
