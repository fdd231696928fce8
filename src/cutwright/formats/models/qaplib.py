"""QAPLIB: n, then the matrices A and B. Minimise the sum of `A[i, j] * B[p(i), p(j)]`."""

import numpy as np

from cutwright.formats.fields import is_number, parse_counts, split_numbers
from cutwright.formats.models.numbers import number
from cutwright.formats.source import Source
from cutwright.modelling.importers.polynomials import is_rounded
from cutwright.modelling.rows import Rows
from cutwright.modelling.statement import Group, Rule, Statement
from cutwright.modelling.terms import Monomials, Pairwise, Variables
from cutwright.support.arrays import Array, Indices
from cutwright.support.numeric import LARGEST_TOTAL
from cutwright.support.sums import as_whole_if_so

SUFFIXES = (".dat", ".qap")
EDGE_FIELDS = 3
"""Lines no wider than this may as well be the edges of a graph."""
LARGEST_ENTRY = LARGEST_TOTAL**0.45
"""Entries are multiplied in pairs, and the products added up."""


def recognise(source: Source) -> bool:
    header, *below = source.head
    counts = parse_counts(header.text)
    if not counts or len(counts) > 2 or not below:
        return False
    n, fields = counts[0], split_numbers(below[0].text)
    named = source.suffix in SUFFIXES and len(counts) == 1
    if not (named or len(fields) > EDGE_FIELDS) or not all(map(is_number, fields)):
        return False
    if not named and not 2 * n * n <= len(source.text) / 2:
        return False
    found = sum(len(split_numbers(line.text)) for line in source.lines(header))
    damaged = named and len(fields) > EDGE_FIELDS and found > n * n
    return found == 2 * n * n or damaged


def read(source: Source) -> Statement:
    header = source.head[0]
    counts = parse_counts(header.text)  # some copies give the best known value after n
    if not counts or len(counts) > 2 or counts[0] < 1:
        raise source.error("expected the number of items, alone on its line", header.number)
    n = counts[0]
    source.admit(header.number, vertices=n * n)
    first, second = _matrices(source, n)
    matrix = np.arange(n * n, dtype=np.int32).reshape(n, n)
    variables = Variables.binary([f"place[{i},{a}]" for i in range(n) for a in range(n)])
    i, j = (ends.astype(np.int32) for ends in np.nonzero(first))
    return Statement(
        variables,
        sense=-1,
        objective=(Pairwise(matrix, i, j, first[i, j], second),),
        rules=(Rule("place", _one_each(variables, matrix), inherent=True),),
        groups=(Group("permutation", matrix),),
    )


def _matrices(source: Source, n: int) -> tuple[Array, Array]:
    entries = []
    for line in source.lines(source.head[0]):
        for field in split_numbers(line.text):
            entry = number(source, field, line.number)
            if not abs(entry) < LARGEST_ENTRY or is_rounded(entry):
                raise source.error(f"{field} is too large to be counted exactly", line.number)
            entries.append(entry)
    if len(entries) != 2 * n * n:
        raise source.error(
            f"two matrices of {n} by {n} have {2 * n * n:,} numbers, but there are {len(entries):,}"
        )
    first, second = np.array(entries, np.float64).reshape(2, n, n)
    return as_whole_if_so(first), as_whole_if_so(second)


def _one_each(variables: Variables, matrix: Indices) -> Rows:
    """Each item has one place, and each place one item."""
    n = len(matrix)
    terms = Monomials.linear(np.concatenate([matrix, matrix.T]).ravel(), np.ones(2 * n * n))
    names = [*(f"place[{i},:]" for i in range(n)), *(f"place[:,{a}]" for a in range(n))]
    row = np.repeat(np.arange(2 * n, dtype=np.int32), n)
    return Rows(variables, row, terms, np.ones(2 * n), np.ones(2 * n), names)
