"""A model with its penalties weighted, and the table that describes it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cutwright.formulations.energy import Energy
from cutwright.formulations.penalties.squares import Penalised
from cutwright.support import display
from cutwright.support.arrays import Cut, Floats

FORMS = ("square", "product", "square with slack", "multiplier and square", "soft")


class Weighted(NamedTuple):
    form: Penalised
    weights: Floats
    energy: Energy
    guaranteed: Callable[[], bool]
    """Whether every ground state is optimal and feasible."""
    steered: Cut | None = None
    """Which rows have a multiplier."""
    slanted: bool = False
    """Whether a feasible answer may pay a penalty too."""


class Penalty(NamedTuple):
    """What stands for one constraint."""

    name: str
    rows: int
    """Those that some answer breaks."""
    form: str
    weight: float
    """The largest, where the rows differ."""
    slack_bits: int


@dataclass(frozen=True, repr=False)
class Penalties:
    """What `model.penalties()` found. It prints as a table."""

    constraints: tuple[Penalty, ...]
    guaranteed: bool
    """Whether every ground state is proved optimal and feasible."""
    variables: int
    interactions: int
    smallest: float
    """Of the sizes of the QUBO's coefficients, apart from 0."""
    largest: float

    @classmethod
    def of(cls, made: Weighted) -> Penalties:
        energy = made.energy.without_zeros()
        sizes = np.abs(np.append(energy.linear[energy.linear != 0], energy.couplings))
        ends = (float(sizes.min()), float(sizes.max())) if len(sizes) else (0.0, 0.0)
        return cls(_lines(made), made.guaranteed(), len(energy.linear), len(energy.u), *ends)

    def _rows(self) -> list[Sequence[str]]:
        rows: list[Sequence[str]] = [("constraint", "rows", "form", "weight", "slack bits")]
        for name, count, form, weight, bits in self.constraints:
            name = display.shorten(display.name_text(name))
            rows.append((name, str(count), form, f"{weight:.6g}", str(bits)))
        return rows

    def _summary(self) -> str:
        return (
            f"{self.variables:,} variables, {self.interactions:,} interactions, "
            f"coefficients from {self.smallest:.6g} to {self.largest:.6g} in size. "
            f"The ground state is {'' if self.guaranteed else 'not '}guaranteed."
        )

    def __repr__(self) -> str:
        return f"{display.text_table(self._rows())}\n{self._summary()}"

    def _repr_html_(self) -> str:
        return f"{display.html_table(self._rows(), header=True)}<p>{self._summary()}</p>"


def _lines(made: Weighted) -> tuple[Penalty, ...]:
    form, squares = made.form, made.form.squares
    (names, family), count, active = form.families, len(form.prices), form.active
    slack = np.bincount(squares.row[squares.variables >= form.first_slack], minlength=count)
    product = squares.double | (np.bincount(form.ban_row, minlength=count) > 0)
    steered = np.zeros(count, np.bool_) if made.steered is None else made.steered
    kind = np.select([form.prices > 0, steered, slack > 0, product], [4, 3, 2, 1], 0)
    order = np.flatnonzero(active)[np.argsort(family[active], kind="stable")]
    groups = np.split(order, np.searchsorted(family[order], np.arange(1, len(names))))
    return tuple(
        Penalty(
            " and ".join(own),
            len(rows),
            ", ".join(FORMS[k] for k in np.unique(kind[rows]).tolist()) or "always holds",
            float(made.weights[rows].max(initial=0)),
            int(slack[rows].sum()),
        )
        for own, rows in zip(names, groups, strict=False)
    )
