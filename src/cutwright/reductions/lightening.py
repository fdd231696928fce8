"""Shrink a penalty weight that is far larger than it need be, and keep the order of all points.

Each weight is a whole multiple of the penalty plus a remainder. While all remainders together are
less than one penalty, points rank by their multiples first, whatever the penalty is. Unlike a cap,
this works where huge terms cancel, as those of a squared row do.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cutwright.modelling.statement import Statement
from cutwright.modelling.terms import Pairwise

MOST_TERMS = 5_000
"""The remainders are taken in Python's fractions, and larger models are seldom proved."""

LEAST_GAIN = 1e3
"""The penalty must be this many times the remainders, or provers cope with it as it is."""

DIVISORS = 1, 2, 4
"""The commonest large weight is one of these multiples of the penalty."""

ROOM = 1.25
"""The new penalty is at least so many times the remainders, which leaves room for a proof's gap."""


class Lighter(NamedTuple):
    """The same variables and rules, with the penalty `light` in place of `heavy`."""

    statement: Statement
    heavy: Fraction
    light: Fraction
    worst: Fraction
    """The remainders of a point gain no less than this."""

    def original_bound(self, bound: Fraction) -> Fraction:
        """A bound here limits the multiples that a point gains, and only they were made lighter."""
        sense = self.statement.sense
        multiples = (sense * (bound - self.statement.constant) - self.worst) // self.light
        return bound + sense * multiples * (self.heavy - self.light)


def lightened(statement: Statement) -> Lighter | None:
    """None if there is no such penalty."""
    if not _suits(statement):
        return None
    sizes = np.abs(np.concatenate([[], *(terms.weights for terms in statement.objective)]))
    large, counts = np.unique(sizes[sizes > sizes.max(initial=0) / LEAST_GAIN], return_counts=True)
    for divisor in DIVISORS if len(large) else ():
        heavy = float(large[counts.argmax()]) / divisor or math.ulp(0)
        heavy = heavy // 1 if heavy > LEAST_GAIN else heavy  # so that whole weights stay whole
        remainders = np.fmod(sizes, heavy)
        if 0 < np.minimum(remainders, heavy - remainders).sum() < heavy / LEAST_GAIN:
            return _with_less_than(statement, Fraction(heavy))
    return None


def _suits(statement: Statement) -> bool:
    """Whether each weight counts -1, 0 or 1 times, and nothing else adds to a value."""
    if statement.size > MOST_TERMS or statement.blur or any(statement.soft_rows()):
        return False
    factored = any(isinstance(terms, Pairwise) for terms in statement.objective)
    return not factored and (statement.variables.all_binary or statement.parts > 0)


def _with_less_than(statement: Statement, heavy: Fraction) -> Lighter | None:
    """None if a new weight would have to be rounded."""
    weights = [list(map(Fraction, terms.weights.tolist())) for terms in statement.objective]
    multiples = [[round(w / heavy) for w in own] for own in weights]
    worst = best = Fraction()
    for terms, own, counts in zip(statement.objective, weights, multiples, strict=True):
        ends = (end.astype(np.int64).tolist() for end in terms.reach(statement.variables))
        for w, count, least, most in zip(own, counts, *ends, strict=True):
            gain = statement.sense * (w - count * heavy)
            worst += min(gain * least, gain * most)
            best += max(gain * least, gain * most)
    light = Fraction(2) ** math.frexp(ROOM * float(best - worst))[1]
    if light >= heavy:
        return None
    objective = []
    for terms, own, counts in zip(statement.objective, weights, multiples, strict=True):
        new = [w - count * (heavy - light) for w, count in zip(own, counts, strict=True)]
        kind = int if terms.weights.dtype.kind == "i" else float
        if any(kind(w) != w for w in new):
            return None
        objective.append(replace(terms, weights=np.array(list(map(kind, new)), kind)))
    return Lighter(replace(statement, objective=tuple(objective)), heavy, light, worst)
