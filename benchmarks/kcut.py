"""Max-k-cut against the references of the data folder `kcut`. Each run stops at its reference.

gset    the gap to the best known cuts of G-set graphs
optima  how soon the known optima of the small graphs are reached
proofs  how soon the small graphs are proved
"""

import argparse
import csv
import statistics

import numpy as np
from common import data_folder, header, load_edges, row

import cutwright as cw

SECONDS = {"gset": 60, "optima": 1, "proofs": 120}
PROVED_VERTICES = 40
"""Larger graphs are in `proofs` only when they are named."""


def cases(args):
    """(name, path, parts, reference, half). The 1st, 3rd, 5th... graph is for tuning."""
    folder, large = data_folder(), args.table == "gset"
    with (folder / "kcut" / ("gset.csv" if large else "reference.csv")).open(newline="") as file:
        rows = list(csv.reader(file))[1:]
    names = list(dict.fromkeys(name for name, *_ in rows))
    for name, parts, reference in rows:
        half = ("tuning", "held out")[names.index(name) % 2]
        path = folder / "gset" / f"{name}.txt" if large else folder / "kcut" / name
        named = name in args.only or f"{name}/{parts}" in args.only
        usual = args.table != "proofs" or load_edges(path)[0] <= PROVED_VERTICES
        if (named if args.only else usual) and args.half in (None, half.split()[0]):
            yield name, path, int(parts), int(reference), half


def recount(path, result):
    n, u, v, w = load_edges(path)
    part = np.full(n, -1)
    for number, members in enumerate(result.parts):
        part[np.array(list(members), int) - 1] = number
    assert part.min() >= 0 and w[part[u] != part[v]].sum() == result.value
    return result.value


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("table", choices=SECONDS)
    add("only", nargs="*", help="graphs, such as G22, or G22/3 for three parts")
    add("--seconds", type=float, help=f"the time limit (default: {SECONDS})")
    add("--half", choices=("tuning", "held"))
    add("--threads", type=int)
    add("--seed", type=int, default=0)
    add("--go-on", action="store_true", help="do not stop at the reference")
    add("--keep", metavar="FOLDER", default=".", help="for cuts that pass their reference")
    args = parser.parse_args()
    header("graph", "parts", "half", "reference", "cut", "gap %", "bound", "status", "best at", "s")
    gaps = {}
    for name, path, parts, reference, half in cases(args):
        result = cw.solve(
            cw.MaxCut(cw.read(path), parts=parts),
            time_limit=args.seconds or SECONDS[args.table],
            target=None if args.go_on or args.table == "proofs" else reference,
            seed=args.seed,
            threads=args.threads,
        )
        cut = recount(path, result)
        gap = 100 * (reference - cut) / reference
        gaps.setdefault(half, []).append(gap)
        times = (f"{seconds:.2f}" for seconds in (result.seconds_to_best, result.seconds))
        row(name, parts, half, reference, cut, f"{gap:.3f}", result.bound, result.status, *times)
        if cut > reference:
            result.save(f"{args.keep}/{name}-{cut}.part.{parts}")
    print()
    gaps["all"] = [gap for own in gaps.values() for gap in own]
    for half, own in gaps.items():
        reached = sum(gap <= 0 for gap in own)
        print(f"{half}: mean gap {statistics.fmean(own or [0]):.4f}%, {reached} of {len(own)} met")


if __name__ == "__main__":
    main()
