"""Time `to_bqm` against dimod's own `from_numpy_vectors`, and the refusal of a huge penalty."""

import argparse
import time

import dimod
import numpy as np
from common import header, recount, row

import cutwright as cw


def random_edges(n, count, seed):
    """(n, u, v, w) with `count` distinct edges in random order."""
    rng = np.random.default_rng(seed)
    ends = np.sort(rng.integers(n, size=(2 * count, 2)), axis=1)
    ends = rng.permutation(np.unique(ends[ends[:, 0] < ends[:, 1]], axis=0))[:count]
    return n, ends[:, 0], ends[:, 1], rng.integers(1, 10, len(ends)).astype(float)


def fastest(function, repeats):
    """The least CPU time of several calls, and what the last returned."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        made = function()
        times.append(time.process_time() - start)
    return min(times), made


def compare(edges, vartype, repeats):
    """dimod is handed finished coefficients; Cutwright has to work them out."""
    n, u, v, w = edges
    graph = cw.Graph.from_arrays(u, v, w, labels=range(n))
    if vartype == "BINARY":
        vectors = -np.bincount(u, w, n) - np.bincount(v, w, n), (u, v, 2 * w), 0.0
    else:
        vectors = np.zeros(n), (u, v, w / 2), -w.sum() / 2
    ours, bqm = fastest(lambda: cw.MaxCut(graph).to_bqm(vartype), repeats)
    theirs, _ = fastest(lambda: dimod.BQM.from_numpy_vectors(*vectors, vartype), repeats)
    bits = np.random.default_rng(0).integers(2, size=n)
    energy = bqm.energy((bits if vartype == "BINARY" else 2 * bits - 1, range(n)))
    right = energy == -recount(edges, np.flatnonzero(bits))
    row(n, len(w), vartype, f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.2f}", right)


def refusal(edges):
    n, u, v, w = edges
    model = cw.MaxCut(cw.Graph.from_arrays(u, v, w, labels=range(n))).subject_to(cw.Bisection())
    start = time.process_time()
    try:
        model.to_bqm()
        outcome = "built"
    except cw.CutwrightError as error:
        outcome = f"refused: {error}"
    print(
        f"\nWith a bisection of {n} vertices, after {time.process_time() - start:.3f} s: {outcome}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=10**6)
    parser.add_argument("--vertices", type=int, nargs="+", default=[10_000, 200_000])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    header("vertices", "edges", "vartype", "to_bqm (s)", "dimod (s)", "ratio", "energy is the cut")
    for n in options.vertices:
        edges = random_edges(n, options.edges, options.seed)
        for vartype in ("BINARY", "SPIN"):
            compare(edges, vartype, options.repeats)
    refusal(edges)


if __name__ == "__main__":
    main()
