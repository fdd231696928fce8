"""Hill climbing by single flips: the finish of a search, and of a prover's rounding."""

from collections.abc import Callable

from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.jit import kernel

MOST_PASSES = 10
"""A quenched or rounded cut settles in two or three. More are a creep along ties or rounding."""


def climb(
    graph: tuple[Array, Array, Floats],
    cut: Cut,
    *,
    ties: bool = False,
    stopped: Callable[[], bool] = lambda: False,
) -> None:
    """Take every flip that gains, in place; with `ties`, every flip that loses nothing.

    `graph` has where each vertex's entries start, and each entry's neighbour and weight.
    """
    for _ in range(MOST_PASSES):
        if not _flip_gainers(*graph, cut, ties) or stopped():
            return


@kernel
def _flip_gainers(start: Array, neighbour: Array, weight: Floats, cut: Cut, ties: bool) -> bool:
    flipped = False
    for i in range(len(cut)):
        gain = 0.0
        for e in range(start[i], start[i + 1]):
            gain += weight[e] * (1 - 2 * (cut[i] ^ cut[neighbour[e]]))
        if gain > 0 or (ties and gain == 0):
            cut[i], flipped = not cut[i], True
    return flipped
