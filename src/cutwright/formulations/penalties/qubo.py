"""The energy of a model with its constraints as penalties. It is exact, or it is refused."""

import math
import numbers
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, cast

import numpy as np

from cutwright.formulations.energy import Energy
from cutwright.formulations.penalties import cut_strength, of_cuts, of_rows, row_strength
from cutwright.formulations.penalties.objective import LAST_DIGIT
from cutwright.formulations.penalties.squares import USE_CQM, Penalised, owners_of
from cutwright.formulations.penalties.table import Weighted
from cutwright.modelling.statement import Statement
from cutwright.modelling.terms import Monomials, Pairwise
from cutwright.reductions.lowering import lower
from cutwright.reductions.steps import Contradiction
from cutwright.support import tolerance
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.display import shorten
from cutwright.support.errors import CutwrightError
from cutwright.support.loading import load
from cutwright.support.numeric import as_float, check_option
from cutwright.support.sums import EXACT_RANGE, is_whole

Search = Callable[[Any], Cut | None]
"""A short seeded search for a feasible answer to a lowered problem."""

Strength = float | str | Mapping[str, float] | None

TUNED = "tuned"

Feasible = Callable[[], Array | None]

SMALL_TERMS = 10
"""An answer pays some terms for each variable, so this share of that count are its smallest."""


def qubo(
    statement: Statement, strength: Strength, search: Search, *, spin: bool, seed: int = 0
) -> Weighted:
    """The default `strength` makes every ground state optimal and feasible."""
    _check_strength(statement, strength)
    check_option("seed", seed, numbers.Integral, 0)
    if isinstance(strength, str):
        tuner = load("formulations.tuning.tuner")
        return cast(Weighted, tuner.tuned(statement, seed or 0, spin=spin))
    feasible = cache(lambda: _feasible_point(statement, search))
    made, default = _penalised(statement, feasible)
    made.squares.check_room()
    hard = len(made.bans.weights) or not made.prices.take(made.squares.row).all()
    weights = _weights(made, strength, default) if hard else made.prices
    energy = weighted(made, weights, spin=spin)
    blur = made.blur + energy.lost + _cancellation(made, weights, energy)
    margin = math.inf
    if strength is None and hard:
        margin = float(weights[made.prices == 0].max()) * cut_strength.MARGIN / 4
    if blur and not (blur <= margin and _is_harmless(blur, statement, feasible)):
        raise _drowned(blur, made, weights, spin=spin)

    def guaranteed() -> bool:
        own = made.active & (made.prices == 0)
        return strength is None or not hard or bool((weights[own] >= default()).all())

    return Weighted(
        made, weights, energy if statement.sided else energy.without_zeros(), guaranteed
    )


def _check_strength(statement: Statement, strength: Any) -> None:
    def fits(number: Any) -> bool:
        return isinstance(number, numbers.Real) and 0 < as_float(number) < math.inf

    if isinstance(strength, Mapping):
        names = dict.fromkeys(own[0] for rule in statement.rules for own, _ in owners_of(rule))
        for name, number in strength.items():
            if name not in names and name != of_rows.PRODUCTS:
                known = shorten(", ".join(map(repr, names))) or "none"
                raise CutwrightError(f"no constraint is named {name!r}; the model has {known}")
            if not fits(number):
                raise CutwrightError(
                    f"the strength of {name!r} must be a finite number above 0, not {number!r}"
                )
    elif not (
        strength is None or fits(strength) or (isinstance(strength, str) and strength == TUNED)
    ):
        raise CutwrightError(
            f'strength must be a finite number above 0, "{TUNED}" or {{name: number}}, '
            f"not {strength!r}"
        )


def _weights(
    made: Penalised, strength: float | Mapping[str, float] | None, default: Callable[[], float]
) -> Floats:
    """For each row. One that several constraints share takes the largest of their weights."""
    if not isinstance(strength, Mapping):
        return np.where(made.prices == 0, float(strength or default()), made.prices)
    names, family = made.families
    given = np.array([max(float(strength.get(name, 0)) for name in own) for own in names])
    for own in np.intersect1d(family[made.prices > 0], np.flatnonzero(given))[:1].tolist():
        raise CutwrightError(f"constraint {names[own][0]} is soft, and has its own weight")
    weights = np.where(made.prices == 0, given.take(family), made.prices)
    return np.where(weights == 0, default(), weights) if not weights.all() else weights


def weighted(made: Penalised, weights: Floats, *, spin: bool) -> Energy:
    """The objective, plus each row's penalty times its weight."""
    with np.errstate(over="ignore", invalid="ignore"):
        if not np.isfinite(weights @ made.squares.sizes()):
            raise CutwrightError(f"the penalty terms overflow; {USE_CQM}")
    paid = weights.take(made.ban_row)
    bans = [Monomials(made.bans.variables, paid)] * bool(paid.any())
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
        cost = weighted(made, made.prices, spin=False)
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
