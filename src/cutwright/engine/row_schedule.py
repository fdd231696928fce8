"""How `auto` and `exact` share their time on a problem with rows."""

import math
from bisect import bisect
from dataclasses import dataclass, field
from functools import cached_property

from cutwright.core.problem import Problem
from cutwright.core.row_problem import RowProblem
from cutwright.core.run import Run
from cutwright.engine import search
from cutwright.engine.aids import Aids
from cutwright.engine.company import Company
from cutwright.exact import enumeration, provers, row_solvers
from cutwright.reductions.views import View, as_cut, fits_a_cut
from cutwright.support import clock
from cutwright.support.loading import load

GLANCE_SECONDS, GLANCE_SECONDS_PER_TERM, GLANCE_SHARE = 0.05, 3e-6, 0.1
"""A first search, which gives the prover an answer to beat."""

BOUND_SHARE, PROBATION_SHARE, PROOF_SHARE = 0.1, 0.15, 0.7
"""The most of the time left that the relaxation, any proof and a hopeful proof may take."""

SECONDS_PER_TERM, SECONDS_PER_LINEAR_TERM = 5e-5, 2e-5
"""A solver that gets less time than this does not reach its first bound."""

OPTIMISM, OPTIMISM_BESIDE_A_SEARCH = 1.5, 5.0
"""A proof is hopeful if, at its recent pace, it needs at most so many times what it has left."""

NARROW_GAP = 0.01
"""Beside a search, so is one that leaves less than this share of the trivial bound's gap."""

FEW_ROWS, SDP_VARIABLES, SDP_DEGREE = 3, 250, 8
"""On dense objectives under a few rows, the semidefinite prover beats a linearisation."""

BRIEF_NODES, BRIEF_TERMS = 200, 5000
"""The attempt that `iterations` allows, and on what."""


def auto(run: Run[RowProblem], aids: Aids) -> None:
    """Put the answer first: go on with a proof only while it looks near."""
    search.presolved(run, aids, lambda run, aids: _Schedule(run, aids).auto())


def exact(run: Run[RowProblem], aids: Aids) -> None:
    search.presolved(run, aids, lambda run, aids: _Schedule(run, aids).exact())


@dataclass(eq=False)
class _Hope(Run[RowProblem]):
    """Stands between a run and its proof, and stops once the bound falls too slowly."""

    trivial_bound: float = math.inf
    began: float = 0.0
    bounds: list[tuple[float, float]] = field(default_factory=list)
    """The age at which each bound was first seen."""

    @property
    def stopped(self) -> bool:
        if self.parent is not None and not self._hopeful(self.parent):
            self.stop()
        return super().stopped

    def _hopeful(self, run: Run[RowProblem]) -> bool:
        age, bound, alone = clock.now() - self.began, run.bound, run.threads == 1
        if not self.bounds or bound < self.bounds[-1][1]:
            self.bounds.append((age, bound))
        if age <= PROBATION_SHARE * (run.deadline - self.began):
            return True
        if run.best is None:
            return not alone
        gap = bound - run.value
        if not alone and gap <= NARROW_GAP * (self.trivial_bound - run.value):
            return True
        earlier = self.bounds[max(bisect(self.bounds, (age / 2, 0.0)) - 1, 0)][1]
        first = self.bounds[min(1, len(self.bounds) - 1)][1]
        pace = (min(earlier, first) - bound) / (age / 2)
        return gap <= pace * self.remaining * (OPTIMISM if alone else OPTIMISM_BESIDE_A_SEARCH)


class _Schedule:
    """The phases. Each does nothing once the run has stopped."""

    def __init__(self, run: Run[RowProblem], aids: Aids):
        self.run, self.aids, self.problem = run, aids, run.problem
        problem = run.problem
        self.terms, self.company = row_solvers.terms(problem), Company(run, aids)
        self.linear = not (len(problem.w) or problem.factors or len(problem.products.row))
        self.trivial_bound = problem.offset + problem.positive_total
        run.tighten(self.trivial_bound)
        if problem.n <= enumeration.MOST_FREE_VERTICES and fits_a_cut(problem):
            enumeration.solve(self._as_cut(run.part()))

    def auto(self) -> None:
        run = self.run
        if run.iterations is not None:
            self._counted(run.iterations)
            return
        self._open()
        pace = SECONDS_PER_LINEAR_TERM if self.linear else SECONDS_PER_TERM
        if pace * self.terms <= PROBATION_SHARE * run.remaining:
            proof, deadline = run.part(), clock.now() + PROOF_SHARE * run.remaining
            proof.parent = _Hope(
                run.problem,
                deadline,
                parent=run,
                trivial_bound=self.trivial_bound,
                began=clock.now(),
            )
            proof.deadline = deadline
            self._prove(proof, max(run.threads // 2, 1))
        self._search()

    def exact(self) -> None:
        self._open()
        self._prove(self.run.part(), self.run.threads)
        if math.isfinite(self.run.deadline):
            self._search()

    @cached_property
    def _few_rows(self) -> bool:
        return len(self.problem.low) <= FEW_ROWS and fits_a_cut(self.problem)

    @cached_property
    def _view(self) -> View[Problem]:
        return as_cut(self.problem)

    def _as_cut(self, phase: Run[RowProblem]) -> Run:
        return phase.through(*self._view, same_values=True)

    def _open(self) -> None:
        run = self.run
        glance = GLANCE_SECONDS + GLANCE_SECONDS_PER_TERM * self.problem.size
        if glance <= GLANCE_SHARE * run.remaining and not run.stopped:
            search.solve(run.part(seconds=glance), self.aids.alone())
        if not run.stopped and self._few_rows and len(self.problem.w):
            phase = run.part(seconds=BOUND_SHARE * run.remaining)
            load("bounds.semidefinite").solve(self._as_cut(phase))

    def _counted(self, iterations: int) -> None:
        """No step that can change the answer looks at the clock."""
        if not self.run.stopped:
            search.solve(self.run.part(iterations=iterations), self.aids)
        if not self.run.stopped and self.terms <= BRIEF_TERMS:
            self._outside(self.run.part(iterations=BRIEF_NODES))

    def _search(self) -> None:
        if not self.run.stopped or (self.run.best is None and not self.run.proved):
            self.company.search(self.run.part())

    def _prove(self, proof: Run[RowProblem], most_threads: int) -> None:
        """The threads that the prover leaves search until it ends. SCIP and HiGHS use one."""
        if self.run.stopped or self.terms > row_solvers.MOST_TERMS:
            return
        n = self.problem.n
        dense = self._few_rows and n <= SDP_VARIABLES and 2 * len(self.problem.w) >= SDP_DEGREE * n
        proof.threads = most_threads if dense else 1
        others = self.run.threads - proof.threads
        spare = self.run.part(threads=others)

        def prove() -> None:
            try:
                if dense:
                    provers.finish(self._as_cut(proof), self.aids.verbose)
                else:
                    self._outside(proof)
            finally:
                spare.stop()

        def beside() -> None:
            if math.isfinite(spare.deadline):
                self.company.search(spare)
            else:
                search.solve(spare, self.aids)

        self.run.in_threads([prove, beside] if others else [prove])

    def _outside(self, run: Run[RowProblem]) -> None:
        (row_solvers.highs if self.linear else row_solvers.scip)(run, self.aids.verbose)
