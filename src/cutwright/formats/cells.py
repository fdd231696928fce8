"""A table as rows of text, whether it came from delimited text or from a workbook."""

from collections.abc import Iterable
from typing import NamedTuple

from cutwright.formats.fields import composed
from cutwright.formats.source import COMMENTS


class Row(NamedTuple):
    number: int
    cells: list[str]
    """Stripped, and without empty ones at the end."""

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Table(NamedTuple):
    rows: list[Row]
    decimal: str
    """The decimal mark that is usual in such a file."""

    @classmethod
    def of(cls, numbered: Iterable[tuple[int, list[str]]], decimal: str = ".") -> "Table":
        """Without empty rows, and without empty columns on the left."""
        rows = []
        for number, given in numbered:
            cells = [cell.strip() if cell.isascii() else composed(cell) for cell in given]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(number, cells))
        wide = [row.cells for row in rows if len(row.cells) > 1]
        margin = 0
        while wide and not any(cells[margin] for cells in wide):
            margin += 1
        if margin:
            rows = [Row(number, cells[margin:] or cells) for number, cells in rows]
        return cls(rows, decimal)


def is_comment(row: Row) -> bool:
    """`# like this`. In a row of several cells, `#python` is a label."""
    first = row.cells[0]
    return first.startswith(COMMENTS) and (
        len(row.cells) == 1 or first.lstrip("#%/")[:1] in ("", " ")
    )


def below_title(rows: list[Row]) -> list[Row]:
    """The rows from the first with two filled cells on, without comments."""
    rows = [row for row in rows if not is_comment(row)]
    start = next((i for i, row in enumerate(rows) if any(row.cells[:-1])), 0)
    return rows[start:]
