"""The MPS format, free or fixed, with the quadratic sections of CPLEX, Gurobi and HiGHS."""

import re
from collections.abc import Callable, Iterator

from cutwright.formats.fields import shown
from cutwright.formats.models.finishing import finished
from cutwright.formats.models.mps_sections import QUADRATIC, READERS, Sections
from cutwright.formats.source import Source
from cutwright.modelling.statement import Statement
from cutwright.support.errors import CutwrightError

OPENINGS = ("NAME", "ROWS", "OBJSENSE", "OBJSENS", "OBJNAME")
ROWS = re.compile(r"(?im)^[^\S\n]*ROWS[^\S\n]*$")
UNREAD = {
    "SOS": "SOS constraints",
    "SETS": "SOS constraints",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear terms",
    "SCENARIOS": "scenarios",
    "CSECTION": "cones",
}
HEADINGS = {*READERS, *UNREAD, "NAME", "ENDATA"}
WITH_ARGUMENT = {"OBJSENSE", "OBJSENS", "OBJNAME", *QUADRATIC}
"""Headings that may have one more word on their line."""
FIXED_LINE = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12})\s*")
FIXED_WIDTH = 61
PULP_MAXIMISES = re.compile(r"(?im)^\*SENSE:\s*Max")
"""PuLP gives the sense only in a comment."""


def recognise(source: Source) -> bool:
    first = next(source.lines(comments=("*",)), None)
    opens = first is not None and first.text.split()[0].upper() in OPENINGS
    return opens and (source.suffix == ".mps" or bool(ROWS.search(source.text)))


def read(source: Source) -> Statement:
    """Names may have blanks only in fixed columns, which are tried if splitting at blanks fails."""
    free, fixed = Sections(source), Sections(source)
    try:
        _read_lines(free, str.split)
    except CutwrightError as error:
        try:
            _read_lines(fixed, _fixed_fields)
        except CutwrightError:
            if fixed.line <= free.line:
                raise error from None
            raise
        return finished(source, fixed.closed())
    return finished(source, free.closed())


def _read_lines(sections: Sections, split: Callable[[str], list[str]]) -> None:
    source, heading = sections.source, None
    if PULP_MAXIMISES.search(source.text):
        sections.draft.sense = 1
    for sections.line, text in _lines(source):
        words = text.split()
        first = words[0].upper()
        if heading == "ENDATA":
            raise sections.error("the file goes on after ENDATA")
        if first in HEADINGS and _is_heading(first, len(words), text, heading):
            heading = first
            if heading in READERS:
                sections.open(heading, text.strip()[len(first) :].strip())
        elif heading in READERS:
            READERS[heading](sections, split(text))
        elif heading in UNREAD:
            raise sections.error(
                f"Cutwright does not read {UNREAD[heading]}, such as {shown(' '.join(words))}"
            )
        else:
            raise sections.error(f"expected a section such as ROWS, found {shown(text.strip())}")
    if heading != "ENDATA":
        raise source.error("there is no ENDATA, so the file may be cut short", sections.line)


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    for number, text in enumerate(source.text.split("\n"), 1):
        if text.lstrip()[:1] not in ("", "*"):
            yield number, text


def _is_heading(first: str, count: int, text: str, above: str | None) -> bool:
    """Data lines often start with `RHS`, and in free files they need no indent."""
    if first == "NAME":
        return above is None or above.startswith("OBJ")
    if first == "CSECTION":
        return not text[0].isspace()
    return count == 1 or (first in WITH_ARGUMENT and (count == 2 or not text[0].isspace()))


def _fixed_fields(text: str) -> list[str]:
    """No fields at all for a line that is not in columns, which every section refuses."""
    fields = FIXED_LINE.fullmatch(text.ljust(FIXED_WIDTH))
    if fields is None or "'MARKER'" in text:
        return text.split() if "'MARKER'" in text else []
    return [field.strip() for field in fields.groups() if field.strip()]
