"""The one place where a file is opened, unpacked and decoded."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import itertools
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeAlias, TypeVar

from cutwright.formats.options import Options, option
from cutwright.support.errors import CutwrightError, warn

File: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]
T = TypeVar("T")

COMMENTS = ("#", "%", "//", "```")
HASHTAG = re.compile(r"(#+|%+|//)[^\s#%].*[\s,;|]")
"""A line that may be a comment, or a row whose first label begins like one."""
HEAD_LINES = 200
"""Enough to see past any title to the shape of the data."""
CHUNK_BYTES = 2**22

PACKINGS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
BYTE_ORDER_MARKS = {  # UTF-32's begins with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
"""From what "surrogateescape" makes of a byte that is not UTF-8."""


class Line(NamedTuple):
    number: int
    text: str
    end: int
    """Where the next line starts in the source's text."""


START = Line(0, "", 0)


class Source:
    """A file's content and the options for reading it. Its errors name the file.

    Where the user can give no options, as for a solution, no message advises one.
    """

    def __init__(self, file: File, options: Options | None = None):
        self.options = options or Options()
        self.takes_options = options is not None
        self.name = _name(file)
        try:
            self.data = self._unpack(self._load(file))
        except OSError as error:
            raise self.error(error.strerror or str(error)) from None

    def error(self, message: str, line: int | None = None) -> CutwrightError:
        return CutwrightError(self._placed(message, line))

    def warn(self, message: str, line: int | None = None) -> None:
        warn(self._placed(message, line))

    def _placed(self, message: str, line: int | None) -> str:
        return f"{self.name}{f', line {line}' if line else ''}: {message}"

    def admit(self, line: int | None = None, **counts: int) -> None:
        """Refuse counts of `vertices`, `edges` or `bytes` beyond the limits."""
        for kind, count in counts.items():
            limit = getattr(self.options, f"max_{kind}")
            if count > limit:
                raise self.error(
                    f"{count:,} {kind} are more than the limit of {limit:,}; "
                    f"raise it with {option(f'max_{kind}')}",
                    line,
                )

    def admit_so_far(self, line: int | None = None, **counts: int) -> None:
        """Stop in the middle of a file, as soon as a count has passed its limit."""
        for kind, count in counts.items():
            if count > (limit := getattr(self.options, f"max_{kind}")):
                raise self.error(
                    f"its {kind} are more than the limit of {limit:,}; "
                    f"raise it with {option(f'max_{kind}')}",
                    line,
                )

    @contextmanager
    def blamed_for_errors(self, kind: str) -> Iterator[None]:
        """Around another library's reader, which may raise anything at a damaged file."""
        try:
            yield
        except CutwrightError:
            raise
        except Exception as error:
            cause = " ".join(str(error).split()) or type(error).__name__
            raise self.error(f"it is damaged, or not {kind}: {cause}") from error

    @property
    def suffix(self) -> str:
        """The name's ending, without that of a packing."""
        return Path(re.sub(r"\.(gz|bz2|xz)$", "", self.name.lower())).suffix

    @cached_property
    def text(self) -> str:
        """The decoded content. Every line ends in a line feed, the last one too."""
        text = self._decode().lstrip("\ufeff").rstrip("\x00\x1a")
        if "\x00" in text:
            raise self.error("this is neither text nor a binary format that Cutwright reads")
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        return text if text.endswith("\n") else text + "\n"

    def all_lines(self, after: Line = START) -> Iterator[Line]:
        """The lines below `after`, stripped."""
        matches = re.compile(r".*\n").finditer(self.text, after.end)
        for number, match in enumerate(matches, after.number + 1):
            yield Line(number, match[0].strip(), match.end())

    def lines(self, after: Line = START, comments: tuple[str, ...] = COMMENTS) -> Iterator[Line]:
        """The lines below `after` that are neither blank nor comments."""
        for line in self.all_lines(after):
            if line.text.strip(",; \t") and not line.text.startswith(comments):
                yield line

    @cached_property
    def head(self) -> list[Line]:
        """The first of `lines()`: what a format is recognised by. Never empty."""
        head = list(itertools.islice(self.lines(), HEAD_LINES))
        if not head:
            head = [line for line in self.all_lines() if HASHTAG.match(line.text)][:HEAD_LINES]
            if head and self.options.comments is not False:
                raise self.error(
                    "the file holds no data, only comments; "
                    f"if they are rows, use {option('comments', False)}"
                )
        if not head:
            raise self.error("the file holds no data")
        return head

    def notes(self, marks: tuple[str, ...] = COMMENTS) -> Iterator[Line]:
        """The comments above the first line of data, without their marks."""
        for line in self.all_lines():
            mark = next((mark for mark in marks if line.text.startswith(mark)), None)
            if mark is not None:
                yield line._replace(text=line.text.lstrip(mark).strip(",; \t"))
            elif line.text.strip(",; \t"):
                return

    def one_of(self, found: Sequence[T], kind: str = "graphs") -> T:
        """The only graph of a file that can hold several, or the one that the options choose."""
        wanted = self.options.graph
        if not found:
            raise self.error("the file holds no graph")
        if wanted is None and len(found) > 1:
            raise self.error(
                f"it holds {len(found)} {kind}; choose one by its position, as in "
                f"{option('graph', 1)}"
            )
        if wanted is not None and wanted > len(found):
            raise self.error(f"there is no graph {wanted}: it holds {len(found)}")
        return found[(wanted or 1) - 1]

    def _load(self, file: File) -> bytes:
        if file == "-":
            if sys.stdin is None:
                raise self.error("it is closed")
            return self._drain(sys.stdin.buffer)
        if not isinstance(file, str | os.PathLike):
            return self._drain(file)
        with Path(file).expanduser().open("rb") as stream:
            self.admit(bytes=os.fstat(stream.fileno()).st_size)
            return self._drain(stream)

    def _drain(self, stream: IO[bytes] | IO[str]) -> bytes:
        content = io.BytesIO()
        while chunk := stream.read(CHUNK_BYTES):
            content.write(chunk.encode() if isinstance(chunk, str) else chunk)
            self.admit(bytes=content.tell())
        return content.getvalue()

    def _unpack(self, data: bytes) -> bytes:
        for magic, unpack in PACKINGS.items():
            if re.match(magic, data):
                try:
                    return self._drain(unpack(io.BytesIO(data)))
                except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                    raise self.error(f"the packed file is damaged: {error}") from None
        return data

    def _decode(self) -> str:
        stated = self.options.encoding or _marked_encoding(self.data)
        try:
            return self.data.decode(stated or "utf-8")
        except LookupError:
            raise self.error(f"unknown encoding {stated!r}") from None
        except UnicodeError as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        advice = "save it as UTF-8"
        if self.takes_options:
            advice = f"name its encoding with {option('encoding')}"
        if not stated:
            # Only the stray bytes are Windows-1252, in case one editor saved another's UTF-8.
            text = self.data.decode("utf-8", "surrogateescape").translate(WINDOWS_1252)
            if "\x00" in text:
                return text
            if "\ufffd" not in text:
                self.warn(f"not UTF-8, so read as Windows-1252; if that is wrong, {advice}", line)
                return text
        raise self.error(f"not {stated or 'UTF-8'} text; {advice}", line)


def _name(file: File) -> str:
    if isinstance(file, str | os.PathLike):
        return "standard input" if file == "-" else os.fspath(file)
    if not hasattr(file, "read"):
        raise CutwrightError(f"expected a path or an open file, not {type(file).__name__}")
    return str(getattr(file, "name", "the stream"))


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark gives, or UTF-16's zero in every other byte."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
