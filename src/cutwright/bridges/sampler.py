"""Cutwright as a dimod sampler, for BQMs and CQMs."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Hashable, Iterator
from itertools import compress, repeat
from typing import Any

import dimod
import numpy as np

from cutwright.api.bringing import from_cqm
from cutwright.api.qubo import Qubo
from cutwright.api.solve import solve
from cutwright.bridges.distinct import without_repeats
from cutwright.support import clock
from cutwright.support.errors import CutwrightError, warn
from cutwright.support.numeric import check_option

DEFAULT_ITERATIONS = 10
"""For a read without a time limit: about the 1,000 sweeps that dwave-samplers anneals for."""

SHORTEST_READ = 0.002
"""Seconds. With less, a read would spend its share on starting up."""

OWN_KEYWORDS = (
    "num_reads",
    "time_limit",
    "iterations",
    "seed",
    "threads",
    "initial_states",
    "initial_states_generator",
    "interrupt_function",
)

ANNEALING_KEYWORDS = (
    "beta_range",
    "beta_schedule",
    "beta_schedule_type",
    "num_sweeps",
    "num_sweeps_per_beta",
    "proposal_acceptance_criteria",
    "randomize_order",
)
"""`SimulatedAnnealingSampler` takes these. The search fits its own schedule, and ignores them."""

REPORTED = ("status", "bound", "reason", "seconds", "interrupted")
"""What the `info` of a CQM's sample set takes from the result."""


class CutSampler(dimod.Sampler, dimod.Initialized):  # type: ignore[misc]
    """A sampler for any BQM, in place of `SimulatedAnnealingSampler`, and a solver for CQMs.

    It optimises: each read is the best state of an independent search, not a thermal sample.
    Where searches agree, the best other states nearby take the place of the repeats.

    >>> CutSampler().sample_ising({"a": 1}, {("a", "b"): -1}, seed=1).first.energy.item()
    -2.0
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in OWN_KEYWORDS + ANNEALING_KEYWORDS}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(
        self,
        bqm: Any,
        *,
        num_reads: int | None = None,
        time_limit: float | None = None,
        iterations: int | None = None,
        seed: int | None = None,
        threads: int | None = None,
        initial_states: Any = None,
        initial_states_generator: str = "random",
        interrupt_function: Callable[[], bool] | None = None,
        **ignored: Any,
    ) -> Any:
        """A sample set with one row for each of `num_reads`, in the BQM's vartype and labels.

        `time_limit` is the seconds for all reads together; `iterations` is for each. A read is no
        worse than its initial state, and without `initial_states` no two are the same.
        `interrupt_function` is asked after each read whether to stop.
        """
        self.remove_unknown_kwargs(**ignored)
        _check_arguments(bqm, num_reads, time_limit, seed)
        start = clock.now()
        deadline = math.inf if time_limit is None else start + float(time_limit)
        if deadline == math.inf and iterations is None:
            iterations = DEFAULT_ITERATIONS
        model, seeds = Qubo(bqm), np.random.default_rng(seed)
        count, sides = self._starts(bqm, num_reads, initial_states, initial_states_generator, seeds)
        cuts = []
        for left, side in zip(range(count, 0, -1), sides, strict=False):
            share = max((deadline - clock.now()) / left, SHORTEST_READ)
            result = solve(
                model,
                "search",
                time_limit=None if share == math.inf else share,
                iterations=iterations,
                seed=int(seeds.integers(2**31)),
                threads=threads,
                initial=side,
            )
            cuts.append(result.point)
            if result.interrupted or (interrupt_function is not None and interrupt_function()):
                break
            if left > 1 and clock.now() >= deadline:
                warn(f"time_limit={time_limit} left time for {len(cuts)} of the {count} reads")
                break
        reads = np.array(cuts, np.bool_)
        if initial_states is None:
            reads = without_repeats(bqm, model.labels, reads)
        states = np.where(reads, 1, min(bqm.vartype.value)).astype(np.int8)
        info = {"seconds": clock.now() - start, "interrupted": result.interrupted}
        return dimod.SampleSet.from_samples_bqm((states, model.labels), bqm, info=info)

    def sample_cqm(
        self,
        cqm: Any,
        time_limit: float | None = None,
        *,
        num_reads: int | None = None,
        iterations: int | None = None,
        seed: int | None = None,
        threads: int | None = None,
        label: str | None = None,
        **ignored: Any,
    ) -> Any:
        """Up to `num_reads` distinct answers, best first, as Ocean's CQM solvers return them.

        If none is found, the one row has `is_feasible` False. `info` has the solve's `status`,
        `bound` and `reason`, and the `label` as `problem_label`.

        >>> x, y = dimod.Binaries("xy")
        >>> cqm = dimod.ConstrainedQuadraticModel()
        >>> cqm.set_objective(-2 * x - 3 * y)
        >>> _ = cqm.add_constraint(x + y <= 1)
        >>> best = CutSampler().sample_cqm(cqm).first
        >>> best.energy.item(), best.is_feasible.item()
        (-3.0, True)
        """
        self.remove_unknown_kwargs(**ignored)
        check_option("num_reads", num_reads, numbers.Integral, 1)
        model = from_cqm(cqm)
        result = solve(
            model,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            solutions=num_reads or 1,
        )
        points = [answer.point for answer in result.pool] or [model.statement.variables.low]
        info = {name: getattr(result, name) for name in REPORTED}
        if label is not None:
            info["problem_label"] = label
        samples = np.array(points, np.int64), model.labels
        return dimod.SampleSet.from_samples_cqm(samples, cqm, info=info)

    def _starts(
        self, bqm: Any, count: int | None, states: Any, generator: str, seeds: np.random.Generator
    ) -> tuple[int, Iterator[list[Hashable] | None]]:
        """The number of reads, and the side that each starts from."""
        if states is None:
            return count or 1, repeat(None)
        try:
            seed = int(seeds.integers(2**31))
            parsed = self.parse_initial_states(bqm, states, generator, count, seed).initial_states
        except ValueError as error:
            raise CutwrightError(str(error)) from None
        rows = parsed.record.sample > 0
        return len(rows), (list(compress(parsed.variables, row)) for row in rows)


def _check_arguments(bqm: Any, num_reads: Any, time_limit: Any, seed: Any) -> None:
    if not hasattr(bqm, "to_numpy_vectors"):
        other = (
            "a CQM, use sample_cqm" if hasattr(bqm, "constraints") else "a dict, use sample_qubo"
        )
        raise CutwrightError(f"sample takes a dimod BQM, not {type(bqm).__name__}; for {other}")
    check_option("num_reads", num_reads, numbers.Integral, 1)
    check_option("time_limit", time_limit, numbers.Real, 0)
    check_option("seed", seed, numbers.Integral, 0)
