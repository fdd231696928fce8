"""A sum that is added up only when its coefficients are needed."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Self

from cutwright.modelling.expressions.axes import Axes, shape_of
from cutwright.modelling.expressions.blocks import Block
from cutwright.modelling.expressions.cells import Cells
from cutwright.modelling.expressions.grid import Grid
from cutwright.modelling.expressions.operands import Symbolic
from cutwright.modelling.expressions.parts import NO_BLOCKS, Factored, Term, gathered, merged
from cutwright.modelling.expressions.printing import cell_text, grid_text

MANY_PARTS = 1000
"""From this many parts, a sum is merged before it joins another, so that none can snowball."""

BATCH = 2048
"""A growing sum turns this many single terms into arrays, while the processor's cache has them."""


class LazySum(Symbolic):
    """The sum of the first `count` entries of `parts`, which all have the same axes.

    A longer sum appends to the list of a shorter one, which does not look past its own count.
    So each stays as it was, and the built-in `sum` takes linear time and builds no tree.
    """

    __slots__ = ("_grid", "axes", "count", "light", "parts")

    def __init__(self, axes: Axes, parts: list[Any], count: int, light: bool) -> None:
        self.axes, self.parts, self.count = axes, parts, count
        self.light = light
        """Whether every part is a single term."""
        self._grid: Grid | None = None

    @classmethod
    def of(cls, grid: Grid) -> Self:
        return cls(grid.axes, [grid], 1, False)

    @classmethod
    def of_block(cls, block: Block) -> Self:
        blocks = frozenset([block])
        if not block.axes:
            return cls((), [(1.0, (block.first,), blocks)], 1, True)
        return cls.of(Grid(block.axes, Cells.of_variables(block.ids), blocks))

    @property
    def shape(self) -> tuple[int, ...]:
        return shape_of(self.axes)

    @property
    def ndim(self) -> int:
        return len(self.axes)

    @property
    def grid(self) -> Grid:
        """All the terms, with pairwise sums expanded."""
        if self._grid is None:
            self._grid = merged(self.axes, self.parts[: self.count])
        return self._grid

    @property
    def single_terms(self) -> list[Term] | None:
        return self.parts[: self.count] if self.light else None

    @property
    def blocks(self) -> frozenset[Block]:
        own = self.parts[: self.count]
        return NO_BLOCKS.union(*{p[2] if type(p) is tuple else p.blocks for p in own})

    def split(self) -> tuple[Grid, list[Factored]]:
        """The pairwise sums, unexpanded, after all the rest."""
        own = [] if self.light or self.axes else self.parts[: self.count]
        factored = [part for part in own if isinstance(part, Factored)]
        if not factored:
            return self.grid, []
        return merged((), [part for part in own if not isinstance(part, Factored)]), factored

    def plus(self, other: Self) -> Self:
        """The sum with one on the same axes."""
        if other.count > self.count + 1:
            self, other = other, self
        more, light = other.parts[: other.count], other.light
        if other.count > MANY_PARTS:
            grid, factored = other.split()
            more, light = [replace(grid, cells=grid.cells.compact()), *factored], False
        return self.extended(more, light)

    def extended(self, more: list[Any], light: bool) -> Self:
        parts, count = self.parts, self.count
        total = count + len(more)
        # A lone variable lives long, and must not keep every sum that began with it alive.
        if count > 1 and len(parts) == count:
            parts += more
            if len(parts) == total:  # or else another thread has appended too
                if light and total // BATCH > count // BATCH:
                    return self._packed(parts[:total])
                return type(self)(self.axes, parts, total, light and self.light)
        return type(self)(self.axes, parts[:count] + more, total, light and self.light)

    def _packed(self, parts: list[Any]) -> Self:
        kept = [part for part in parts if type(part) is not tuple]
        kept.append(gathered([[part for part in parts if type(part) is tuple]]))
        return type(self)((), kept, len(kept), False)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.axes, self.parts[: self.count], self.count, self.light)

    def __repr__(self) -> str:
        grid, factored = self.split()
        return grid_text(grid) if self.axes else cell_text(grid, 0, factored)
