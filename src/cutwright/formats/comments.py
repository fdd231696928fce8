"""Which rows of a table are comments. `#rain #sun 5` may be one, or an edge between hashtags."""

import re
from collections import Counter

from cutwright.formats.cells import Row, Table
from cutwright.formats.fields import is_number, shown
from cutwright.formats.headers import names_both_ends
from cutwright.formats.options import either
from cutwright.formats.source import COMMENTS, HEAD_LINES, Source
from cutwright.formats.weights import is_weight

MARK = re.compile(r"(#+|%+|/+|`+)\s*")


def without_comments(source: Source, table: Table) -> Table:
    marked = [row for row in table.rows if _is_marked(row)]
    if not marked:
        return table
    plain = [row for row in table.rows if not _is_marked(row)]
    model = _usual_row(plain or [row for row in marked if _is_glued(row)] or marked)
    top = plain[0].number if plain else 0
    above = (_unmarked(row) for row in reversed(marked) if row.number < top)
    legend = next((row for row in above if _is_legend(row, model)), None)
    shaped = [row for row in marked if _fits(row, model) or _is_cell(row, table, model, top)]
    if legend and names_both_ends(legend):
        shaped = [row for row in shaped if row.number != legend.number]
    kept = {row.number for row in _rows_among(source, table, shaped, plain, model)}
    rows = [row for row in table.rows if row.number in kept or not _is_marked(row)]
    return table._replace(rows=rows, legend=None if legend and legend.number in kept else legend)


def _is_marked(row: Row) -> bool:
    return row.cells[0].startswith(COMMENTS)


def _is_glued(row: Row) -> bool:
    """`#python`, rather than `# like this`."""
    return row.cells[0].lstrip("#%/`")[:1] not in ("", " ")


def _unmarked(row: Row) -> Row:
    first = MARK.sub("", row.cells[0], count=1)
    return row._replace(cells=[first] * bool(first) + row.cells[1:])


def _usual_row(rows: list[Row]) -> Row:
    """The last among the top rows that has their commonest width, and so is no header."""
    rows = rows[:HEAD_LINES][::-1]
    [(width, _)] = Counter(len(row.cells) for row in rows).most_common(1)
    return next(row for row in rows if len(row.cells) == width)


def _is_legend(row: Row, model: Row) -> bool:
    return len(row.cells) == len(model.cells) > 1 and not any(map(is_weight, row.cells))


def _fits(row: Row, model: Row) -> bool:
    """Whether a marked row has the cells of the others, with numbers where they have numbers."""
    if len(row.cells) != len(model.cells) or len(row.cells) < 2:
        return False
    return all(
        is_weight(a) for a, b in zip(row.cells[2:], model.cells[2:], strict=True) if is_weight(b)
    )


def _is_cell(row: Row, table: Table, model: Row, top: int) -> bool:
    """Between delimiters, `#python,...` may also be a header, or a faulty row below the top."""
    placed = row.number > top or len(row.cells) == len(model.cells)
    return table.delimiter != " " and _is_glued(row) and len(row.cells) > 1 and placed


def _rows_among(
    source: Source, table: Table, shaped: list[Row], plain: list[Row], model: Row
) -> list[Row]:
    """Of the marked rows that have the shape of data, those that are data."""
    if source.options.comments or not shaped:
        return []
    labels = {cell for row in plain + shaped for cell in row.cells[1:2]}
    tags = {cell[0] for cell in labels if cell.startswith(COMMENTS)}
    numbered = bool(plain) and all(map(is_number, model.cells[:2]))
    numbered = numbered and all(is_number(cell) for row in plain[1:] for cell in row.cells[:2])
    known = {cell for row in plain for cell in row.cells[:2]}
    labels |= known
    # `# my graph` has two words, like an edge, but names none of the vertices.
    shaped = [
        row
        for row in shaped
        if row.cells[0] in labels
        or (_is_glued(row) and (not numbered or is_number(row.cells[1])))
        or (table.delimiter != " " and (len(row.cells) > 2 or row.cells[1] in known))
    ]
    if source.options.comments is False or not shaped:
        return shaped
    first = shaped[0]
    question = f"{shown(table.delimiter.join(first.cells))} may be a comment or a row"
    answer = either("comments")
    if table.delimiter == " ":
        if any(row.cells[0][0] in tags for row in shaped):
            raise source.error(f"{question}; {answer}", first.number)
        source.warn(f"{question}, and is left out, {len(shaped)} in all; {answer}", first.number)
        return []
    # Between delimiters `#python` is a label, unless it is a vertex with a mark put before it.
    doubtful = (row for row in shaped if row.cells[0][0] not in tags)
    for row in doubtful:
        name = _unmarked(row).cell(0)
        if not _is_glued(row) or name in labels or (numbered and is_number(name)):
            fate = "read as a row" if _is_glued(row) else "left out"
            found = shown(table.delimiter.join(row.cells))
            source.warn(f"{found} may be a comment or a row, and is {fate}; {answer}", row.number)
            break
    return [row for row in shaped if _is_glued(row) or row.cells[0][0] in tags]
