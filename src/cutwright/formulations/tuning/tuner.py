"""Weights and multipliers under which an annealer's best feasible read is best.

Weights fall from strong ones for as long as reads stay feasible, while multipliers follow the
loads. The best settings are then varied, and the best of those are tried again with more reads.
Effort is counted in work, not in time, so that a seed repeats exactly.
"""

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from cutwright.formulations.penalties.table import Weighted
from cutwright.formulations.tuning.annealer import Annealer
from cutwright.formulations.tuning.lean import Lean, Setting
from cutwright.modelling.statement import Statement
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.errors import warn

WORK, WORK_BITS = 2.5e9, 1000
"""A few seconds, for up to so many bits. It grows in proportion beyond."""

DESCENT, VARIATION = 36, 48
"""The most rounds of each stage."""

FINALS = ((8, 2), (3, 4))
"""How many settings go into each final, and how many rounds each gets there."""

ROUNDS = DESCENT + VARIATION + sum(settings * rounds for settings, rounds in FINALS)

FEWEST_READS, MOST_READS = 12, 64
"""In a round."""

LEAST_PACE, FULL_PACE = 15, 150
"""Sweeps for each decade of temperature. The full pace is that of 1,000 sweeps elsewhere."""

BEST_OF = 24
"""A setting is judged by the best of so many reads."""

SAFE_SHARE = 0.3
"""Of feasible reads. With fewer, a sampler that differs a little from ours may have none."""

AIMED_SHARE = 0.6
"""Of reads that the multipliers try to keep within all roomy inequalities."""

GAIN = 0.6
"""The most of its step that an inequality's multiplier takes. A full one jumps to and fro."""

SETTLING = 3
"""The rounds that multipliers get to catch up with a change of weights."""

PATIENCE = 14
"""The descent ends after so many rounds without a better setting."""

RAISE, EASE = 1.6, 0.75
"""Factors for the weight of a family that most reads break, and that a sampler's never do."""


class Reads(NamedTuple):
    """What came of a setting."""

    setting: Setting
    costs: Floats
    """Of the feasible reads."""
    total: int
    breaches: int
    """Broken rows, over all reads."""

    @property
    def score(self) -> tuple[float, float]:
        """Less is better: the lack of feasible reads, then the expected best cost."""
        lack = max(SAFE_SHARE - len(self.costs) / self.total, 0)
        if not len(self.costs):
            return lack, self.breaches / self.total
        chances = -np.diff((1 - np.arange(len(self.costs) + 1) / self.total) ** BEST_OF)
        return lack, float((np.sort(self.costs) * chances).sum() / chances.sum())

    def joined(self, other: "Reads") -> "Reads":
        costs, count = np.append(self.costs, other.costs), self.total + other.total
        return Reads(self.setting, costs, count, self.breaches + other.breaches)


def tuned(statement: Statement, seed: int, *, spin: bool) -> Weighted:
    lean = Lean(statement)
    return lean.qubo(tune(lean, seed), spin=spin)


def tune(lean: Lean, seed: int, stopped: Callable[[], bool] = lambda: False) -> Setting:
    if not lean.hard.any():
        return lean.start()
    trials = _Trials(lean, seed, stopped)
    trials.descend()
    trials.vary()
    best = trials.winner()
    if not len(best.costs) and not stopped():
        warn("no read met the constraints while tuning, so a sampler's may not either")
    return best.setting


def adapted(lean: Lean, setting: Setting, states: Array) -> Setting:
    """The setting to try after an outside sampler has returned these states."""
    loads = lean.loads(states)
    kept = _kept_shares(lean, _broken(lean, loads))
    factors = np.select([kept == 0, kept < SAFE_SHARE, kept == 1], [RAISE**2, RAISE, EASE], 1)
    return _steered(lean, setting, loads, GAIN)._replace(levels=setting.levels * factors)


def _broken(lean: Lean, loads: Floats) -> Cut:
    outside = (loads < lean.low[:, None]) | (loads > lean.high[:, None])
    return np.asarray(outside & lean.hard[:, None])


def _kept_shares(lean: Lean, broken: Cut) -> Floats:
    """For each family, the share of reads that break none of its rows."""
    row, read = np.nonzero(broken)
    kept = np.ones((lean.families, broken.shape[1]), np.bool_)
    kept[lean.family.take(row), read] = False
    return np.asarray(kept.mean(axis=1))


