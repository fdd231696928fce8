"""The penalties of a model with any variables and rows."""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cutwright.formulations.labelling import bit_labels, is_binary, unused_prefix, with_helpers
from cutwright.formulations.memory import check_expansion
from cutwright.formulations.penalties.objective import minimised, rounding_of
from cutwright.formulations.penalties.squares import (
    BYTES_PER_PAIR,
    USE_CQM,
    Families,
    Owner,
    Penalised,
    Squares,
    owners_of,
)
from cutwright.formulations.penalties.whole_rows import as_square, missed_by_one, whole_rows
from cutwright.formulations.stacking import rows_of, stacked, tidied
from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Rule, Statement
from cutwright.modelling.terms import Monomials
from cutwright.reductions.bits import bit_values, in_bits
from cutwright.reductions.degree import quadratic
from cutwright.reductions.softness import hardened
from cutwright.support.arrays import Array, Cut, Floats
from cutwright.support.errors import CutwrightError
from cutwright.support.sums import EXACT_RANGE, is_whole

PRODUCTS = "helpers"
"""The name of the rows that tie helper bits to their products."""


class Linear(NamedTuple):
    """A model to be minimised, as a quadratic objective and linear rows over bits."""

    labels: list[Hashable]
    cost: Statement
    rows: Rows
    prices: Floats
    real: Cut
    """Which rows are not in whole numbers."""
    bans: Monomials
    ban_row: Array
    families: Families
    blur: float


def penalised(statement: Statement) -> tuple[Penalised, Rows]:
    """Also the hard rows over bits, with only the terms of those that can be broken."""
    form = linear(statement, real=False)
    hard = form.prices == 0
    made = with_slack(form, hard, np.zeros_like(hard))
    return made, _hard_rows(form.rows, hard, form.bans, form.ban_row)


def with_slack(form: Linear, hard: Cut, bare: Cut) -> Penalised:
    """`bare` rows get no slack bits."""
    squares, slack = _squares(form.rows, hard, bare, unused_prefix("slack", form.labels))
    return Penalised(
        [*form.labels, *slack],
        form.cost.objective,
        form.cost.constant,
        squares,
        form.prices,
        form.bans,
        form.ban_row,
        form.families,
        form.blur,
        len(form.labels),
    )


def linear(statement: Statement, *, real: bool) -> Linear:
    """With `real`, a hard row that is not in whole numbers or short decimals stays as it is."""
    check_expansion(statement, BYTES_PER_PAIR)
    stated, owners, kept = _with_whole_rules(statement, real=real)
    whole, blur = minimised(stated)
    bits = in_bits(whole).statement
    rows = stacked([rule.rows for rule in bits.rules if rule.rows is not None], bits.variables)
    prices = np.repeat(
        [rule.soft.weight if rule.soft else 0.0 for rule in bits.rules],
        [len(rule.rows or ()) for rule in bits.rules],
    )
    hard = (prices == 0) & ~np.pad(kept, (0, len(rows) - len(kept)))
    rows = _narrowed(rows, hard)
    banned = _is_ban(rows, hard).take(rows.row)
    bans, ban_row = rows.terms.where(banned), rows.row[banned]
    pairs = quadratic(replace(bits, rules=(Rule("", _with_terms(rows, ~banned)),)), 1).statement
    blur += _rounding_in_bits(whole, bits, pairs)
    first, *links = (rule.rows for rule in pairs.rules if rule.rows is not None)
    rows = stacked([first, *map(_closed, links)], pairs.variables)
    owners += [((PRODUCTS,), len(link)) for link in links]
    return Linear(
        with_helpers(bit_labels(statement.variables), pairs.n),
        pairs,
        rows,
        np.pad(prices, (0, len(rows) - len(prices))),
        np.pad(kept, (0, len(rows) - len(kept))),
        Monomials(bans.variables[:, :2], np.ones(len(ban_row))),
        ban_row,
        Families.of(owners),
        blur,
    )


def _with_whole_rules(statement: Statement, *, real: bool) -> tuple[Statement, list[Owner], Cut]:
    """One rule with all hard rows, then the soft rules whose costs are squares.

    Also whose rows they are, and which of the hard ones stay real.
    """
    forms = [
        (rule, rule.soft and as_square(rule))
        for rule in statement.rules
        if rule.rows is None or len(rule.rows)
    ]
    others = tuple(rule for rule, square in forms if not square)
    hard = hardened(replace(statement, rules=others)).statement
    rows = stacked([rows_of(rule, hard.variables) for rule in hard.rules], hard.variables)
    kept = ~rows.scaled.exact & real
    soft = [rule.over(hard.variables) for _, rule in forms if rule]
    owners = [owner for rule in (*hard.rules, *soft) for owner in owners_of(rule)]
    rules = Rule("", whole_rows(rows, kept)), *soft
    return replace(hard, rules=rules, constant=statement.constant), owners, kept


