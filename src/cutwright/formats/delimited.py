"""Text in columns: CSV, TSV, and edge lists or matrices with spaces between their fields."""

import csv
import re
from collections.abc import Iterator

import numpy as np

from cutwright.formats import workbook
from cutwright.formats.cells import Table
from cutwright.formats.entries import Entries, load_entries
from cutwright.formats.fields import is_number
from cutwright.formats.source import COMMENTS, HEAD_LINES, Source
from cutwright.formats.tables import graph_of_table
from cutwright.modelling.graph import Graph

DELIMITERS = "\t;|,"
"""A comma comes last, since it may be a decimal mark beside any of the others."""
EXCEL_HINT = re.compile(r'(?i)"?sep=(.)"?[,;]*\n')
ENCLOSED = re.compile(r'"[^"]*"|\(.*\)|\{.*\}')
SPACED_EDGE = re.compile(r"[^\s,]+ +[^\s,]+ +[+-]?[0-9]+(,[0-9]+)?")
OPENED = re.compile(r"[A-Za-z]+\s*\(\s*[-+.(\[0-9].*|\{['\"].*")
"""The start of a weight that holds the delimiter and was not quoted."""
PLAIN_HEADER = re.compile(r"(?i)source,target(,weight)?\n")
PADDED_LABEL = re.compile(r"\n[ \t]*(?:\S+[ \t]+)?(?:[+]|-0|0[0-9])")
"""A label such as 007, which must stay text."""


def recognise(source: Source) -> bool:
    return True


def read(source: Source) -> Graph:
    if workbook.recognise(source):
        return workbook.read(source)
    return _long_numbered_list(source) or graph_of_table(source, read_table(source))


def _long_numbered_list(source: Source) -> Graph | None:
    """The fast way through a long list of nothing but numbers."""
    options = source.options
    chosen = (options.columns, options.header, options.decimal, options.delimiter)
    if any(choice is not None for choice in chosen) or options.format == "matrix":
        return None
    if len(source.head) < HEAD_LINES or (entries := _load_numbered(source.text)) is None:
        return None
    source.admit(edges=len(entries.u))
    labels, ends = np.unique(np.concatenate(entries[:2]), return_inverse=True)
    source.admit(vertices=len(labels))
    u, v = np.split(ends, 2)
    return Graph.from_arrays(u, v, entries.w, labels=labels.tolist())


def _load_numbered(text: str) -> Entries | None:
    header = PLAIN_HEADER.match(text)
    body = text[header.end() :] if header else text
    commas = 0 if " " in body or "\t" in body else body.count(",")
    body = body.replace(",", " ") if commas else body
    if (entries := load_entries(body)) is None or PADDED_LABEL.search("\n" + body):
        return None
    # With a header or with commas, an empty cell could shift the columns.
    gaps = header[0].count(",") if header else len(body[: body.index("\n")].split()) - 1
    aligned = commas == gaps * len(entries.u) and not re.search("  |\n | \n", "\n" + body)
    return entries if aligned or not (header or commas) else None


def read_table(source: Source) -> Table:
    hint = EXCEL_HINT.match(source.text)
    delimiter = source.options.delimiter or (hint[1] if hint else _find_delimiter(source))
    rows = (row for row in _rows(source, delimiter) if not (hint and row[0] == 1))
    return Table.of(rows, "," if delimiter == ";" else ".")


def _find_delimiter(source: Source) -> str:
    lines = [ENCLOSED.sub("0", line.text) for line in source.head]
    if _is_spaced(source, lines):
        return " "
    counts = {mark: sum(mark in line for line in lines) for mark in DELIMITERS}
    most = max(counts.values())
    if 2 * most < sum(len(line.split()) > 1 for line in lines) or not most:
        return " "
    # A title may hold a comma, so a line or two does not decide.
    return next(mark for mark in DELIMITERS if counts[mark] >= max(most - 2, (most + 1) / 2))


def _is_spaced(source: Source, lines: list[str]) -> bool:
    """Whether tabs among the fields are only white space, and commas only decimal marks."""
    body = lines[1:] or lines
    if all(map(SPACED_EDGE.fullmatch, body)):
        return "," not in lines[0] or bool(SPACED_EDGE.fullmatch(lines[0]))
    numbers = all(len(line.split()) > 1 and all(map(is_number, line.split())) for line in body)
    empty_cells = "\t\t" in source.text or "\n\t" in source.text or source.text[0] == "\t"
    return numbers and not empty_cells and ("\t" not in lines[0] or is_number(lines[0].split()[0]))


def _rows(source: Source, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        lines = (_without_comment(line.text).replace("\t", " ") for line in source.all_lines())
    else:
        lines = (match[0] for match in re.finditer(r".*\n", source.text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start, brackets = 1, "(" in source.text or "{" in source.text
    try:
        for cells in reader:
            if reader.line_num > start and _never_closed(source, cells[-1], delimiter):
                raise source.error("a quotation mark is opened and never closed", start)
            yield start, _rejoined(cells, delimiter) if brackets else cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise source.error(f"not a table: {error}", start) from None


def _without_comment(line: str) -> str:
    return "" if line.startswith(COMMENTS) else re.sub(r'\s[#%](\s[^"]*)?$', "", line)


def _never_closed(source: Source, last: str, delimiter: str) -> bool:
    """A quoted cell may hold a line break, but not the rest of the file."""
    return delimiter == " " or ("\n" in last and source.text.endswith(last))


def _rejoined(cells: list[str], delimiter: str) -> list[str]:
    """`zigzag(2`, `3` and `4)` as one cell again."""
    joined: list[str] = []
    depth = 0
    for cell in cells:
        if depth > 0:
            joined[-1] += delimiter + cell
        else:
            joined.append(cell)
            if not (("(" in cell or "{" in cell) and OPENED.fullmatch(cell)):
                continue
        depth += sum(map(cell.count, "({")) - sum(map(cell.count, ")}"))
        depth = max(depth, 0)
    return joined
