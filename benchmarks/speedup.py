"""How much sooner than dwave-samplers annealing the search reaches that peer's 10 s cut.

The target is the peer's median at 10 s. Each side's time is the smallest budget, halving from
10 s, down to which its median reaches the target. One thread each.
"""

import argparse
from statistics import geometric_mean, median

import peers
from common import data_folder, header, load_edges, recount, row

import cutwright as cw

GRAPHS = ["G14", "G22", "G32", "G35", "G55", "G63", "G67", "G70", "G81"]
FULL, SHORTEST = 10.0, 0.001


def reaches(run, budget, target, seeds):
    """Whether the median does: seeds are run until a majority has decided."""
    votes = []
    while max(votes.count(True), votes.count(False)) <= seeds // 2:
        votes.append(run(budget, len(votes) + 1) >= target)
    return votes.count(True) > seeds // 2


def smallest_budget(run, target, seeds, budget):
    while budget / 2 >= SHORTEST and reaches(run, budget / 2, target, seeds):
        budget /= 2
    return budget


def compare(name, seeds):
    path = data_folder() / "gset" / f"{name}.txt"
    edges, model = load_edges(path), cw.MaxCut(cw.read(path))
    peer = peers.DwaveAnnealing(peers.ising(edges))

    def theirs(budget, seed):
        return peers.cut_of(edges, peer(budget, seed))

    def ours(budget, seed):
        result = cw.solve(model, "search", time_limit=budget, target=target, seed=seed, threads=1)
        return recount(edges, [label - 1 for label in result.side])

    target = median(theirs(FULL, seed + 1) for seed in range(seeds))
    times = (
        smallest_budget(theirs, target, seeds, FULL),
        smallest_budget(ours, target, seeds, 2 * FULL),
    )
    row(name, target, times[0], f"{times[1]:.3g}", times[0] / times[1])
    return times[0] / times[1]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="*", default=GRAPHS)
    parser.add_argument("--seeds", type=int, default=3, help="an odd number")
    args = parser.parse_args()
    header("graph", "target", "dwave annealing, s", "Cutwright, s", "speed-up")
    ratios = [compare(name, args.seeds) for name in args.graphs]
    print(f"geometric mean {geometric_mean(ratios):.0f}, least {min(ratios):.0f}")


if __name__ == "__main__":
    main()
