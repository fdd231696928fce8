"""Share a run between two searches, of which either may be the better."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

from cutwright.core.run import Run
from cutwright.engine.aids import Aids

Search: TypeAlias = Callable[[Run[Any], Aids], None]

TRIAL_SHARE, TRIAL_SECONDS = 0.04, 1.0
"""Each search first runs by itself, for this share of the time and at most so long."""

LEAD_SHARE = 0.9
"""The share of the rest for the one that did better. The other then starts from its answer."""


def race(run: Run[Any], aids: Aids, favourite: Search, rival: Search) -> None:
    """The favourite wins a tie, if it has an answer. Without a clock, each has one full turn."""
    turns = [(favourite, 1.0), (rival, 1.0)]
    if run.iterations is None and math.isfinite(run.deadline):
        seconds = min(TRIAL_SHARE * run.remaining, TRIAL_SECONDS)
        own, other = (_trial(each, run, aids, seconds) for each in (favourite, rival))
        first, second = (favourite, rival) if -math.inf < own >= other else (rival, favourite)
        turns = [(first, LEAD_SHARE), (second, 1.0), (first, 1.0)]  # the second may end early
    for search, share in turns:
        if not run.stopped or (run.best is None and not run.proved):
            search(run.part(seconds=share * run.remaining, iterations=run.iterations), aids)
            aids = aids.alone()


def _trial(search: Search, run: Run[Any], aids: Aids, seconds: float) -> float:
    """What a search reaches without the run's best answer to start from."""

    def hand_up(part: Run[Any]) -> None:
        if part.best is not None:
            run.offer(part.best)
        run.tighten(part.bound)

    part = run.part(run.problem, seconds=seconds, on_change=hand_up)
    if not run.stopped:
        search(part, aids.alone())
    return part.value
