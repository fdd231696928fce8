"""A reduction of one Statement to another, with its way there and back."""

from collections.abc import Callable
from typing import NamedTuple

from cutwright.modelling.statement import Statement
from cutwright.support.arrays import Array


def _same(point: Array) -> Array:
    return point


class Step(NamedTuple):
    """`statement` has an optimum at least as good as the original's, so its bounds carry over."""

    statement: Statement
    lift: Callable[[Array], Array] = _same
    """From a point of `statement` to one of the original."""
    restrict: Callable[[Array], Array] = _same

    def then(self, reduction: Callable[[Statement], "Step"]) -> "Step":
        later = reduction(self.statement)
        return Step(
            later.statement,
            lambda point: self.lift(later.lift(point)),
            lambda point: later.restrict(self.restrict(point)),
        )


class Contradiction(Exception):
    """No point meets the constraints; the message says why."""
