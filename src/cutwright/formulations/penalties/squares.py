"""The penalty of each row, and its terms."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cutwright.formulations.memory import check_room
from cutwright.modelling.statement import Rule
from cutwright.modelling.terms import Monomials, Terms
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.sums import exact_total

BYTES_PER_PAIR = 120
"""The peak for one interaction: our arrays, their copies, and both directions in dimod."""

USE_CQM = "use to_cqm(), which keeps constraints as they are"
USE_TUNED = 'export with the strength "tuned"'

Owner = tuple[tuple[str, ...], int]
"""The names of the constraints that a run of rows stands for, and how many rows it has."""


def owners_of(rule: Rule) -> list[Owner]:
    """An imported model's rule holds many constraints. There, `cap[1]` and `cap[2]` are `cap`."""
    rows = rule.rows
    if rows is None:
        return [((rule.name,), len(rule.pins) + len(rule.ties))]
    if not len(rows) or rows.names[0].startswith(rule.name):
        return [((rule.name,), len(rows))]
    stems = (name.partition("[")[0] or name for name in rows.names)
    return [((stem,), len(list(run))) for stem, run in groupby(stems)]


class Families(NamedTuple):
    """The rows of one constraint are a family. A cut's limits on the same sizes share one."""

    names: list[tuple[str, ...]]
    of_row: Array

    @classmethod
    def of(cls, owners: Sequence[Owner]) -> Families:
        number: dict[tuple[str, ...], int] = {}
        own = np.array([number.setdefault(names, len(number)) for names, _ in owners], np.int64)
        return cls(list(number), own.repeat([count for _, count in owners]))


@dataclass(frozen=True, eq=False)
class Squares:
    """With `d` the sum of a row's `factors * bits[variables]` less its `target`, it pays `d²`.

    A `double` row pays `d (d + 1) / 2`, which is nothing at 0 and at -1. That spares it one unit
    of slack, which is all that a conflict, an implication or an at-most-one row has.
    """

    row: Array
    variables: Array
    factors: Floats
    target: Floats
    double: Cut

    def sizes(self) -> Floats:
        """For each row, no less than the sum of the sizes of its penalty's terms."""
        sums = np.bincount(self.row, np.abs(self.factors), len(self.target))
        return np.asarray((sums + np.abs(self.target)) ** 2)

    def check_room(self) -> None:
        lengths = np.bincount(self.row).astype(np.float64)
        what = "the penalties would join {} pairs of variables"
        check_room(float(lengths @ (lengths - 1)) / 2, BYTES_PER_PAIR, what, USE_CQM)

    def constant(self, weights: Floats) -> Fraction:
        target = self.target
        return exact_total(weights * np.where(self.double, target * (target - 1) / 2, target**2))

    def terms(self, weights: Floats) -> Iterator[Monomials]:
        """Each row's penalty times its weight, without the constant."""
        paid = np.flatnonzero(weights.take(self.row))
        paid = paid[np.argsort(self.row[paid], kind="stable")]
        row, variables, factors = self.row[paid], self.variables[paid], self.factors[paid]
        scale = np.where(self.double, weights / 2, weights).take(row)
        slopes = factors * (factors + (self.double - 2 * self.target).take(row))
        yield Monomials.linear(variables, scale * slopes)
        lengths = np.bincount(row).take(row)
        for length in np.unique(lengths).tolist():
            bits, a, own = (
                x[lengths == length].reshape(-1, length) for x in (variables, factors, scale)
            )
            i, j = np.triu_indices(length, 1)
            ends = np.stack([bits.take(i, 1).ravel(), bits.take(j, 1).ravel()], axis=1)
            products = 2 * own[:, :1] * (a.take(i, 1) * a.take(j, 1))
            yield Monomials(ends.astype(np.int32, copy=False), products.ravel())


@dataclass(frozen=True, eq=False)
class Penalised:
    """A model over bits, to be minimised, that lacks only a weight for each hard row."""

    labels: Sequence[Hashable]
    objective: Sequence[Terms]
    constant: Fraction | int
    squares: Squares
    prices: Floats
    """The weight of each soft row, and 0 for a hard one."""
    bans: Monomials
    """Products that hard rows forbid. Each pays the weight of its row."""
    ban_row: Array
    families: Families
    blur: float
    """The most that rounding has moved the objective so far."""
    first_slack: int

    @property
    def active(self) -> Cut:
        """Which rows have a penalty. The others always hold."""
        rows = np.append(self.squares.row, self.ban_row)
        return np.asarray(np.bincount(rows, minlength=len(self.prices)) > 0)
