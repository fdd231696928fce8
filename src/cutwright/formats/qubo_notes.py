"""What the comments at the top of a QUBO file say: its constant, and that it is maximised."""

import dataclasses
import re
from collections.abc import Hashable, Sequence

from cutwright.formats.dimacs import LETTER_COMMENTS
from cutwright.formats.entries import Entries
from cutwright.formats.fields import decimal_mark, is_number, parse_number, shown
from cutwright.formats.source import COMMENTS, Line, Source
from cutwright.formats.square import qubo_of
from cutwright.modelling.qubo_terms import QuboTerms
from cutwright.support.errors import CutwrightError

OFFSET = re.compile(r"(?i)(?:objective[ _]?|energy[ _])?(?:offset|constant)[\s:=,;]+(\S+)")
MAXIMISED = re.compile(r"(?i)(?:(?:objective[ _]?)?sense[\s:=]+max|maximi[sz]e)(?:imi[sz]e)?\.?")
MENTION = re.compile(r"(?i)(?!label ).*\b(?:objective)?offset\b.*[0-9]")


def noted_qubo(source: Source, entries: Entries, labels: Sequence[Hashable]) -> QuboTerms:
    return with_notes(source, qubo_of(source, entries, labels), LETTER_COMMENTS)


def with_notes(source: Source, terms: QuboTerms, marks: tuple[str, ...] = COMMENTS) -> QuboTerms:
    notes = list(source.notes(marks))
    if (offset := _offset(source, notes)) is not None:
        shifted = QuboTerms.of(terms.entries, offset)
        terms = dataclasses.replace(shifted, blur=shifted.blur + terms.blur)
    return dataclasses.replace(terms, maximise=any(MAXIMISED.fullmatch(x.text) for x in notes))


def _offset(source: Source, notes: list[Line]) -> float | None:
    offsets = []
    for note in notes:
        found = OFFSET.fullmatch(note.text)
        if found and (is_number(found[1]) or "offset" in note.text.lower()):
            decimal = source.options.decimal or decimal_mark([found[1]], ".")
            try:
                offsets.append(parse_number(found[1], decimal))
            except CutwrightError as error:
                raise source.error(f"the offset {error}", note.number) from None
            if offsets[-1] != offsets[0]:
                raise source.error(f"a second offset, after {offsets[0]}", note.number)
    for note in notes if not offsets else ():
        if MENTION.match(note.text):
            source.warn(
                f"{shown(note.text)} is only a comment; an offset is written `offset 5`",
                note.number,
            )
    return offsets[0] if offsets else None
