"""Pajek: `*Vertices n`, then sections of edges or arcs, as pairs, as lists or as a matrix.

networkx's reader needs a line for each vertex, and skips the lists and all after the first arcs.
"""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from cutwright.formats.entries import numbered, parse_vertex
from cutwright.formats.fields import decimal_mark, is_number, parse_counts, shown
from cutwright.formats.network import Network
from cutwright.formats.source import Line, Source
from cutwright.modelling.graph import Graph

START = re.compile(r"(?i)\*(network\b|vertices\s+[0-9])")
FIELD = re.compile(r'"([^"]*)"|(\S+)')
HEADING = re.compile(r"\*\s*([A-Za-z]*)(.*)")
LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
ABOUT_VERTICES = ("partition", "vector", "permutation", "cluster", "hierarchy")
"""A project file's other parts, each followed by a `*Vertices` of its own."""


class Section(NamedTuple):
    name: str
    heading: Line
    """Its text is what follows the name."""


def recognise(source: Source) -> bool:
    return bool(START.match(source.head[0].text))


def read(source: Source) -> Graph:
    vertices, *links = source.one_of(_networks(source), "networks")
    counts = parse_counts(vertices.heading.text)
    if counts is None:
        raise source.error("expected `*Vertices n`", vertices.heading.number)
    source.admit(vertices.heading.number, vertices=counts[0])
    numbers, network = numbered(source, counts[0]), Network(source)
    for number in numbers:
        network.add_vertex(number)
    for line, fields in _rows(source, vertices):
        name = fields[1] if len(fields) > 1 else None
        network.add_vertex(parse_vertex(source, fields[0], numbers, line), name)
    if len({tuple(re.findall(r":\s*([0-9]+)", x.heading.text)) for x in links} - {()}) > 1:
        source.warn("its relations are read together, as one graph")
    for section in links:
        directed = section.name.startswith("arcs")
        for line, u, v, weight in _links(source, section, numbers, sum(counts[1:2])):
            if "," in weight and decimal_mark([weight], None) == "," and not source.options.decimal:
                weight = weight.replace(",", ".")
            values = {"weight": weight}
            network.add_edge(u, v, values, directed=directed or section.name == "matrix", line=line)
    return network.graph()


def _networks(source: Source) -> list[list[Section]]:
    """Each network's sections, its vertices first."""
    networks: list[list[Section]] = []
    aside = False
    for line in source.lines():
        if (heading := HEADING.match(line.text)) is None:
            continue
        section = Section(heading[1].lower(), line._replace(text=heading[2].strip()))
        if section.name in ABOUT_VERTICES:
            aside = True
            source.warn(f"the section *{heading[1]} is left out", line.number)
        elif section.name == "network":
            aside = False
        elif section.name == "vertices":
            networks += [] if aside else [[section]]
        elif section.name in LINKS and networks:
            networks[-1].append(section)
        else:
            raise source.error(f"unexpected section {shown(line.text)}", line.number)
    return networks


def _rows(source: Source, section: Section) -> Iterator[tuple[int, list[str]]]:
    for line in source.lines(section.heading):
        if line.text.startswith("*"):
            return
        yield line.number, [quoted or bare for quoted, bare in FIELD.findall(line.text)]


def _links(
    source: Source, section: Section, numbers: range, first_mode: int
) -> Iterator[tuple[int, int, int, str]]:
    """The line, the ends and the weight of each."""
    if section.name == "matrix":
        yield from _matrix(source, section, numbers, first_mode)
        return
    for line, fields in _rows(source, section):
        if section.name.endswith("list"):
            u, *others = (parse_vertex(source, field, numbers, line) for field in fields)
            yield from ((line, u, v, "1") for v in others)
            continue
        if len(fields) < 2:
            raise source.error(f"expected two vertices, found {shown(fields[0])}", line)
        u, v = (parse_vertex(source, field, numbers, line) for field in fields[:2])
        styled = len(fields) > 3 and len(fields) % 2 == 0 and fields[2].isalpha()  # as in `c Blue`
        yield line, u, v, fields[2] if len(fields) > 2 and not styled else "1"


def _matrix(
    source: Source, section: Section, numbers: range, first_mode: int
) -> Iterator[tuple[int, int, int, str]]:
    """In a two-mode network, the rows are the first mode and the columns the other vertices."""
    cells = [(line, field) for line, fields in _rows(source, section) for field in fields]
    rows = columns = numbers
    if first_mode and len(cells) != len(numbers) ** 2:
        rows, columns = numbers[:first_mode], numbers[first_mode:]
    if len(cells) != len(rows) * len(columns):
        message = f"{len(cells)} entries for {len(numbers)} vertices"
        raise source.error(message, section.heading.number)
    for (line, field), (u, v) in zip(cells, itertools.product(rows, columns), strict=True):
        if not is_number(field) or field.strip("0.,+-"):
            yield line, u, v, field
