"""The ways in which tools write down a value for each variable."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from cutwright.formats.answer_table import Answer, is_as_written, read_answers
from cutwright.formats.fields import decimal_mark, parse_number, shown
from cutwright.formats.labels import LabelFinder
from cutwright.formats.source import Source
from cutwright.modelling.terms import Variables
from cutwright.support.errors import CutwrightError

SCIP_HEADS = ("solution status:", "objective value:")
"""SCIP's files start so, and leave out the variables at 0."""

Entry = tuple[str, Any, int | None]
"""A name, its value, and its line."""


class AssignmentReader:
    def __init__(self, source: Source, variables: Variables | None):
        self.source, self.variables = source, variables

    def of_json(self, content: Any) -> dict[Hashable, Any]:
        """A mapping from names, or a vector in the model's order."""
        if isinstance(content, dict):
            return self._of_entries([(str(name), x, None) for name, x in content.items()])
        if self.variables is None or len(content) != len(self.variables):
            raise self.source.error("a vector needs one entry for each variable of its model")
        return self.of_json(dict(zip(self.variables.names, content, strict=True)))

    def of_text(self) -> dict[Hashable, Any]:
        """Rows of a name and a value, or the values alone."""
        if (answers := read_answers(self.source)) is not None:
            return self._of_answers(answers)
        text = self.source.text
        first = text.lstrip().partition("\n")[0].lower()
        if text.split() and all(_is_number(word) for word in text.replace(",", " ").split()):
            words = text.replace(",", " ").split()
            if self.variables is not None and len(words) == len(self.variables):
                return self.of_json(words)
        return self._of_entries(list(self._lines(text)), sparse=first.startswith(SCIP_HEADS))

    def _of_answers(self, answers: list[Answer]) -> dict[Hashable, Any]:
        if not answers and (self.variables is None or len(self.variables)):
            raise self.source.error("it holds no answer")
        names = [answer.name.removeprefix("'") for answer in answers]
        if self.variables is not None and is_as_written(answers, self.variables.names):
            names = self.variables.names
        return self._of_entries([(name, *x[1:]) for name, x in zip(names, answers, strict=True)])

    def _lines(self, text: str) -> Iterator[Entry]:
        known = () if self.variables is None else set(self.variables.names)
        for number, line in enumerate(map(str.strip, text.splitlines()), 1):
            line = line.partition("(obj:")[0].strip()
            cells = line.rsplit(None, 1) if len(line.split()) > 1 else line.rsplit(",", 1)
            name = cells[0] if cells[0] in known else cells[0].rstrip(",=: ")
            remark = line.lower().startswith(("#", *SCIP_HEADS)) and name not in known
            if line and not remark:
                if len(cells) != 2:
                    raise self._misshapen(line, number)
                yield name, cells[1], number

    def _misshapen(self, text: str, line: int) -> Exception:
        return self.source.error(f"expected a variable and its value, found {shown(text)}", line)

    def _of_entries(self, entries: Sequence[Entry], sparse: bool = False) -> dict[Hashable, Any]:
        variables, values = self.variables, dict[Hashable, Any]()
        labels = (
            {} if variables is None else dict(zip(variables.names, variables.labels, strict=True))
        )
        finder = LabelFinder(labels)
        for name, value, line in entries:
            if variables is not None and name not in finder:
                raise self.source.error(f"the model has no variable {name!r}", line)
            try:
                label = name if variables is None else labels[str(finder(name))]
                number = _number(value)
            except CutwrightError as error:
                raise self.source.error(f"{name!r}: {error}", line) from None
            if label in values:
                raise self.source.error(f"it lists {name!r} twice", line)
            values[label] = number
        for name, label in labels.items():
            if label not in values and not sparse:
                raise self.source.error(f"it gives no value for {name!r}")
            values.setdefault(label, 0)
        return values


def _number(value: Any) -> int | float:
    """Whole where it is. A comma may be the decimal mark, but `1,000` could be 1 or a thousand."""
    text = str(int(value) if isinstance(value, bool) else value).strip()
    decimal = decimal_mark([text], None) if "," in text else "."
    if decimal is None:
        raise CutwrightError(f"write {shown(text)} without a comma")
    number = parse_number(text, decimal)
    return int(number) if float(number).is_integer() else number


def _is_number(value: Any) -> bool:
    try:
        return float(value) - float(value) == 0
    except (TypeError, ValueError, OverflowError):
        return False
