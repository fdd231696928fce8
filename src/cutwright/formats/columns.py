"""Which columns of an edge table hold the ends and the weight, and where its data begins."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from cutwright.formats.cells import Row, below_title, is_comment
from cutwright.formats.fields import is_number, shown
from cutwright.formats.options import option
from cutwright.formats.source import Source
from cutwright.formats.weights import is_weight

HEADER_ROWS = 50
"""How far below the top a header may be, and how many rows show what a column holds."""

NOUN = r"(node|vertex|site|city|station|point|item|person|name|label|id|end|endpoint|v|n)"
ROLES = {
    "source": rf"{NOUN}?(source|src|from|origin|start|tail|first){NOUN}*|{NOUN}[1aui]|u|i",
    "target": rf"{NOUN}?(target|tgt|dst|dest|destination|to|end|head|sink|second){NOUN}*"
    rf"|{NOUN}[2bvj]|v|j",
    "weight": r"(edge)?(weights?|wt|wgt|w)",
    "measure": r"(edge)?(value|cost|capacity|distance|length|strength|score|amount|count|flow)",
    "low": r"low|lower|min|minimum|lo",
    "likely": r"(most)?likely|mode|mid|middle|median",
    "high": r"high|higher|upper|max|maximum|hi",
    "core_low": r"corelow(er)?|coremin",
    "core_high": r"corehigh(er)?|coremax",
    "left_spread": r"left(spread)?|spreadleft",
    "right_spread": r"right(spread)?|spreadright",
}
"""The names that each role goes by, in lower case without spaces or punctuation."""
WEIGHT_SETS = (
    ("weight",),
    ("low", "likely", "high"),
    ("core_low", "core_high", "left_spread", "right_spread"),
)
PLAIN_HEADERS = (("source", "target"), ("from", "to"))
NEVER_A_WEIGHT = re.compile(r"|.*id|index|unnamed\d*|no|nr|row|key|year|date|time(stamp)?")
CHOOSE = f"name the columns with {option('columns')}"


class Layout(NamedTuple):
    columns: Sequence[int]
    """Source, target, then 0, 1, 3 or 4 for the weight."""
    width: int
    header: Row | None
    rows: list[Row]


def plain_name(name: str) -> str:
    """`Weight (kg)` and `WEIGHT` are one name."""
    return re.sub(r"[(\[].*?[)\]]|[\W_]", "", name.casefold())


def _roles(row: Row) -> dict[str, list[int]]:
    names = [plain_name(cell) for cell in row.cells]
    return {
        role: [i for i, name in enumerate(names) if re.fullmatch(pattern, name)]
        for role, pattern in ROLES.items()
    }


def named_header(rows: list[Row]) -> int | None:
    """The position of the row that names a source and a target column."""
    for position, row in enumerate(rows[:HEADER_ROWS]):
        if any(map(is_weight, row.cells[2:])) and not is_comment(row):
            return None
        roles = _roles(row)
        ends = roles["source"][:1] + roles["target"][:1]
        if len(ends) < 2:
            continue
        if len(row.cells) > 2 or tuple(map(plain_name, row.cells)) in PLAIN_HEADERS:
            return position
        # `u v` or `start end` may just as well be an edge of a list without weights.
        edges_above = any(len(x.cells) == 2 and not is_comment(x) for x in rows[:position])
        if not edges_above and not _recurs(row, rows[position + 1 :], ends):
            return position
    return None


def _recurs(row: Row, others: list[Row], columns: Sequence[int] = (0, 1)) -> bool:
    """Whether a row's names are labels in other rows, which makes it an edge."""
    names = {row.cell(column) for column in columns}
    return any(
        other.cell(column) in names and other.cells != row.cells and len(other.cells) > 1
        for other in others
        for column in columns
    )


def find_layout(source: Source, rows: list[Row]) -> Layout:
    options = source.options
    if options.columns is not None:
        return _chosen(source, rows, options.columns)
    position = None if options.header is False else named_header(rows)
    if position is not None:
        header = rows[position]
        body = [row for row in rows[position + 1 :] if not is_comment(row)]
        return Layout(_by_name(source, header, body), len(header.cells), header, body)
    top, rows = rows[:1], below_title(rows)
    if not rows:
        raise source.error("the file holds no data")
    if top[0] is not rows[0] and is_number(top[0].cells[0]):
        source.warn(f"the lone number {top[0].cells[0]} is taken as a title", top[0].number)
    return _by_position(source, rows)


def _by_position(source: Source, rows: list[Row]) -> Layout:
    first, width = rows[0], max(len(row.cells) for row in rows[:2])
    if width < 2:
        raise source.error(
            f"{shown(first.cells[0])} begins no format that Cutwright knows; "
            f"see {option('format')} and {option('delimiter')}",
            first.number,
        )
    if len(first.cells) > 3:
        raise source.error(
            f"{len(first.cells)} columns, with no header that names source and target, and not a "
            f"square matrix with the same labels above and on the left; {CHOOSE}",
            first.number,
        )
    width = min(width, 3)
    if width == 2 and len(rows) > 1 and re.fullmatch("weights?", plain_name(first.cells[1])):
        raise source.error("a weight needs two columns beside it, source and target", first.number)
    if _is_header(source, rows, range(width)):
        return Layout(range(width), width, first, rows[1:])
    return Layout(range(width), width, None, rows)


def _by_name(source: Source, header: Row, body: list[Row]) -> list[int]:
    roles = _roles(header)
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
    return columns if weight else columns + _unnamed_weight(source, header, body, columns)


def _unnamed_weight(source: Source, header: Row, body: list[Row], ends: list[int]) -> list[int]:
    """The one other column of numbers, if there is one."""
    found = [
        column
        for column, name in enumerate(header.cells)
        if column not in ends
        and not NEVER_A_WEIGHT.fullmatch(plain_name(name))
        and any(is_weight(row.cell(column)) for row in body[:HEADER_ROWS])
    ]
    names = " and ".join(shown(header.cells[column]) for column in found)
    if len(found) > 1:
        raise source.error(f"{names} may each be the weight; {CHOOSE}", header.number)
    if found:
        source.warn(f"{names} is taken as the weight; otherwise, {CHOOSE}", header.number)
    return found


def _is_header(source: Source, rows: list[Row], columns: Sequence[int]) -> bool:
    """Whether a first row without the usual names is a header all the same."""
    if source.options.header is not None:
        return source.options.header
    first, rest, ends = rows[0], rows[1:], columns[:2]
    names = [first.cell(column) for column in columns]
    if not rest or not all(names) or any(map(is_weight, names)) or _recurs(first, rest, ends):
        return False
    numbered = all(is_number(row.cell(column)) for row in rest for column in ends)
    if len(columns) > 2:
        roles = _roles(Row(first.number, names[2:3]))
        if not (numbered or any(roles.values())):
            source.warn(f"{shown(' '.join(first.cells))} is taken as a header", first.number)
        return True
    if numbered or all(len(name) == 1 for name in names):
        return numbered
    raise source.error(
        f"{' and '.join(map(shown, names))} may be a header or an edge; "
        f"say which with {option('header', True)} or {option('header', False)}",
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
            headed = (
                bool(names)
                or (source.options.header is not False and named_header(rows) == 0)
                or _is_header(source, rows, columns)
            )
            body = [other for other in rows[position + headed :] if not is_comment(other)]
            return Layout(columns, max(len(found), *columns), row if headed else None, body)
    raise source.error(f"no header has the columns {', '.join(map(repr, wanted))}")
