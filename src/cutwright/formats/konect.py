"""KONECT: `% sym unweighted`, perhaps `% edges left right`, then `u v [weight [time]]`."""

import re
from typing import Any

import numpy as np

from cutwright.formats.entries import Entries, check_count, load_entries, parse_entries
from cutwright.formats.fields import parse_counts, split_numbers
from cutwright.formats.listing import listed_graph
from cutwright.formats.source import Line, Source
from cutwright.modelling.graph import Graph
from cutwright.support.arrays import Array

BANNER = re.compile(
    r"(?i)(sym|asym|bip)[\s,;]+((?:un|multi)?(?:pos)?weighted|positive|(?:multi)?signed|dynamic)\b"
)
IDS = range(2**62)


def recognise(source: Source) -> bool:
    return _banner(source) is not None


def _banner(source: Source) -> re.Match[str] | None:
    return next(filter(None, (BANNER.match(note.text) for note in source.notes())), None)


def read(source: Source) -> Graph:
    """A bipartite graph numbers each of its sides from 1, so its labels are L1, L2 and R1, R2."""
    banner = _banner(source)
    if banner is None:
        raise source.error("expected a first line such as `% sym unweighted`")
    sizes = [(note, x) for note in source.notes() if len(x := parse_counts(note.text) or []) == 3]
    for note, (m, *_) in sizes[:1]:
        source.admit(note.number, edges=m)
    u, v, w = _entries(source)
    source.admit(edges=len(u))
    for note, (m, *_) in sizes[:1]:
        if len(u) < m != w.sum():  # some files count an edge as often as it weighs
            check_count(source, note, m, len(u))
    stated = sizes[0][1][1:] if sizes else [0, 0]
    source.admit(vertices=max(stated))
    if banner[1].lower() == "bip":
        (left, u), (right, v) = _numbered(u, stated[0]), _numbered(v, stated[1])
        labels: list[Any] = [f"L{x}" for x in left] + [f"R{x}" for x in right]
        v = v + len(left)
    else:
        labels, ends = _numbered(np.concatenate([u, v]), max(stated))
        u, v = np.split(ends, 2)
    source.admit(vertices=len(labels))
    if banner[1].lower() == "asym" and source.options.symmetrise is None:
        source.warn("the graph is directed, and each arc is read as an edge")
    return listed_graph(source, u, v, w, labels)


def _numbered(ids: Array, stated: int) -> tuple[list[int], Array]:
    """The labels and each id's position. The stated count includes vertices without an edge."""
    if len(ids) and ids.min() >= 1 and ids.max() <= stated:
        return list(range(1, stated + 1)), ids - 1
    labels, positions = np.unique(ids, return_inverse=True)
    return labels.tolist(), positions


def _entries(source: Source) -> Entries:
    columns = source.options.columns
    if columns is not None and list(columns) not in ([1, 2], [1, 2, 3]):
        raise source.error("its columns are fixed: 1,2,3 with weights, and 1,2 without")
    width = len(split_numbers(source.head[0].text))
    if width > 3:
        source.warn("its times are left out, and every edge counts", source.head[0].number)
    entries = load_entries(source.text) if width <= 3 else None
    if entries is None:
        lines = source.lines() if width <= 3 else map(_without_time, source.lines())
        entries = parse_entries(source, lines, IDS)
    return entries._replace(w=np.ones_like(entries.u)) if columns and len(columns) == 2 else entries


def _without_time(line: Line) -> Line:
    return line._replace(text=" ".join(split_numbers(line.text)[:3]))
