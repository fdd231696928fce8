"""A list of edges as it was read, and the other things that such a list may be."""

import re
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from cutwright.formats.cells import Row, counts_from_zero
from cutwright.formats.fields import shown
from cutwright.formats.headers import TIME_NAME, names_a_weight, plain_name
from cutwright.formats.listing import QUBO_LOOPS, is_signed_triangle, listed_graph
from cutwright.formats.options import either, option
from cutwright.formats.source import Source
from cutwright.modelling.graph import Graph
from cutwright.support.arrays import Array

UNIX_TIMES = (6.3e8, 2.2e9)
"""Seconds, from 1990 to 2039."""
TICKS = (1, 1e3, 1e6, 1e9)
"""Clocks count seconds, or thousandths of the unit before."""
DATES = (19000101, 20991231)
DIMOD_LINE = re.compile(r"[0-9]+ [0-9]+ -?[0-9]+\.[0-9]{6}")
QUBO_SUFFIXES = (".coo", ".qubo", ".ising")
AS_TERMS = (
    f"read a QUBO's terms with {option('format', 'coo')}, an Ising model's with "
    f"{option('format', 'ising')}, or a graph's edges with {option('format', 'edges')}"
)


class EdgeList(NamedTuple):
    labels: Sequence[Hashable]
    u: Array
    v: Array
    weights: Any
    top: Row | None = None
    """The first edge's row, where no header stands above it."""
    columns: Sequence[int] = ()
    weight_name: str | None = None
    """What the weights are called, perhaps nothing, where only their place made them weights."""
    delimiter: str = ","


def graph_of_list(source: Source, edges: EdgeList) -> Graph:
    if edges.top is not None and source.options.header is None and len(edges.u) > 1:
        _question_counts(source, edges, edges.top)
        _question_column_numbers(source, edges, edges.top)
    numbers = np.asarray([] if edges.weights is None else edges.weights)
    hint: str | None = None if source.options.format == "edges" else ""
    if numbers.dtype.kind in "if" and len(numbers):
        if edges.weight_name is not None:
            _question_times(source, edges, numbers)
        if hint is not None:
            hint = None if _question_terms(source, edges, numbers) else AS_TERMS
    weights = np.ones(len(edges.u), np.int64) if edges.weights is None else edges.weights
    return listed_graph(source, edges.u, edges.v, weights, edges.labels, loop_hint=hint)


def _question_counts(source: Source, edges: EdgeList, top: Row) -> None:
    """`n m` above m edges between at most n vertices, whatever those are called."""
    cells = top.cells[:2]
    if list(edges.columns[:2]) != [0, 1] or not all(x.isdecimal() and len(x) < 19 for x in cells):
        return
    first, second = map(int, cells)
    m = len(edges.u) - 1
    if m not in (first, second):
        return
    n = len(np.union1d(edges.u[1:], edges.v[1:]))
    found = shown(" ".join(top.cells))
    if sorted((first, second)) == sorted((n, m)) and len(edges.labels) > n and m > 1:
        raise source.error(
            f"{found} may be the counts of vertices and edges, or an edge; {either('header')}",
            top.number,
        )
    if second == m > 1 and first >= n:
        source.warn(
            f"{found} is read as an edge; if it holds the counts of vertices and edges, use "
            f"{option('header', True)}",
            top.number,
        )


def _question_column_numbers(source: Source, edges: EdgeList, top: Row) -> None:
    """pandas calls columns without names 0, 1 and 2."""
    if not counts_from_zero(top.cells) or edges.delimiter == " ":
        return
    if edges.delimiter == "\t" and len(top.cells) == 2:  # as countless edge lists begin
        return
    question = f"{shown(','.join(top.cells))} may be an edge, or the header that pandas writes"
    zero = edges.u[0]
    if len(top.cells) > 2 and zero not in edges.u[1:] and zero not in edges.v[1:]:
        raise source.error(f"{question}; {either('header')}", top.number)
    source.warn(f"{question}, and is read as an edge; {either('header')}", top.number)


def _question_times(source: Source, edges: EdgeList, numbers: Array) -> None:
    name = edges.weight_name or ""
    if names_a_weight(name):
        return
    ends = [column + 1 for column in edges.columns]
    answer = either("columns", ends[:2], ends)
    named, timed = TIME_NAME.fullmatch(plain_name(name)), _are_times(numbers)
    if named and timed:
        raise source.error(f"the column {shown(name)} may hold times or weights; {answer}")
    if named or timed:
        source.warn(f"the weights may be times or dates, and no weights at all; {answer}")


def _are_times(numbers: Array) -> bool:
    low, high = numbers.min(), numbers.max()
    if any(UNIX_TIMES[0] * tick <= low and high <= UNIX_TIMES[1] * tick for tick in TICKS):
        return True
    if not DATES[0] <= low <= high <= DATES[1]:
        return False
    month, day = numbers // 100 % 100, numbers % 100
    return bool(((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)).all())


def _question_terms(source: Source, edges: EdgeList, numbers: Array) -> bool:
    """Whether it warned that the list may be a QUBO's terms. With more signs of that, it asks."""
    loops = np.count_nonzero(edges.u == edges.v)
    top = edges.top
    like_dimod = (
        top is not None
        and edges.delimiter == " "
        and bool((edges.u <= edges.v).all())
        and all(DIMOD_LINE.fullmatch(line.text) for line in source.head)
    )
    diagonal = loops >= QUBO_LOOPS and is_signed_triangle(edges.u, edges.v, numbers)
    if diagonal or (loops and like_dimod) or source.suffix in QUBO_SUFFIXES:
        raise source.error(f"these may be edges, or terms as in dimod's COO text; {AS_TERMS}")
    if like_dimod:
        source.warn(f"taken as edges, but dimod's COO text looks the same; {AS_TERMS}")
    return like_dimod
