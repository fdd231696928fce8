"""The energy of a model with its constraints as penalties. It is exact, or it is refused."""

import math
import numbers
from collections.abc import Callable, Hashable, Sequence
from functools import cache
from typing import Any

import numpy as np

from cutwright.formulations.energy import Energy
from cutwright.formulations.penalties import cut_strength, of_cuts, of_rows, row_strength
from cutwright.formulations.penalties.objective import LAST_DIGIT
from cutwright.formulations.penalties.squares import USE_CQM, Penalised
from cutwright.modelling.statement import Statement
from cutwright.modelling.terms import Monomials, Pairwise
from cutwright.reductions.lowering import lower
from cutwright.reductions.steps import Contradiction
from cutwright.support import tolerance
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.errors import CutwrightError
from cutwright.support.sums import EXACT_RANGE, is_whole

Search = Callable[[Any], Cut | None]
"""A short seeded search for a feasible answer to a lowered problem."""

Feasible = Callable[[], Array | None]

SMALL_TERMS = 10
"""An answer pays some terms for each variable, so this share of that count are its smallest."""


def qubo(
    statement: Statement, strength: float | None, search: Search, *, spin: bool
) -> tuple[Sequence[Hashable], Energy]:
    """The default `strength` makes every ground state optimal and feasible."""
    if strength is not None and not (
        isinstance(strength, numbers.Real) and 0 < strength < math.inf
    ):
        raise CutwrightError(f"strength must be a finite number above 0, not {strength!r}")
    feasible, guaranteed = cache(lambda: _feasible_point(statement, search)), strength is None
    made, default = _penalised(statement, feasible)
    made.squares.check_room()
    hard = len(made.bans.weights) or not made.prices.take(made.squares.row).all()
    strength = 0.0 if not hard else default() if strength is None else float(strength)
    weights = np.where(made.prices == 0, strength, made.prices)
    energy = weighted(made, weights, strength, spin=spin)
    blur = made.blur + energy.lost + _cancellation(made, weights, energy)
    margin = strength * cut_strength.MARGIN / 4 if guaranteed and hard else math.inf
    if blur and not (blur <= margin and _is_harmless(blur, statement, feasible)):
        raise _drowned(blur, made, weights, spin=spin)
    return made.labels, energy if statement.sided else energy.without_zeros()


def weighted(made: Penalised, weights: Floats, ban_weight: float, *, spin: bool) -> Energy:
    """The objective, plus each row's penalty times its weight."""
    with np.errstate(over="ignore", invalid="ignore"):
        if not np.isfinite(weights @ made.squares.sizes()):
            raise CutwrightError(f"the penalty terms overflow; {USE_CQM}")
    bans = [Monomials(made.bans.variables, ban_weight * made.bans.weights)] * bool(ban_weight)
    parts = [*made.objective, *made.squares.terms(weights), *bans]
    constant = made.constant + made.squares.constant(weights)
    return Energy.of(parts, constant, len(made.labels), spin=spin)


def _penalised(statement: Statement, feasible: Feasible) -> tuple[Penalised, Callable[[], float]]:
    """The penalties, and how to find their default strength."""
    if statement.sided:
        made, form = of_cuts.penalised(statement)
        return made, lambda: cut_strength.default_strength(form, feasible)
    made, rows = of_rows.penalised(statement)

    def default() -> float:
        cost = weighted(made, made.prices, 0.0, spin=False)
        return row_strength.default_strength(statement, cost, rows, feasible)

    return made, default


def _feasible_point(statement: Statement, search: Search) -> Array | None:
    try:
        lowering = lower(statement)
    except Contradiction as why:
        raise CutwrightError(f"the model is infeasible: {why}") from None
    cut = search(lowering.problem)
    point = None if cut is None else lowering.lift(cut)
    return None if point is None or statement.broken(point) else point


def _cancellation(made: Penalised, weights: Floats, energy: Energy) -> float:
    """A feasible point's penalty is large terms that cancel, but for the rounding in them.

    That is in the coefficients, and again when a sampler adds them up.
    """
    squares = made.squares
    total = float(weights @ squares.sizes())
    numbers = (weights, squares.factors, squares.target, energy.linear, energy.couplings)
    if not total or (total < EXACT_RANGE / 4 and all(is_whole(4 * each) for each in numbers)):
        return 0.0
    return 4 * LAST_DIGIT * total


def _is_harmless(blur: float, statement: Statement, feasible: Feasible) -> bool:
    """Whether energies that are off by so much still rank answers as their values do.

    For real coefficients that depends on the size of a good answer's own terms. A low estimate
    mostly settles it, and saves the search for such an answer.
    """
    if statement.unit is not None:
        return not statement.unit.size or blur <= statement.unit.size / 4
    parts = (t.expanded() if isinstance(t, Pairwise) else t for t in statement.objective)
    sizes = np.abs(np.concatenate([np.zeros(0), *(terms.weights for terms in parts)]))
    if len(sizes := sizes[sizes > 0]):
        rank = min(len(sizes), statement.n) // SMALL_TERMS
        own = np.minimum(sizes, np.partition(sizes, rank)[rank]).sum()
        if 2 * blur <= tolerance.allowance(None, float(own)):
            return True
    point = feasible()
    return point is not None and 2 * blur <= statement.allowance(point)


def _drowned(blur: float, made: Penalised, weights: Floats, *, spin: bool) -> CutwrightError:
    largest = float((weights * made.squares.sizes()).max(initial=0))
    if largest * LAST_DIGIT * 16 * len(weights) > blur:
        return CutwrightError(
            f"penalty terms of {largest:.1e} would drown the objective in rounding; "
            f"use coarser numbers in the constraints or a lower strength, or {USE_CQM}"
        )
    return CutwrightError(
        f"the coefficients differ so much in size that rounding would move energies by {blur:.1e}, "
        f"enough to hide the optimum; bring them closer, try vartype="
        f"{'BINARY' if spin else 'SPIN'!r}, or export an LP file"
    )
