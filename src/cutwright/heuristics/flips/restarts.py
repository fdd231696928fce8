"""A round of restarts, in which each thread anneals and polishes by itself and waits for no other.

On a sparse graph that is no lattice, longer anneals soon all end in the widest basin, which is
seldom the best. So a round varies its anneals, and starts some from mixtures of the best cuts.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

from cutwright.heuristics.flips.breeding import Breeding
from cutwright.heuristics.flips.elite import Elite
from cutwright.support.arrays import Cut

SWEEPS_PER_VERTEX, FEWEST_VERTICES = 12, 1000
"""The length of a round. A small graph counts as one of so many vertices."""


class Start(NamedTuple):
    share: float
    """Of the round, for the anneal. The best length differs tenfold between graphs."""
    tilt: float = 1.0
    """A lower one anneals worse on the whole, but makes other basins the widest."""
    mixed: bool = False


SHORT, LONG, MIXED = Start(0.033), Start(0.28), Start(0.08, mixed=True)
SHORT_ASKEW, ASKEW = Start(0.033, tilt=0.7), Start(0.12, tilt=0.7)
STARTS = SHORT, SHORT_ASKEW, ASKEW, MIXED, LONG, MIXED, ASKEW, MIXED
"""Short ones come first, since a target that they can reach is then reached sooner."""

MIXED_HEAT = 0.5
"""A mixture starts at this share of the hot temperature, where what its parents share holds."""

LAST_SHARE = 0.85
"""An anneal takes at most this share of what is left, so that there is room to polish."""

BRIEF_PATIENCE = 3
"""After so many generations that gain nothing, a restart is the better use of the time."""


def round_of_restarts(together: Breeding, champions: list[Cut], work: float) -> Elite:
    """The best of the champions and of what all the threads ended with."""
    problem, brief = together.pace.run.problem, replace(together, patience=BRIEF_PATIENCE)
    elite, starts = Elite(problem, champions), cycle(STARTS)
    if together.pace.timed:  # they share out one thread's starts, and mix each other's cuts
        brief.apart(lambda alone: _restarts(alone, starts, elite, work), work)
        return elite

    def by_itself(alone: Breeding) -> Elite:
        """A run that must repeat cannot depend on which thread ends first."""
        return _restarts(alone, cycle(STARTS), Elite(problem, champions), work)

    elite, *others = brief.apart(by_itself, work)
    for other in others:
        elite.join(other)
    return elite


def _restarts(alone: Breeding, starts: Iterator[Start], elite: Elite, work: float) -> Elite:
    pace, (breeder,) = alone.pace, alone.breeders
    for made, start in enumerate(starts):
        length = min(start.share * work, LAST_SHARE * pace.left)
        if made and (pace.over or length < SHORT.share * work):
            break
        cooling, spins = replace(alone.cooling, tilt=start.tilt), None
        if start.mixed and elite.members:
            cooling, spins = cooling.from_share(MIXED_HEAT), elite.mixtures(breeder.rng)
        population = alone.annealed(cooling, length, spins)
        sweeps = int(length / breeder.landscape.sweep_cost)
        alone.harvest(population, sweeps)
        alone.polish(population, sweeps, math.inf)
        if breeder.landscape.mixed:  # only children move clusters of heavy edges
            alone.breed(population, sweeps, math.inf)
        elite.add(population.best())
    return elite
