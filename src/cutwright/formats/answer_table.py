"""An answer as a table with a header: a label and its value on each row."""

import csv
import io
import re
from collections.abc import Hashable, Iterator, Sequence
from typing import IO, Any, NamedTuple

from cutwright.formats.fields import is_number, shown
from cutwright.formats.labels import json_label, spreadsheet_text
from cutwright.formats.source import COMMENTS, Source
from cutwright.support.arrays import Array

SIDE_HEADER, ASSIGNMENT_HEADER = ("vertex", "side"), ("variable", "value")
HEADER = re.compile(
    r'(?im)^([,;\t|]*)[ "]*(vertex|variable)[ "]*([,;\t|])[ "]*(?:side|part|value)[ "]*[,;\t| ]*\n'
)
TITLE_CHARACTERS = 4000
"""How far below the top the header may be."""


class Answer(NamedTuple):
    name: str
    """As it stands in its cell, perhaps with a leading `'`."""
    value: str
    line: int


def label_cells(labels: Sequence[Hashable]) -> list[str]:
    """Text that could pass for a formula, or for one of the numbers, gets a leading `'`."""
    plain = [json_label(label) for label in labels]
    numbers = {str(label) for label in plain if isinstance(label, int)}
    return [_storable(f"'{x}" if x in numbers else spreadsheet_text(x)) for x in plain]


def _storable(text: str) -> str:
    """No text file holds a null or half a surrogate pair."""
    return text.encode(errors="backslashreplace").decode().replace("\x00", "\\x00")


def write_table(
    file: IO[Any], header: tuple[str, str], labels: Sequence[Hashable], point: Array | None
) -> None:
    values = [] if point is None else point.astype(int).tolist()
    rows = list(zip(label_cells(labels), values, strict=point is not None))
    if not all(text.isascii() for text, _ in rows):
        file.write("\ufeff")  # without this mark, Excel reads UTF-8 as a Windows code page
    csv.writer(file).writerows([header, *rows])


def is_as_written(answers: Sequence[Answer], labels: Sequence[Hashable]) -> bool:
    """Whether the rows are those that `write_table` gives these labels, and so in their order.

    That tells apart even two labels with one text. Reading has changed the line ends in a cell.
    """
    return len(answers) == len(labels) and all(
        answer.name == cell or answer.name == re.sub(r"\r{0,2}\n|\r", "\n", cell)
        for answer, cell in zip(answers, label_cells(labels), strict=True)
    )


def table_subject(source: Source) -> str | None:
    """What the header calls the labels, "vertex" or "variable"."""
    header = HEADER.search(source.text, 0, TITLE_CHARACTERS)
    return None if header is None else header[2].lower()


def read_answers(source: Source) -> list[Answer] | None:
    """The rows below such a header. Its delimiter is theirs, whatever marks the labels hold."""
    header = HEADER.search(source.text, 0, TITLE_CHARACTERS)
    if header is None:
        return None
    answers, names = [], header[0].strip(',;|"\t\n ')
    for line, cells in _rows(source, header):
        name, value = cells[0], cells[-1].strip()
        if len(cells) == 2 and is_number(value):
            answers.append(Answer(name.strip() if value != cells[1] else name, value, line))
        elif name.startswith(COMMENTS) or names == header[3].join(cells):
            continue
        elif len(cells) == 2:
            answers.append(Answer(name, value, line))
        else:
            found = shown(header[3].join(cells))
            raise source.error(f"expected a {header[2].lower()} and its value, found {found}", line)
    return answers


def _rows(source: Source, header: re.Match[str]) -> Iterator[tuple[int, list[str]]]:
    """Without the empty rows, and the empty columns on either side."""
    above, margin = source.text.count("\n", 0, header.end()), len(header[1])
    rows = csv.reader(io.StringIO(source.text[header.end() :]), delimiter=header[3])
    try:
        for given in rows:
            cells = given if any(given[:margin]) else given[margin:]
            while cells and not cells[-1].strip():
                cells.pop()
            if cells:
                yield above + rows.line_num, cells
    except csv.Error as error:
        raise source.error(str(error), above + rows.line_num) from None
