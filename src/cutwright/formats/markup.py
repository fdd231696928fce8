"""XML as a stream of events, so that a reader can stop at a limit. Names lose their namespace."""

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from cutwright.formats.source import Source

PIECE = 2**16
"""Bytes that are parsed at a time, and so the most that is parsed beyond a limit."""


class Event(NamedTuple):
    opens: bool
    tag: str
    attributes: dict[str, str]
    text: str
    """Of an element that closes: what it holds after its last child."""
    line: int


def has_root(source: Source, tag: str) -> bool:
    start = source.data[:PIECE].replace(b"\x00", b"").removeprefix(codecs.BOM_UTF8)
    return bool(re.match(rb"(?s)[\xfe\xff\s]*(<[?!].*)?<(\w+:)?%b\b" % tag.encode(), start))


def events(source: Source) -> Iterator[Event]:
    parser = expat.ParserCreate()
    found: list[Event] = []
    texts: list[str] = []
    opened: list[dict[str, str]] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        texts.clear()
        opened.append(attributes)
        found.append(Event(True, tag.rpartition(":")[2], attributes, "", parser.CurrentLineNumber))

    def end(tag: str) -> None:
        name, text = tag.rpartition(":")[2], "".join(texts)
        found.append(Event(False, name, opened.pop(), text, parser.CurrentLineNumber))
        texts.clear()

    def refuse_entity(*_: object) -> None:
        raise source.error("it declares XML entities, which are not read", parser.CurrentLineNumber)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = texts.append, refuse_entity
    data = _xml(source)
    for at in range(0, len(data) + 1, PIECE):
        with source.blamed_for_errors("XML"):
            parser.Parse(data[at : at + PIECE], at + PIECE > len(data))
        yield from found
        found.clear()


def required(source: Source, event: Event, name: str) -> str:
    if name not in event.attributes:
        raise source.error(f"<{event.tag}> has no {name}", event.line)
    return event.attributes[name]


def _xml(source: Source) -> bytes:
    """A declaration of UTF-8 is not trusted: editors save in other encodings and leave it."""
    declared = re.match(rb"""<\?xml[^>]*encoding=["'](?!(?i:utf))""", source.data)
    if declared and source.options.encoding is None:
        return source.data
    return re.sub(r"^\s*<\?xml[^>]*>", "", source.text).encode()
