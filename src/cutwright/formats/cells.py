"""A table as rows of text, whether it came from delimited text or from a workbook."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cutwright.formats.fields import composed


class Row(NamedTuple):
    number: int
    cells: list[str]
    """Stripped, and without empty ones at the end."""
    padded: bool = False
    """Whether there were such empty ones, so that a short row is not one that was cut short."""

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Table(NamedTuple):
    rows: list[Row]
    decimal: str = "."
    """The decimal mark that is usual in such a file."""
    delimiter: str = ","
    legend: Row | None = None
    """A comment above the rows that has one word for each column."""

    @classmethod
    def of(cls, rows: Iterable[Row], delimiter: str = ",") -> "Table":
        """Without empty columns on the left."""
        rows = list(rows)
        wide = [row.cells for row in rows if len(row.cells) > 1]
        margin = 0
        while wide and not any(cells[margin] for cells in wide):
            margin += 1
        if margin:
            rows = [row._replace(cells=row.cells[margin:] or row.cells) for row in rows]
        return cls(rows, "," if delimiter == ";" else ".", delimiter)


def filled_rows(numbered: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    for number, given in numbered:
        cells = [cell.strip() if cell.isascii() else composed(cell) for cell in given]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, cells, len(cells) < len(given))


def below_title(rows: list[Row]) -> list[Row]:
    """The rows from the first with two filled cells on."""
    start = next((i for i, row in enumerate(rows) if any(row.cells[:-1])), 0)
    return rows[start:]


def counts_from_zero(cells: list[str]) -> bool:
    """`0,1,2`, as pandas names the columns and the rows that have no names."""
    return all(cell == str(position) for position, cell in enumerate(cells))
