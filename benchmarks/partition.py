"""Cuts under size limits, beside METIS, KaHIP and annealing on the exported BQM.

Each peer that runs on one thread gets as many processes as we get threads, each trying seeds
until the time is up. A peer's cut counts only if it keeps the balance.
"""

import argparse
import itertools
import math
import multiprocessing
import os
import resource
import time
from fractions import Fraction

import numpy as np
from common import data_folder, header, load_edges, recount, references, row
from papers import TABLE_6, table_6_graph
from peers import DwaveAnnealing
from scipy.sparse import coo_array

import cutwright as cw

MAX_BISECTION = ["G1", "G14", "G22", "G32", "G55", "G67"]
WHOLE_UNITS = 50
"""METIS gets the grid's weights times this, rounded: their sum still fits 32 bits."""


def edges_of(graph):
    return graph.num_vertices, graph.u, graph.v, np.ones(graph.num_edges, np.int64)


def rows_of(edges):
    n, u, v, w = edges
    return coo_array((np.append(w, w), (np.append(u, v), np.append(v, u))), shape=(n, n)).tocsr()


def balanced(n, inside, imbalance):
    most = math.floor((1 + Fraction(str(imbalance))) * ((n + 1) // 2))
    return max(len(inside), n - len(inside)) <= most


def metis(rows, imbalance, seed):
    import pymetis

    options = pymetis.Options(ufactor=max(1, round(1000 * imbalance)), seed=seed)
    adjacency = pymetis.CSRAdjacency(rows.indptr.astype(np.int64), rows.indices.astype(np.int64))
    return pymetis.part_graph(2, adjacency, eweights=rows.data, options=options)[1]


def kahip_strong(rows, imbalance, seed):
    import kahip

    lists = [1] * rows.shape[0], rows.indptr.tolist(), rows.data.tolist(), rows.indices.tolist()
    return kahip.kaffpa(*lists, 2, imbalance, True, seed, kahip.STRONG)[1]


def try_seeds(peer, edges, whole, imbalance, seconds, first, stride):
    """(value, whether balanced) for each seed. A run begun in time counts though it ends late."""
    rows, found = rows_of((*edges[:3], whole)), []
    deadline = time.perf_counter() + seconds
    while time.perf_counter() < deadline or not found:
        seed = first + stride * len(found)
        inside = np.flatnonzero(np.asarray(peer(rows, imbalance, seed)))
        found.append((recount(edges, inside), balanced(edges[0], inside, imbalance)))
    return found


def best_of_peer(peer, edges, whole, imbalance, seconds, threads):
    """The best balanced cut, the best of any balance, and how many runs were balanced."""
    jobs = [(peer, edges, whole, imbalance, seconds, i + 1, threads) for i in range(threads)]
    with multiprocessing.get_context("spawn").Pool(threads) as pool:
        found = list(itertools.chain(*pool.starmap(try_seeds, jobs, chunksize=1)))
    kept = [value for value, fair in found if fair]
    return min(kept, default="none"), min(found)[0], f"{len(kept)}/{len(found)}"


def ours(model, edges, imbalance, seconds, seed, args):
    """Our cut's recounted value, and the result."""
    model = model.subject_to(cw.Bisection(imbalance))
    result = cw.solve(model, args.method, time_limit=seconds, seed=seed, threads=args.threads)
    inside = [i for i, label in enumerate(model.labels) if label in result.side]
    value = recount(edges, inside)
    assert balanced(edges[0], inside, imbalance)
    assert math.isclose(value, result.value)
    return value, result


def our_values(model, edges, imbalance, seconds, args):
    return [ours(model, edges, imbalance, seconds, seed, args)[0] for seed in args.seeds]


def listed(values):
    return ", ".join(f"{value:.0f}" for value in values)


def bisection(args):
    """Minimum bisection: beside METIS at a tenth of the time, and beside KaHIP at all of it."""
    long, short = (args.seconds or 10), (args.seconds or 10) / 10
    columns = "balanced", "any balance", "balanced runs"
    header(
        "graph",
        "imbalance",
        f"ours, {short:g} s",
        *(f"METIS, {column}" for column in columns),
        f"ours, {long:g} s",
        *(f"KaHIP, {column}" for column in columns),
    )
    for imbalance, name in itertools.product((0, 0.03), args.instances or references("partition")):
        graph = cw.read(data_folder() / "partition" / name)
        edges, cells = edges_of(graph), []
        for peer, seconds in ((metis, short), (kahip_strong, long)):
            cells.append(listed(our_values(cw.MinCut(graph), edges, imbalance, seconds, args)))
            cells += best_of_peer(peer, edges, edges[3], imbalance, seconds, args.threads)
        row(name, f"{imbalance:.0%}", *cells)


def anneal_bqm(path, seconds, seed):
    """The recounted cut of one anneal that fills the time; None if it breaks the balance."""
    model, edges = cw.MaxCut(cw.read(path)).subject_to(cw.Bisection()), load_edges(path)
    sample = DwaveAnnealing(model.to_bqm())(seconds, seed).first.sample
    inside = [label - 1 for label in model.labels if sample[label]]
    return recount(edges, inside) if balanced(edges[0], inside, 0) else None


def max_bisection(args):
    """Maximum bisection, beside the best known cut without limits and annealing on our BQM."""
    seconds, known = args.seconds or 10, references("gset")
    header("graph", "best known, no limit", "ours", "worst gap", "annealing on the BQM")
    for name in args.instances or MAX_BISECTION:
        path = data_folder() / "gset" / f"{name}.txt"
        edges, best = load_edges(path), float(known[name]["best_known"])
        values = our_values(cw.MaxCut(cw.read(path)), edges, 0, seconds, args)
        peer = "not run: dense penalty"
        if edges[0] <= args.bqm_vertices:
            with multiprocessing.get_context("spawn").Pool(args.threads) as pool:
                jobs = [(path, seconds, seed) for seed in range(args.threads)]
                found = [value for value in pool.starmap(anneal_bqm, jobs) if value is not None]
            peer = max(found, default="unbalanced")
        row(name, best, listed(values), f"{1 - min(values) / best:.3%}", peer)


def fuzzy_grid(args):
    """A grid with random trapezoidal weights, whose vertices are numbered at random."""
    side, seconds, rng = args.side, args.seconds or 30, np.random.default_rng(0)
    index = rng.permutation(side**2).reshape(side, side)
    u, v = np.append(index[:, :-1], index[:-1]), np.append(index[:, 1:], index[1:])
    low, (width, left, right) = rng.uniform(1, 9, len(u)), rng.random((3, len(u)))
    weights = cw.Trapezoid.array(low, low + width, left, right)
    model = cw.MinCut(cw.Graph.from_arrays(u, v, weights, labels=range(side**2)))
    edges = side**2, u, v, low + width / 2 + (right - left) / 4
    found = [ours(model, edges, 0, seconds, seed, args) for seed in args.seeds]
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    whole = np.rint(edges[3] * WHOLE_UNITS).astype(np.int64)
    peer = best_of_peer(metis, edges, whole, 0, seconds, args.threads)
    header("ours", "seconds", "peak GB", "METIS, balanced", "METIS, any balance", "balanced runs")
    for value, result in found:
        row(value, f"{result.seconds:.1f}", f"{memory:.2f}", *peer)


def small_sides(args):
    """Table 6 of Alsaeedi et al.: how soon the search finds each optimum, and `exact` proves it."""
    header("graph", "optimum", "search", "seconds", "exact", "status", "seconds")
    for name in args.instances or TABLE_6:
        optimum = TABLE_6[name][-1]
        model = cw.MinCut(table_6_graph(name)).subject_to(cw.Size(3, 5))
        options = {"seed": args.seeds[0], "threads": args.threads}
        found = cw.solve(model, "search", time_limit=1, target=optimum, **options)
        proof = cw.solve(model, "exact", time_limit=args.seconds or 10, **options)
        searched = found.value, f"{found.seconds_to_best:.3f}"
        row(name, optimum, *searched, proof.value, proof.status, f"{proof.seconds:.3f}")


def main():
    tables = [bisection, max_bisection, fuzzy_grid, small_sides]
    by_name = {table.__name__.replace("_", "-"): table for table in tables}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=by_name)
    parser.add_argument("--instances", nargs="+", help="only these graphs")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1], help="ours; one run each")
    parser.add_argument("--seconds", type=float, help="default: 10, and 30 for the grid")
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--method", default="search", help="ours, in the first three tables")
    parser.add_argument("--side", type=int, default=1000, help="of the grid")
    parser.add_argument("--bqm-vertices", type=int, default=5000, help="the largest BQM to build")
    args = parser.parse_args()
    by_name[args.table](args)


if __name__ == "__main__":
    main()
