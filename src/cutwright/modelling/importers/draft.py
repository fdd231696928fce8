"""What every importer fills in, and the one place where it is checked and made a `Statement`."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from cutwright.modelling.importers.polynomials import (
    Number,
    Term,
    as_written,
    exact_monomials,
    is_rounded,
    real_monomials,
    size,
    unrounded,
)
from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Rule, Soft, Statement
from cutwright.modelling.terms import Monomials, Variables
from cutwright.support.errors import CutwrightError
from cutwright.support.numeric import LARGEST_TOTAL, as_float, show
from cutwright.support.sums import EXACT_RANGE

NO_BOUND = EXACT_RANGE - 1
"""The bound that dimod gives to an integer that was declared without one."""


@dataclass(slots=True)
class Column:
    """A variable. It starts as in LP and MPS files: continuous, from 0 up."""

    label: Hashable
    low: Number = 0
    high: Number = math.inf
    integer: bool = False
    spin: bool = False
    line: int | None = None

    def make_binary(self) -> None:
        self.low, self.high, self.integer = max(self.low, 0), min(self.high, 1), True

    def __str__(self) -> str:
        return f"variable {self.label!r}"


@dataclass(slots=True)
class Row:
    """`low <=` the sum of the terms `<= high`; or, without a name, the objective."""

    name: str | None
    terms: list[Term] = field(default_factory=list)
    low: Number = -math.inf
    high: Number = math.inf
    soft: Soft | None = None
    line: int | None = None

    def __str__(self) -> str:
        return "the objective" if self.name is None else f"constraint {self.name!r}"


class Draft:
    """A model under construction. `error(message, line)` makes the errors, to name a file."""

    def __init__(self, error: Callable[[str, int | None], CutwrightError] | None = None):
        self.error = error or (lambda message, _: CutwrightError(message))
        self.sense = -1
        self.objective = Row(None)
        self.columns: list[Column] = []
        self.rows: list[Row] = []
        self.index: dict[Hashable, int] = {}

    def column(self, label: Hashable, line: int | None = None) -> int:
        """The number of a variable, which is added when first named."""
        number = self.index.get(label)
        if number is None:
            number = self.index[label] = len(self.columns)
            self.columns.append(Column(label, line=line))
        return number

    def statement(self) -> Statement:
        """Finish the draft, which is used up by it."""
        self.check_numbers()
        ends = np.array([self._whole_bounds(c) for c in self.columns], np.int64).reshape(-1, 2)
        spin = np.array([column.spin for column in self.columns], np.bool_)
        labels = [column.label for column in self.columns]
        variables = Variables(labels, ends[:, 0].copy(), ends[:, 1].copy(), spin)
        terms, constant = _without_constant(self.objective.terms)
        objective = exact_monomials(terms)
        self._check_products(objective, variables, lambda _: self.objective)
        whole = int(constant) if constant.denominator == 1 else constant
        return Statement(variables, self.sense, (objective,), whole, self._rules(variables))

    def check_numbers(self) -> None:
        for row in (self.objective, *self.rows):
            self._check_numbers(row)

    def _check_numbers(self, row: Row) -> None:
        if row.low != row.low or row.high != row.high:
            raise self.error(f"{row} has the limit nan, which is not a number", row.line)
        if row.low >= LARGEST_TOTAL or row.high <= -LARGEST_TOTAL:
            raise self.error(f"{row} asks for an infinite sum", row.line)
        for variables, weight in row.terms:
            if not -LARGEST_TOTAL < weight < LARGEST_TOTAL:
                what = f"on {self._product(variables)}" if variables else "as its constant"
                raise self.error(
                    f"{row} has {as_float(weight)} {what}; "
                    f"numbers must be finite and below {LARGEST_TOTAL}",
                    row.line,
                )

    def _whole_bounds(self, column: Column) -> tuple[int, int]:
        low, high = column.low, column.high
        if low != low or high != high:
            raise self.error(f"{column} has the bound nan, which is not a number", column.line)
        if not column.integer and low != high:
            others = sum(not c.integer and c.low != c.high for c in self.columns) - 1
            raise self.error(
                f"{column} is continuous{and_more(others)}; "
                "Cutwright takes binary and bounded integer variables",
                column.line,
            )
        for side, end in (("lower", low), ("upper", high)):
            if not size(end) < NO_BOUND:
                small = "" if size(end) == math.inf else " below 2**53 - 1 in size"
                raise self.error(f"{column} has no {side} bound{small}; give it one", column.line)
        if math.ceil(low) > math.floor(high):
            ends = f"from {show(float(low))} to {show(float(high))}"
            raise self.error(f"{column} has no whole value {ends}", column.line)
        return math.ceil(low), math.floor(high)

    def _rules(self, variables: Variables) -> tuple[Rule, ...]:
        """One rule for the hard rows, and one for each cost of soft rows."""
        _number_namesakes(self.rows)
        kinds: dict[Soft | None, list[Row]] = defaultdict(list)
        for row in self.rows:
            kinds[row.soft].append(row)
        return tuple(
            Rule(_rule_name(rows), self._packed(rows, variables), soft=soft)
            for soft, rows in kinds.items()
        )

    def _packed(self, rows: Sequence[Row], variables: Variables) -> Rows:
        terms: list[Term] = []
        ends, counts = [], []
        for row in rows:
            own, constant = _without_constant(row.terms)
            before = len(terms)
            terms += unrounded(own)
            counts.append(len(terms) - before)
            ends.append([self._end(row, end, constant) for end in (row.low, row.high)])
        owner = np.repeat(np.arange(len(rows), dtype=np.int32), counts)
        monomials, (low, high) = real_monomials(terms), np.array(ends).T.copy()
        self._check_products(monomials, variables, lambda term: rows[owner[term]])
        return Rows(variables, owner, monomials, low, high, [str(row.name) for row in rows])

    def _end(self, row: Row, end: Number, constant: Fraction) -> float:
        if size(end) >= LARGEST_TOTAL:
            return math.inf if end > 0 else -math.inf
        if constant:
            end = as_written(end) - (as_written(float(constant)) if constant % 1 else constant)
        if is_rounded(end) and size(end) <= 2 * self._reach(row):  # 1e30 stands for no limit
            raise self.error(
                f"{row} has the limit {end}, which has more digits than a 64-bit float holds",
                row.line,
            )
        return float(end)

    def _reach(self, row: Row) -> float:
        total = 0.0
        for variables, weight in row.terms:
            columns = (self.columns[variable] for variable in variables)
            total += size(weight) * math.prod(float(max(-c.low, c.high)) for c in columns)
        return total

    def _check_products(
        self, terms: Monomials, variables: Variables, owner: Callable[[int], Row]
    ) -> None:
        sizes = np.append(np.maximum(np.abs(variables.low), np.abs(variables.high)), 1.0)
        with np.errstate(over="ignore"):
            large = np.maximum(sizes, 1).take(terms.variables).prod(axis=1) >= EXACT_RANGE
        if large.any():
            term = int(large.argmax())
            product = self._product([v for v in terms.variables[term].tolist() if v >= 0])
            raise self.error(
                f"in {owner(term)}, {product} can reach 2**53; tighten the bounds", owner(term).line
            )

    def _product(self, variables: Sequence[int]) -> str:
        return " * ".join(repr(self.columns[variable].label) for variable in variables)


def _without_constant(terms: Sequence[Term]) -> tuple[list[Term], Fraction]:
    constants = [Fraction(weight) for variables, weight in terms if not variables]
    return [term for term in terms if term[0] and term[1]], sum(constants, _ZERO)


_ZERO = Fraction()


def _number_namesakes(rows: Sequence[Row]) -> None:
    """Reports name a row, so the second `cap` becomes `cap (2)`."""
    seen: Counter[str | None] = Counter()
    for row in rows:
        seen[row.name] += 1
        if seen[row.name] > 1:
            row.name = f"{row.name} ({seen[row.name]})"


def _rule_name(rows: Sequence[Row]) -> str:
    if len(rows) == 1:
        return str(rows[0].name)
    return "constraints" if rows[0].soft is None else f"{rows[0].name} and {len(rows) - 1} more"


def and_more(others: int) -> str:
    return f" (and so {'is' if others == 1 else 'are'} {others:,} more)" if others else ""
