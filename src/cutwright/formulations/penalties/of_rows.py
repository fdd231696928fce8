"""The penalties of a model with any variables and rows."""

from dataclasses import replace

import numpy as np

from cutwright.formulations.labelling import bit_labels, is_binary, unused_prefix, with_helpers
from cutwright.formulations.memory import check_expansion
from cutwright.formulations.penalties.objective import minimised, rounding_of
from cutwright.formulations.penalties.squares import BYTES_PER_PAIR, USE_CQM, Penalised, Squares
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


def penalised(statement: Statement) -> tuple[Penalised, Rows]:
    """Also the hard rows over bits, with only the terms of those that can be broken."""
    check_expansion(statement, BYTES_PER_PAIR)
    whole, blur = minimised(_with_whole_rules(statement))
    bits = in_bits(whole).statement
    rows = stacked([rule.rows for rule in bits.rules if rule.rows is not None], bits.variables)
    prices = np.repeat(
        [rule.soft.weight if rule.soft else 0.0 for rule in bits.rules],
        [len(rule.rows or ()) for rule in bits.rules],
    )
    rows = _narrowed(rows, prices == 0)
    banned = _is_ban(rows, prices == 0).take(rows.row)
    bans, ban_row = rows.terms.where(banned), rows.row[banned]
    pairs = quadratic(replace(bits, rules=(Rule("", _with_terms(rows, ~banned)),)), 1).statement
    blur += _rounding_in_bits(whole, bits, pairs)
    first, *links = (rule.rows for rule in pairs.rules if rule.rows is not None)
    rows = stacked([first, *map(_closed, links)], pairs.variables)
    prices = np.append(prices, np.zeros(len(rows) - len(prices)))
    labels = with_helpers(bit_labels(statement.variables), pairs.n)
    squares, slack = _squares(rows, prices == 0, unused_prefix("slack", labels))
    pair_bans = Monomials(bans.variables[:, :2], np.ones(len(ban_row)))
    made = Penalised(
        [*labels, *slack], pairs.objective, pairs.constant, squares, prices, pair_bans, blur
    )
    return made, _hard_rows(rows, prices == 0, pair_bans, ban_row)


def _with_whole_rules(statement: Statement) -> Statement:
    """One rule with all hard rows, then the soft rules whose costs are squares."""
    forms = [
        (rule, rule.soft and as_square(rule))
        for rule in statement.rules
        if rule.rows is None or len(rule.rows)
    ]
    others = tuple(rule for rule, square in forms if not square)
    hard = hardened(replace(statement, rules=others)).statement
    rows = stacked([rows_of(rule, hard.variables) for rule in hard.rules], hard.variables)
    rules = Rule("", whole_rows(rows)), *(rule.over(hard.variables) for _, rule in forms if rule)
    return replace(hard, rules=rules, constant=statement.constant)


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


def _squares(rows: Rows, hard: Cut, prefix: str) -> tuple[Squares, list[str]]:
    """Slack bits raise a row's load to its upper end. They follow all other bits."""
    double = (rows.low < rows.high) & (hard | missed_by_one(rows))
    widths = (rows.high - rows.low - double).astype(np.int64)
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
