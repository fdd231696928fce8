"""Cuts and QUBOs whose coefficients run from 1e-6 to 1e15, and their optima in exact fractions.

Every term joins variables that are at most `band` apart, so dynamic programming finds the optimum
of paths and strips that are too long to enumerate. A small dense model is one wide band.
"""

import random
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import dimod

import cutwright as cw

SHARE = Fraction(1, 10**9)

PALETTES = {
    "whole": lambda rng: rng.randint(-9, 9),
    "eighths": lambda rng: rng.randint(-40, 40) / 8,
    "cents": lambda rng: rng.randint(-999, 999) / 100,
    "real": lambda rng: rng.uniform(-1, 1),
    "wild": lambda rng: rng.uniform(-1, 1) * 10 ** rng.uniform(-6, 15),
    "tiny": lambda rng: rng.uniform(-9, 9) * 1e-6,
}

EXACT = {"whole": 0, "eighths": 0, "cents": Fraction(1, 1000)}
"""By how much `optimal` may miss where there is a unit: only the rounding of cents to floats."""

SHAPES = {
    "dense": lambda rng: (n := rng.randint(2, 7), n),
    "path": lambda rng: (rng.randint(24, 60), 1),
    "strip": lambda rng: (rng.randint(24, 40), rng.randint(3, 5)),
    "long": lambda rng: (rng.randint(310, 340), 4),
}
"""The number of variables, and the band."""


@dataclass
class Banded:
    kind: str
    """One of "max-cut", "min-cut", "qubo" and "ising"."""
    n: int
    band: int
    terms: dict
    """`{(i, j): weight}` with `i <= j`."""
    offset: float
    size: tuple | None
    pins: dict
    palette: str
    sense: int

    @cached_property
    def model(self):
        if self.kind.endswith("cut"):
            graph = cw.Graph([(*ends, w) for ends, w in self.terms.items()], vertices=range(self.n))
            model = (cw.MaxCut if self.sense > 0 else cw.MinCut)(graph)
        elif self.kind == "qubo":
            entries = {(i, i): 0 for i in range(self.n)} | self.terms
            model = cw.Qubo(entries, self.offset, maximise=self.sense > 0)
        else:
            fields = {i: self.terms.get((i, i), 0) for i in range(self.n)}
            pairs = {(i, j): w for (i, j), w in self.terms.items() if i != j}
            bqm = dimod.BQM(fields, pairs, self.offset, "SPIN")
            model = cw.Qubo(bqm, maximise=self.sense > 0)
        inside, outside = ([i for i, x in self.pins.items() if x == bit] for bit in (1, 0))
        limits = [cw.Size(*self.size)] if self.size else []
        return model.subject_to(*limits, *[cw.Pin(inside, outside)] * bool(self.pins))

    def factor(self, same_variable, a, b):
        if self.kind.endswith("cut"):
            return int(a != b)
        if self.kind == "qubo":
            return a * b
        return 2 * a - 1 if same_variable else 2 * (a == b) - 1

    @cached_property
    def fractions(self):
        return {pair: Fraction(w) for pair, w in self.terms.items()}

    def amounts(self, side):
        factors = (self.factor(i == j, int(i in side), int(j in side)) for i, j in self.terms)
        pairs = zip(self.fractions.values(), factors, strict=True)
        return [w if factor > 0 else -w for w, factor in pairs if factor]

    def value(self, side):
        return Fraction(self.offset) + sum(self.amounts(side))

    def allowed(self, side):
        """By how much this side may be beaten and still be called optimal."""
        if self.palette in EXACT:
            return EXACT[self.palette]
        return SHARE * sum(map(abs, self.amounts(side)))

    @property
    def sizes(self):
        low, high = self.size or (0, self.n)
        return (max(low, 1), min(high, self.n - 1)) if self.kind == "min-cut" else (low, high)

    def allows(self, side):
        low, high = self.sizes
        return low <= len(side) <= high and all((i in side) == x for i, x in self.pins.items())

    @property
    def ideal(self):
        """The constant and the favourable terms."""
        gains = (self.sense * Fraction(w) for w in self.terms.values())
        total = sum(abs(gain) if self.kind == "ising" else max(gain, 0) for gain in gains)
        return Fraction(self.offset) + self.sense * total

    @cached_property
    def optimum(self):
        """A state is the last `band` bits and, under a limit on size, the number of ones."""
        scale = max((Fraction(w).denominator for w in self.terms.values()), default=1)
        (low, high), states = self.sizes, {(0, 0): 0}
        counted = int((low, high) != (0, self.n))
        for j in range(self.n):
            own = [
                (j - i, int(self.sense * scale * Fraction(self.terms[i, j])))
                for i in range(max(j - self.band, 0), j + 1)
                if (i, j) in self.terms
            ]
            later = {}
            for (window, ones), gain in states.items():
                for bit in [self.pins[j]] if j in self.pins else (0, 1):
                    bits = window << 1 | bit
                    total = gain + sum(w * self.factor(not k, bits >> k & 1, bit) for k, w in own)
                    key = bits % 2**self.band, ones + bit * counted
                    if key[1] <= high and total > later.get(key, total - 1):
                        later[key] = total
            states = later
        best = max((gain for (_, ones), gain in states.items() if ones >= low), default=None)
        return None if best is None else Fraction(self.offset) + self.sense * Fraction(best, scale)


def banded_case(seed, shape):
    rng = random.Random(seed)
    kind = rng.choice(
        ["max-cut", "min-cut", "qubo", "qubo", "ising"][:: 2 if shape == "long" else 1]
    )
    (n, band), palette = SHAPES[shape](rng), rng.choice(list(PALETTES))
    giants, positive = rng.choice([0, 0.03, 0.3]), kind == "min-cut" and rng.random() < 0.7

    def number():
        if rng.random() >= giants:
            return PALETTES[palette](rng)
        giant = rng.choice([-1, 1]) * 10 ** rng.choice([6, 9, 12, 15])
        return giant + rng.randint(-3, 3)

    gaps = [1, band] if shape == "long" else range(1, band + 1)
    gaps = [*gaps, *[0] * (kind in ("qubo", "ising"))]
    pairs = [(i, i + gap) for gap in gaps for i in range(n - gap) if rng.random() < 0.95]
    terms = {pair: abs(number()) if positive else number() for pair in pairs}
    free = shape == "long" or rng.random() < 0.6
    low = rng.choice([0, 1, 2, n // 2])
    size = None if free or rng.random() < 0.3 else (low, low + rng.choice([0, 1, 3]))
    pins = {} if free else {rng.randrange(n): rng.randint(0, 1) for _ in range(rng.randint(0, 2))}
    offset = 0 if kind.endswith("cut") else rng.choice([0, number(), 10**15])
    sense = {"max-cut": 1, "min-cut": -1}.get(kind) or rng.choice([-1, -1, 1])
    return Banded(kind, n, band, terms, offset, size, pins, palette, sense)
