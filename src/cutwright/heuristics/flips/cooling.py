"""Temperatures measured from the instance, and annealing along them."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cutwright.core.run import Run
from cutwright.heuristics.flips.landscape import Landscape
from cutwright.heuristics.flips.lanes import Noise, sweep
from cutwright.heuristics.flips.pace import SLICE
from cutwright.support import clock
from cutwright.support.arrays import Array, Floats
from cutwright.support.jit import bare_kernel

PROBE_SWEEPS, MOLTEN, HEADROOM = 16, 0.27, 1.3
"""Annealing starts 30% above the temperature at which 16 sweeps move 27% of the vertices. Measured
so, random, planar and toroidal graphs all anneal best on nearly the same schedule."""

USUAL_HOT, HOT_WITH_HUBS, HOT_WITHOUT_HUBS = 0.33, 0.27, 0.44
"""That start over a landscape's scale, for when there is no time to measure it: on any graph, and
where its kind is known. Starting a quarter too cold costs about half of an anneal's worth."""

LOW = 0.29
"""The share of the hot temperature at which most vertices have frozen."""

QUENCH_SHARE, QUENCH_DROP = 0.04, 4
"""The last sweeps cool this many times further, and take the tilt away."""

MOST_PROBES = 30
"""Enough steps for weights that span nine decades."""

STILL, LEVELLED = 0.03, 0.8
"""Frozen: hardly a vertex moves, or only those that cost nothing, so cooling changes little."""

MOST_STRETCH = 2.5
"""A timed anneal on a fast core makes at most so many times the sweeps that were planned."""


@dataclass(frozen=True)
class Cooling:
    """Linear from `hot` to `low`, geometric from there to `cold`, and then a quench."""

    hot: float
    low: float
    cold: float
    tilt: float = 1.0
    """A vertex's temperature goes with its strength to this power. At one shared temperature hubs
    freeze long before their neighbours, in random places; the tilt halves the error from that."""

    @classmethod
    def usual(cls, scale: float, tilt: float = 1.0) -> "Cooling":
        hot = USUAL_HOT * scale
        return cls(hot, LOW * hot, LOW * hot, tilt)

    @classmethod
    def guessed(cls, landscape: Landscape) -> "Cooling":
        hot = (HOT_WITH_HUBS if landscape.has_hubs else HOT_WITHOUT_HUBS) * landscape.scale
        return cls(hot, LOW * hot, LOW * hot)

    @classmethod
    def measured(
        cls, scale: float, mobility: Callable[[float], float], hurried: bool = False
    ) -> "Cooling":
        """`mobility(t)` runs `PROBE_SWEEPS` at `t` and gives the share of vertices that moved.

        In a hurry only the melting point is measured.
        """
        temperature = HEADROOM * USUAL_HOT * scale
        moved = mobility(temperature)
        for _ in range(MOST_PROBES):
            if moved >= MOLTEN:
                break
            temperature *= 2
            moved = mobility(temperature)
        hot, ratio = HEADROOM * temperature, 0.8
        for _ in range(MOST_PROBES):
            if moved < MOLTEN:
                break
            before, temperature = moved, temperature * ratio
            moved = mobility(temperature)
            overshoot = (MOLTEN - moved) / (before - moved) if moved < MOLTEN else 0
            hot = HEADROOM * temperature / ratio**overshoot
        if hurried:
            return cls(hot, LOW * hot, LOW * hot)
        # Weights of mixed scales keep moving far below the point where the largest freeze.
        for _ in range(MOST_PROBES):
            before, temperature = moved, temperature / 2
            moved = mobility(temperature)
            if temperature <= LOW * hot and (moved < STILL or moved > LEVELLED * before):
                break
        return cls(hot, LOW * hot, min(LOW * hot, 2 * temperature))

    def from_share(self, share: float) -> "Cooling":
        """The same, but starting at a share of the hot temperature."""
        return replace(self, hot=max(share * self.hot, self.low))

    def at(self, progress: Floats) -> tuple[Floats, Floats]:
        """The log temperature and the tilt, as `progress` goes from 0 to 1."""
        levels, tilts = np.empty(len(progress)), np.empty(len(progress))
        _trace(self.hot, self.low, self.cold, float(self.tilt), progress, levels, tilts)
        return levels, tilts


