"""An Excel workbook (.xlsx), read by openpyxl. A formula gives the value that was last saved."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from cutwright.formats.cells import Table
from cutwright.formats.columns import named_header
from cutwright.formats.fields import EITHER_WAY
from cutwright.formats.options import option
from cutwright.formats.source import Source
from cutwright.formats.tables import graph_of_table
from cutwright.modelling.graph import Graph
from cutwright.support.errors import require

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def recognise(source: Source) -> bool:
    return source.data.startswith((ZIP, OLD_EXCEL))


def read(source: Source) -> Graph:
    return graph_of_table(source, read_table(source))


def read_table(source: Source) -> Table:
    if source.data.startswith(OLD_EXCEL):
        raise source.error("this is an .xls or a locked workbook; save it as a plain .xlsx or CSV")
    openpyxl = require("openpyxl")
    with source.blamed_for_errors("an .xlsx workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            source.admit(bytes=sum(part.file_size for part in archive.infolist()))
        book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        tables = {sheet.title: Table.of(_rows(sheet)) for sheet in _sheets(source, book)}
    filled = {name: table for name, table in tables.items() if _is_wide(table)} or tables
    headed = {name: table for name, table in filled.items() if named_header(table.rows) is not None}
    choices = headed or filled
    if len(choices) != 1:
        names = ", ".join(map(repr, choices))
        raise source.error(f"the sheets {names} may each hold it; choose with {option('sheet')}")
    return next(iter(choices.values()))


def _is_wide(table: Table) -> bool:
    return any(len(row.cells) > 1 for row in table.rows)


def _sheets(source: Source, book: Any) -> list[Any]:
    wanted = source.options.sheet
    if wanted is None:
        return [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    sheets = [sheet for sheet in book.worksheets if sheet.title.lower() == str(wanted).lower()]
    if not sheets:
        raise source.error(f"no sheet {wanted!r}; it has {', '.join(map(repr, book.sheetnames))}")
    return sheets


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    for number, cells in enumerate(sheet.iter_rows(), 1):
        yield number, list(map(_text, cells))


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if type(value) is int and not cell.number_format.strip("0"):
        return str(value).zfill(len(cell.number_format))  # 7 shown as 007
    if isinstance(value, float) and EITHER_WAY.fullmatch(str(value)):
        return f"{value}0"  # so that 1.234 cannot pass for a thousand
    return str(value)
