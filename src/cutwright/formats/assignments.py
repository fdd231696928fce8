"""The ways in which tools write down a value for each variable."""

import csv
import io
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from cutwright.formats.fields import shown
from cutwright.formats.labels import spreadsheet_text
from cutwright.formats.source import Source
from cutwright.modelling.terms import Variables
from cutwright.support.arrays import Array

CSV_HEADER = ("variable", "value")

SCIP_HEADS = ("solution status:", "objective value:")
"""SCIP's files start so, and leave out the variables at 0."""

Entry = tuple[str, Any, int | None]
"""A name, its value, and its line."""


def write_csv(variables: Variables, point: Array | None, file: Any) -> None:
    texts = list(map(spreadsheet_text, variables.names))
    rows = [] if point is None else list(zip(texts, point.tolist(), strict=True))
    if not all(text.isascii() for text, _ in rows):
        file.write("\ufeff")  # without this mark, Excel reads UTF-8 as a Windows code page
    csv.writer(file).writerows([CSV_HEADER, *rows])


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
        text = self.source.text
        first = text.lstrip().partition("\n")[0].lower()
        for delimiter in ",;\t":
            if [cell.strip('" \r') for cell in first.split(delimiter)] == list(CSV_HEADER):
                return self._of_entries(list(self._table(text.lstrip(), delimiter)))
        if text.split() and all(_is_number(word) for word in text.replace(",", " ").split()):
            words = text.replace(",", " ").split()
            if self.variables is not None and len(words) == len(self.variables):
                return self.of_json(words)
        return self._of_entries(list(self._lines(text)), sparse=first.startswith(SCIP_HEADS))

    def _table(self, text: str, delimiter: str) -> Iterator[Entry]:
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        try:
            for cells in filter(any, rows):
                if len(cells) != 2:
                    raise self._misshapen(delimiter.join(cells), rows.line_num)
                if rows.line_num > 1:
                    yield cells[0].removeprefix("'"), cells[1], rows.line_num
        except csv.Error as error:
            raise self.source.error(str(error), rows.line_num) from None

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
        for name, value, line in entries:
            if variables is not None and name not in labels:
                raise self.source.error(f"the model has no variable {name!r}", line)
            if labels.get(name, name) in values:
                raise self.source.error(f"it lists {name!r} twice", line)
            if not _is_number(value):
                raise self.source.error(f"{name!r} has {shown(str(value))}, not a number", line)
            number = float(value)
            values[labels.get(name, name)] = int(number) if number.is_integer() else number
        for name, label in labels.items():
            if label not in values and not sparse:
                raise self.source.error(f"it gives no value for {name!r}")
            values.setdefault(label, 0)
        return values


def _is_number(value: Any) -> bool:
    try:
        return float(value) - float(value) == 0
    except (TypeError, ValueError, OverflowError):
        return False