def _narrowed(rows: Rows, hard: Cut) -> Rows:
    """With finite ends, hard rows in lowest terms, and no terms in a row that always holds."""
    for r in np.flatnonzero(rows.sums(np.abs(rows.terms.weights)) >= EXACT_RANGE)[:1].tolist():
        raise CutwrightError(f"constraint {rows.names[r]} is too wide for slack bits; {USE_CQM}")
    rows = tidied(rows)
    weights, common = rows.terms.weights, np.zeros(len(rows), np.int64)
    np.gcd.at(common, rows.row, weights.astype(np.int64))
    common = np.where(hard, np.maximum(common, 1), 1)
    low = np.where(hard, np.ceil(rows.low / common), rows.low)
    high = np.where(hard, np.floor(rows.high / common), rows.high)
    rows = replace(rows, terms=Monomials(rows.terms.variables, weights / common.take(rows.row)))
    least, most = rows.reach()
    for r in np.flatnonzero(hard & (np.maximum(low, least) > np.minimum(high, most)))[:1].tolist():
        raise CutwrightError(f"the model is infeasible: nothing meets constraint {rows.names[r]}")
    low = np.minimum(np.maximum(low, least), high)
    high = np.maximum(np.minimum(high, most), low)
    binding = (low > least) | (high < most)
    return _with_terms(replace(rows, low=low, high=high), binding.take(rows.row))


def _with_terms(rows: Rows, kept: Cut) -> Rows:
    """A row that loses its terms says that 0 is 0."""
    emptied = rows.sums(~kept) > 0
    low, high = np.where(emptied, 0, rows.low), np.where(emptied, 0, rows.high)
    return replace(rows, row=rows.row[kept], terms=rows.terms.where(kept), low=low, high=high)


def _is_ban(rows: Rows, hard: Cut) -> Cut:
    """Rows such as `x * y == 0`, whose own terms are their penalty."""
    unfit = (rows.terms.weights < 0) | (rows.terms.degrees > 2)
    return np.asarray(hard & (rows.high == 0) & (rows.sums(unfit) == 0))


def _closed(link: Rows) -> Rows:
    """A row that ties a helper to its product, with the least that it comes to where all hold."""
    return replace(link, low=np.where(link.high > 0, 0.0, -1.0))


def _squares(rows: Rows, hard: Cut, bare: Cut, prefix: str) -> tuple[Squares, list[str]]:
    """Slack bits raise a row's load to its upper end. They follow all other bits."""
    double = (rows.low < rows.high) & (hard | missed_by_one(rows)) & ~bare
    widths = np.where(bare, 0, rows.high - rows.low - double).astype(np.int64)
    slack = [
        (r, value, f"{prefix}{r}_{bit}")
        for r in np.flatnonzero(widths).tolist()
        for bit, value in enumerate(bit_values(int(widths[r])))
    ]
    squares = Squares(
        np.append(rows.row, np.array([r for r, _, _ in slack], np.int32)),
        np.append(
            rows.terms.variables[:, 0], len(rows.variables) + np.arange(len(slack), dtype=np.int32)
        ),
        np.append(rows.terms.weights, [value for _, value, _ in slack]),
        rows.high,
        double,
    )
    return squares, [name for _, _, name in slack]


def _hard_rows(rows: Rows, hard: Cut, bans: Monomials, ban_row: Array) -> Rows:
    """A ban stands as a row with each bit of its products, since clearing one mends it."""
    kept, present = hard.take(rows.row), bans.variables >= 0
    banned: Floats = np.ones(np.count_nonzero(present))
    row = np.append(rows.row[kept], ban_row.repeat(bans.degrees))
    variables = np.append(rows.terms.variables[kept, 0], bans.variables[present])
    terms = Monomials.linear(variables, np.append(rows.terms.weights[kept], banned))
    return replace(rows, row=row, terms=terms)


def _rounding_in_bits(given: Statement, bits: Statement, pairs: Statement) -> float:
    """Each factor of a product rounds once in bits, and a long product again as it is split."""
    plain = (is_binary(given.variables) | given.variables.spin).all()
    blur = 0.0
    for before, written, split in zip(
        given.objective, bits.objective, pairs.objective, strict=True
    ):
        if isinstance(before, Monomials) and isinstance(written, Monomials):
            degree, whole = before.variables.shape[1], is_whole(before.weights)
            if not plain:
                blur += rounding_of(written, degree, whole=whole)
            if isinstance(split, Monomials) and split is not written:
                blur += rounding_of(written, 4 * degree**3, whole=whole)
                blur += rounding_of(split, 1, whole=whole)
    return blur
