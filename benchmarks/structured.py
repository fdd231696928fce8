"""The default method on constrained models, on their penalty QUBOs, and beside other solvers.

A solve stops at the reference value, and every answer is recounted here. The search was tuned on
the first, third, ... file of each set, so the other half is reported apart.
"""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import mean
from typing import NamedTuple

import structured_peers
from common import data_folder, header, load_edges, recount, references, row
from structured_families import FAMILIES, Case

import cutwright as cw

SAMPLE = {
    "qplib": ("QPLIB_0633", "QPLIB_3413", "QPLIB_3750", "QPLIB_5962"),
    "qaplib": ("chr20a", "nug30", "tai30a"),
    "qkp": ("jeu_200_100_2", "jeu_300_25_2"),
    "diversity": ("SOM-b_5_n200_m20",),
    "portfolio": ("bqp_a010_t10_orig_b004_l0.0005",),
    "independent": ("C500-9", "brock400-1"),
    "colouring": ("DSJC125.5", "le450_15c"),
}
"""What the peers solve, unless instances are named."""

GRAPHS = ("G22", "G35", "G55", "G70")


class Line(NamedTuple):
    family: str
    case: Case
    seed: int
    value: float | None
    first: float | None
    """Seconds to the first feasible answer."""

    @property
    def gap(self):
        return self.case.gap(self.value)


def chosen(family, args):
    cases = [c for c in FAMILIES[family].cases() if not args.instances or c.name in args.instances]
    return [c for c in cases if args.half in (None, "tuning" if c.tuning else "held-out")]


def solved(case, seconds, threads, seed):
    """The result, and its value as recounted here. A first round compiles and imports, untimed."""
    model, count = case.stated()
    cw.solve(model, "search", iterations=1, threads=1, seed=0)
    target = case.target + case.shift
    result = cw.solve(model, time_limit=seconds, threads=threads, seed=seed, target=target)
    value = None if result.value is None else count(result)
    if value is not None and abs(value + case.shift - result.value) > 1e-9 * abs(result.value):
        raise SystemExit(f"{case.name}: Cutwright says {result.value}, the recount {value}")
    if value is None and result.value is not None and not isinstance(model, cw.Qubo):
        raise SystemExit(f"{case.name}: Cutwright's answer breaks a constraint")
    return result, value


def shown(value):
    return "none" if value is None else value


def quality(family, args):
    print(f"\n### {family}\n")
    header("file", "half", "seed", "reference", "value", "gap", "first, s", "best, s", "structure")
    for case in chosen(family, args):
        for seed in args.seeds:
            result, value = solved(case, args.seconds or case.seconds, args.threads, seed)
            first = next((p.seconds for p in result.history if p.value is not None), None)
            half, gap = "tuning" if case.tuning else "held out", f"{case.gap(value):.3%}"
            times = (shown(t and round(t, 2)) for t in (first, result.seconds_to_best))
            found = result.structure or ""
            row(case.name, half, seed, case.reference, shown(value), gap, *times, found)
            yield Line(family, case, seed, value, first)


def counted(test):
    return lambda lines: f"{sum(map(test, lines))} of {len(lines)}"


def mean_gap(lines):
    return f"{mean(line.gap for line in lines):.3%}"


reached = counted(lambda line: not line.gap)
feasible_early = counted(lambda line: line.first is not None and line.first <= 10)
nearly = counted(lambda line: line.gap <= 0.002)

GOALS = (
    ("qplib", None, "feasible within 10 s", "all", feasible_early),
    ("qplib", None, "best known in 60 s", "27 of 30", reached),
    ("qaplib", 10, "n ≤ 42: best known in 10 s", "14 of 15", reached),
    ("qaplib", 60, "n > 42: mean gap in 60 s", "0.35%", mean_gap),
    ("qaplib-qubo", None, "n ≤ 30: within 0.2% in 10 s", "all", nearly),
    ("qkp", None, "reference in 5 s", "all", reached),
    ("diversity", None, "reference in 5 s", "all", reached),
    ("portfolio", None, "reference in 60 s", "all", reached),
    ("independent", None, "best known in 60 s", "8 of 10", reached),
    ("independent-qubo", None, "best known in 60 s", "8 of 10", reached),
    ("hardcore", None, "reference in 3 s", "all", reached),
    ("colouring", None, "reference colours in 60 s", "7 of 10", reached),
)
"""The family, the time limit that picks its cases if any, the measure, its goal, its formula."""


def summary(lines, args):
    print("\n### Summary\n")
    if args.seconds:
        print(f"Every time limit was {args.seconds:g} s instead.\n")
    header("family", "measure", "goal", "seed", "tuning half", "held-out half", "all")
    for family, seconds, measure, goal, formula in GOALS:
        own = [x for x in lines if x.family == family and seconds in (None, x.case.seconds)]
        for seed in args.seeds if own else ():
            both = [x for x in own if x.seed == seed]
            halves = ([x for x in both if x.case.tuning == half] for half in (True, False))
            row(family, measure, goal, seed, *(formula(x) if x else "" for x in (*halves, both)))


