"""An answer as a table with a header: a label and its value on each row."""

import csv
import io
import itertools
import re
from collections.abc import Hashable, Iterator, Sequence
from typing import IO, Any, NamedTuple

from cutwright.formats.delimiters import DELIMITERS
from cutwright.formats.fields import is_number, shown
from cutwright.formats.headers import HEADER_ROWS
from cutwright.formats.labels import json_label, spreadsheet_text
from cutwright.formats.source import COMMENTS, Line, Source
from cutwright.support.arrays import Array

SIDE_HEADER, ASSIGNMENT_HEADER = ("vertex", "side"), ("variable", "value")
SUBJECTS, VALUES = ("vertex", "variable"), ("side", "part", "value")


class Header(NamedTuple):
    line: Line
    delimiter: str
    cells: list[str]
    label: int
    value: int

    @property
    def subject(self) -> str:
        """What it calls the labels: "vertex" or "variable"."""
        return self.cells[self.label]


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


def find_header(source: Source) -> Header | None:
    for line in itertools.islice(source.all_lines(), HEADER_ROWS):
        unstripped = source.text[source.text.rfind("\n", 0, line.end - 1) + 1 : line.end]
        for delimiter in DELIMITERS:
            cells = [cell.strip('" \n').lower() for cell in unstripped.split(delimiter)]
            found = [[i for i, x in enumerate(cells) if x in names] for names in (SUBJECTS, VALUES)]
            if len(found[0]) == len(found[1]) == 1:
                return Header(line, delimiter, cells, found[0][0], found[1][0])
    return None


def read_answers(source: Source) -> list[Answer] | None:
    """The rows below such a header. Its delimiter is theirs, whatever marks the labels hold."""
    if (header := find_header(source)) is None:
        return None
    answers, width = [], len(header.cells)
    for line, cells in _rows(source, header):
        padded = cells + [""] * width
        name, value = padded[header.label], padded[header.value].strip()
        whole = bool(value) and not any(map(str.strip, cells[width:]))
        remark = cells[0].startswith(COMMENTS) and not (whole and is_number(value))
        if remark or [cell.strip().lower() for cell in cells] == header.cells:
            continue
        if not whole:
            found = shown(header.delimiter.join(cells))
            raise source.error(f"expected a {header.subject} and its value, found {found}", line)
        spaced = value != padded[header.value]  # by a person, who meant no space in the label
        answers.append(Answer(name.strip() if spaced else name, value, line))
    return answers


def _rows(source: Source, header: Header) -> Iterator[tuple[int, list[str]]]:
    rows = csv.reader(io.StringIO(source.text[header.line.end :]), delimiter=header.delimiter)
    try:
        for cells in rows:
            if any(map(str.strip, cells)):
                yield header.line.number + rows.line_num, cells
    except csv.Error as error:
        raise source.error(str(error), header.line.number + rows.line_num) from None
