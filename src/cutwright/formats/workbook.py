"""An Excel workbook (.xlsx): which sheet holds the table. A formula gives its last saved value."""

import io
import itertools
import warnings
import zipfile
from typing import Any

from cutwright.formats.cells import Row, Table, filled_rows
from cutwright.formats.comments import without_comments
from cutwright.formats.headers import named_header
from cutwright.formats.options import option
from cutwright.formats.source import HEAD_LINES, Source
from cutwright.formats.tables import content_of_table, within_limits
from cutwright.formats.weights import is_weight
from cutwright.modelling.graph import Graph
from cutwright.modelling.qubo_terms import QuboTerms
from cutwright.support.errors import require
from cutwright.support.loading import load

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def recognise(source: Source) -> bool:
    return source.data.startswith((ZIP, OLD_EXCEL))


def read(source: Source) -> Graph | QuboTerms:
    return content_of_table(source, read_table(source))


def read_table(source: Source) -> Table:
    if source.data.startswith(OLD_EXCEL):
        raise source.error("this is an .xls or a locked workbook; save it as a plain .xlsx or CSV")
    require("openpyxl")
    with source.blamed_for_errors("an .xlsx workbook"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            source.admit(bytes=sum(part.file_size for part in archive.infolist()))
        sheet, others = _choose(source, load("formats.sheets").sheets_of(source.data))
        table = Table.of(within_limits(source, filled_rows(sheet.rows())))
        if cell := sheet.unsaved_formula():
            raise source.error(
                f"the formula in {cell} has no saved value; open the workbook and save it again"
            )
    if others:
        source.warn(
            f"the sheet {sheet.name!r} is read, and not {', '.join(map(repr, others))}; "
            f"choose with {option('sheet', others[0])}"
        )
    return without_comments(source, table)


def _choose(source: Source, sheets: list[Any]) -> tuple[Any, list[str]]:
    """The sheet to read, and the names of the others that may hold a graph."""
    if (wanted := source.options.sheet) is not None:
        for sheet in (sheet for sheet in sheets if sheet.name.lower() == str(wanted).lower()):
            return sheet, []
        names = ", ".join(repr(sheet.name) for sheet in sheets)
        raise source.error(f"no sheet {wanted!r}; it has {names}")
    if len(sheets) == 1:
        return sheets[0], []
    tops = {x.name: list(itertools.islice(filled_rows(x.rows()), HEAD_LINES)) for x in sheets}
    visible = [sheet for sheet in sheets if sheet.visible]
    filled = [x for x in visible if any(len(row.cells) > 1 for row in tops[x.name])] or visible
    choices = [x for x in filled if named_header(tops[x.name]) is not None] or filled
    if len(choices) != 1:
        names = ", ".join(repr(sheet.name) for sheet in choices)
        raise source.error(f"the sheets {names} may each hold it; choose with {option('sheet')}")
    others = [name for name, top in tops.items() if name != choices[0].name and _may_be_graph(top)]
    return choices[0], others


def _may_be_graph(top: list[Row]) -> bool:
    weighted = any(is_weight(cell) for row in top for cell in row.cells[2:])
    return weighted or named_header(top) is not None