def _peak(file, seconds, threads):
    solved(FAMILIES["qaplib"](file), seconds, threads, 1)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def memory(args):
    """Each in a fresh process, and before this one grows, since a child inherits its peak."""
    print("\n### Memory, where the goal is under 500 MB\n")
    header("file", "peak MB")
    for case in (case for case in chosen("qaplib", args) if case.n == 100):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            peak = pool.submit(_peak, case.file, args.seconds or 5, args.threads).result()
        row(case.name, round(peak))


def peers(args):
    names, seconds, gaps, behind = list(structured_peers.PEERS), args.seconds or 10, {}, []
    print(f"\n### Side by side, {seconds:g} s\n")
    header("family", "file", "seed", "reference", "Cutwright", *names)
    for family in (family for family in SAMPLE if family in args.families):
        sample = [c for c in chosen(family, args) if args.instances or c.name in SAMPLE[family]]
        for case, seed in ((case, seed) for case in sample for seed in args.seeds):
            values = {"Cutwright": solved(case, seconds, args.threads, seed)[1]}
            for name in (name for name in names if structured_peers.applies(name, case)):
                limits = seconds, args.threads, seed
                try:
                    values[name] = structured_peers.best_value(name, family, case, *limits)
                except RuntimeError as error:  # it then counts as not run, never as beaten
                    print(error, file=sys.stderr, flush=True)
            cells = (shown(values.get(name, "not run")) for name in ("Cutwright", *names))
            row(family, case.name, seed, case.reference, *cells)
            for name, value in values.items():
                gaps.setdefault(family, {}).setdefault(name, []).append(case.gap(value))
            behind.append(case.gap(values["Cutwright"]) > min(map(case.gap, values.values())))
    print("\nMean gaps, in which no answer counts as 100%:\n")
    header("family", "Cutwright", *names)
    for family, own in gaps.items():
        row(family, *(f"{mean(own[x]):.3%}" if x in own else "" for x in ("Cutwright", *names)))
    print(f"\nBehind the best peer on {sum(behind)} of {len(behind)}.")


def recognition(args):
    """What the guess at penalties costs where there are none, and the cuts that follow it."""
    from cutwright.reductions.lowering import lower
    from cutwright.reductions.structure.penalties import guess

    print("\n### Recognition, where the goal is under 0.2 s\n")
    header("set", "files", "slowest, s", "structure found in")
    for folder in ("gset", "biqmac"):
        seconds, found = [], []
        for path in sorted((data_folder() / folder).iterdir()):
            if path.suffix not in (".csv", ".md"):
                source = cw.read(path)
                model = source if isinstance(source, cw.Qubo) else cw.MaxCut(source)
                problem = lower(model.statement).problem
                found += [path.stem] * (guess(problem) is not None)  # this call also compiles
                began = time.perf_counter()
                guess(problem)
                seconds.append(time.perf_counter() - began)
        row(folder, len(seconds), f"{max(seconds):.3f}", ", ".join(found) or "none")
    print()
    header("graph", "seed", "best known", "value", "best, s", "structure")
    for name, seed in ((name, seed) for name in GRAPHS for seed in args.seeds):
        path, best = (
            data_folder() / "gset" / f"{name}.txt",
            int(references("gset")[name]["best_known"]),
        )
        limits = {"time_limit": args.seconds or 10, "threads": args.threads, "target": best}
        result = cw.solve(cw.MaxCut(cw.read(path)), seed=seed, **limits)
        value = recount(load_edges(path), [label - 1 for label in result.side])
        row(name, seed, best, value, f"{result.seconds_to_best:.2f}", result.structure or "none")


def main():
    parts = ("memory", "quality", "peers", "recognition")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--instances", nargs="+", help="only these, such as nug20 or C125-9")
    parser.add_argument("--half", choices=("tuning", "held-out"))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seconds", type=float, help="in place of every time limit")
    args, began = parser.parse_args(), time.perf_counter()
    known = {case.name for family in args.families for case in FAMILIES[family].cases()}
    if unknown := set(args.instances or ()) - known:
        parser.error(f"these families have no instance named {', '.join(sorted(unknown))}")
    if "memory" in args.parts and "qaplib" in args.families:
        memory(args)
    if "quality" in args.parts:
        families = [family for family in args.families if chosen(family, args)]
        summary([line for family in families for line in quality(family, args)], args)
    if "peers" in args.parts:
        peers(args)
    if "recognition" in args.parts and not args.instances:
        recognition(args)
    print(f"\n{time.perf_counter() - began:.0f} s in all")


if __name__ == "__main__":
    main()
