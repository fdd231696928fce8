"""Lines of `i j [weight]` with numbered vertices: the body of most benchmark formats."""

import io
import re
from collections.abc import Iterable
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from cutwright.formats.fields import decimal_mark, parse_number, shown, split_numbers
from cutwright.formats.options import option
from cutwright.formats.source import Line, Source
from cutwright.support.arrays import Array
from cutwright.support.errors import CutwrightError

COUNTS = re.compile(r"(?:[0-9]{1,18}+(?:[ \t]++|$))*+")
"""A line of small whole numbers, which `int` can take without a look at each."""
PIECE = 2**20
"""Characters. Line by line, so many take a fraction of a second."""


class Entries(NamedTuple):
    """Weighted pairs of vertices, numbered as in the file."""

    u: Array
    v: Array
    w: Array

    def shifted(self, base: int) -> "Entries":
        """The same pairs, with vertex `base` at position 0."""
        return Entries(self.u - base, self.v - base, self.w)


def read_entries(source: Source, header: Line, count: int, vertices: range) -> Entries:
    """The `count` entries that `header` promises below it."""
    entries = load_entries(source.text[header.end :])
    if entries is None or not _within(entries, vertices):
        _check_first_unclean_piece(source, header, vertices)
        entries = parse_entries(source, source.lines(header), vertices)
    check_count(source, header, count, len(entries.u))
    return entries


def entries_below(source: Source, header: Line, vertices: range) -> Entries | None:
    """A trial reading: the entries below a line that may be a header, if that is what they are."""
    entries = load_entries(source.text[header.end :])
    if entries is None:
        try:
            entries = parse_entries(source, source.lines(header), vertices)
        except CutwrightError:
            return None
    return entries if len(entries.u) and _within(entries, vertices) else None


def _check_first_unclean_piece(source: Source, above: Line, vertices: range) -> None:
    """Raise the error of a large file without reading all the clean lines before it slowly."""
    text = source.text
    while len(text) - above.end > PIECE:
        end = text.index("\n", above.end + PIECE) + 1
        entries = load_entries(text[above.end : end])
        if entries is None or not _within(entries, vertices):
            break
        above = Line(above.number + text.count("\n", above.end, end), "", end)
    lines = takewhile(lambda line: line.end <= above.end + 2 * PIECE, source.lines(above))
    parse_entries(source, lines, vertices)


def check_count(source: Source, header: Line, promised: int, found: int) -> None:
    if found != promised:
        cause = "the file is cut short" if found < promised else "the header is wrong"
        raise source.error(
            f"the header promises {promised} entries but {found} follow: {cause}", header.number
        )


def load_entries(body: str) -> Entries | None:
    """The entries of a clean body, at NumPy's speed; None where `parse_entries` has to look."""
    if "#" in body or "%" in body:
        body = re.sub(r"(?m)^[#%].*", "", body)
    if not body or body.isspace() or not body.isascii():
        return None
    real = any(mark in body for mark in ".eEnN")
    try:
        table = np.loadtxt(
            io.BytesIO(body.encode()), np.float64 if real else np.int64, comments=None, ndmin=2
        )
    except (ValueError, OverflowError):
        return None
    ends = table[:, :2]
    if table.shape[1] not in (2, 3) or not np.isfinite(table).all():
        return None
    if real and not (np.abs(ends).max() < 2**53 and np.array_equal(ends, np.rint(ends))):
        return None
    weights = table[:, 2].copy() if table.shape[1] == 3 else np.ones(len(table), np.int64)
    return Entries(ends[:, 0].astype(np.int64), ends[:, 1].astype(np.int64), weights)


def _within(entries: Entries, vertices: range) -> bool:
    return all(vertices.start <= ends.min() and ends.max() < vertices.stop for ends in entries[:2])


def parse_entries(source: Source, lines: Iterable[Line], vertices: range) -> Entries:
    """Entries read line by line, so that an error can name its line."""
    u, v, texts, numbers, width = [], [], [], [], 0
    for line in lines:
        fields = split_numbers(line.text)
        width = width or min(max(len(fields), 2), 3)
        if len(fields) != width:
            expected = "two vertices and a weight" if width == 3 else "two vertices"
            raise source.error(f"expected {expected}, found {shown(line.text)}", line.number)
        u.append(parse_vertex(source, fields[0], vertices, line.number))
        v.append(parse_vertex(source, fields[1], vertices, line.number))
        texts.append(fields[2] if width == 3 else "1")
        numbers.append(line.number)
    decimal = source.options.decimal or decimal_mark(texts, ".")
    weights = []
    for text, number in zip(texts, numbers, strict=True):
        try:
            weights.append(parse_number(text, decimal))
        except CutwrightError as error:
            raise source.error(f"the weight {error}", number) from None
    return Entries(np.array(u, np.int64), np.array(v, np.int64), np.array(weights))


def parse_vertex(source: Source, text: str, vertices: range, line: int) -> int:
    try:
        number = parse_number(text)
    except CutwrightError:
        number = 0.5
    if number != int(number):
        raise source.error(f"the vertex {shown(text)} is not a whole number", line)
    if int(number) not in vertices:
        hint = f"; if the file counts from 0, use {option('zero_based', True)}"
        hint = hint if number == 0 and vertices else ""
        raise source.error(
            f"vertex {text} is out of the range {vertices.start} to {vertices.stop - 1}{hint}", line
        )
    return int(number)


def numbered(source: Source, count: int) -> range:
    """The labels of a format that counts from 1, unless the options say 0."""
    return range(count) if source.options.zero_based else range(1, count + 1)


def numbers_on(source: Source, line: Line) -> list[float]:
    if COUNTS.fullmatch(line.text):
        return list(map(int, line.text.split()))
    try:
        return list(map(parse_number, line.text.split()))
    except CutwrightError as error:
        raise source.error(str(error), line.number) from None


def read_numbers(source: Source, lines: Iterable[Line]) -> Array:
    """All the numbers on some lines, however they are spread over them."""
    return np.array([number for line in lines for number in numbers_on(source, line)])
