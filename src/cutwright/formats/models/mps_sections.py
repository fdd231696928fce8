"""What a line means in each section of an MPS file."""

import math
from collections.abc import Callable, Iterator

from cutwright.formats.fields import shown
from cutwright.formats.models.numbers import number
from cutwright.formats.source import Source
from cutwright.modelling.importers.draft import Column, Draft, Row
from cutwright.modelling.importers.polynomials import Number, as_written, divided, size
from cutwright.support.errors import CutwrightError

SENSES = {"MIN": -1, "MAX": 1}
QUADRATIC = ("QUADOBJ", "QSECTION", "QMATRIX", "QCMATRIX")
TRIANGULAR = ("QUADOBJ", "QSECTION")
"""An entry stands for its mirror image too. Pyomo lists both all the same."""
VALUED_BOUNDS = ("LO", "UP", "FX", "LI", "UI", "SC", "SI")
PLAIN_BOUNDS = ("FR", "MI", "PL", "BV")


class Sections:
    """Fills a draft, a line at a time."""

    def __init__(self, source: Source):
        self.source, self.draft, self.line = source, Draft(source.error), 0
        self.heading = ""
        self.rows: dict[str, tuple[str, Row]] = {}
        """By name, with the type: N, L, G or E."""
        self.objective: str | None = None
        self.marked = False
        self.unbounded: set[int] = set()
        """The integers that no bound has named so far."""
        self.sets: dict[str, str] = {}
        self.values: dict[str, dict[str, Number]] = {"RHS": {}, "RANGES": {}}
        self.entries: dict[tuple[int, int | str], Number] = {}
        """Those of the open section, to notice one that is given twice."""
        self.owner = self.draft.objective

    def error(self, message: str) -> CutwrightError:
        return self.source.error(message, self.line)

    def open(self, heading: str, argument: str) -> None:
        self.heading, self.entries = heading, {}
        if heading in QUADRATIC:
            if heading == "QCMATRIX" and not argument:
                raise self.error("expected the name of a row after QCMATRIX")
            self.owner = self._row(argument) if argument else self.draft.objective
        elif argument:
            READERS[heading](self, [argument])

    def read_sense(self, fields: list[str]) -> None:
        self._expect(len(fields) == 1 and fields[0][:3].upper() in SENSES, "MIN or MAX", fields)
        self.draft.sense = SENSES[fields[0][:3].upper()]

    def read_objective_name(self, fields: list[str]) -> None:
        self._expect(len(fields) == 1 and not self.rows, "one name, before ROWS", fields)
        self.objective = fields[0]

    def read_row(self, fields: list[str]) -> None:
        kind = fields[0].upper() if fields else ""
        if kind == "N" and len(fields) == 6:  # with Gurobi's priority, weight and tolerances
            raise self.error("the file has several objectives; Cutwright takes one")
        fits = len(fields) == 2 and kind in ("N", "L", "G", "E")
        self._expect(fits, "N, L, G or E, and a name", fields)
        name = fields[1]
        if name in self.rows:
            raise self.error(f"two rows are named {name!r}")
        row = Row(name)
        if kind != "N":
            self.draft.rows.append(row)
        elif self.objective in (None, name):
            self.objective, row = name, self.draft.objective
        row.line, self.rows[name] = self.line, (kind, row)

    def read_column(self, fields: list[str]) -> None:
        if (
            len(fields) > 2
            and fields[-2].strip("'\"").upper() == "MARKER"
            and fields[-2] not in self.rows
        ):
            marker = fields[-1].strip("'\"").upper()
            self._expect(marker in ("INTORG", "INTEND"), "the marker INTORG or INTEND", fields)
            self.marked = marker == "INTORG"
            return
        self._expect(len(fields) in (3, 5), "a column, then a row and a number or two", fields)
        column = self.draft.column(fields[0], self.line)
        if self.marked:
            self.draft.columns[column].integer = True
            self.unbounded.add(column)
        for name, value in self._pairs(fields[1:]):
            if (column, name) in self.entries:
                raise self.error(f"column {fields[0]!r} has a second entry in row {name!r}")
            self.entries[column, name] = value
            self.rows[name][1].terms.append(((column,), value))

    def read_values(self, fields: list[str]) -> None:
        self._expect(2 <= len(fields) <= 5, "a row and a number", fields)
        if len(fields) % 2:
            self._check_set(fields.pop(0))
        for name, value in self._pairs(fields):
            if self.values[self.heading].setdefault(name, value) != value:
                raise self.error(f"row {name!r} has a second entry in {self.heading}")

    def read_bound(self, fields: list[str]) -> None:
        kind, *rest = fields or [""]
        kind, valued = kind.upper(), kind.upper() in VALUED_BOUNDS
        fits = (valued or kind in PLAIN_BOUNDS) and 1 + valued <= len(rest) <= 3
        self._expect(fits, "a type such as UP, a column and its bound", fields)
        named = len(rest) == 2 and not valued
        if len(rest) == 3 or (
            named and (rest[1] in self.draft.index or rest[0] not in self.draft.index)
        ):
            self._check_set(rest.pop(0))
        place = self._column(rest[0])
        column = self.draft.columns[place]
        if kind in ("SC", "SI"):
            raise self.error(
                f"Cutwright does not read semi-continuous variables, such as {rest[0]!r}"
            )
        self.unbounded.discard(place)
        _bound(column, kind, number(self.source, rest[1], self.line) if valued else 0)

    def read_product(self, fields: list[str]) -> None:
        self._expect(len(fields) == 3, "two columns and a number", fields)
        i, j = self._column(fields[0]), self._column(fields[1])
        value = self._finite(fields[2], f"on {fields[0]!r} * {fields[1]!r}")
        if self.heading not in TRIANGULAR:  # SCIP repeats entries here, and they add up
            self.owner.terms.append(((i, j), divided(value, 2 if self.heading == "QMATRIX" else 1)))
            return
        mirrored = self.entries.get((j, i))
        if (i, j) in self.entries or mirrored not in (None, value):
            raise self.error(f"{fields[0]!r} * {fields[1]!r} has a second entry in {self.heading}")
        self.entries[i, j] = value
        if mirrored is None:
            self.owner.terms.append(((i, j), value if i != j else divided(value, 2)))

    def closed(self) -> Draft:
        """The draft, with the limits of its rows and the bounds that go without saying."""
        if self.objective is not None and self.rows.get(self.objective, "?")[0] != "N":
            raise self.source.error(f"OBJNAME names {self.objective!r}, which is no row of type N")
        for column in self.unbounded:
            self.draft.columns[column].make_binary()
        for name, (kind, row) in self.rows.items():
            side = self.values["RHS"].get(name, 0)
            if kind != "N":
                row.low, row.high = _limits(kind, side, self.values["RANGES"].get(name))
            elif name == self.objective:
                row.terms.append(((), -side))
            else:
                self.source.warn(
                    f"the objective is {self.objective!r}; {name!r}, also of type N, is left out",
                    row.line,
                )
        return self.draft

    def _pairs(self, fields: list[str]) -> Iterator[tuple[str, Number]]:
        for name, text in zip(fields[::2], fields[1::2], strict=True):
            self._row(name)
            if self.heading == "COLUMNS":
                yield name, self._finite(text, f"in row {name!r}")
            else:
                yield name, number(self.source, text, self.line)

    def _finite(self, text: str, where: str) -> Number:
        if text.lower().lstrip("+-") in ("nan", "inf", "infinity"):
            raise self.error(f"expected a finite number {where}, found {shown(text)}")
        return number(self.source, text, self.line)

    def _row(self, name: str) -> Row:
        if name not in self.rows:
            raise self.error(f"there is no row {shown(name)} under ROWS")
        return self.rows[name][1]

    def _column(self, name: str) -> int:
        if name not in self.draft.index:
            raise self.error(f"there is no column {shown(name)} under COLUMNS")
        return self.draft.index[name]

    def _check_set(self, name: str) -> None:
        first = self.sets.setdefault(self.heading, name)
        if name != first:
            raise self.error(f"{self.heading} has the two sets {first!r} and {name!r}; keep one")

    def _expect(self, fits: bool, what: str, fields: list[str]) -> None:
        if not fits:
            found = shown(" ".join(fields)) if fields else "a line outside the fixed columns"
            raise self.error(f"in {self.heading}, expected {what}, found {found}")


