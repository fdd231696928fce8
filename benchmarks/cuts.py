"""The search, and optionally the peers, on a folder of graphs in G-set's format.

A `reference.csv` in the folder gives the values to compare with. Every cut is recounted here.
"""

import argparse
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean, median

from common import header, load_edges, qubo_energy, recount, references, row

import cutwright as cw


def problem_files(folder, names):
    files = [path for path in folder.iterdir() if path.suffix not in (".csv", ".md")]
    chosen = [path for path in files if not names or {path.name, path.stem} & set(names)]
    return sorted(chosen, key=lambda p: [x.zfill(9) for x in re.split(r"(\d+)", p.name)])


def ours(path, edges, args, reference, seed):
    """The recounted value, the seconds to it, and the side."""
    source = cw.read(path)
    if isinstance(source, cw.Qubo):
        model, count = source, qubo_energy
    else:
        weights = source.weights * args.scale
        graph = cw.Graph.from_arrays(source.u, source.v, weights, labels=source.labels)
        model, count = cw.MaxCut(graph), recount
    target = None if args.full_time else reference
    options = {"time_limit": args.seconds, "threads": args.threads, "seed": seed, "target": target}
    result = cw.solve(model, args.method, **options)
    value = count(edges, [label - 1 for label in result.side]) * args.scale
    return round(value, 6), result.seconds_to_best, result.side


def peer_medians(edges, args):
    """A peer has one thread, so it gets the best of as many processes as we have threads."""
    import peers

    medians = []
    for kind in (peers.DwaveAnnealing, peers.DwaveTabu):
        if edges[0] > getattr(kind, "most_variables", edges[0]):
            medians.append("not run")
            continue
        peer, values = kind(peers.ising(edges)), []
        with ProcessPoolExecutor(args.threads) as pool:
            for seed in range(args.seeds):
                seeds = range(seed * args.threads, (seed + 1) * args.threads)
                runs = pool.map(peer, [args.seconds] * args.threads, seeds)
                values.append(max(peers.cut_of(edges, run) for run in runs) * args.scale)
        medians.append(median(values))
    return medians


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="only these files")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--method", default="search")
    parser.add_argument("--scale", type=float, default=1, help="multiply every edge weight")
    parser.add_argument("--peers", action="store_true")
    parser.add_argument("--full-time", action="store_true", help="do not stop at the reference")
    parser.add_argument("--keep", type=Path, help="a folder for cuts that pass their reference")
    args = parser.parse_args()
    rows, gaps, began = references(args.folder), [], time.perf_counter()
    extra = ["dwave annealing", "dwave tabu"] if args.peers else []
    header("file", "reference", "Cutwright, each seed", "median seconds to it", *extra)
    for path in problem_files(args.folder, args.names):
        line = rows.get(path.name) or rows.get(path.stem) or {}
        reference = line.get("best_known") or line.get("optimum")
        reference = reference and round(float(reference) * args.scale, 6)
        edges, sense = load_edges(path), -1 if path.suffix == ".sparse" else 1
        runs = [ours(path, edges, args, reference, seed + 1) for seed in range(args.seeds)]
        others = peer_medians(edges, args) if args.peers and sense > 0 else ["not run"] * len(extra)
        values = " ".join(f"{value:.10g}" for value, _, _ in runs)
        row(path.name, reference or "", values, f"{median(run[1] for run in runs):.2f}", *others)
        if reference:
            gaps.append([max(sense * (reference - run[0]), 0) / abs(reference) for run in runs])
            for value, _, side in runs:
                if args.keep and sense * (value - reference) > 0:
                    text = " ".join(map(str, sorted(side)))
                    (args.keep / f"{path.stem}-{value:.10g}.txt").write_text(text + "\n")
    for seed, column in enumerate(zip(*gaps, strict=True), 1):
        reached = sum(gap == 0 for gap in column)
        print(f"seed {seed}: {reached} of {len(column)} reached, mean gap {mean(column):.5%}")
    print(f"{time.perf_counter() - began:.0f} s in all")


if __name__ == "__main__":
    main()
