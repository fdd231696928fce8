"""Annealing by swaps. Judging a swap takes a few reads; only making one touches all the fields."""

from cutwright.core.walks import LOG_UNIFORM, VARIATES
from cutwright.heuristics.permutations.fields import Landscape, State, gain, linked_gain, swap
from cutwright.support.jit import bare_kernel
from cutwright.support.randomness import advance, below

TRIAL_SECONDS, LOOKUP_SECONDS = 5e-9, 4e-8
"""The nominal time to judge a swap, and what links add to it."""


@bare_kernel
def anneal(
    land: Landscape, state: State, heat: float, seconds: float, swap_seconds: float
) -> float:
    """Try swaps at one temperature for about so many nominal seconds, and return those spent."""
    n, random, spent = len(state.places), state.random[0], 0.0
    linked = len(land.links.weight) > 0
    while spent < seconds:
        random = advance(random)
        r = below(random, n)
        spent += TRIAL_SECONDS
        if land.idle[r] and spent < seconds:
            continue
        spent += n * (TRIAL_SECONDS + linked * LOOKUP_SECONDS)
        random = advance(random)
        first = below(random, VARIATES)
        for s in range(n):
            change = gain(land, state, r, s)
            if linked:
                change += linked_gain(land, state, r, s)
            if change >= heat * LOG_UNIFORM[(first + s) & (VARIATES - 1)] and s != r:
                swap(land, state, r, s, change)
                spent += swap_seconds
                if spent > 2 * seconds:
                    break
    state.random[0] = random
    return spent