def _bound(column: Column, kind: str, value: Number) -> None:
    if kind in ("LO", "LI", "FX", "MI", "FR"):
        column.low = value if kind in VALUED_BOUNDS else -math.inf
    if kind in ("UP", "UI", "FX", "PL", "FR"):
        column.high = value if kind in VALUED_BOUNDS else math.inf
    if kind == "BV":
        column.make_binary()
    column.integer |= kind in ("LI", "UI")


def _limits(kind: str, side: Number, span: Number | None) -> tuple[Number, Number]:
    if span is None or abs(side) == math.inf:
        return -math.inf if kind == "L" else side, math.inf if kind == "G" else side
    step = span if kind == "E" else size(span) if kind == "G" else -size(span)
    other = step if size(step) == math.inf else as_written(side) + as_written(step)
    return (side, other) if step > 0 else (other, side)


READERS: dict[str, Callable[[Sections, list[str]], None]] = {
    **dict.fromkeys(("OBJSENSE", "OBJSENS"), Sections.read_sense),
    "OBJNAME": Sections.read_objective_name,
    **dict.fromkeys(("ROWS", "LAZYCONS", "USERCUTS"), Sections.read_row),
    "COLUMNS": Sections.read_column,
    **dict.fromkeys(("RHS", "RANGES"), Sections.read_values),
    "BOUNDS": Sections.read_bound,
    **dict.fromkeys(QUADRATIC, Sections.read_product),
}
