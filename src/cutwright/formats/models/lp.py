"""The LP format, as CPLEX, Gurobi, SCIP, HiGHS, Zimpl, Pyomo and dimod write it.

The solvers' own readers drop tiny coefficients, round large ones and give no line at an error.
"""

import math
import re
from itertools import pairwise

from cutwright.formats.models.finishing import finished
from cutwright.formats.models.lp_sections import COMMENT, END, Section, sections
from cutwright.formats.models.lp_sums import SIGNS, is_name, read_number, read_sum
from cutwright.formats.source import Source
from cutwright.modelling.importers.draft import Column, Draft, Row
from cutwright.modelling.importers.polynomials import Number
from cutwright.modelling.statement import Statement

OPENING = re.compile(r"(?i)\s*(m(?:in|ax)(?:imi[sz]e|imum)?)(?![^\s:])")
LATER_KEYWORD = re.compile(
    r"(?im)^[ \t]*(subject\s+to|such\s+that|s\.t\.|st\.?|bounds?|bin\w*|gen\w*|end)[ \t:]*$"
)
LP_SOLVE = re.compile(r"(?im)^m(in|ax)[a-z]*:[^;:]*;$")
RELATIONS = {"<": -1, "<=": -1, "=<": -1, "=": 0, "==": 0, ">": 1, ">=": 1, "=>": 1}
"""-1 where the right side is an upper limit, and 1 where it is a lower one."""
SENSES = {"minimise": -1, "maximise": 1}
UNREAD = {
    "semi": "semi-continuous variables",
    "sos": "SOS constraints",
    "special": "general constraints, piecewise-linear terms and scenarios",
}


def recognise(source: Source) -> bool:
    first = next(source.lines(comments=("\\",)), None)
    if first is None or source.text.lstrip().startswith("\\"):
        return bool(OPENING.match(COMMENT.sub("", source.text)))
    opening = OPENING.match(first.text)
    if opening is None:
        return False
    # An edge list may start with somebody called Max.
    return source.suffix == ".lp" or bool(LATER_KEYWORD.search(source.text, first.end))


def read(source: Source) -> Statement:
    draft = Draft(source.error)
    if LP_SOLVE.search(source.text):
        raise source.error("this is lp_solve's own format; write it as a CPLEX LP or an MPS file")
    found = list(sections(source))
    if not found or found[0].kind not in SENSES:
        raise source.error("expected Minimize or Maximize", found[0].start if found else None)
    _read_objective(found[0], draft)
    binaries: list[Column] = []
    for before, section in pairwise(found):
        if before.kind == "end" or (section.kind == "end" and section.word):
            raise source.error("the file goes on after End", section.line)
        _read_section(section, draft, binaries)
    for column in binaries:
        column.make_binary()
    statement = finished(source, draft)
    if found[-1].kind != "end":
        source.warn("there is no End, so the file may be cut short")
    return statement


def _read_section(section: Section, draft: Draft, binaries: list[Column]) -> None:
    if section.kind in SENSES:
        raise draft.error("this is a second objective; Cutwright takes one", section.start)
    if section.kind in UNREAD and section.word:
        raise draft.error(
            f"Cutwright does not read {UNREAD[section.kind]}, such as {section.word!r}",
            section.line,
        )
    while section.word:
        if section.kind == "rows":
            draft.rows.append(_read_row(section, draft))
        elif section.kind == "bounds":
            _read_bound(section, draft)
        else:
            column = _read_column(section, draft, f"the list of {section.kind}")
            column.integer = True
            if section.kind == "binaries":
                binaries.append(column)


def _read_objective(section: Section, draft: Draft) -> None:
    if "".join(section.words[:3]).lower() == "multi-objectives":
        raise draft.error("the file has several objectives; Cutwright takes one", section.start)
    draft.sense, draft.objective.line = SENSES[section.kind], section.line
    section.label()
    read_sum(section, draft, draft.objective)
    if second := section.label():
        raise draft.error(
            f"{second!r} is a second objective, or a constraint before Subject To", section.line
        )
    if section.word:
        raise section.expected("+, - or Subject To", draft.objective)


def _read_row(section: Section, draft: Draft) -> Row:
    """`sum <= number`, or the range `number <= sum <= number`."""
    line = section.line
    row = Row(section.label() or f"R{len(draft.rows) + 1}", line=line)
    if _opens_with_limit(section):
        limit = read_number(section, row)
        relation = -_read_relation(section, row)
        _limit(row, relation, limit)
        read_sum(section, draft, row)
        if section.word not in RELATIONS and _at_next_row(section):
            return row
        if not relation or RELATIONS.get(section.word) != -relation:
            raise section.expected("a range such as 1 <= x + y <= 2", row)
    else:
        read_sum(section, draft, row)
    _limit(row, _read_relation(section, row), read_number(section, row))
    if section.word in ("->", "<->", "<"):
        raise draft.error(f"{row} is an indicator, which Cutwright does not read", line)
    if not _at_next_row(section):
        raise section.expected("one number on the right, and then a new line", row)
    return row


def _opens_with_limit(section: Section) -> bool:
    """Whether a number and a relation come before the variables, as in `1 <= x`."""
    words, at = section.words, section.at + (section.word in SIGNS)
    if words[at + 1] not in RELATIONS or (is_name(words[at]) and not _is_infinity(words[at])):
        return False
    at += 2 + (words[at + 2] in SIGNS)
    lone_number = not is_name(words[at]) and words[at] != "[" and _starts_row(section, at + 1)
    return not lone_number


def _is_infinity(word: str) -> bool:
    return word.lower() in ("inf", "infinity")


def _at_next_row(section: Section) -> bool:
    return _starts_row(section, section.at)


def _starts_row(section: Section, at: int) -> bool:
    words, lines = section.words, section.lines
    return words[at] == END or lines[at] > lines[at - 1] or words[at + 1] == ":"


def _read_relation(section: Section, where: object) -> int:
    if section.word not in RELATIONS:
        raise section.expected("+, -, <=, >= or =", where)
    return RELATIONS[section.take()]


def _limit(limited: Row | Column, relation: int, limit: Number) -> None:
    if relation >= 0:
        limited.low = limit
    if relation <= 0:
        limited.high = limit


def _read_column(section: Section, draft: Draft, where: str) -> Column:
    if not is_name(section.word):
        raise section.expected("a variable", where)
    line = section.line
    return draft.columns[draft.column(section.take(), line)]


def _read_bound(section: Section, draft: Draft) -> None:
    """`x free`, `x <= 1`, `0 <= x` or `0 <= x <= 1`."""
    where, first = "the bounds", None
    if not is_name(section.word) or _is_infinity(section.word):
        limit = read_number(section, where)
        first = -_read_relation(section, where), limit
    column = _read_column(section, draft, where)
    if first:
        _limit(column, *first)
    if not first and section.word.lower() == "free":
        section.take()
        column.low, column.high = -math.inf, math.inf
    elif not first or section.word in RELATIONS:
        where = f"the bounds of {column.label!r}"
        if section.word not in RELATIONS:
            raise section.expected("<=, >=, = or free", where)
        _limit(column, RELATIONS[section.take()], read_number(section, where))
