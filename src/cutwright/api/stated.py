"""A model that was brought from a file or another library."""

from typing import Any, Self

from cutwright.api.model import Model
from cutwright.modelling.expressions.relations import Relation
from cutwright.modelling.importers.summary import summary
from cutwright.modelling.statement import Statement
from cutwright.support import display
from cutwright.support.arrays import Array
from cutwright.support.errors import CutwrightError


class StatedModel(Model):
    """It keeps the names, the sense and the constant that it came with."""

    def __init__(self, statement: Statement):
        vars(self).update(statement=statement, sense=statement.sense)

    def subject_to(self, *constraints: Any) -> Self:
        """A copy with more constraints on labels, such as `Pin` and `Budget`."""
        for constraint in constraints:
            if isinstance(constraint, Relation):
                raise CutwrightError(
                    f"a model that was read or brought takes no expression, such as {constraint}; "
                    "add the constraint at its source, or to what to_pyomo or to_cqm gives"
                )
        return super().subject_to(*constraints)

    def evaluate(self, expression: Any, point: Array) -> Any:
        """The value of a variable, by its label or as Pyomo's own; by index if that is indexed."""
        if not hasattr(expression, "is_variable_type"):
            return super().evaluate(expression, point)
        if expression.is_indexed():
            return {index: self.evaluate(entry, point) for index, entry in expression.items()}
        if not expression.is_variable_type():
            raise CutwrightError(f"an answer holds the values of variables, not of {expression}")
        return int(point[self.statement.variables.position(expression.name)])

    def chosen(self, x: Any, point: Array) -> Any:
        """The labels at 1, or the indices at which a Pyomo variable is."""
        if hasattr(x, "is_variable_type") and x.is_indexed():
            return [index for index, value in self.evaluate(x, point).items() if value == 1]
        return super().chosen([x.name] if hasattr(x, "is_variable_type") else x, point)

    def __str__(self) -> str:
        return display.text_table(summary(self.statement))

    def _repr_html_(self) -> str:
        return display.html_table(summary(self.statement))

    def _arguments(self) -> str:
        statement = self.statement
        count = sum(1 if rule.rows is None else len(rule.rows) for rule in statement.rules)
        sense = "maximise" if self.sense > 0 else "minimise"
        return f"{sense}, {_counted(statement.n, 'variable')}, {_counted(count, 'constraint')}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
