"""The ways in which tools write down a side: its labels, or a 0 or 1 for every vertex."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

from cutwright.formats.answer_table import Answer, is_as_written, read_answers
from cutwright.formats.delimited import split_text
from cutwright.formats.fields import parse_label, shown
from cutwright.formats.labels import LabelFinder, json_label
from cutwright.formats.source import COMMENTS, Source
from cutwright.support.errors import CutwrightError

BITS = {"1": True, "+1": True, "true": True, "0": False, "-1": False, "false": False}
SIDE_COLUMNS = ("side", "part", "partition", "block", "group", "value", "spin", "x")

Side = frozenset[Hashable]


def _bit(entry: object) -> bool | None:
    return BITS.get(re.sub(r"(\.0*)?(e[+-]0+)?$", "", str(entry).lower()))


def _is_binary(entries: Sequence[object]) -> bool:
    """0 and 1, or -1 and 1, but not all three."""
    texts = set(map(str, entries))
    return all(_bit(text) is not None for text in texts) and not {"0", "-1"} <= texts


class SideReader:
    def __init__(self, source: Source, labels: Sequence[Hashable] | None):
        self.source = source
        self.labels = labels
        self.finder = None if labels is None else LabelFinder(labels)

    def of_text(self) -> Side:
        lines = [line.text for line in self.source.all_lines() if line.text]
        if not lines:
            raise self.source.error("the file is empty; the empty side is written []")
        if (answers := read_answers(self.source)) is not None:
            return self._of_answers(answers)
        if (
            self.finder
            and len(set(lines)) == len(lines) > 2
            and all(x in self.finder for x in lines)
        ):
            return self.of_labels([parse_label(line) for line in lines])
        rows = [row.cells for row in split_text(self.source).rows]
        rows = [cells for cells in rows if not self._is_comment(cells[0])]
        if rows and len(rows[0]) == 2 and rows[0][1].lower() in SIDE_COLUMNS:
            return self._of_rows(rows[1:])
        if len(rows) > 1 and all(len(cells) == 2 and _is_binary(cells[1:]) for cells in rows):
            return self._of_rows(rows)
        return self.of_list([parse_label(x) for x in self._entries(lines, rows)])

    def _is_comment(self, cell: str) -> bool:
        return cell.startswith(COMMENTS) and not (self.finder and cell in self.finder)

    def _of_answers(self, answers: list[Answer]) -> Side:
        bits = [answer.value for answer in answers]
        if self.labels is not None and _is_binary(bits) and is_as_written(answers, self.labels):
            return frozenset(x for x, bit in zip(self.labels, bits, strict=True) if _bit(bit))
        return self._of_rows([[answer.name, answer.value] for answer in answers])

    def _entries(self, lines: list[str], rows: list[list[str]]) -> list[str]:
        if self.finder and all(line in self.finder for line in lines):
            return lines
        entries = [cell.strip("[]{}") for cells in rows for cell in cells if cell.strip("[]{}")]
        bit_string = len(entries) == 1 and re.fullmatch("[01]+", entries[0])
        if bit_string and self.labels and len(entries[0]) == len(self.labels):
            return list(entries[0])
        return entries

    def _of_rows(self, rows: list[list[str]]) -> Side:
        if not rows:
            raise self.source.error("it holds no cut")
        for cells in (cells for cells in rows if len(cells) != 2):
            raise self.source.error(f"expected a label and 0 or 1, found {shown(','.join(cells))}")
        return self.of_pairs(
            [(name[1:] if name[:1] == "'" else parse_label(name), bit) for name, bit in rows]
        )

    def of_pairs(self, pairs: Sequence[tuple[Any, Any]]) -> Side:
        """Every label with its 0 or 1."""
        names, bits = [name for name, _ in pairs], [bit for _, bit in pairs]
        if not _is_binary(bits):
            name, bit = next((pair for pair in pairs if _bit(pair[1]) is None), pairs[0])
            raise self.source.error(
                f"sides are 0 and 1, or -1 and 1, but {name!r} has {shown(str(bit))}"
            )
        named = self.of_labels(names)
        for missing in (label for label in self.labels or () if label not in named):
            raise self.source.error(f"it gives no side for {missing!r}")
        return self.of_labels([name for name, bit in pairs if _bit(bit)])

    def of_list(self, entries: Sequence[Any]) -> Side:
        """Labels, or one bit a vertex in the model's order. Only a vector repeats itself."""
        repeats = len(set(map(str, entries))) < len(entries)
        if not entries or not _is_binary(entries):
            return self.of_labels(entries)
        if self.labels is None or self.finder is None:
            if repeats:
                raise self.source.error("a vector needs its model: load_solution(path, model)")
            return self.of_labels(entries)
        all_labels = not repeats and all(entry in self.finder for entry in entries)
        if len(entries) != len(self.labels):
            if repeats:
                raise self.source.error(
                    f"a vector of {len(entries)} entries for {len(self.labels)} vertices"
                )
            return self.of_labels(entries)
        side = frozenset(x for x, bit in zip(self.labels, entries, strict=True) if _bit(bit))
        if all_labels and side != self.of_labels(entries):
            raise self.source.error("it may be labels or a vector; write rows of `vertex,side`")
        return side

    def at_positions(self, positions: Any, names: list[Any]) -> Side | None:
        """The labels at these places in the model, provided that they have these names."""
        if self.labels is None or not isinstance(positions, list):
            return None
        if not all(type(i) is int and 0 <= i < len(self.labels) for i in positions):
            return None
        labels = [self.labels[i] for i in positions]
        return frozenset(labels) if list(map(json_label, labels)) == names else None

    def of_labels(self, names: Sequence[Any]) -> Side:
        for name in (name for name in names if type(name) not in (int, str, float, list, tuple)):
            raise self.source.error(f"{shown(str(name))} is not a label")
        names = [str(tuple(x)) if isinstance(x, list | tuple) else x for x in names]
        names = [str(x) if isinstance(x, float) else x for x in names]
        try:
            labels = names if self.finder is None else list(map(self.finder, names))
        except CutwrightError as error:
            raise self.source.error(str(error)) from None
        if len(side := frozenset(labels)) < len(labels):
            raise self.source.error(f"it lists {Counter(labels).most_common(1)[0][0]!r} twice")
        return side
