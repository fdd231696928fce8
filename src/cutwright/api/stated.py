"""A model that was brought from a file or another library."""

from cutwright.api.model import Model
from cutwright.modelling.statement import Statement


class StatedModel(Model):
    """It keeps the names, the sense and the constant that it came with."""

    def __init__(self, statement: Statement):
        vars(self).update(statement=statement, sense=statement.sense)

    def _arguments(self) -> str:
        statement = self.statement
        count = sum(1 if rule.rows is None else len(rule.rows) for rule in statement.rules)
        sense = "maximise" if self.sense > 0 else "minimise"
        return f"{sense}, {statement.n:,} variables, {count:,} constraints"
