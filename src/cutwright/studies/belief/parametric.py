"""The best cut at every belief level, by parametric search.

Where all weights are linear in one parameter, so is the value of each cut, and a cut that is
best at both ends of an interval is best throughout. Where the ends have different best cuts, the
next solve is at the level where those two tie: it confirms a breakpoint or finds a third cut.

Piecewise-linear weights are linear in the belief between their kinks, and normal ones are linear
in its log-odds. In any other mixture each weight is convex or concave in the log-odds between the
kinks and 1/2, so it strays from its chord by at most twice what it does at the midpoint. The sum
of these strays bounds what any cut can gain inside an interval, which is halved until that is
within the tolerance.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from cutwright.api.result import Result
from cutwright.engine.outcome import Status
from cutwright.studies.belief.levels import LEVEL_DIGITS, LevelSolver, uncertain_model
from cutwright.studies.belief.pieces import Piece, Profile
from cutwright.support import clock
from cutwright.support.arrays import Array, Cut
from cutwright.support.errors import CutwrightError
from cutwright.support.numeric import as_float
from cutwright.uncertain.criteria import complement
from cutwright.uncertain.variables import Normal

TAIL = 0.001
"""Normal and lognormal weights are unbounded, so by default their profile stops this far short."""

TIE = 1e-12
"""Values closer than this share of the weights are equal but for rounding; so are levels."""

SOLVES_IN_RESERVE = 5
"""A solve leaves time for as many more as this, beside those already known to be needed."""

MOST_SOLVES = 100
"""A solve gets at least this fraction of the time limit, so that each is worth its start-up."""


def profile(
    model: Any,
    method: Any = "auto",
    *,
    time_limit: float | None = None,
    low: float | None = None,
    high: float | None = None,
    tolerance: float = 1e-3,
    iterations: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Profile:
    """The best cut at every belief level from `low` to `high`.

    `model` is a `MaxCut` or `MinCut`, whose own criterion is ignored, or a graph to be cut
    maximally. `time_limit` is for the whole profile; `method`, `iterations`, `seed` and `threads`
    go to each `solve`. `tolerance`, a share of the total absolute weight, applies only where the
    breakpoints cannot be exact: with lognormal weights, or normal ones among other kinds.

    >>> from cutwright import Graph, Linear
    >>> profile(Graph([("a", "b", Linear(0, 8)), ("b", "c", 9), ("a", "c", 2)])).breakpoints
    (0.75,)
    """
    if not 0 < as_float(tolerance) < 1:
        raise CutwrightError(f"tolerance is a share between 0 and 1, not {tolerance!r}")
    with clock.paused():
        import scipy.optimize  # noqa: F401
    options = {"method": method, "iterations": iterations, "seed": seed, "threads": threads}
    solver = LevelSolver(uncertain_model(model), time_limit, **options)
    search = _Search(solver, float(tolerance))
    first = search.start(*search.checked_range(low, high))
    status: Status = first.status
    pieces: tuple[Piece, ...] = ()
    if first.point is not None:
        try:
            search.refine()
        except KeyboardInterrupt:
            solver.interrupted = True
        pieces = search.pieces()
        status = "optimal" if all(piece.proved for piece in pieces) else "feasible"
    return Profile(
        solver.model,
        status,
        pieces,
        search.tolerance,
        solver.solves,
        solver.seconds,
        solver.options["seed"],
        first.reason,
        solver.interrupted,
    )


@dataclass(eq=False)
class _Candidate:
    cut: Cut
    across: Array
    worth: dict[float, float] = field(default_factory=dict)
    """By level, and signed so that larger is better."""


@dataclass(eq=False)
class _Level:
    alpha: float
    best: _Candidate
    proved: bool = False
    enough: float = 0.0
    """Seconds that another solve here must exceed to be worth it; 0 before the first."""


class _Span(NamedTuple):
    """A stretch of belief that one cut serves."""

    low: float
    high: float
    best: _Candidate
    proved: bool
    levels: list[_Level]


class _Search:
    """The levels solved so far, in rising order, each with the best cut known there."""

    def __init__(self, solver: LevelSolver, tolerance: float):
        self.solver = solver
        self.levels: list[_Level] = []
        blocks = solver.weights.blocks
        kinks = [block.kind.row_kinks(block.columns) for block in blocks]
        self.curved = any(levels is None for levels in kinks)
        exact = not self.curved or all(block.kind is Normal for block in blocks)
        self.tolerance = 0.0 if exact else tolerance
        joined = {float(x) for levels in kinks if levels is not None for x in levels}
        joined |= {0.5} if self.tolerance else set()
        self.kinks = np.sort([complement(x) if solver.model.sense > 0 else x for x in joined])
        self.weights_at = lru_cache(maxsize=4)(solver.weights_at)
        self.size_at = lru_cache(maxsize=None)(lambda x: np.abs(self.weights_at(x)).sum())
        self.split = lru_cache(maxsize=None)(self._split)
        self.crossing = lru_cache(maxsize=None)(self._crossing)

    def checked_range(self, low: float | None, high: float | None) -> tuple[float, float]:
        tail = TAIL if self.curved else 0.0
        first = tail if low is None else as_float(low)
        last = 1 - tail if high is None else as_float(high)
        if not (0 < first < last < 1 if self.curved else 0 <= first < last <= 1):
            order = "0 < low < high < 1" if self.curved else "0 <= low < high <= 1"
            raise CutwrightError(f"these weights need {order}, not low={low!r} and high={high!r}")
        return first, last

    def start(self, low: float, high: float) -> Result:
        middle, seconds = round((low + high) / 2, LEVEL_DIGITS), self.share(3)
        result = self.solver.first_cut(middle, seconds)
        if result.point is not None:
            found = self.candidate(result.point)
            self.levels = [_Level(alpha, found) for alpha in (low, middle, high)]
            self.record(1, result, seconds)
        return result

    def refine(self) -> None:
        while self.solver.remaining and (task := self.next_task()):
            i, seconds = task
            level = self.levels[i]
            self.record(i, self.solver.solve(level.alpha, seconds, level.best.cut), seconds)

    def share(self, solves_needed: int) -> float:
        remaining = self.solver.remaining
        fair = remaining / (solves_needed + SOLVES_IN_RESERVE)
        return min(max(fair, self.solver.time_limit / MOST_SOLVES), remaining)

    def next_task(self) -> tuple[int, float] | None:
        """The position of the level to solve next, and its seconds."""
        waiting = [i for i, level in enumerate(self.levels) if not level.enough]
        if waiting:
            return waiting[0], self.share(len(waiting))
        unsettled = [
            (right.alpha - left.alpha, i, alpha)
            for i, (left, right) in enumerate(pairwise(self.levels), 1)
            if (alpha := self.split(left.alpha, left.best, right.alpha, right.best)) is not None
        ]
        if unsettled:
            _, i, alpha = max(unsettled)
            near = self.levels[i - 1].best, self.levels[i].best
            self.levels.insert(i, _Level(alpha, max(near, key=lambda c: self.worth(c, alpha))))
            return i, self.share(len(unsettled))
        timed_out = [i for i, level in enumerate(self.levels) if level.enough < math.inf]
        seconds = self.solver.remaining / max(len(timed_out), 1)
        return next(((i, seconds) for i in timed_out if seconds > self.levels[i].enough), None)

    def record(self, i: int, result: Result, seconds: float) -> None:
        """Take a level's result, and pass its cut to the neighbours whose own it beats."""
        level = self.levels[i]
        level.proved = result.status == "optimal"
        timed_out = not level.proved and result.seconds > seconds / 2
        level.enough = max(seconds, result.seconds) if timed_out else math.inf
        if result.point is None:
            return
        found = self.candidate(result.point)
        for outward in (self.levels[i:], reversed(self.levels[:i])):
            for other in outward:
                if self.matches(other.best, found, other.alpha):
                    break
                other.best = found

    def candidate(self, cut: Cut) -> _Candidate:
        return _Candidate(cut, self.solver.model.across(cut))

    def worth(self, candidate: _Candidate, alpha: float) -> float:
        if alpha not in candidate.worth:
            total = float((self.weights_at(alpha) * candidate.across).sum())
            candidate.worth[alpha] = self.solver.model.sense * total
        return candidate.worth[alpha]

    def matches(self, candidate: _Candidate, rival: _Candidate, alpha: float) -> bool:
        """Whether the candidate is as good as its rival at this level."""
        if candidate is rival:
            return True
        shortfall = self.worth(rival, alpha) - self.worth(candidate, alpha)
        # The quartiles give a scale also at a level where all weights pass through zero.
        return bool(shortfall <= TIE * sum(map(self.size_at, (alpha, 0.25, 0.75))))

    def _split(self, low: float, left: _Candidate, high: float, right: _Candidate) -> float | None:
        """The level to solve between two neighbours, or None if they settle all between them."""
        if high - low <= TIE:
            return None
        kinks = self.kinks[(self.kinks > low + TIE) & (self.kinks < high - TIE)]
        if len(kinks):
            return float(kinks[len(kinks) // 2])
        if not self.matches(left, right, high) and not self.matches(right, left, low):
            return self.crossing(low, left, high, right)
        if not self.tolerance:
            return None
        odds = math.sqrt(low / (1 - low) * high / (1 - high))
        middle = odds / (1 + odds)
        chord = (self.weights_at(low) + self.weights_at(high)) / 2
        stray = 2 * np.abs(self.weights_at(middle) - chord).sum()
        scale = min(map(self.size_at, (low, middle, high)))
        return middle if stray > self.tolerance * scale else None

    def _crossing(self, low: float, left: _Candidate, high: float, right: _Candidate) -> float:
        """Where two cuts tie, given that each is the better at its own end."""
        from scipy.optimize import brentq

        def lead(alpha: float) -> float:
            return self.worth(left, alpha) - self.worth(right, alpha)

        root = round(brentq(lead, low, high, xtol=10.0**-LEVEL_DIGITS / 10), LEVEL_DIGITS)
        return float(np.clip(root, low + TIE / 4, high - TIE / 4))

    def spans(self, left: _Level, right: _Level) -> list[_Span]:
        """One span between two neighbours, or two if time ran out before their tie was solved."""
        ends, levels = (left.alpha, left.best, right.alpha, right.best), [left, right]
        proved = left.proved and right.proved and self.split(*ends) is None
        for own, other in (levels, levels[::-1]):
            if self.matches(own.best, other.best, other.alpha):
                return [_Span(left.alpha, right.alpha, own.best, proved, levels)]
        tie = self.crossing(*ends)
        between = _Level(tie, left.best)
        return [
            _Span(left.alpha, tie, left.best, proved, [left, between]),
            _Span(tie, right.alpha, right.best, proved, [between, right]),
        ]

    def joined(self, first: _Span, second: _Span) -> _Span | None:
        """One span for two neighbours, if either's cut serves both."""
        for own, other in ((first, second), (second, first)):
            if all(self.matches(own.best, level.best, level.alpha) for level in other.levels):
                proved, levels = first.proved and second.proved, first.levels + second.levels
                return _Span(first.low, second.high, own.best, proved, levels)
        return None

    def pieces(self) -> tuple[Piece, ...]:
        merged: list[_Span] = []
        for left, right in pairwise(self.levels):
            for span in self.spans(left, right):
                while merged and (longer := self.joined(merged[-1], span)):
                    span = longer
                    merged.pop()
                merged.append(span)
        model = self.solver.model
        return tuple(Piece(s.low, s.high, s.proved, model, s.best.cut) for s in merged)
