"""A Pyomo expression multiplied out. Pyomo's own standard form stops at the second degree."""

from collections.abc import Callable, Sequence
from numbers import Integral, Real
from typing import Any

from pyomo.core import expr as pe
from pyomo.core.expr.numvalue import native_types, value

from cutwright.modelling.importers.draft import Column
from cutwright.modelling.importers.polynomials import Number, Term
from cutwright.support.display import shorten
from cutwright.support.errors import CutwrightError

MOST_TERMS = 20_000_000
"""A term takes about 200 bytes here, so this many take 4 GB."""
HIGHEST_POWER = 1000
"""Far past 52, where any integer but 0, 1 and -1 overflows. It keeps a slip from running on."""


class Expansion:
    """`number_of` gives the place of a variable among the `columns`, and may add it."""

    def __init__(self, number_of: Callable[[Any], int], columns: Sequence[Column]):
        self.number_of, self.columns = number_of, columns

    def terms(self, node: Any) -> list[Term]:
        """Parameters and fixed variables count with the values that they have now."""
        if type(node) in native_types or not node.is_potentially_variable():
            return [((), constant(node))]
        if node.is_variable_type():
            return [((), constant(node))] if node.fixed else [((self.number_of(node),), 1)]
        if node.is_named_expression_type():
            return self.terms(node.expr)
        if isinstance(node, pe.SumExpression):
            return [term for part in node.args for term in self.terms(part)]
        if isinstance(node, pe.ProductExpression):
            return self._product(*map(self.terms, node.args))
        if isinstance(node, pe.NegationExpression):
            return [(variables, -weight) for variables, weight in self.terms(node.arg(0))]
        if isinstance(node, pe.DivisionExpression) and pe.is_fixed(node.arg(1)):
            return self._quotient(node)
        if isinstance(node, pe.PowExpression) and pe.is_fixed(node.arg(1)):
            power = constant(node.arg(1))
            if 0 <= power <= HIGHEST_POWER and power % 1 == 0:
                return self._power(self.terms(node.arg(0)), int(power))
        if isinstance(node, pe.Expr_ifExpression) and pe.is_fixed(node.arg(0)):
            return self.terms(node.arg(1 if constant(node.arg(0)) else 2))
        if pe.is_fixed(node):
            return [((), constant(node))]
        raise CutwrightError(f"{shorten(str(node))} is not a polynomial")

    def _quotient(self, node: Any) -> list[Term]:
        divisor = constant(node.arg(1))
        if not divisor:
            raise CutwrightError(f"{shorten(str(node))} divides by 0")
        return [(variables, weight / divisor) for variables, weight in self.terms(node.arg(0))]

    def _power(self, base: list[Term], power: int) -> list[Term]:
        terms: list[Term] = [((), 1)]
        for _ in range(power):
            terms = self._product(terms, base)
        return terms

    def _product(self, left: list[Term], right: list[Term]) -> list[Term]:
        if len(left) == 1 or len(right) == 1:
            return [(self._tidy(a + b), v * w) for a, v in left for b, w in right]
        if len(left) * len(right) > MOST_TERMS:
            raise CutwrightError(
                f"a product would expand to {len(left) * len(right):,} terms, "
                f"and the limit is {MOST_TERMS:,}"
            )
        joined: dict[tuple[int, ...], Number] = {}
        for a, v in left:
            for b, w in right:
                variables = self._tidy(a + b)
                joined[variables] = joined.get(variables, 0) + v * w
        return list(joined.items())

    def _tidy(self, variables: tuple[int, ...]) -> tuple[int, ...]:
        """In order, and with no power of a binary variable."""
        if len(variables) < 2:
            return variables
        kept: list[int] = []
        for variable in sorted(variables):
            if not (kept and kept[-1] == variable and self._is_binary(variable)):
                kept.append(variable)
        return tuple(kept)

    def _is_binary(self, variable: int) -> bool:
        column = self.columns[variable]
        return column.integer and column.low >= 0 and column.high <= 1


def constant(node: Any) -> Number:
    """The value of a part that has no free variable, as one of Python's own numbers."""
    if type(node) in (int, float):
        return node  # type: ignore[no-any-return]
    found = value(node, exception=False)
    if isinstance(found, Integral):
        return int(found)
    if not isinstance(found, Real):
        raise CutwrightError(f"{shorten(str(node))} has no real value")
    return float(found)
