"""What a lazy sum is made of: single terms, grids, and pairwise sums kept as two factors."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from cutwright.modelling.expressions.axes import Axes
from cutwright.modelling.expressions.blocks import Block
from cutwright.modelling.expressions.cells import Cells, added, check_size, products
from cutwright.modelling.expressions.grid import Grid
from cutwright.modelling.terms import NONE, Pairwise
from cutwright.support.sums import EXACT_RANGE

Term: TypeAlias = tuple[float, tuple[int, ...], frozenset[Block]]
"""A weight, the ids of its variables, and their blocks. Scalar loops make millions of these."""

NO_BLOCKS: frozenset[Block] = frozenset()


@dataclass(frozen=True, eq=False)
class Factored:
    """Pairwise terms whose `variables` are ids."""

    terms: Pairwise
    blocks: frozenset[Block]

    def scaled(self, factor: float) -> Factored:
        terms = self.terms
        weights, split, lost = products(terms.weights, factor)
        i, j = (np.append(ends, ends[split]) for ends in (terms.i, terms.j))
        return replace(self, terms=replace(terms, i=i, j=j, weights=np.append(weights, lost)))

    def divided(self, divisor: float) -> Factored:
        return replace(self, terms=replace(self.terms, weights=self.terms.weights / divisor))

    def expanded(self) -> Grid:
        terms = self.terms
        check_size(terms.size)
        factors = terms.table[terms.table != 0]
        ids, weights = terms.expanded().variables, terms.weights.repeat(len(factors))
        cells = Cells(np.array([0, len(ids)]), ids, weights)
        return Grid((), cells.scaled(np.tile(factors, len(terms.weights))), self.blocks)


Part: TypeAlias = Term | Grid | Factored


def merged(axes: Axes, parts: Sequence[Any]) -> Grid:
    """The sum of parts on these axes."""
    if len(parts) == 1 and isinstance(parts[0], Grid):
        return parts[0]
    terms = [part for part in parts if type(part) is tuple]
    others = (part for part in parts if type(part) is not tuple) if len(terms) < len(parts) else ()
    grids = [part.expanded() if isinstance(part, Factored) else part for part in others]
    if terms or not grids:
        grids.append(gathered([terms]))
    blocks = NO_BLOCKS.union(*{grid.blocks for grid in grids})
    return Grid(axes, added([grid.cells for grid in grids]), blocks)


def gathered(sums: Sequence[Sequence[Term]]) -> Grid:
    """A cell for each list of terms, in a grid that has no axes yet."""
    terms = list(itertools.chain.from_iterable(sums))
    factors = [term[1] for term in terms]
    degrees = np.fromiter(map(len, factors), np.int64, len(terms))
    ids = np.full((len(terms), degrees.max(initial=0)), NONE, np.int64)
    flat = np.fromiter(itertools.chain.from_iterable(factors), np.int64)
    ids[np.arange(ids.shape[1]) < degrees[:, None]] = flat
    weights = np.array([term[0] for term in terms], np.float64)
    cells = Cells(np.cumsum([0, *map(len, sums)]), ids, weights, settled=1)
    return Grid((), cells.only(weights != 0), NO_BLOCKS.union(*{term[2] for term in terms}))


def scaled_terms(terms: Sequence[Term], factor: float) -> list[Term] | None:
    """Each term times a number; None if a weight is so large that it may have been rounded."""
    result = []
    for weight, ids, blocks in terms:
        weight *= factor
        if not -EXACT_RANGE < weight < EXACT_RANGE:
            return None
        result.append((weight, ids, blocks))
    return result


def term_products(first: Sequence[Term], second: Sequence[Term]) -> list[Term] | None:
    """Each term times each; None if a weight is so large that it may have been rounded."""
    result = []
    for a, a_ids, a_blocks in first:
        for b, b_ids, b_blocks in second:
            weight = a * b
            if not -EXACT_RANGE < weight < EXACT_RANGE:
                return None
            same = a_blocks is b_blocks or not b_blocks
            result.append((weight, a_ids + b_ids, a_blocks if same else a_blocks | b_blocks))
    return result
