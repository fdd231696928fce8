"""A cut into parts in a file: one part number a line as in METIS and KaHIP, a table, or JSON."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

from cutwright.formats.answer_table import is_as_written, read_answers
from cutwright.formats.delimited import split_text
from cutwright.formats.fields import parse_label, shown
from cutwright.formats.labels import LabelFinder
from cutwright.formats.sides import SIDE_COLUMNS
from cutwright.formats.source import COMMENTS, Source
from cutwright.modelling.statement import Statement
from cutwright.support.arrays import Array
from cutwright.support.errors import CutwrightError

PARTITION_NAME = re.compile(r".*\.part(ition)?(\.\d+)?|tmppartition\d*", re.IGNORECASE)
"""METIS writes `graph.part.8`, and KaHIP `tmppartition8`."""

PARTS_HEADER = ("vertex", "part")

PART_NUMBER = re.compile(r"\+?[0-9]{1,9}(\.[0-9]*)?([eE]\+?0*[0-9])?")
"""Also as NumPy's `savetxt` writes one."""

Entry = tuple[Any, Any, int | None]
"""A vertex's name, its part, and its line."""


def partition_text(statement: Statement, point: Array | None) -> str:
    """The part of each vertex, in the order of the labels."""
    if not (statement.sided or statement.parts):
        raise CutwrightError("only a cut can be saved as a partition file; use .json or .csv")
    if point is None:
        raise CutwrightError("there is no cut to save as a partition file")
    return "".join(f"{part}\n" for part in point.astype(int).tolist())


def _label(cell: str) -> int | str:
    return cell[1:] if cell[:1] == "'" else parse_label(cell)


class PartReader:
    """Each method gives `{label: part}`. Without a statement, labels stay as the file has them."""

    def __init__(self, source: Source, statement: Statement | None):
        self.source, self.statement = source, statement

    def of_json(self, content: Any) -> dict[Hashable, int]:
        """A list of labels for each part, a mapping from labels to parts, or a vector."""
        if isinstance(content, dict):
            return self._of_entries([(name, part, None) for name, part in content.items()])
        if not isinstance(content, list):
            raise self.source.error("its parts are not a list of lists of labels")
        if not all(isinstance(members, list | set | tuple) for members in content):
            return self._of_vector([(part, None) for part in content])
        entries = [(name, part, None) for part, members in enumerate(content) for name in members]
        return self._of_entries(entries)

    def of_text(self) -> dict[Hashable, int]:
        if (answers := read_answers(self.source)) is not None:
            if self.statement is not None and is_as_written(answers, self.statement.labels):
                return self._of_vector([(part, line) for _, part, line in answers])
            return self._of_entries([(_label(name), part, line) for name, part, line in answers])
        lines = [x for x in self.source.all_lines() if x.text and not x.text.startswith(COMMENTS)]
        if not any(mark in line.text for line in lines[:1] for mark in ",; \t"):
            return self._of_vector([(line.text, line.number) for line in lines])
        rows = [
            row for row in split_text(self.source).rows if not row.cells[0].startswith(COMMENTS)
        ]
        if len(rows) == 1 and len(rows[0].cells) != 2:
            return self._of_vector([(cell, rows[0].number) for cell in rows[0].cells])
        headed = bool(rows) and rows[0].cells[-1].lower() in SIDE_COLUMNS
        rows = rows[1:] if headed else rows
        entries: list[Entry] = []
        for row in rows:
            if len(row.cells) != 2:
                found = shown(",".join(row.cells))
                raise self.source.error(f"expected a label and a part, found {found}", row.number)
            entries.append((_label(row.cells[0]), row.cells[1], row.number))
        return self._of_entries(entries)

    def _of_vector(self, entries: Sequence[tuple[Any, int | None]]) -> dict[Hashable, int]:
        if self.statement is None:
            raise self.source.error("a vector needs its model: load_solution(path, model)")
        parts, n = [self._part(*entry) for entry in entries], self.statement.n
        if len(parts) != n:
            raise self.source.error(f"it has {len(parts):,} part numbers for {n:,} vertices")
        return dict(zip(self.statement.labels, parts, strict=True))

    def _of_entries(self, entries: Sequence[Entry]) -> dict[Hashable, int]:
        labels = () if self.statement is None else self.statement.labels
        finder, parts = LabelFinder(labels), dict[Hashable, int]()
        for name, part, line in entries:
            if type(name) not in (int, str, float, list, tuple):
                raise self.source.error(f"{shown(str(name))} is not a label", line)
            label: Any = tuple(name) if isinstance(name, list) else name
            label = label if isinstance(label, int) else str(label)
            try:
                label = label if self.statement is None else finder(label)
            except CutwrightError as error:
                raise self.source.error(str(error), line) from None
            if label in parts:
                raise self.source.error(f"it lists {label!r} twice", line)
            parts[label] = self._part(part, line)
        for missing in (label for label in labels if label not in parts):
            raise self.source.error(f"it gives no part for {missing!r}")
        return parts

    def _part(self, entry: Any, line: int | None) -> int:
        if not (PART_NUMBER.fullmatch(str(entry)) and float(entry).is_integer()):
            raise self.source.error(f"expected a part number, found {shown(str(entry))}", line)
        part = int(float(entry))
        if self.statement is not None and part >= (count := self.statement.parts or 2):
            raise self.source.error(
                f"it has part {part}, but the model's {count} parts are 0 to {count - 1}", line
            )
        return part
