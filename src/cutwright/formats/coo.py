"""dimod's COO text: lines of `i j bias`, each counted once, over bits or spins.

dimod's own reader skips every line that it does not expect, such as one with an exponent.
"""

import dataclasses
import re
from typing import Any

from cutwright.formats.delimited import read_table
from cutwright.formats.edge_table import listed_edges
from cutwright.formats.entries import Entries
from cutwright.formats.listing import crisp
from cutwright.formats.qubo_notes import noted_qubo
from cutwright.formats.source import Source
from cutwright.modelling.qubo_terms import QuboTerms

VARTYPE = re.compile(r"(?i).*?vartype\s*[:=]\s*(?:Vartype\.)?([\w.-]+)")


def recognise(source: Source) -> bool:
    return _stated_vartype(source) is not None


def _stated_vartype(source: Source) -> str | None:
    found = (VARTYPE.match(note.text) for note in source.notes())
    return next((match[1].upper() for match in found if match), None)


def read(source: Source) -> QuboTerms:
    spins = source.options.format == "ising"
    vartype: Any = _stated_vartype(source) or ("SPIN" if spins else "BINARY")
    if vartype not in ("SPIN", "BINARY"):
        raise source.error(f"the vartype is BINARY or SPIN, not {vartype}")
    if spins and vartype != "SPIN":
        raise source.error("the file says that its variables are BINARY, so it is no Ising model")
    edges = listed_edges(source, read_table(source))
    if edges.weights is None:
        raise source.error("expected rows of two variables and a bias")
    entries = Entries(edges.u, edges.v, crisp(source, edges.weights))
    return dataclasses.replace(noted_qubo(source, entries, edges.labels), vartype=vartype)
