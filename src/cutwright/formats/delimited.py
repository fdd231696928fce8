"""Text in columns: CSV, TSV, and edge lists or matrices with spaces between their fields."""

import csv
import re
from collections.abc import Iterator

import numpy as np

from cutwright.formats import workbook
from cutwright.formats.cells import Row, Table, filled_rows
from cutwright.formats.comments import without_comments
from cutwright.formats.delimiters import find_delimiter, rejoined
from cutwright.formats.edge_list import EdgeList, graph_of_list
from cutwright.formats.entries import Entries, load_entries
from cutwright.formats.headers import roles_of
from cutwright.formats.qubo_notes import with_notes
from cutwright.formats.source import COMMENTS, HEAD_LINES, Source
from cutwright.formats.square import MATRIX_FORMATS
from cutwright.formats.tables import content_of_table, within_limits
from cutwright.modelling.graph import Graph
from cutwright.modelling.qubo_terms import QuboTerms

EXCEL_HINT = re.compile(r'(?i)"?sep=(.)"?[,;]*\n')
PLAIN_HEADER = re.compile(r"(?i)source,target(,weight)?\n")
PADDED_LABEL = re.compile(r"\n[ \t]*(?:[^\s#%]\S*[ \t]+)?(?:[+]|-0|0[0-9])")
"""A label such as 007, which must stay text."""
MARKED_NUMBER = re.compile(r"[#%]+[0-9]")
"""A row that was commented out, or a label such as #7."""
FOREIGN = {
    "XML or HTML": r"<(\?xml|!DOCTYPE|html|table)\b",
    "Graphviz": r"(strict )?(di)?graph\b[^\n{]*\{\s*\n",
    "LaTeX": r"\\(documentclass|begin)\b",
    "a drawing of a graph": "[\u2500-\u257f]",
    "a Python dict": r"\{\s*[('0-9].*:",
}
"""Text whose lines could pass for edges, by how it begins."""


def recognise(source: Source) -> bool:
    return True


def read(source: Source) -> Graph | QuboTerms:
    if (edges := _long_numbered_list(source)) is not None:
        return graph_of_list(source, edges)
    content = content_of_table(source, read_table(source))
    return content if isinstance(content, Graph) else with_notes(source, content)


def _long_numbered_list(source: Source) -> EdgeList | None:
    """The fast way through a long list of nothing but numbers."""
    options = source.options
    chosen = (options.columns, options.header, options.decimal, options.delimiter)
    if any(choice is not None for choice in chosen) or options.format in MATRIX_FORMATS:
        return None
    if workbook.recognise(source) or len(source.head) < HEAD_LINES:
        return None
    text, first = source.text, source.head[0]
    if not options.comments and ("#" in text or "%" in text) and MARKED_NUMBER.search(text):
        return None
    delimiter = "," if "," in first.text else " "
    top = Row(first.number, first.text.replace(",", " ").split())
    notes = [Row(note.number, note.text.replace(",", " ").split()) for note in source.notes()]
    legend = next((row for row in notes[::-1] if len(row.cells) == len(top.cells)), Row(0, []))
    roles = roles_of(legend)
    if 2 in roles["source"] + roles["target"] or (entries := _load_numbered(text)) is None:
        return None
    source.admit(edges=len(entries.u))
    labels, ends = np.unique(np.concatenate(entries[:2]), return_inverse=True)
    source.admit(vertices=len(labels))
    u, v = np.split(ends, 2)
    if PLAIN_HEADER.match(text):
        return EdgeList(labels.tolist(), u, v, entries.w)
    weights, name = (entries.w, legend.cell(2)) if len(top.cells) == 3 else (None, None)
    return EdgeList(labels.tolist(), u, v, weights, top, range(len(top.cells)), name, delimiter)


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
    """The rows of delimited text or of a workbook, without the comments."""
    if workbook.recognise(source):
        return workbook.read_table(source)
    return without_comments(source, split_text(source))


def split_text(source: Source) -> Table:
    for kind, start in FOREIGN.items():
        if re.match(rf"\s*{start}", source.text):
            raise source.error(f"this is {kind}, which Cutwright does not read; save it as CSV")
    hint = EXCEL_HINT.match(source.text)
    delimiter = source.options.delimiter or (hint[1] if hint else find_delimiter(source))
    rows = (row for row in _rows(source, delimiter) if not (hint and row[0] == 1))
    return Table.of(within_limits(source, filled_rows(rows)), delimiter)


def _rows(source: Source, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        lines = (_without_remark(line.text).replace("\t", " ") for line in source.all_lines())
    else:
        lines = (_unquoted_comment(match[0]) for match in re.finditer(r".*\n", source.text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start, brackets = 1, "(" in source.text or "{" in source.text
    try:
        for cells in reader:
            if reader.line_num > start and _never_closed(source, cells[-1], delimiter):
                raise source.error("a quotation mark is opened and never closed", start)
            yield start, rejoined(cells, delimiter) if brackets else cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise source.error(f"not a table: {error}", start) from None


def _without_remark(line: str) -> str:
    line = _unquoted_comment(line)
    return line if "{" in line else re.sub(r'\s[#%](\s[^"]*)?$', "", line)


def _unquoted_comment(line: str) -> str:
    """A stray quotation mark in a comment must not swallow the rows below."""
    return line.replace('"', "") if line.startswith(COMMENTS) and line.count('"') % 2 else line


def _never_closed(source: Source, last: str, delimiter: str) -> bool:
    """A quoted cell may hold a line break, but not the rest of the file."""
    return delimiter == " " or ("\n" in last and source.text.endswith(last))
