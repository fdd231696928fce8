"""The names that columns go by, and the row of a table that holds them."""

import re
from collections.abc import Sequence

from cutwright.formats.cells import Row
from cutwright.formats.weights import is_weight

HEADER_ROWS = 50
"""How far below the top a header may be."""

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
ROW_NAME = re.compile(r"|(edge|row|link)?(id|index|no|nr|key)|unnamed\d*|row")
TIME_NAME = re.compile(r"year|.*(date|stamp)|(date)?time|(unix|epoch)(ts|time)?|ts|epoch")
NEVER_A_WEIGHT = re.compile(rf"{ROW_NAME.pattern}|.*id|{TIME_NAME.pattern}")


def plain_name(name: str) -> str:
    """`Weight (kg)` and `WEIGHT` are one name."""
    return re.sub(r"[(\[].*?[)\]]|[\W_]", "", name.casefold())


def roles_of(row: Row) -> dict[str, list[int]]:
    names = [plain_name(cell) for cell in row.cells]
    return {
        role: [i for i, name in enumerate(names) if re.fullmatch(pattern, name)]
        for role, pattern in ROLES.items()
    }


def names_both_ends(row: Row) -> bool:
    roles = roles_of(row)
    return bool(roles["source"] and roles["target"])


def names_a_weight(name: str) -> bool:
    return any(re.fullmatch(ROLES[role], plain_name(name)) for role in ("weight", "measure"))


def named_header(rows: list[Row]) -> int | None:
    """The position of the row that names a source and a target column."""
    for position, row in enumerate(rows[:HEADER_ROWS]):
        if any(map(is_weight, row.cells[2:])):
            return None
        roles = roles_of(row)
        ends = roles["source"][:1] + roles["target"][:1]
        if len(ends) < 2:
            continue
        if len(row.cells) > 2 or tuple(map(plain_name, row.cells)) in PLAIN_HEADERS:
            return position
        # `u v` or `start end` may just as well be an edge of a list without weights.
        edges_above = any(len(x.cells) == 2 for x in rows[:position])
        if not edges_above and not recurs(row, rows[position + 1 :], ends):
            return position
    return None


def recurs(row: Row, others: list[Row], columns: Sequence[int] = (0, 1)) -> bool:
    """Whether a row's names are labels in other rows, which makes it an edge."""
    names = {row.cell(column) for column in columns}
    return any(
        other.cell(column) in names and other.cells != row.cells and len(other.cells) > 1
        for other in others
        for column in columns
    )
