"""Other samplers on a max-cut graph, each sized to fill a time budget on one thread."""

import time

import dimod
import numpy as np
from common import recount


def ising(edges):
    """The model whose ground states are the maximum cuts."""
    n, u, v, w = edges
    return dimod.BQM.from_numpy_vectors(np.zeros(n), (u, v, w), 0, "SPIN")


class Annealer:
    """One read of as many sweeps as fill the budget. Its set-up time is not charged to it."""

    def __init__(self, bqm):
        self.bqm = bqm
        if len(bqm) + bqm.num_interactions < 10**5:
            self.timed(2)  # imports
        fixed, sweeps = self.timed(2), max(10, int(3e7 / (len(bqm) + bqm.num_interactions / 20)))
        seconds = self.timed(sweeps)
        self.each = max(seconds - fixed, seconds / 10) / sweeps

    def timed(self, sweeps):
        start = time.perf_counter()
        self.sample(sweeps, 0)
        return time.perf_counter() - start

    def __call__(self, budget, seed):
        return self.sample(max(2, int(budget / self.each)), seed)


class DwaveAnnealing(Annealer):
    name = "dwave annealing"

    def sample(self, sweeps, seed):
        from dwave.samplers import SimulatedAnnealingSampler

        return SimulatedAnnealingSampler().sample(self.bqm, num_sweeps=sweeps, seed=seed)


class OpenJij(Annealer):
    name = "OpenJij"

    def sample(self, sweeps, seed):
        import openjij

        sparse = self.bqm.num_interactions < len(self.bqm) ** 2 / 8
        return openjij.SASampler().sample(self.bqm, num_sweeps=sweeps, seed=seed, sparse=sparse)


class DwaveTabu:
    name = "dwave tabu"
    most_variables = 10_000  # it builds the dense matrix

    def __init__(self, bqm):
        self.bqm = bqm

    def __call__(self, budget, seed):
        from dwave.samplers import TabuSampler

        return TabuSampler().sample(self.bqm, timeout=max(1, int(1000 * budget)), seed=seed)


def cut_of(edges, samples):
    """The recounted value of a peer's best sample."""
    row = samples.record.sample[samples.record.energy.argmin()]
    return recount(edges, np.array(samples.variables)[row > 0])
