"""What it costs to write a model: python benchmarks/modelling.py [tour] [growth]

`tour` takes a travelling salesman from expression to BQM, beside PyQUBO (the `peers` extra).
`growth` builds ever larger models, up to the Statement that solvers start from. Each measurement
is a fresh process, after a tiny model has loaded the modules. Times are medians of CPU seconds.
It takes under three minutes, and needs Linux for its count of memory.
"""

import argparse
import itertools
import multiprocessing
import re
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from common import header, row

import cutwright as cw

STRENGTH = 200
"""Of the penalties: twice the longest distance."""

TERMS_A_VARIABLE = 20
"""The growing models are sparse, so that their variables and constraints grow with their terms."""


def tour_in_loops(x, distance):
    """The Hamiltonian as PyQUBO's users write it: `x[t, i]` is 1 if stop t is city i."""
    d, cities = distance.tolist(), range(len(distance))
    length = sum(
        d[i][j] * x[t, i] * x[(t + 1) % len(d), j]
        for t in cities
        for i in cities
        for j in cities
        if i != j
    )
    stops = sum((sum(x[t, i] for i in cities) - 1) ** 2 for t in cities)
    visits = sum((sum(x[t, i] for t in cities) - 1) ** 2 for i in cities)
    return length + STRENGTH * (stops + visits)


def pyqubo_loops(distance):
    import pyqubo

    x = pyqubo.Array.create("x", distance.shape, "BINARY")
    return tour_in_loops(x, distance).compile().to_bqm()


def our_loops(distance):
    return cw.Minimize(tour_in_loops(cw.binary("x", *distance.shape), distance)).to_bqm()


def our_arrays(distance):
    x = cw.binary("x", *distance.shape)
    length = ((x @ distance) * np.roll(x, -1, axis=0)).sum()
    faults = ((x.sum(0) - 1) ** 2).sum() + ((x.sum(1) - 1) ** 2).sum()
    return cw.Minimize(length + STRENGTH * faults).to_bqm()


def our_permutation(distance):
    x = cw.permutation("x", len(distance))
    next_stop = np.roll(np.eye(len(distance)), 1, axis=1)
    return cw.Minimize(cw.pairwise(next_stop, x, distance)).to_bqm(strength=STRENGTH)


TOURS = {
    "PyQUBO, loops and sum": pyqubo_loops,
    "Cutwright, loops and sum": our_loops,
    "Cutwright, arrays": our_arrays,
    "Cutwright, permutation and pairwise": our_permutation,
}


def distances(cities):
    upper = np.triu(np.random.default_rng(1).integers(1, STRENGTH // 2, (cities, cities)), 1)
    return upper + upper.T


def check_tour(bqm, distance):
    """Every coefficient equals that of the Hamiltonian, expanded by Kronecker products."""
    n = len(distance)
    eye, others = np.eye(n, dtype=np.int16), 1 - np.eye(n, dtype=np.int16)
    half = np.kron(np.roll(eye, 1, axis=1), distance.astype(np.int16))
    half += STRENGTH * (np.kron(eye, others) + np.kron(others, eye))
    expected = np.triu(half + half.T, 1)
    order = sorted(bqm.variables, key=lambda name: list(map(int, re.findall(r"\d+", name))))
    linear, (u, v, weights), offset = bqm.to_numpy_vectors(order)
    assert offset == 2 * n * STRENGTH and linear.tolist() == [-2 * STRENGTH] * n**2
    assert len(weights) == np.count_nonzero(expected)
    assert weights.all() and (weights == expected[np.minimum(u, v), np.maximum(u, v)]).all()


def measure_tour(build, cities):
    build(distances(4))
    distance = distances(cities)
    seconds, megabytes, bqm = cost(build, distance)
    check_tour(bqm, distance)
    return seconds, megabytes


def sparse_arrays(u, v, weights, n):
    x = cw.binary("x", n)
    return cw.Minimize(weights @ (x[u] * x[v])).subject_to(x[::2] + x[1::2] <= 1).statement


def sparse_loops(u, v, weights, n):
    x = cw.binary("x", n)
    total = sum(w * x[i] * x[j] for i, j, w in zip(u, v, weights, strict=True))
    return cw.Minimize(total).subject_to(x[i] + x[i + 1] <= 1 for i in range(0, n, 2)).statement


GROWING = [
    ("arrays", sparse_arrays, (10**5, 10**6, 10**7)),
    ("loops and sum", sparse_loops, (10**5, 10**6)),
]


def banded(rng, terms, n):
    """Each variable meets the next few, as the periods of a schedule do."""
    u, step = np.divmod(np.arange(terms), TERMS_A_VARIABLE)
    return u, (u + step + 1) % n


def scattered(rng, terms, n):
    """Pairs at random: the worst case, since the larger model outgrows the processor's cache."""
    return rng.integers(n, size=(2, terms))


def measure_growth(build, pairs, terms):
    build([0], [1], np.ones(1), 2)
    rng, n = np.random.default_rng(1), terms // TERMS_A_VARIABLE
    u, v, weights = *pairs(rng, terms, n), rng.integers(1, 100, terms)
    data = [array.tolist() if build is sparse_loops else array for array in (u, v, weights)]
    seconds, megabytes, statement = cost(build, *data, n)
    point = rng.integers(2, size=n)
    assert statement.value(point) == weights @ (point[u] * point[v])
    assert len(statement.broken(point)) == point[::2] @ point[1::2]
    return seconds, megabytes


def cost(build, *data):
    """CPU seconds, the megabytes that the process gained at its peak, and what was built."""
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    before, start = peak_megabytes(), time.process_time()
    built = build(*data)
    return time.process_time() - start, peak_megabytes() - before, built


def peak_megabytes():
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def medians(measure, cases, repeats):
    """Seconds and megabytes for each case. The cases take turns."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        runs = [[pool.submit(measure, *case).result() for case in cases] for _ in range(repeats)]
    return [
        [statistics.median(column) for column in zip(*own, strict=True)]
        for own in zip(*runs, strict=True)
    ]


def tour(options):
    found = medians(measure_tour, [(b, options.cities) for b in TOURS.values()], options.repeats)
    header(f"{options.cities} cities, to a BQM", "seconds", "MB", "times as fast as PyQUBO")
    for name, (seconds, megabytes) in zip(TOURS, found, strict=True):
        row(name, f"{seconds:.3f}", round(megabytes), f"{found[0][0] / seconds:.1f}")


def growth(options):
    header("written with", "pairs", "terms", "seconds", "MB", "growth in time", "growth in memory")
    for (name, build, sizes), pairs in itertools.product(GROWING, (banded, scattered)):
        found = medians(measure_growth, [(build, pairs, size) for size in sizes], options.repeats)
        for k, (seconds, megabytes) in enumerate(found):
            ratios = [f"{found[k][c] / found[k - 1][c]:.1f}" if k else "" for c in (0, 1)]
            row(name, pairs.__name__, f"{sizes[k]:,}", f"{seconds:.3f}", round(megabytes), *ratios)


def main():
    parts = {"tour": tour, "growth": growth}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="tour|growth", default=list(parts))
    parser.add_argument("--cities", type=int, default=60)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    for name in options.parts:
        if name not in parts:
            parser.error(f"there is no part {name!r}")
        parts[name](options)
        print()


if __name__ == "__main__":
    main()
