"""Cells as the checked monomials and constants of a `Statement`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from cutwright.modelling.expressions.blocks import Layout
from cutwright.modelling.expressions.cells import Cells
from cutwright.modelling.terms import NONE, Monomials, Variables
from cutwright.support import tolerance
from cutwright.support.arrays import Floats, Indices
from cutwright.support.errors import CutwrightError
from cutwright.support.numeric import LARGEST_TOTAL
from cutwright.support.sums import EXACT_RANGE


def monomials(
    cells: Cells, layout: Layout, names: Sequence[str], kind: str = ""
) -> tuple[Indices, Monomials, Cells]:
    """The terms that have variables, after the cell of each; and the constants."""
    positions = _tidied(layout.positions(cells.ids), layout.domains)

    def describe(k: int) -> str:
        factors = "*".join(layout.name(v) for v in positions[k].tolist() if v != NONE)
        return f"{factors or 'the constant'} in {kind}{names[cells.cell[k]]}"

    check_weights(cells.weights, describe)
    if not layout.domains.all_binary:
        _check_reach(positions, layout.domains, describe)
    placed, constant = Cells(cells.start, positions, cells.weights), positions[:, 0] == NONE
    terms = placed.only(~constant)
    return terms.cell.astype(np.int32), Monomials(terms.ids, terms.weights), placed.only(constant)


def check_weights(weights: Floats, describe: Callable[[int], str]) -> None:
    sizes = np.abs(weights)
    with np.errstate(over="ignore"):
        if not sizes.sum() < LARGEST_TOTAL:
            raise CutwrightError(
                f"the coefficient of {describe(int(sizes.argmax()))} is so large that sums "
                "overflow; scale the numbers down"
            )


def _check_reach(positions: Indices, domains: Variables, describe: Callable[[int], str]) -> None:
    sizes = np.maximum(np.abs(domains.low.take(positions)), np.abs(domains.high.take(positions)))
    with np.errstate(over="ignore"):
        reach = np.where(positions == NONE, 1, np.maximum(sizes, 1)).prod(axis=1, dtype=np.float64)
    for k in np.flatnonzero(reach >= EXACT_RANGE)[:1].tolist():
        raise CutwrightError(f"{describe(k)} can reach {reach[k]:.3g}, and must stay below 2**53")


def _tidied(positions: Indices, domains: Variables) -> Indices:
    """With `NONE` at the end of each row, and no column of `NONE` but the first."""
    if positions.shape[1] == 0:
        return np.full((len(positions), 1), NONE, np.int32)
    if positions.shape[1] == 2:
        late = np.flatnonzero(positions[:, 0] == NONE)
        positions[late] = positions[late, ::-1]
    elif positions.shape[1] > 2:
        positions = _sorted(_without_powers(_sorted(positions), domains))
    width = positions.shape[1]
    while width > 1 and (positions[:, width - 1] == NONE).all():
        width -= 1
    return np.ascontiguousarray(positions[:, :width])


def _sorted(positions: Indices) -> Indices:
    return np.sort(positions.view(np.uint32), axis=1).view(np.int32)  # NONE is then the largest


def _without_powers(positions: Indices, domains: Variables) -> Indices:
    """The square of a binary is itself, and that of a spin is 1."""
    for k in range(positions.shape[1] - 1):
        rows = np.flatnonzero((positions[:, k] == positions[:, k + 1]) & (positions[:, k] != NONE))
        twice = positions[rows, k]
        spin, binary = domains.spin[twice], (domains.low[twice] >= 0) & (domains.high[twice] <= 1)
        positions[rows[spin | binary], k] = NONE
        positions[rows[spin], k + 1] = NONE
    return positions


def row_constants(constants: Cells, names: Sequence[str]) -> Floats:
    """The sum of each row's constants."""
    cell, weights, size = constants.cell, constants.weights, constants.size
    totals = np.bincount(cell, weights, size).astype(np.float64)
    if len(weights) and constants.counts.max() > 1:
        real = np.bincount(cell, weights % 1 != 0, size) > 0
        large = np.bincount(cell, np.abs(weights), size) >= EXACT_RANGE
        for r in np.flatnonzero((constants.counts > 1) & (real | large)).tolist():
            own = weights[constants.start[r] : constants.start[r + 1]]
            totals[r] = _decimal_total(own.tolist(), names[r])
    return totals


def _decimal_total(numbers: list[float], name: str) -> float:
    """Reals count as the decimals that they stand for, so `x + 0.9 <= 1.9` lets x be 1."""
    total = sum((Fraction(repr(n)) if n % 1 else Fraction(n) for n in numbers), Fraction())
    noise = tolerance.DECIMAL_ERROR * sum(abs(n) for n in numbers if n % 1)
    if abs(total - round(total)) <= min(noise, tolerance.ROW_MOST):
        total = Fraction(round(total))
    nearest = float(total)
    if abs(total) >= EXACT_RANGE / 2 and nearest != total:
        raise CutwrightError(
            f"the constants of constraint {name} add up to more digits than a float64 holds"
        )
    return nearest
