"""Pyomo models: their active parts, with parameters and fixed variables as they stand."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from pyomo.core import Block, Constraint, Objective, Suffix, Var
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ActiveComponent

from cutwright.modelling.importers.draft import Column, Draft, Row
from cutwright.modelling.importers.pyomo_terms import Expansion, constant
from cutwright.modelling.statement import Statement
from cutwright.support.errors import CutwrightError

READ = (Block, Constraint, Objective, Suffix)
SPIN = (-1, 1, 2)
"""A domain's least value, its largest and its step."""


class Imported(NamedTuple):
    statement: Statement
    variables: list[Any]
    """Pyomo's own, in the statement's order."""
    used: set[int]
    """The places of those that the objective or a constraint depends on."""
    objective: Any
    """Pyomo's own, or None."""


def import_pyomo(model: Any, *, fix_unused: bool = False) -> Imported:
    """Unused variables are kept if they are integers with bounds, and left out otherwise.

    With `fix_unused` they have one value, so that no two answers differ only in them.
    """
    _check_parts(model)
    reader = _Reader()
    for variable in model.component_data_objects(Var, active=True):
        reader.declare(variable)
    objectives = list(model.component_data_objects(Objective, active=True))
    if len(objectives) > 1:
        raise CutwrightError(
            f"{objectives[0].name!r} and {objectives[1].name!r} are both active objectives; "
            "Cutwright takes one"
        )
    for objective in objectives:
        reader.read_objective(objective)
    for constraint in model.component_data_objects(Constraint, active=True):
        reader.read_constraint(constraint)
    for number, column in enumerate(reader.draft.columns if fix_unused else ()):
        if number not in reader.used:
            column.high, column.spin = min(column.high, math.ceil(column.low)), False
    statement = reader.draft.statement()
    return Imported(statement, reader.variables, reader.used, next(iter(objectives), None))


def _check_parts(model: Any) -> None:
    if not isinstance(model, BlockData):
        kind = f"{type(model).__module__.partition('.')[0]}'s {type(model).__name__}"
        raise CutwrightError(f"expected a ConcreteModel or a Block of pyomo.environ, not {kind}")
    if not model.parent_component().is_constructed():
        raise CutwrightError("this Pyomo model is abstract; call its create_instance first")
    for kind in sorted(model.collect_ctypes(active=True), key=str):
        if issubclass(kind, ActiveComponent) and kind not in READ:
            for part in model.component_data_objects(kind, active=True):
                raise CutwrightError(
                    f"Cutwright does not read {part.name!r}, a {kind.__name__}; "
                    "transform it into plain constraints, or deactivate it"
                )


class _Reader:
    def __init__(self) -> None:
        self.draft = Draft()
        self.variables: list[Any] = []
        self.used: set[int] = set()
        self.numbers: dict[int, int] = {}
        """By `id`, since Pyomo's variables compare into expressions."""
        self.expansion = Expansion(self._use, self.draft.columns)

    def declare(self, variable: Any) -> None:
        if id(variable) not in self.numbers and not variable.is_continuous():
            try:
                column = _column(variable)
            except CutwrightError:
                return  # an error only if it is used
            whole = not variable.fixed or column.low % 1 == 0
            if whole and math.isfinite(column.high - column.low):
                self._add(variable, column)

    def read_objective(self, objective: Any) -> None:
        self.draft.sense = -1 if objective.is_minimizing() else 1
        with _named(f"the objective {objective.name!r}"):
            self.draft.objective.terms = self.expansion.terms(objective.expr)

    def read_constraint(self, constraint: Any) -> None:
        row = Row(constraint.name)
        with _named(row):
            low, body, high = constraint.to_bounded_expression()
            row.terms = self.expansion.terms(body)
            row.low = -math.inf if low is None else constant(low)
            row.high = math.inf if high is None else constant(high)
        self.draft.rows.append(row)

    def _use(self, variable: Any) -> int:
        number = self.numbers.get(id(variable))
        if number is None:
            number = self._add(variable, _column(variable))
        self.used.add(number)
        return number

    def _add(self, variable: Any, column: Column) -> int:
        if column.label in self.draft.index:
            raise CutwrightError(f"two variables are named {column.label!r}")
        number = self.numbers[id(variable)] = self.draft.index[column.label] = len(self.variables)
        self.draft.columns.append(column)
        self.variables.append(variable)
        return number


def _column(variable: Any) -> Column:
    column = Column(variable.name, integer=not variable.is_continuous())
    with _named(column):
        if variable.fixed:
            column.low = column.high = constant(variable)
            return column
        low, high = variable.bounds
        column.low = -math.inf if low is None else constant(low)
        column.high = math.inf if high is None else constant(high)
    if column.integer and not variable.is_integer():
        domain = variable.domain.get_interval()
        if domain != SPIN and (domain[0] is None or domain[0] != domain[1]):
            raise CutwrightError(f"{column} has a domain with gaps or fractions, other than -1, 1")
        if domain == SPIN:
            column.spin = column.low <= -1 and column.high >= 1
            column.low, column.high = (
                (-1 if column.low <= -1 else 1),
                (1 if column.high >= 1 else -1),
            )
    return column


@contextmanager
def _named(part: object) -> Iterator[None]:
    """Pyomo's own errors and ours, with the part of the model that they are about."""
    try:
        yield
    except RecursionError:
        raise CutwrightError(f"{part} is nested too deeply; build it from sums") from None
    except (ValueError, ArithmeticError) as error:
        raise CutwrightError(f"in {part}, {' '.join(str(error).split())}") from None
