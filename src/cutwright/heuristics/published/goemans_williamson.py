"""Goemans and Williamson (1995): cut the semidefinite relaxation's vectors by a hyperplane."""

import numpy as np

from cutwright.bounds.relaxation import low_rank_vectors
from cutwright.core.run import Run
from cutwright.heuristics.published.rounds import Round, restart
from cutwright.heuristics.published.scope import refuse_limits
from cutwright.parameters import GoemansWilliamson


def solve(run: Run, parameters: GoemansWilliamson | None = None) -> None:
    refuse_limits(run.problem, GoemansWilliamson.name)
    parameters = parameters or GoemansWilliamson()
    vectors = low_rank_vectors(run)

    def hyperplane(rng: np.random.Generator) -> Round:
        normal = rng.standard_normal(vectors.shape[1])
        yield np.einsum("vk,k->v", vectors, normal) > 0  # not BLAS, which has its own threads

    restart(run, hyperplane, parameters.hyperplanes)
