"""The papers' figures beside ours. Each sub-command prints one table of docs/papers.md."""

import argparse
import statistics

from common import data_folder, header, load_edges, recount, references, row

import cutwright as cw
from cutwright.generators import random_fuzzy, trefethen
from cutwright.parameters import Genetic, Pts, Tabu

MACUT_GRAPHS = [f"G{k}" for k in (1, 2, 3, 11, 12, 13, 15, 16, 22, 43, 44, 45, 48, 49, 50)]

COMMANDER = {  # Table 3: the value, and the seconds of C-GRASP
    "burma14": (283, 0.120),
    "gr17": (24986, 0.19),
    "bays29": (53990, 0.701),
    "dantzig42": (42638, 1.832),
    "gr48": (320277, 4.216),
    "hk48": (771712, 2.804),
    "gr96": (105328, 52.425),
    "kroA100": (5897368, 66.445),
    "kroB100": (5763020, 94.175),
    "kroC100": (5890745, 66.545),
    "kroD100": (5463250, 94.155),
    "kroE100": (5986587, 69.64),
}

TABLE_6 = {  # of Alsaeedi et al.: GA and TS; then the optimum, by exhaustive search
    "Trefethen-20b": (12, 13, 12),
    "ash85": (6, 6, 5),
    "Trefethen-150": (21, 21, 21),
    "Trefethen-200b": (21, 21, 21),
    "ash292": (6, 10, 5),
    "Trefethen-300": (24, 24, 24),
    "Trefethen-500": (24, 24, 24),
    "Trefethen-700": (29, 27, 27),
    "G4": (92, 92, 92),
    "G43": (24, 24, 24),
    "Trefethen-2000": (38, 30, 30),
}

EXAMPLE_1 = {  # Table 1 of Alsaeedi et al.
    1: (7, 12, 13, 14, 15, 16, 17),
    2: (12, 17, 18, 20),
    3: (5, 11, 13, 14, 18, 19, 20),
    4: (6, 9),
    5: (7, 9, 10, 12, 16, 19),
    6: (16, 18, 20),
    7: (8, 9, 11, 16),
    8: (15, 18),
    9: (11, 15, 19),
    11: (14, 17, 18, 20),
    12: (14,),
    13: (18, 20),
    14: (16, 18, 20),
    16: (18,),
    17: (18,),
    18: (20,),
}

EXAMPLES = {  # vertices and density; each method with the paper's value and seconds
    "Example 2": (1000, 0.2, [(Genetic(), 226.12, 40.73), (Tabu(), 226.04, 2.67)]),
    "Example 3": (
        1500,
        0.3,
        [(Genetic(population=1000, crossover=0.7), 578.03, 155.29), (Tabu(), 578.03, 10.85)],
    ),
}


def checked(model, method, **limits):
    """Solve, and recount the cut edge by edge."""
    result = cw.solve(model, method, **limits)
    side = result.side
    across = (w for u, v, w in model.graph.edges() if (u in side) != (v in side))
    value = sum(sum(w.corners) / 4 if isinstance(w, cw.Trapezoid) else w for w in across)
    assert abs(value - result.value) <= 1e-9 * abs(value), (value, result.value)
    return result


def solve_gset(name, method, **limits):
    path = data_folder() / "gset" / f"{name}.txt"
    result = cw.solve(cw.MaxCut(cw.read(path)), method, **limits)
    assert recount(load_edges(path), [label - 1 for label in result.side]) == result.value
    return result


def macut_hits(args):
    """macut against its best cuts, within the paper's mean time or 10 s."""
    header("graph", "paper's best", "our best", "hits", "paper's seconds", "our mean seconds")
    for name in args.instances or MACUT_GRAPHS:
        paper = references("gset")[name]
        target, seconds = int(paper["macut_best"]), float(paper["macut_seconds"])
        limits = {"target": target, "time_limit": args.seconds or max(seconds, 10)}
        results = [solve_gset(name, "macut", **limits, **each) for each in runs(args, 5)]
        times = [result.seconds_to_best for result in results if result.value >= target]
        mean = f"{statistics.mean(times):.2f}" if times else "-"
        best = max(result.value for result in results)
        row(name, target, best, f"{len(times)}/{len(results)}", seconds, mean)


def macut_pts(args):
    """macut against pts at equal time."""
    header("graph", "paper's MACUT mean", "paper's PTS mean", "macut mean", "pts mean", "seconds")
    seconds = args.seconds or 10
    for name in args.instances or ["G35", "G55", "G65"]:
        paper = references("gset")[name]
        means = [
            statistics.fmean(
                solve_gset(name, method, time_limit=seconds, **each).value for each in runs(args, 1)
            )
            for method in ("macut", "pts")
        ]
        row(name, paper["macut_mean"], paper["pts_mean"], *means, seconds)


