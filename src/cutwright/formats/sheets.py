"""A workbook's sheets, read by openpyxl only as far as their rows are asked for.

`load_workbook` parses all the texts first, and all of a sheet that does not state its size.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.worksheet._read_only import ReadOnlyWorksheet
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from cutwright.formats.fields import EITHER_WAY

UNSAVED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
"""A formula that no spreadsheet has calculated yet."""


class Sheet(NamedTuple):
    name: str
    visible: bool
    cells: Any
    archive: zipfile.ZipFile
    path: str

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each ends in an empty cell, since a sheet's rows never end."""
        for number, cells in enumerate(self.cells.iter_rows(), 1):
            yield number, [*map(_text, cells), ""]

    def unsaved_formula(self) -> str | None:
        """The first cell that looks empty only because its value was never saved."""
        found = UNSAVED.search(self.archive.read(self.path))
        return found[1].decode() if found else None


class _Unsized(ReadOnlyWorksheet):  # type: ignore[misc]
    def _get_size(self) -> None:
        """Some programs state the size wrongly, and others not at all."""


class _Texts:
    """The table of texts that the cells point into."""

    def __init__(self, stream: IO[bytes]):
        self._elements = iterparse(stream)
        self._texts: list[str] = []

    def __getitem__(self, position: int) -> str:
        while len(self._texts) <= position:
            _, element = next(self._elements)
            if element.tag == f"{{{SHEET_MAIN_NS}}}si":
                self._texts.append(Text.from_tree(element).content.replace("x005F_", ""))
                element.clear()
        return self._texts[position]


def sheets_of(data: bytes) -> list[Sheet]:
    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
    reader.read_manifest()
    reader.read_workbook()
    apply_stylesheet(reader.archive, reader.wb)
    part = reader.package.find(SHARED_STRINGS)
    texts: Any = [] if part is None else _Texts(reader.archive.open(part.PartName[1:]))
    return [
        Sheet(
            sheet.name,
            sheet.state == "visible",
            _Unsized(reader.wb, sheet.name, link.target, texts),
            reader.archive,
            link.target,
        )
        for sheet, link in reader.parser.find_sheets()
        if link.target in reader.valid_files and "chartsheet" not in link.Type
    ]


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