@bare_kernel
def _trace(
    hot: float,
    low: float,
    cold: float,
    tilt: float,
    progress: Floats,
    levels: Floats,
    tilts: Floats,
) -> None:
    """Compiled, since a short anneal would spend as long on NumPy's calls as on ten sweeps."""
    span, quench = math.log(low / cold), 1 - QUENCH_SHARE
    knee = quench / (1 + span / 4)
    for k in range(len(progress)):
        at = min(progress[k], 1.0)
        quenched = max(at - quench, 0.0) / QUENCH_SHARE
        below = max(min(at, quench) - knee, 0.0) * 4 / knee + quenched * math.log(QUENCH_DROP)
        levels[k] = math.log(low + (hot - low) * max(1 - at / knee, 0.0)) - below
        tilts[k] = tilt * (1 - quenched)


def lane_mobility(landscape: Landscape, noise: Noise, spins: Array, temperature: float) -> float:
    sample = slice(None, None, len(spins) // 512 + 1)
    before = spins[sample].copy()
    levels, tilts = np.full(PROBE_SWEEPS, math.log(temperature)), np.ones(PROBE_SWEEPS)
    sweep(landscape.packed, noise, spins, levels, tilts)
    moved = np.unpackbits((before ^ spins[sample]).view(np.uint8)).reshape(len(before), -1).mean(0)
    return float(np.minimum(moved, 1 - moved).mean())


class Sweeper(NamedTuple):
    """What makes the sweeps of an anneal."""

    sweep: Callable[[Array, Floats, Floats], None]
    """Takes the spins, the levels and the tilts."""
    cost: float
    place: Array | None = None
    """Where it keeps each vertex's spins, if it numbers them in its own way."""
    least_batch: int = 1
    """The sweeps that repay a call."""
    stretch: float = MOST_STRETCH

    def by_vertex(self, spins: Array) -> Array:
        return spins if self.place is None else spins.take(self.place)

    @classmethod
    def alone(cls, landscape: Landscape, noise: Noise) -> "Sweeper":
        return cls(partial(sweep, landscape.packed, noise), landscape.sweep_cost)


def anneal(
    run: Run,
    sweeper: Sweeper,
    spins: Array,
    cooling: Cooling,
    sweeps: int,
    due: float = math.inf,
    stops: Sequence[float] = (),
) -> Iterator[float]:
    """Anneal all lanes in place, and yield the progress on passing each of `stops`.

    If it is `due` at a time, it makes as many sweeps as fit, and `sweeps` is a first guess.
    A run with `iterations` must repeat, so it only ever makes fewer.
    """
    batch = max(sweeper.least_batch, int(SLICE / sweeper.cost))
    done, stride = 0.0, 1 / sweeps
    most = sweeper.stretch * sweeps if run.iterations is None else sweeps
    began = clock.now()
    for stop in (*stops, 1):
        before = done
        while done < stop - stride / 2 and not run.stopped:
            count = max(1, min(batch, round((stop - done) / stride)))
            progress = np.arange(done + stride, done + (count + 0.5) * stride, stride)
            sweeper.sweep(spins, *cooling.at(progress))
            now, done = clock.now(), float(progress[-1])
            if due < math.inf:
                affordable = (due - now) / max(now - began, 1e-9) * count
                stride = max(1 / most, (1 - done) / max(affordable, 1))
            began = now  # so that the time spent at a stop is allowed for
        if stop < 1 and before < done < 1 and not run.stopped:
            yield done