def moves(args):
    """Tabu moves a second on one thread; the moves of perturbations are not counted."""
    header("graph", "million moves a second")
    searches = 5
    for name in args.instances or ["G55"]:
        result = solve_gset(name, Pts(), iterations=searches, seed=1, threads=1)
        row(name, f"{searches * Pts().moves / result.seconds / 1e6:.1f}")


def commander(args):
    """Commander's Table 3. Each cell is a value, with the seconds until it was found."""
    methods = ["two-exchange", "rank-two", "auto", "c-grasp"]
    header("instance", "paper", *methods, "whole c-grasp run", "paper's C-GRASP", "times faster")
    for name in args.instances or COMMANDER:
        target, seconds = COMMANDER[name]
        model = cw.MaxCut(cw.read(data_folder() / "tsplib" / f"{name}.tsp", euclidean=True))
        limits = {"seed": 1, "threads": args.threads or 1}
        results = [checked(model, method, target=target, **limits) for method in methods]
        cells = [f"{result.value} ({result.seconds_to_best:.3f})" for result in results]
        whole = checked(model, "c-grasp", **limits).seconds
        row(name, target, *cells, f"{whole:.2f}", seconds, f"{seconds / whole:.3g}")


def example_1(args):
    """Example 1 of Alsaeedi et al."""
    header("sizes", "method", "paper", "our best", "hits")
    weight = cw.Trapezoid(2, 4, 1, 1)
    graph = cw.Graph([(u, v, weight) for u, ends in EXAMPLE_1.items() for v in ends])
    for low, high, paper in [(3, 5, 15), (10, 10, 39)]:
        model = cw.MinCut(graph).subject_to(cw.Size(low, high))
        for method in ("genetic", "tabu"):
            values = [checked(model, method, **each).value for each in runs(args, 5)]
            hits = f"{values.count(paper)}/{len(values)}"
            row(f"{low} to {high}", method, paper, min(values), hits)


def table_6(args):
    """Table 6 of Alsaeedi et al., with sides of 3 to 5 vertices: the worst value of the seeds."""
    header("graph", "optimum", "paper's GA", "genetic", "paper's TS", "tabu", "auto", "its seconds")
    for name in args.instances or TABLE_6:
        ga, ts, optimum = TABLE_6[name]
        model = cw.MinCut(table_6_graph(name)).subject_to(cw.Size(3, 5))
        genetic, tabu = (
            max(checked(model, method, **each).value for each in runs(args, 3))
            for method in ("genetic", "tabu")
        )
        auto = checked(model, "auto", time_limit=1, target=optimum, seed=1, threads=args.threads)
        row(name, optimum, ga, genetic, ts, tabu, auto.value, f"{auto.seconds_to_best:.3f}")


def table_6_graph(name):
    if name.startswith("Trefethen"):
        return trefethen(int(name.partition("-")[2].rstrip("b")), drop_first=name.endswith("b"))
    if name.startswith("G"):
        return cw.read(data_folder() / "gset" / f"{name}.txt")
    return cw.read(data_folder() / "matrices" / f"{name}.mtx")


def examples(args):
    """Graphs like Examples 2 and 3, each method run to its own end. The graphs are not the same."""
    header("graph", "method", "paper's value", "ours", "paper's seconds", "ours", "times faster")
    for name, (n, density, methods) in EXAMPLES.items():
        graph = random_fuzzy(n, density, seed=1)
        for method, value, seconds in methods:
            model = cw.MinCut(graph).subject_to(cw.Size(3, 5))
            result = checked(model, method, seed=1, threads=args.threads or 1)
            times = seconds, f"{result.seconds:.3f}", f"{seconds / result.seconds:.0f}"
            row(name, method.name, value, f"{result.value:.2f}", *times)


def runs(args, count):
    return [{"seed": seed + 1, "threads": args.threads} for seed in range(args.seeds or count)]


def main():
    tables = [macut_hits, macut_pts, moves, commander, example_1, table_6, examples]
    by_name = {table.__name__.replace("_", "-"): table for table in tables}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=[*by_name, "all"])
    parser.add_argument("--instances", nargs="+", help="only these rows of one table")
    parser.add_argument("--seeds", type=int, help="how many")
    parser.add_argument("--seconds", type=float, help="the time limit of macut and pts")
    parser.add_argument("--threads", type=int, help="default: 1 where times are compared, else all")
    args = parser.parse_args()
    for name, table in by_name.items():
        if args.table in (name, "all"):
            print(f"\n{table.__doc__}\n")
            table(args)


if __name__ == "__main__":
    main()
