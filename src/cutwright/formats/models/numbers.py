"""Numbers as solvers write them."""

import re

from cutwright.formats.fields import shown
from cutwright.formats.source import Source
from cutwright.modelling.importers.polynomials import Number
from cutwright.support.sums import EXACT_RANGE

WHOLE = re.compile(r"([+-]?[0-9]{1,300})(\.0*)?")
FORTRAN = str.maketrans("dD\u2212", "ee-")
"""Fortran writes 1.5D+03, and a word processor has its own minus sign."""


def number(source: Source, text: str, line: int) -> Number:
    """A float, which may be infinite; or an `int` where a float could lose digits."""
    try:
        value = float(text)
    except ValueError:
        value = _unusual(text)
    if -EXACT_RANGE < value < EXACT_RANGE and "_" not in text:
        if value == 0 and len(text) > 4 and re.match(r"[^eEdD]*[1-9]", text):
            raise source.error(f"{shown(text)} is too small for a 64-bit float", line)
        return value
    if value != value or "_" in text:
        raise source.error(f"expected a number, found {shown(text)}", line)
    whole = WHOLE.fullmatch(text.translate(FORTRAN))
    return int(whole[1]) if whole else value


def _unusual(text: str) -> float:
    try:
        return float(text.translate(FORTRAN))
    except ValueError:
        return float("nan")
