"""Biq Mac's `.sparse` and QOBLIB's `.qs`: minimise xᵀQx, with one triangle of Q listed.

The layout is G-set's, so only the name or Zimpl's comments tell them apart. An off-diagonal
entry counts twice.
"""

import re

from cutwright.formats import gset
from cutwright.formats.dimacs import LETTER_COMMENTS, first_line
from cutwright.formats.qubo_notes import noted_qubo
from cutwright.formats.source import Source
from cutwright.formats.square import doubled
from cutwright.modelling.qubo_terms import QuboTerms

SUFFIXES = (".sparse", ".qs")
ZIMPL_NOTE = re.compile(r"(?i)ObjectiveOffset\b|Vars\W+Non-zeros")


def recognise(source: Source) -> bool:
    return source.suffix in SUFFIXES or _is_from_zimpl(source)


def _is_from_zimpl(source: Source) -> bool:
    return any(ZIMPL_NOTE.match(note.text) for note in source.notes(LETTER_COMMENTS))


def read(source: Source) -> QuboTerms:
    header = None
    if _is_from_zimpl(source):  # which may write `c` for `#`, and `p` before the counts
        line = first_line(source)
        header = line._replace(text=line.text.removeprefix("p").strip())
    labels, entries = gset.read_body(source, header)
    return noted_qubo(source, doubled(entries), labels)
