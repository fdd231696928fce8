"""The smallest penalty for each row, and the QUBO for a choice of weights and multipliers."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cutwright.formulations.cut_form import CutForm
from cutwright.formulations.energy import Energy
from cutwright.formulations.penalties import of_rows
from cutwright.formulations.penalties.qubo import weighted
from cutwright.formulations.penalties.squares import Families
from cutwright.formulations.penalties.table import Weighted
from cutwright.formulations.stacking import stacked, stacked_terms
from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Statement
from cutwright.modelling.terms import NONE, Monomials
from cutwright.support.arrays import Array, Floats
from cutwright.support.sums import exact_total

WIDEST_SLACK = 4
"""An inequality with so little room keeps its slack, which is two bits at most."""

WEIGHT_BITS = 6
"""Weights have few binary digits, so that a feasible answer's penalties cancel exactly."""

SHIFT_STEPS = 16
"""A multiplier moves an equality's centre in these parts of a unit. A tiny coefficient would
make a sampler spend its sweeps at temperatures where nothing moves."""


class Setting(NamedTuple):
    """A steered row pays `multiplier * d + weight * d²`, where `d` is its load less its anchor."""

    levels: Floats
    """For each family: what it costs to miss one of its rows by a typical coefficient."""
    multipliers: Floats
    anchors: Floats


def in_rows(statement: Statement) -> of_rows.Linear:
    """The model with linear rows alone: a banned product is a conflict."""
    if statement.sided:
        CutForm.of(statement)  # refuses a plain contradiction
    form = of_rows.linear(statement, real=True)
    count, present = len(form.ban_row), form.bans.variables != NONE
    bits = form.bans.variables[present]
    conflicts = Rows(
        form.rows.variables,
        np.nonzero(present)[0].astype(np.int32),
        Monomials.linear(bits, np.ones(len(bits))),
        np.zeros(count),
        present.sum(axis=1) - 1.0,
        [""] * count,
    )
    names, family = form.families
    return form._replace(
        rows=stacked([form.rows, conflicts], form.rows.variables),
        prices=np.pad(form.prices, (0, count)),
        real=np.pad(form.real, (0, count)),
        bans=stacked_terms([]),
        ban_row=form.ban_row[:0],
        families=Families(names, np.append(family, family.take(form.ban_row))),
    )


def matrix_of(rows: Rows, columns: int) -> Any:
    entries = rows.terms.weights, (rows.row, rows.terms.variables[:, 0])
    return csr_array(entries, shape=(len(rows), columns))


class Lean:
    """Equalities and roomy inequalities are steered by a multiplier, and have no slack bits.

    Rows of one form whose constraints' names differ only in numbers are tuned as one family.
    """

    def __init__(self, statement: Statement):
        form = in_rows(statement)
        rows, (names, family) = form.rows, form.families
        hard, counts = form.prices == 0, rows.sums(np.ones(len(rows.row)))
        linking = np.array([own == (of_rows.PRODUCTS,) for own in names], np.bool_)
        roomy = (rows.high - rows.low > WIDEST_SLACK) & ~linking.take(family)
        self.hard = hard & (counts > 0)
        self.bare = self.hard & (roomy | form.real)
        self.steered = self.bare | (self.hard & (rows.low == rows.high))
        stems = np.unique([re.sub(r"\d+", "", own[0]) for own in names], return_inverse=True)[1]
        kinds, self.family = np.unique(
            3 * stems.take(family) + self.steered + self.bare, return_inverse=True
        )
        self.families = len(kinds)
        self.made = of_rows.with_slack(form, hard, self.bare)
        self.made.squares.check_room()
        self.n = len(self.made.labels)
        self.cost = Energy.of(self.made.objective, 0, self.n, spin=False)
        self.matrix = matrix_of(rows, self.made.first_slack)
        least, most = rows.reach()
        self.low = np.where(self.bare & (rows.low <= least), -np.inf, rows.low)
        self.high = np.where(self.bare & (rows.high >= most), np.inf, rows.high)
        self.norms = np.where(counts > 0, rows.sums(rows.terms.weights**2), 1) / counts.clip(1)

    def start(self) -> Setting:
        """Strong enough to outweigh any one flip, and without multipliers."""
        linear, u, v, couplings = self.cost[:4]
        swings = np.abs(linear) + sum(np.bincount(e, np.abs(couplings), self.n) for e in (u, v))
        level = max(swings.max(initial=0), (self.made.prices * self.norms).max(initial=0)) or 1
        low = np.where(np.isfinite(self.low), self.low, self.made.squares.target)
        high = np.where(np.isfinite(self.high), self.high, low)
        anchors = np.where(self.bare, (low + high) / 2, high)
        levels = np.full(self.families, 2.0 * level)
        return Setting(levels, np.zeros(len(anchors)), anchors)

    def weights(self, setting: Setting) -> Floats:
        mantissa, power = np.frexp(setting.levels.take(self.family) / self.norms)
        weights = np.ldexp(np.ceil(np.ldexp(mantissa, WEIGHT_BITS)), power - WEIGHT_BITS)
        return np.where(self.hard, weights, self.made.prices)

    def shifts(self, setting: Setting, weights: Floats) -> Floats:
        """How far below its anchor each row's penalty is least."""
        shifts = setting.multipliers / (2 * np.where(self.steered, weights, 1))
        stepped: Floats = np.rint(shifts * SHIFT_STEPS) / SHIFT_STEPS
        return np.where(self.bare, shifts, stepped)

    def loads(self, states: Array) -> Floats:
        """For each row and state, without slack bits."""
        return np.asarray(self.matrix @ states[:, : self.made.first_slack].T.astype(np.float64))

    def qubo(self, setting: Setting, *, spin: bool) -> Weighted:
        weights = self.weights(setting)
        shifts = self.shifts(setting, weights)
        squares = replace(self.made.squares, target=setting.anchors - shifts)
        constant = self.made.constant - exact_total(weights * shifts**2)
        made = replace(self.made, squares=squares, constant=constant)
        energy = weighted(made, weights, spin=spin).without_zeros()
        free, steered = (
            not self.hard.any() and not made.blur + energy.lost,
            self.bare | (shifts != 0),
        )
        return Weighted(made, weights, energy, lambda: free, steered, bool(self.bare.any()))
