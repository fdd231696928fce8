"""Balanced minimum cuts into many parts, beside KaHIP, Mt-KaHyPar and METIS.

A peer gets as many processes as we get threads, each trying seeds until the time is up; a run
begun in time counts though it ends late. Every cut is recounted, and counts only if balanced.
"""

import argparse
import functools
import itertools
import math
import multiprocessing
import os
import resource
import statistics
import time
from fractions import Fraction

import numpy as np
from common import data_folder, header, row
from scipy.sparse import coo_array
from scipy.spatial import Delaunay

import cutwright as cw

IMBALANCE = 0.03


def capacity(n, parts):
    return math.floor((1 + Fraction(str(IMBALANCE))) * -(-n // parts))


def recount(edges, parts, part):
    """The number of edges cut; infinity if a part is too large or empty."""
    (n, u, v), part = edges, np.asarray(part)
    counts = np.bincount(part, minlength=parts)
    fair = len(counts) == parts and counts.min() > 0 and counts.max() <= capacity(n, parts)
    return int((part[u] != part[v]).sum()) if fair else math.inf


def rows_of(edges):
    n, u, v = edges
    ends = np.append(u, v), np.append(v, u)
    return coo_array((np.ones(2 * len(u), np.int64), ends), shape=(n, n)).tocsr()


def metis(edges, parts):
    import pymetis

    rows = rows_of(edges)
    adjacency = pymetis.CSRAdjacency(rows.indptr.astype(np.int64), rows.indices.astype(np.int64))

    def run(seed):
        options = pymetis.Options(ufactor=round(1000 * IMBALANCE), seed=seed)
        return pymetis.part_graph(parts, adjacency, options=options, recursive=False)[1]

    return run


def kahip_strong(edges, parts):
    import kahip

    rows = rows_of(edges)
    lists = [1] * edges[0], rows.indptr.tolist(), rows.data.tolist(), rows.indices.tolist()
    return lambda seed: kahip.kaffpa(*lists, parts, IMBALANCE, True, seed, kahip.STRONG)[1]


@functools.cache
def mt_kahypar_library():
    import mtkahypar

    return mtkahypar.initialize(1, False)


def mt_kahypar(edges, parts):
    import mtkahypar

    (n, u, v), library = edges, mt_kahypar_library()
    context = library.context_from_preset(mtkahypar.PresetType.HIGHEST_QUALITY)
    context.set_partitioning_parameters(parts, IMBALANCE, mtkahypar.Objective.CUT)
    context.logging = False
    pairs = list(zip(u.tolist(), v.tolist(), strict=True))

    def run(seed):
        mtkahypar.set_seed(seed)
        graph = library.create_graph(context, n, len(pairs), pairs)  # a second run on it crashes
        return graph.partition(context).get_partition()

    return run


def try_seeds(peer, edges, parts, seconds, seeds):
    run, cuts = peer(edges, parts), []
    deadline = time.perf_counter() + seconds
    for seed in seeds:
        cuts.append(recount(edges, parts, run(seed)))
        if time.perf_counter() >= deadline:
            break
    return cuts


def best_of_peer(peer, edges, parts, seconds, threads):
    """The best balanced cut, and the number of runs."""
    jobs = [(peer, edges, parts, seconds, range(i + 1, 2**30, threads)) for i in range(threads)]
    with multiprocessing.get_context("spawn").Pool(threads) as pool:
        cuts = list(itertools.chain(*pool.starmap(try_seeds, jobs, chunksize=1)))
    return min(cuts), len(cuts)


def ours(edges, parts, seconds, args):
    """Our recounted cut, and the seconds from the edge list to the result."""
    n, u, v = edges
    began = time.perf_counter()
    graph = cw.Graph.from_arrays(u, v, np.ones(len(u)), labels=range(n))
    model = cw.MinCut(graph, parts=parts).subject_to(cw.Balance(IMBALANCE))
    result = cw.solve(model, args.method, time_limit=seconds, seed=args.seed, threads=args.threads)
    taken, part = time.perf_counter() - began, np.empty(n, np.int64)
    for number, members in enumerate(result.parts):
        part[list(members)] = number
    cut = recount(edges, parts, part)
    assert cut == result.value
    return cut, taken


def graph_files():
    """Each file, and whether the search was tuned on it: the 1st, 3rd, 5th and 7th."""
    paths = sorted(
        path for path in (data_folder() / "partition").iterdir() if path.suffix != ".csv"
    )
    return [(path, i in (0, 2, 4, 6)) for i, path in enumerate(paths)]


def read_edges(path):
    graph = cw.read(path)
    return graph.num_vertices, graph.u, graph.v


def compare(peers, seconds, args):
    header("graph", "tuned on", "parts", "ours", *(f"{name} (runs)" for name in peers), "ratio")
    ratios = {True: [], False: []}
    for path, tuned in graph_files():
        name = path.name.partition(".")[0]
        if args.instances and name not in args.instances:
            continue
        edges = read_edges(path)
        for parts in args.parts or (4, 8, 16, 64):
            cut = ours(edges, parts, seconds, args)[0]
            found = [best_of_peer(p, edges, parts, seconds, args.threads) for p in peers.values()]
            ratio = cut / min(found)[0]
            if ratio:  # no ratio where no peer kept the balance
                ratios[tuned].append(ratio)
            cells = (f"{best} ({runs})" for best, runs in found)
            row(name, "yes" if tuned else "no", parts, cut, *cells, f"{ratio:.4f}")
    print()
    header("graphs", "cases", "geometric mean", "worst")
    groups = {
        "tuned on": ratios[True],
        "others": ratios[False],
        "all": ratios[True] + ratios[False],
    }
    for name, group in groups.items():
        if group:
            row(name, len(group), f"{statistics.geometric_mean(group):.4f}", f"{max(group):.4f}")


def quality(args):
    peers = {"KaHIP strong": kahip_strong, "Mt-KaHyPar highest quality": mt_kahypar}
    compare(peers, args.seconds or 10, args)


def quick(args):
    compare({"METIS": metis}, args.seconds or 1, args)


def mesh_edges(n):
    """The Delaunay triangulation of random points, which are numbered at random."""
    start, v = Delaunay(np.random.default_rng(0).random((n, 2))).vertex_neighbor_vertices
    u = np.repeat(np.arange(n, dtype=v.dtype), np.diff(start))
    return n, u[u < v], v[u < v]


def ours_with_memory(*arguments):
    return *ours(*arguments), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def million(args):
    """The mesh is made, and each cut found, in a process of its own, so that peaks are ours."""
    seconds, context = args.seconds or 25, multiprocessing.get_context("spawn")
    header("vertices", "parts", "ours", "seconds in all", "peak GB", "METIS (runs)", "ratio")
    with context.Pool(1, maxtasksperchild=1) as pool:
        edges = pool.apply(mesh_edges, (args.vertices,))
        for parts in args.parts or (64,):
            cut, taken, peak = pool.apply(ours_with_memory, (edges, parts, seconds, args))
            best, runs = best_of_peer(metis, edges, parts, seconds, args.threads)
            cells = f"{taken:.1f}", f"{peak:.2f}", f"{best} ({runs})", f"{cut / best:.4f}"
            row(args.vertices, parts, cut, *cells)


def main():
    tables = {table.__name__: table for table in (quality, quick, million)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--instances", nargs="+", help="only these graphs, such as 3elt")
    parser.add_argument("--parts", nargs="+", type=int, help="default: 4 8 16 64; 64 for the mesh")
    parser.add_argument("--seconds", type=float, help="default: 10, 1 and 25, by table")
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--seed", type=int, default=1, help="ours")
    parser.add_argument("--method", default="auto", help="ours")
    parser.add_argument("--vertices", type=int, default=1_000_000, help="of the mesh")
    args = parser.parse_args()
    tables[args.table](args)


if __name__ == "__main__":
    main()
