"""Recognise a colouring that pays for each colour it uses, through one switch a colour."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cutwright.core.row_problem import RowProblem
from cutwright.reductions.structure import choice
from cutwright.reductions.structure.choice import Choices
from cutwright.support.arrays import Array, Cut, Floats

MOST_SWITCHES = 1000
"""Putting the switches in order takes time that grows with the cube of their number."""


@dataclass(frozen=True, eq=False)
class Palette:
    colouring: Choices
    """With every switch on. Its options are in the order in which to use them."""
    switches: Array
    """The variable of each option's switch."""

    @property
    def description(self) -> str:
        return (
            f"colouring of {self.colouring.items} with the fewest of {len(self.switches)} colours"
        )

    def first(self, count: int) -> Choices:
        """The colouring with only so many options."""
        whole = self.colouring
        variables = whole.variables.reshape(whole.items, -1)[:, :count].ravel()
        cells = slice(len(variables))
        return replace(
            whole,
            start=np.arange(whole.items + 1) * count,
            variables=variables,
            linear=whole.linear[cells],
            links=whole.links[cells, cells],
            conflicts=whole.conflicts[cells, cells],
            shared=whole.shared._replace(width=count),
            options=count,
        )

    def point(self, labels: Array) -> Cut:
        point = self.colouring.point(labels)
        point[self.switches[: labels.max() + 1]] = True
        return point


def recognise(problem: RowProblem) -> Palette | None:
    switches, cells = np.flatnonzero(problem.linear), np.flatnonzero(problem.linear == 0)
    if len(problem.w) or problem.factors or len(problem.products.row) or problem.linear.max() > 0:
        return None
    if not 2 <= len(switches) <= min(MOST_SWITCHES, len(cells)) or len(cells) % len(switches):
        return None
    on_switches, on_cells = problem.matrix[:, switches], problem.matrix[:, cells]
    own = np.flatnonzero(np.diff(on_cells.indptr) == 0)
    if len(own) > 2 * len(switches):
        return None
    ends = problem.low[own], problem.high[own]
    order = _order(problem.linear[switches], on_switches[own], *ends)
    if order is None:
        return None
    rank = _ranks(problem, on_switches[:, order], on_cells)
    if rank is None:
        return None
    by_rank = np.argsort(rank, kind="stable")
    entries, opened = on_cells[:, by_rank].tocoo(), on_switches.sum(axis=1)
    colouring = choice.recognise(
        RowProblem.build(
            np.zeros(len(cells)),
            (problem.u, problem.v, problem.w),
            (entries.row, entries.col, entries.data),
            problem.low - opened,
            problem.high - opened,
        )
    )
    if colouring is None or colouring.options != len(switches) or colouring.variables.min() < 0:
        return None
    ranks = rank[by_rank][colouring.variables].reshape(colouring.items, -1)
    if ((ranks >= 0) & (ranks != np.arange(len(switches)))).any():
        return None
    variables = cells[by_rank][colouring.variables]
    return Palette(replace(colouring, n=problem.n, variables=variables), switches[order])


def _order(worth: Floats, rows: Any, low: Floats, high: Floats) -> Array | None:
    """The cheapest switches first, as far as the rows on switches alone let each be the next."""
    order, columns = np.argsort(-worth, kind="stable").tolist(), rows.T.toarray()
    loads = np.zeros(len(low))
    for done in range(len(order) if len(low) else 0):
        after = loads + columns[order[done:]]
        fits = ((low <= after) & (after <= high)).all(axis=1)
        if not fits.any():
            return None
        loads = after[fits.argmax()]
        order.insert(done, order.pop(done + int(fits.argmax())))
    return np.array(order)


def _ranks(problem: RowProblem, on_switches: Any, on_cells: Any) -> Array | None:
    """Each cell's switch, or -1; None unless a switch that is off only shuts its own cells."""
    counts = np.diff(on_switches.indptr)
    rows = np.flatnonzero((counts > 0) & (np.diff(on_cells.indptr) > 0))
    switch, entries = on_switches[rows], on_cells[rows].tocoo()
    if (counts[rows] > 1).any() or (entries.data * switch.data[entries.row] > 0).any():
        return None
    if ((problem.low[rows] > 0) | (problem.high[rows] < 0)).any():
        return None
    rank = np.full(on_cells.shape[1], -1)
    rank[entries.col] = switch.indices[entries.row]
    return rank if (rank[entries.col] == switch.indices[entries.row]).all() else None
