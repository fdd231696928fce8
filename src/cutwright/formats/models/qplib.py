"""QPLIB's own format. Each listed product counts half, and is not mirrored."""

import math
import re
from collections.abc import Iterator

from cutwright.formats.fields import shown
from cutwright.formats.models.finishing import finished
from cutwright.formats.models.numbers import number
from cutwright.formats.source import Source
from cutwright.modelling.importers.draft import Column, Draft, Row
from cutwright.modelling.importers.polynomials import Number, divided
from cutwright.modelling.statement import Statement

COMMENTS = ("!", "%", "#")
TYPE = re.compile(r"(?i)([LDCQ])([CBMIG])([NBLDCQ])(?!\S)")
"""Of the objective, the variables and the constraints."""
SENSE = re.compile(r"(?i)(min|max)imi[sz]e(?!\S)")
CONTINUOUS, INTEGER, BINARY = range(3)
SHORT_FILE = 100_000
"""Beyond this, more variables than characters mean a damaged count, which would fill memory."""


class Lines:
    """The data lines in turn. Whatever follows a line's fields is a comment."""

    def __init__(self, source: Source):
        self.source, self.rest, self.line = source, source.lines(comments=COMMENTS), 0

    def fields(self, count: int, what: str) -> list[str]:
        line = next(self.rest, None)
        if line is None:
            raise self.source.error(f"the file ends before {what}", self.line)
        self.line, fields = line.number, line.text.split()
        # A surplus number shows that a count above was wrong.
        if len(fields) < count or re.match(r"[-+.]?[0-9]", "".join(fields[count : count + 1])):
            raise self.source.error(f"expected {what}, found {shown(line.text)}", self.line)
        return fields[:count]

    def matched(self, pattern: re.Pattern[str], what: str) -> re.Match[str]:
        (word,) = self.fields(1, what)
        if match := pattern.match(word.upper()):
            return match
        raise self.source.error(f"expected {what}, found {shown(word)}", self.line)

    def count(self, what: str) -> int:
        return int(self.matched(re.compile("[0-9]{1,18}$"), f"the number of {what}")[0])

    def number(self, text: str) -> Number:
        return number(self.source, text, self.line)

    def value(self, what: str) -> Number:
        return self.number(self.fields(1, what)[0])

    def entries(self, what: str, *sizes: int) -> Iterator[tuple[tuple[int, ...], str]]:
        """A count, then lines with an index from 1 for each of `sizes`, and one more field."""
        for _ in range(self.count(what)):
            *texts, last = self.fields(len(sizes) + 1, f"one of the {what}")
            for text, size in zip(texts, sizes, strict=True):
                if not (text.isdecimal() and len(text) < 19 and 1 <= int(text) <= size):
                    raise self.source.error(
                        f"in the {what}, {shown(text)} is no index from 1 to {size}", self.line
                    )
            yield tuple(int(text) - 1 for text in texts), last

    def vector(self, what: str, size: int) -> list[Number]:
        """A default, then the exceptions."""
        values = [self.value(f"the default of the {what}")] * size
        for (index,), text in self.entries(what, size):
            values[index] = self.number(text)
        return values


def recognise(source: Source) -> bool:
    lines = source.lines(comments=COMMENTS)
    _, kind, sense = (getattr(next(lines, None), "text", "") for _ in range(3))
    return source.suffix == ".qplib" or bool(TYPE.match(kind) and SENSE.match(sense))


def read(source: Source) -> Statement:
    lines, draft = Lines(source), Draft(source.error)
    lines.line = getattr(next(lines.rest, None), "number", 0)  # the name
    objective, variables, constraints = lines.matched(TYPE, "a type such as QBL").groups()
    draft.sense = 1 if lines.matched(SENSE, "minimize or maximize")[1] == "MAX" else -1
    n = lines.count("variables")
    m = 0 if constraints in "NB" else lines.count("constraints")
    source.admit(lines.line, vertices=n + m)
    if n + m > max(len(source.text), SHORT_FILE):
        raise source.error(f"the file is too short for {n + m:,} variables and rows", lines.line)
    draft.columns = [Column(f"x{k + 1}") for k in range(n)]
    draft.rows = [Row(f"c{k + 1}") for k in range(m)]
    _read_objective(lines, draft, quadratic=objective != "L")
    if constraints not in "NB":
        _read_terms(lines, draft, quadratic=constraints != "L")
    infinity = lines.value("the value for infinity")
    if constraints not in "NB":
        _read_limits(lines, draft.rows, "limits of constraints", infinity)
    _read_variables(lines, draft.columns, variables, infinity)
    _read_names(lines, draft, with_rows=constraints not in "NB")
    if extra := next(lines.rest, None):
        raise source.error(f"expected the end, found {shown(extra.text)}", extra.number)
    return finished(source, draft)


def _read_objective(lines: Lines, draft: Draft, quadratic: bool) -> None:
    n, terms = len(draft.columns), draft.objective.terms
    if quadratic:
        for pair, text in lines.entries("products in the objective", n, n):
            terms.append((pair, divided(lines.number(text), 2)))
    terms += [((k,), cost) for k, cost in enumerate(lines.vector("linear costs", n))]
    terms.append(((), lines.value("the objective's constant")))


def _read_terms(lines: Lines, draft: Draft, quadratic: bool) -> None:
    n, m = len(draft.columns), len(draft.rows)
    if quadratic:
        for (row, i, j), text in lines.entries("products in constraints", m, n, n):
            draft.rows[row].terms.append(((i, j), divided(lines.number(text), 2)))
    for (row, i), text in lines.entries("linear terms in constraints", m, n):
        draft.rows[row].terms.append(((i,), lines.number(text)))


def _read_limits(
    lines: Lines, limited: list[Row] | list[Column], what: str, infinity: Number
) -> None:
    lows, highs = (lines.vector(f"{side} {what}", len(limited)) for side in ("lower", "upper"))
    for k, (low, high) in enumerate(zip(lows, highs, strict=True)):
        limited[k].low = -math.inf if low <= -infinity else low
        limited[k].high = math.inf if high >= infinity else high


def _read_variables(lines: Lines, columns: list[Column], kind: str, infinity: Number) -> None:
    if kind != "B":
        _read_limits(lines, columns, "bounds", infinity)
    kinds: list[Number] = [{"B": BINARY, "I": INTEGER}.get(kind, CONTINUOUS)] * len(columns)
    if kind in "MG":
        kinds = lines.vector("types of variables", len(columns))
    for column, own in zip(columns, kinds, strict=True):
        if own not in (CONTINUOUS, INTEGER, BINARY):
            raise lines.source.error(f"{column} has the type {own}, not 0, 1 or 2", lines.line)
        column.integer = own != CONTINUOUS
        if own == BINARY:
            column.make_binary()


def _read_names(lines: Lines, draft: Draft, with_rows: bool) -> None:
    """They come after a starting point, which is not used."""
    n, m = len(draft.columns), len(draft.rows)
    for size in (n, m, n) if with_rows else (n, n):
        lines.vector("starting values", size)
    for (k,), name in lines.entries("names of variables", n):
        draft.columns[k].label, draft.columns[k].line = name, lines.line
    seen = set()
    for column in draft.columns:
        if column.label in seen:
            raise lines.source.error(f"two variables are named {column.label!r}", column.line)
        seen.add(column.label)
    for (k,), name in lines.entries("names of constraints", m):
        draft.rows[k].name = name