def _steered(lean: Lean, setting: Setting, loads: Floats, gain: float) -> Setting:
    """A step of the method of multipliers. A row with room to spare is anchored at its load."""
    own = np.flatnonzero(lean.steered)
    if not len(own):
        return setting
    loads, low, high, bare = loads[own], lean.low[own], lean.high[own], lean.bare[own]
    typical, share = loads.mean(axis=1), AIMED_SHARE ** (1 / max(bare.sum(), 1))
    under, over = np.asarray(np.quantile(loads[bare], [1 - share, share], axis=1), np.float64)
    pressing: Floats = np.where(np.asarray(high[bare] - over < under - low[bare]), over, under)
    typical[bare] = gain * pressing + (1 - gain) * setting.anchors[own[bare]]
    slopes = 2 * lean.weights(setting)[own]
    wanted = typical + setting.multipliers[own] / slopes
    multipliers, anchors = setting.multipliers.copy(), setting.anchors.copy()
    anchors[own] = wanted.clip(low, high)
    multipliers[own] = slopes * (wanted - anchors[own])
    return Setting(setting.levels, multipliers, anchors)


class _Trials:
    def __init__(self, lean: Lean, seed: int, stopped: Callable[[], bool]):
        self.lean, self.annealer, self.stopped = lean, Annealer(lean), stopped
        self.random = np.random.default_rng(seed)
        self.tried: list[Reads] = []
        self.work, self.budget = 0, WORK * max(lean.n / WORK_BITS, 1)
        self.settling = SETTLING if lean.steered.any() else 1
        start = lean.start()
        probe = start._replace(levels=start.levels / 16)
        work = self.annealer.sample(probe, 2, FULL_PACE, self._seed())[1] / 2
        affordable = self.budget / ROUNDS / max(work, 1)
        self.reads = int(np.clip(affordable, FEWEST_READS, MOST_READS))
        self.pace = float(np.clip(FULL_PACE * affordable / self.reads, LEAST_PACE, FULL_PACE))

    def _seed(self) -> int:
        return int(self.random.integers(2**62))

    def _spent(self, rounds: int) -> bool:
        return self.work > self.budget * rounds / ROUNDS or self.stopped()

    def _sample(self, setting: Setting) -> tuple[Reads, Floats, Cut]:
        states, work = self.annealer.sample(setting, self.reads, self.pace, self._seed())
        self.work += work
        loads = self.lean.loads(states)
        broken = _broken(self.lean, loads)
        met = ~broken.any(axis=0)
        costs = self.annealer.costs(states[met], loads[:, met])
        return Reads(setting, costs, self.reads, int(broken.sum())), loads, broken

    def _round(self, setting: Setting, gain: float) -> tuple[Setting, Floats]:
        reads, loads, broken = self._sample(setting)
        self.tried.append(reads)
        return _steered(self.lean, setting, loads, gain), _kept_shares(self.lean, broken)

    def _ranked(self) -> list[Reads]:
        return sorted(self.tried, key=lambda reads: reads.score)

    def descend(self) -> None:
        setting = self.lean.start()
        failures = np.zeros(len(setting.levels), np.int64)
        for _ in range(DESCENT):
            setting, kept = self._round(setting, GAIN)
            enough = SAFE_SHARE ** (1 / max(int((kept < 1).sum()), 1))
            failures = np.where(kept < enough, failures + 1, 0)
            factors = np.select([failures == 0, failures >= self.settling], [1 / 2, RAISE], 1)
            setting = setting._replace(levels=setting.levels * factors)
            best = self._ranked()[0]
            stale = len(best.costs) and all(best is not r for r in self.tried[-PATIENCE:])
            if stale or self._spent(DESCENT + VARIATION):
                return

    def vary(self) -> None:
        for _ in range(VARIATION // self.settling):
            if self._spent(DESCENT + VARIATION):
                return
            leaders = self._ranked()[:SETTLING]
            setting = leaders[self.random.integers(len(leaders))].setting
            steps = self.random.normal(size=len(setting.levels) + 1) * self.random.random()
            setting = setting._replace(levels=setting.levels * 2 ** (steps[0] + steps[1:] / 2))
            for _ in range(self.settling):
                setting, _ = self._round(setting, GAIN * self.random.random())

    def winner(self) -> Reads:
        """Reads that put a setting in the finals do not count there, since luck chose them."""
        ranked = self._ranked()
        for stage, (count, rounds) in enumerate(FINALS):
            if self.stopped():
                break
            fresh = []
            for earlier in ranked[:count]:
                runs = [self._sample(earlier.setting)[0] for _ in range(rounds)]
                fresh.append(reduce(Reads.joined, runs + [earlier] * bool(stage)))
            ranked = sorted(fresh, key=lambda reads: reads.score)
        return ranked[0]
