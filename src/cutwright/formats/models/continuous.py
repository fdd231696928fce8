"""Continuous variables that writers use in place of a number or of a quadratic objective."""

import math
from collections import Counter
from collections.abc import Collection

from cutwright.formats.source import Source
from cutwright.modelling.importers.draft import Draft, Row, and_more
from cutwright.modelling.importers.polynomials import Term, as_written, substituted


def remove_stand_ins(source: Source, draft: Draft) -> None:
    """Any continuous variable that is left after this, and is not fixed, is an error."""
    _fix_by_equations(draft)
    _substitute_fractions(source, draft)
    _substitute_objective(source, draft)


def _fix_by_equations(draft: Draft) -> None:
    """Pyomo states a constant as a continuous variable with the constraint `x = 1`."""
    for row in draft.rows:
        if row.low == row.high and len(row.terms) == 1:
            variables, weight = row.terms[0]
            if len(variables) == 1 and weight == 1:
                column = draft.columns[variables[0]]
                if not column.integer and column.low <= row.low <= column.high:
                    column.low = column.high = row.low


def _substitute_fractions(source: Source, draft: Draft) -> None:
    """A statement's variables are whole, so one that is fixed at 2.5 becomes that number."""
    values = {
        number: column.low
        for number, column in enumerate(draft.columns)
        if not column.integer and column.low == column.high and 0 < column.low % 1 < 1
    }
    if not values:
        return
    first = draft.columns[next(iter(values))]
    source.warn(
        f"{first} is fixed at {first.low}, which is not whole, so it is "
        f"read as that number and is no part of answers{and_more(len(values) - 1)}",
        first.line,
    )
    for row in (draft.objective, *draft.rows):
        row.terms = list(substituted(row.terms, values))
    _drop(draft, values)


def _substitute_objective(source: Source, draft: Draft) -> None:
    """SCIP and GAMS write `minimise f` as `minimise t` with a free `t` and the row `f <= t`."""
    continuous = [k for k, c in enumerate(draft.columns) if not c.integer and c.low != c.high]
    if len(continuous) != 1:
        return
    number, column = continuous[0], draft.columns[continuous[0]]
    uses = [
        (row, term)
        for row in (draft.objective, *draft.rows)
        for term in row.terms
        if number in term[0] and term[1]
    ]
    counts = Counter((row is draft.objective, len(term[0])) for row, term in uses)
    free = (column.low, column.high) == (-math.inf, math.inf)
    if not free or counts != {(True, 1): 1, (False, 1): 1}:
        return
    (_, (_, cost)), (row, (_, weight)) = uses
    end = row.high if draft.sense * cost * weight > 0 else row.low  # what the objective presses on
    if abs(end) == math.inf or row.low > row.high:
        return
    source.warn(f"{column} only stands for the objective, so it is no part of answers", column.line)
    ratio = -as_written(cost) / as_written(weight)
    draft.objective.terms = _others(draft.objective, number) + [
        (
            variables,
            factor if ratio == 1 else -factor if ratio == -1 else ratio * as_written(factor),
        )
        for variables, factor in [*_others(row, number), ((), -end)]
    ]
    draft.rows = [other for other in draft.rows if other is not row]
    _drop(draft, {number})


def _others(row: Row, number: int) -> list[Term]:
    return [term for term in row.terms if number not in term[0]]


def _drop(draft: Draft, numbers: Collection[int]) -> None:
    """Take out variables that have no weight left."""
    kept = [number for number in range(len(draft.columns)) if number not in numbers]
    renumbered = {old: new for new, old in enumerate(kept)}
    draft.columns = [draft.columns[number] for number in kept]
    for row in (draft.objective, *draft.rows):
        row.terms = [
            (tuple(renumbered[variable] for variable in variables), weight)
            for variables, weight in row.terms
            if weight
        ]
