"""How `auto` and `exact` share their time on a problem with rows."""

import math
from functools import cached_property

from cutwright.core.problem import Problem
from cutwright.core.row_problem import RowProblem
from cutwright.core.run import Run
from cutwright.engine import search
from cutwright.engine.aids import Aids
from cutwright.exact import enumeration, provers, row_solvers
from cutwright.reductions.views import View, as_cut, fits_a_cut
from cutwright.support.loading import load

GLANCE_SECONDS, GLANCE_SECONDS_PER_TERM, GLANCE_SHARE = 0.05, 3e-6, 0.1
"""A first search, which gives the prover an answer to beat."""

BOUND_SHARE, ATTEMPT_SHARE, PROOF_SHARE = 0.1, 0.15, 0.7
"""The most of the time left that the relaxation, a first attempt and a hopeful proof may take."""

SECONDS_PER_TERM = 5e-5
"""A solver that gets less time than this does not reach its first bound."""

HOPEFUL_GAP = 0.1
"""An attempt is hopeful if it leaves less than this share of the trivial bound's gap."""

FEW_ROWS, SDP_VARIABLES, SDP_DEGREE = 3, 250, 8
"""On dense objectives under a few rows, the semidefinite prover beats a linearisation."""

BRIEF_NODES, BRIEF_TERMS = 200, 5000
"""The attempt that `iterations` allows, and on what."""


def auto(run: Run[RowProblem], aids: Aids) -> None:
    """Put the answer first: go on with a proof only while it looks near."""
    plan = _Schedule(run, aids)
    if run.iterations is not None:
        plan.counted(run.iterations)
        return
    plan.open()
    if SECONDS_PER_TERM * plan.terms <= ATTEMPT_SHARE * plan.run.remaining:
        plan.prove(ATTEMPT_SHARE * plan.run.remaining)
        if plan.hopeful:
            plan.prove(PROOF_SHARE * plan.run.remaining)
    plan.search(math.inf)


def exact(run: Run[RowProblem], aids: Aids) -> None:
    plan = _Schedule(run, aids)
    plan.open()
    plan.prove(math.inf)
    if math.isfinite(run.deadline):
        plan.search(math.inf)


class _Schedule:
    """The phases. Each does nothing once the run has stopped."""

    def __init__(self, run: Run[RowProblem], aids: Aids):
        self.run, self.aids, self.problem = run, aids, run.problem
        self.terms = row_solvers.terms(self.problem)
        self.run.tighten(self.problem.offset + self.problem.positive_total)
        self.trivial_bound = self.run.bound
        if self.problem.n <= enumeration.MOST_FREE_VERTICES and self.few_rows(math.inf):
            enumeration.solve(self.cut_run())

    def few_rows(self, most: float = FEW_ROWS) -> bool:
        return len(self.problem.low) <= most and fits_a_cut(self.problem)

    def cut_run(self, seconds: float = math.inf) -> Run:
        view = self._view
        return self.run.part(seconds=seconds).through(*view, same_values=True)

    @cached_property
    def _view(self) -> View[Problem]:
        return as_cut(self.problem)

    def open(self) -> None:
        run = self.run
        glance = GLANCE_SECONDS + GLANCE_SECONDS_PER_TERM * self.problem.size
        if glance <= GLANCE_SHARE * run.remaining and not run.stopped:
            search.solve(run.part(seconds=glance), self.aids.alone())
        if not run.stopped and self.few_rows() and len(self.problem.w):
            load("bounds.semidefinite").solve(self.cut_run(BOUND_SHARE * run.remaining))

    def counted(self, iterations: int) -> None:
        """No step that can change the answer looks at the clock."""
        if not self.run.stopped:
            search.solve(self.run.part(iterations=iterations), self.aids)
        if not self.run.stopped and self.terms <= BRIEF_TERMS:
            self._outside(self.run.part(iterations=BRIEF_NODES))

    def search(self, seconds: float) -> None:
        if not self.run.stopped or (self.run.best is None and not self.run.proved):
            search.solve(self.run.part(seconds=seconds), self.aids)

    def prove(self, seconds: float) -> None:
        if self.run.stopped or self.terms > row_solvers.MOST_TERMS:
            return
        n = self.problem.n
        if self.few_rows() and n <= SDP_VARIABLES and 2 * len(self.problem.w) >= SDP_DEGREE * n:
            provers.finish(self.cut_run(seconds), self.aids.verbose)
        else:
            self._beside_a_search(self.run.part(seconds=seconds))

    def _beside_a_search(self, proof: Run[RowProblem]) -> None:
        """SCIP and HiGHS use one thread, so the others search until they end."""
        spare = proof.part(threads=max(proof.threads - 1, 1))

        def prove() -> None:
            try:
                self._outside(proof)
            finally:
                spare.stop()

        tasks = [prove, lambda: search.solve(spare, self.aids.alone())]
        proof.in_threads(tasks[: proof.threads])

    def _outside(self, run: Run[RowProblem]) -> None:
        problem = self.problem
        linear = not (len(problem.w) or problem.factors or len(problem.products.row))
        (row_solvers.highs if linear else row_solvers.scip)(run, self.aids.verbose)

    @property
    def hopeful(self) -> bool:
        run = self.run
        if run.best is None:
            return True
        return run.bound - run.value <= HOPEFUL_GAP * (self.trivial_bound - run.value)
