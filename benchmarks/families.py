"""Median energy beside dwave-samplers and OpenJij on generated families, one thread each."""

import argparse
import os
import time
from statistics import median

os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
from common import header, row
from instances import FAMILIES
from peers import DwaveAnnealing, DwaveTabu, OpenJij

import cutwright as cw

PEERS = DwaveAnnealing, DwaveTabu, OpenJij


def ours(bqm, budget, seed):
    model = cw.Qubo(bqm)
    side = cw.solve(model, "search", time_limit=budget, seed=seed, threads=1).side
    off = min(bqm.vartype.value)
    return np.array([[1 if label in side else off for label in bqm.variables]]), bqm.variables


def measure(bqm, sampler, budget, seeds):
    """The median of the recounted energies, and of the seconds really taken."""
    energies, seconds = [], []
    for seed in range(1, seeds + 1):
        start = time.perf_counter()
        samples = sampler(budget, seed)
        seconds.append(time.perf_counter() - start)
        energies.append(bqm.energies(samples).min())
    return median(energies), median(seconds)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=list(FAMILIES))
    parser.add_argument("--seconds", type=float, nargs="+", default=[1, 10])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--instance", type=int, default=2026, help="the generator's seed")
    parser.add_argument("--no-peers", action="store_true")
    args = parser.parse_args()
    header("family", "seconds", "Cutwright", *(peer.name for peer in PEERS), "never worse")
    for name in args.families:
        bqm = FAMILIES[name](np.random.default_rng(args.instance))
        ours(bqm, 0.2, 0)
        peers = [
            None
            if args.no_peers or len(bqm) > getattr(peer, "most_variables", np.inf)
            else peer(bqm)
            for peer in PEERS
        ]
        for budget in args.seconds:
            samplers = [lambda budget, seed, bqm=bqm: ours(bqm, budget, seed), *peers]
            found = [sampler and measure(bqm, sampler, budget, args.seeds) for sampler in samplers]
            cells = [f"{cell[0]:.8g} ({cell[1]:.1f} s)" if cell else "not run" for cell in found]
            best = min(cell[0] for cell in found if cell)
            row(name, budget, *cells, "yes" if found[0][0] <= best + 1e-10 * abs(best) else "NO")


if __name__ == "__main__":
    main()
