"""Proofs and bounds on the public files. Each sub-command prints one table.

quick   instances to prove within 15 s
hard    instances to prove within 120 s, beside BiqBin's times
biqmac  how many Biq Mac files are proved within 120 s
gset    the bound and the cut of `auto`, beside the relaxation's value and the cut of `search`
sides   whether any bound is on the wrong side of a reference value
"""

import argparse
import statistics
import warnings
from fnmatch import fnmatch

import numpy as np
from common import data_folder, header, load_edges, qubo_energy, recount, references, row
from papers import COMMANDER

import cutwright as cw
from cutwright.bounds.relaxation import low_rank_vectors
from cutwright.core.problem import Problem
from cutwright.core.run import Run

WILD = {  # the best cuts of a long annealing run
    "ca-netscience.mc": 636,
    "g000981.mc": 4101997,
    "bio-diseasome.el": 371,
    "g1.wel": 22,
}
QUICK = ["t2g*", "t3g[56]*", "G1[123]", "G4[89]", "g05_60*", "pm1s_80*", *WILD]
HARD = ["t3g7*", "G3[234]", "g05_80*", "pm1s_100*", "g05_100.4", "ising*-100_*", "be100.1*"]
HARD += ["bqp100-1*", "gka1d*", *COMMANDER]

BIQBIN = {  # seconds on one core of an AMD EPYC
    "ising2.5-100_5555": 7.9,
    "g05_60.0": 0.6,
    "pm1s_100.0": 1.5,
    "g05_80.0": 10.3,
    "g05_100.4": 13.1,
}


def catalogue():
    """For each name, its file and the value of a cut that is known to exist."""
    known = {name: (f"wild/{name}", value) for name, value in WILD.items()}
    known |= {name: (f"tsplib/{name}.tsp", value) for name, (value, _) in COMMANDER.items()}
    for folder, suffix, column in [
        ("biqmac", "", "optimum"),
        ("gset", ".txt", "best_known"),
        ("partition", "", "kahip_strong_best_in_10s"),
    ]:
        for name, entry in references(folder).items():
            known[name] = f"{folder}/{name}{suffix}", int(entry[column])
    return known


def instances(patterns):
    """The name, file, model and reference value of each instance that a pattern matches."""
    known = catalogue()
    for name in (name for pattern in patterns for name in known if fnmatch(name, pattern)):
        file, reference = known[name]
        path = data_folder() / file
        read = cw.read(path, **({"euclidean": True} if path.suffix == ".tsp" else {}))
        if path.parent.name == "partition":
            model = cw.MinCut(read).subject_to(cw.Bisection())
        else:
            model = cw.MaxCut(read) if isinstance(read, cw.Graph) else read
        yield name, path, model, reference


def counted(path, model, side):
    """The value of a side, from the file itself where its format is a plain table."""
    if path.parent.name not in ("gset", "biqmac"):
        graph = model.graph
        inside = [i for i, label in enumerate(graph.labels) if label in side]
        return recount((graph.num_vertices, graph.u, graph.v, graph.weights), inside)
    count = qubo_energy if path.suffix == ".sparse" else recount
    return count(load_edges(path), [label - 1 for label in side])


def checked(path, model, method, seconds, args, seed=1, target=None):
    limits = {"time_limit": seconds, "target": target}
    result = cw.solve(model, method, threads=args.threads, seed=seed, **limits)
    if result.value is not None and result.value != counted(path, model, result.side):
        raise SystemExit(f"{path.name}: {method} reports {result.value}, which the side is not")
    return result


def on_wrong_side(result, reference):
    return result.bound is not None and result.model.sense * (result.bound - reference) < 0


def outcome(result):
    if result.status == "optimal":
        return f"{result.seconds:.2f} s"
    return "no bound" if result.gap is None else f"gap {100 * result.gap:.2g}%"


def proof_table(args, patterns, seconds):
    seconds, plain = args.time or seconds, ["highs", "scip"] if args.plain else []
    header("instance", "reference", "value", args.method, "BiqBin, 1 core", *plain)
    proved = []
    for name, path, model, reference in instances(args.instances or patterns):
        result = checked(path, model, args.method, seconds, args)
        if on_wrong_side(result, reference):
            raise SystemExit(f"{name}: the bound {result.bound} excludes the known {reference}")
        others = [outcome(checked(path, model, method, args.plain, args)) for method in plain]
        biqbin = f"{BIQBIN[name]} s" if name in BIQBIN else ""
        row(name, reference, result.value, outcome(result), biqbin, *others)
        proved.append(result.status == "optimal")
    print(f"\nProved within {seconds:g} s: {sum(proved)} of {len(proved)}.")


def quick(args):
    proof_table(args, QUICK, 15)


def hard(args):
    proof_table(args, HARD, 120)


def biqmac(args):
    proof_table(args, list(references("biqmac")), 120)


def relaxation_value(path):
    """The value of some unit vectors, counted here: the relaxation is worth at least this."""
    n, u, v, w = load_edges(path)
    vectors = low_rank_vectors(Run(Problem.build(n, u, v, w)))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return float(w @ (1 - (vectors[u] * vectors[v]).sum(axis=1))) / 2


def gset(args):
    """`search` stops at the best known cut, so neither method gets credit for passing it."""
    header("graph", "relaxation", "worst bound", "above, %", "auto", "search", "auto below, %")
    excesses, losses, seconds = [], [], args.time or 10
    for name, path, model, best in instances(args.instances or list(references("gset"))):
        auto, search = (
            [checked(path, model, method, seconds, args, k, goal) for k in range(args.seeds)]
            for method, goal in (("auto", None), ("search", best))
        )
        if any(on_wrong_side(result, best) for result in auto):
            raise SystemExit(f"{name}: a bound excludes the known {best}")
        relaxation, bound = relaxation_value(path), max(result.bound for result in auto)
        ours, alone = (
            statistics.fmean(min(r.value, best) for r in results) for results in (auto, search)
        )
        excesses.append(100 * (bound / relaxation - 1))
        losses.append(100 * (1 - ours / alone))
        row(
            name,
            f"{relaxation:.1f}",
            bound,
            f"{excesses[-1]:.3f}",
            ours,
            alone,
            f"{losses[-1]:.3f}",
        )
    within = sum(excess <= 0.1 for excess in excesses)
    print(f"\nBound within 0.1% of the relaxation, or better: {within} of {len(excesses)}.")
    print(f"Mean cut of auto below that of search: {statistics.fmean(losses):.4f}%.")


def sides(args):
    header("instance", "reference", "value", "bound", "valid")
    wrong = []
    for name, path, model, reference in instances(args.instances or ["*"]):
        result = checked(path, model, "auto", args.time or 2, args)
        wrong.append(on_wrong_side(result, reference))
        row(name, reference, result.value, result.bound, "NO" if wrong[-1] else "yes")
    print(f"\nBounds on the wrong side: {sum(wrong)} of {len(wrong)}.")
    raise SystemExit(int(any(wrong)))


def main():
    tables = {table.__name__: table for table in (quick, hard, biqmac, gset, sides)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table", choices=tables)
    parser.add_argument("instances", nargs="*", help="names or patterns, such as 'g05_60*'")
    parser.add_argument("--time", type=float, help="seconds for each solve")
    parser.add_argument("--plain", type=float, help="also run highs and scip, for so many seconds")
    parser.add_argument("--method", default="exact", choices=["exact", "auto"])
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=1)
    args = parser.parse_args()
    warnings.simplefilter("ignore", cw.CutwrightWarning)
    tables[args.table](args)


if __name__ == "__main__":
    main()
