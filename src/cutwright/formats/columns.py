"""Which columns of an edge table hold the ends and the weight, and where its data begins."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from cutwright.formats.cells import Row, Table, below_title, counts_from_zero
from cutwright.formats.fields import is_number, shown
from cutwright.formats.headers import (
    HEADER_ROWS,
    NEVER_A_WEIGHT,
    PLAIN_HEADERS,
    ROW_NAME,
    WEIGHT_SETS,
    named_header,
    names_both_ends,
    plain_name,
    recurs,
    roles_of,
)
from cutwright.formats.options import either, option
from cutwright.formats.source import Source
from cutwright.formats.weights import ATTRIBUTES, is_weight

CHOOSE = f"name the columns with {option('columns')}"


class Layout(NamedTuple):
    columns: Sequence[int]
    """Source, target, then 0, 1, 3 or 4 for the weight."""
    width: int
    header: Row | None
    rows: list[Row]
    named: bool = True
    """Whether a name or an option says that the weight is one, rather than its place alone."""


def find_layout(source: Source, table: Table) -> Layout:
    options, rows = source.options, _with_legend(source, table)
    if options.columns is not None:
        return _chosen(source, rows, options.columns)
    position = None if options.header is False else named_header(rows)
    if position is not None:
        header, body = rows[position], rows[position + 1 :]
        _question_header(source, rows[:position], header, body)
        return Layout(_by_name(source, header, body), len(header.cells), header, body)
    top, rows = rows[:1], below_title(rows)
    if not rows:
        raise source.error("the file holds no data")
    if top[0] is not rows[0] and is_number(top[0].cells[0]):
        source.warn(f"the lone number {top[0].cells[0]} is taken as a title", top[0].number)
    if options.header is not False and has_index(rows):
        return _beside_index(source, rows)
    return _by_position(source, rows)


def _with_legend(source: Source, table: Table) -> list[Row]:
    """A comment that names the columns is their header, where they are not in the usual places."""
    legend, wanted = table.legend, source.options.columns or ()
    if legend is None or named_header(table.rows) is not None:
        return table.rows
    roles = roles_of(legend)
    if wanted:
        needed = any(isinstance(column, str) for column in wanted)
    else:
        usual = len(legend.cells) <= 3 and max(roles["source"] + roles["target"], default=0) < 2
        needed = names_both_ends(legend) and not usual
    return [legend, *table.rows] if needed else table.rows


def _question_header(source: Source, above: list[Row], header: Row, body: list[Row]) -> None:
    """In a list without weights, a row of the usual names may still be an edge."""
    if source.options.header is not None:
        return
    for row in above:
        if len(row.cells) == len(header.cells) and all(row.cells):
            source.warn(
                f"{shown(' '.join(row.cells))} is left out as a title above the header; "
                f"if both are edges, use {option('header', False)}",
                row.number,
            )
            return
    if len(header.cells) == 2 and body:
        plain = tuple(map(plain_name, header.cells)) in PLAIN_HEADERS
        numbered = all(is_number(cell) for row in body for cell in row.cells)
        if recurs(header, body) or not (plain or numbered):
            _announce(source, header, "a header")


def _announce(source: Source, row: Row, reading: str) -> None:
    source.warn(
        f"{shown(' '.join(row.cells))} is taken as {reading}; {either('header')}", row.number
    )


def has_index(rows: list[Row]) -> bool:
    """Whether the table begins with an empty corner, above the distinct row numbers of pandas."""
    if len(rows) < 2 or rows[0].cells[0] or len(rows[0].cells) < 3 or not all(rows[0].cells[1:]):
        return False
    index = [row.cells[0] for row in rows[1:]]
    return all(map(str.isdecimal, index)) and len(set(index)) == len(index)


def _beside_index(source: Source, rows: list[Row]) -> Layout:
    header, width = rows[0], len(rows[0].cells)
    if width > 4:
        raise source.error(
            f"{width - 1} columns beside the row numbers, with no header that names source and "
            f"target, and not a square matrix; name the columns, as in "
            f"{option('columns', [2, 3, 4])}",
            header.number,
        )
    if not counts_from_zero([row.cells[0] for row in rows[1:]]):
        source.warn(f"the first column is taken as row numbers; otherwise, {CHOOSE}", header.number)
    return Layout(range(1, width), width, header, rows[1:], named=False)


def _by_position(source: Source, rows: list[Row]) -> Layout:
    first, width = rows[0], max(len(row.cells) for row in rows[:2])
    if width < 2:
        raise source.error(
            f"{shown(first.cells[0])} begins no format that Cutwright knows; "
            f"see {option('format')} and {option('delimiter')}",
            first.number,
        )
    if len(first.cells) > 3 and ATTRIBUTES.fullmatch(first.cells[-1]):
        raise source.error(
            "its labels hold spaces, so the two ends cannot be told apart; "
            "write it again with another delimiter, such as a tab",
            first.number,
        )
    if len(first.cells) > 3:
        raise source.error(
            f"{len(first.cells)} columns, with no header that names source and target, and not a "
            f"square matrix with the same labels above and on the left; name the columns, as in "
            f"{option('columns', [1, 2, 3])}",
            first.number,
        )
    width = min(width, 3)
    if width == 2 and len(rows) > 1 and re.fullmatch("weights?", plain_name(first.cells[1])):
        raise source.error("a weight needs two columns beside it, source and target", first.number)
    if _is_header(source, rows, range(width)):
        return Layout(range(width), width, first, rows[1:], named=False)
    return Layout(range(width), width, None, rows, named=False)


def _by_name(source: Source, header: Row, body: list[Row]) -> list[int]:
    roles = roles_of(header)
    complete = [names for names in WEIGHT_SETS if all(roles[name] for name in names)]
    for names in WEIGHT_SETS:
        missing = [name for name in names if not roles[name]]
        if not complete and len(missing) < len(names):
            raise source.error(
                f"of the columns {', '.join(names)}, {missing[0]} is missing; {CHOOSE}",
                header.number,
            )
    weight = [name for names in complete for name in names] or ["measure"] * bool(roles["measure"])
    for role in ("source", "target", *weight):
        rivals = roles[role] if len(complete) < 2 else [roles[name][0] for name in weight]
        if len(rivals) > 1:
            names_found = " and ".join(shown(header.cells[i]) for i in rivals)
            meaning = "weight" if role == "measure" or len(complete) > 1 else role
            raise source.error(f"{names_found} may each be the {meaning}; {CHOOSE}", header.number)
    columns = [roles[role][0] for role in ("source", "target", *weight)]
    if weight and not complete:
        _question_measure(source, header, body, columns)
    return columns if weight else columns + _unnamed_weight(source, header, body, columns)


def _question_measure(source: Source, header: Row, body: list[Row], columns: list[int]) -> None:
    """`cost` is the likelier weight, but `km` beside it may be meant."""
    for column, name in _other_numbers(header, body, columns).items():
        if not NEVER_A_WEIGHT.fullmatch(name):
            other = [position + 1 for position in (*columns[:2], column)]
            source.warn(
                f"{shown(header.cells[columns[2]])} is taken as the weight; for "
                f"{shown(header.cells[column])}, use {option('columns', other)}",
                header.number,
            )
            return


def _other_numbers(header: Row, body: list[Row], taken: list[int]) -> dict[int, str]:
    """The plain names of the other columns that hold numbers."""
    return {
        column: plain_name(name)
        for column, name in enumerate(header.cells)
        if column not in taken and any(is_weight(row.cell(column)) for row in body)
    }


def _unnamed_weight(source: Source, header: Row, body: list[Row], ends: list[int]) -> list[int]:
    """The one other column of numbers, if there is one."""
    numeric = _other_numbers(header, body, ends)
    found = [column for column, name in numeric.items() if not NEVER_A_WEIGHT.fullmatch(name)]
    names = " and ".join(shown(header.cells[column]) for column in found)
    if len(found) > 1:
        raise source.error(f"{names} may each be the weight; {CHOOSE}", header.number)
    positions = [column + 1 for column in ends]
    if found:
        source.warn(
            f"{names} is taken as the weight; for weights of 1, use {option('columns', positions)}",
            header.number,
        )
        return found
    for column, name in numeric.items():
        index = not name and counts_from_zero([row.cell(column) for row in body])
        if not ROW_NAME.fullmatch(name) or not (name or index or column == 0):
            source.warn(
                f"the column {shown(header.cells[column])} is left out, and every edge weighs 1; "
                f"if it holds the weights, use {option('columns', [*positions, column + 1])}",
                header.number,
            )
            break
    return []


def _is_header(source: Source, rows: list[Row], columns: Sequence[int]) -> bool:
    """Whether a first row without the usual names is a header all the same."""
    if source.options.header is not None:
        return source.options.header
    first, rest, ends = rows[0], rows[1:], columns[:2]
    names = [first.cell(column) for column in columns]
    if not rest or not all(names) or recurs(first, rest, ends):
        return False
    labels = [row.cell(column) for row in rest for column in ends]
    numbered = all(map(is_number, labels))
    if any(map(is_weight, names)):
        texts = not any(map(is_number, names[:2]))
        if texts and (numbered or names_both_ends(Row(first.number, names[:2]))):
            _announce(source, first, "an edge")  # pandas calls a column without a name 0
        return False
    if len(columns) > 2:
        if not (numbered or any(roles_of(Row(first.number, names[2:3])).values())):
            source.warn(f"{shown(' '.join(first.cells))} is taken as a header", first.number)
        return True
    if numbered:
        _announce(source, first, "a header")
        return True
    if all(len(name) == 1 for name in names):
        if min(map(len, labels)) > 1:
            _announce(source, first, "an edge")
        return False
    raise source.error(
        f"{' and '.join(map(shown, names))} may be a header or an edge; {either('header')}",
        first.number,
    )


def _chosen(source: Source, rows: list[Row], wanted: Sequence[str | int]) -> Layout:
    """The columns that the user gave, by name or by position from 1."""
    names = [plain_name(name) for name in wanted if isinstance(name, str)]
    if not all(isinstance(c, str) or (isinstance(c, int) and c > 0) for c in wanted):
        raise source.error(f"columns are names, or positions from 1, not {wanted!r}")
    rows = rows if names else below_title(rows)
    for position, row in enumerate(rows[:HEADER_ROWS]):
        found = [plain_name(cell) for cell in row.cells]
        if set(names) <= set(found):
            columns = [found.index(plain_name(c)) if isinstance(c, str) else c - 1 for c in wanted]
            for name in (name for name in names if found.count(name) > 1):
                raise source.error(f"two columns are called {name!r}; give positions", row.number)
            headed = (
                bool(names)
                or (
                    source.options.header is not False
                    and (named_header(rows) == 0 or has_index(rows))
                )
                or _is_header(source, rows, columns)
            )
            body = rows[position + headed :]
            return Layout(columns, max(len(found), *columns), row if headed else None, body)
    raise source.error(f"no header has the columns {', '.join(map(repr, wanted))}")
