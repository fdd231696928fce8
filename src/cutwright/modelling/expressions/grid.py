"""Cells with axes and variables: broadcasting, sums along axes and matrix products."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from cutwright.modelling.expressions.axes import Axes, Axis, MisfitError, paired, shape_of
from cutwright.modelling.expressions.blocks import Block
from cutwright.modelling.expressions.cells import Cells, chained, check_size
from cutwright.modelling.expressions.data import Data
from cutwright.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Grid:
    axes: Axes
    cells: Cells
    blocks: frozenset[Block] = frozenset()

    @classmethod
    def of_data(cls, data: Data) -> Grid:
        return cls(data.axes, Cells.of_numbers(data.dense().ravel()))

    @property
    def shape(self) -> tuple[int, ...]:
        return shape_of(self.axes)

    @cached_property
    def positions(self) -> Array:
        """The number of each cell, in the grid's shape. NumPy rearranges these for us."""
        return np.arange(self.cells.size).reshape(self.shape)

    @cached_property
    def variable_ids(self) -> Array | None:
        """The id in each cell, if each is just one variable."""
        cells = self.cells
        if not cells.size:
            return np.zeros(self.shape, np.int64)
        if (cells.counts != 1).any() or (cells.weights != 1).any():
            return None
        present = cells.ids >= 0
        return cells.ids[present].reshape(self.shape) if (present.sum(1) == 1).all() else None

    def take(self, positions: Array, axes: Axes) -> Grid:
        check_size(positions.size)
        return Grid(axes, self.cells.take(positions.ravel()), self.blocks)

    def transposed(self, order: Sequence[int]) -> Grid:
        if list(order) == list(range(len(self.axes))):
            return self
        return self.take(self.positions.transpose(order), tuple(self.axes[k] for k in order))

    def summed(self, over: Sequence[int]) -> Grid:
        kept = [k for k in range(len(self.axes)) if k not in over]
        axes = tuple(self.axes[k] for k in kept)
        cells = (self.transposed([*kept, *over]) if kept else self).cells
        return Grid(axes, cells.summed(math.prod(shape_of(axes))), self.blocks)

    def with_new_axis(self, at: int) -> Grid:
        return replace(self, axes=(*self.axes[:at], Axis(1), *self.axes[at:]))

    def spread(self, axes: Axes, orders: Sequence[Array | None]) -> Grid:
        """Broadcast to `axes`, with each axis put in its order."""
        shape = shape_of(axes)
        if math.prod(shape) == self.cells.size and all(order is None for order in orders):
            return self if axes is self.axes else replace(self, axes=axes)
        positions = self.positions.reshape((1,) * (len(axes) - len(self.axes)) + self.shape)
        for k, order in enumerate(orders):
            positions = positions if order is None else positions.take(order, k)
        return self.take(np.broadcast_to(positions, shape), axes)


def broadcast(a: Grid, b: Grid) -> tuple[Grid, Grid]:
    """The two on the same axes."""
    axes, first, second = common_axes(a.axes, b.axes)
    return a.spread(axes, first), b.spread(axes, second)


def common_axes(a: Axes, b: Axes) -> tuple[Axes, Sequence[Array | None], Sequence[Array | None]]:
    if a == b:
        return a, (), ()
    count = max(len(a), len(b))
    padded = ((Axis(1),) * (count - len(axes)) + axes for axes in (a, b))
    pairs = []
    for one, other in zip(*padded, strict=True):
        if _stretches(one, other) or _stretches(other, one):
            pairs.append((other if _stretches(one, other) else one, None, None))
        elif one.size != other.size and (one.labels is None or other.labels is None):
            raise MisfitError(f"the shapes {shape_of(a)} and {shape_of(b)} do not align")
        else:
            pairs.append(paired(one, other))  # type: ignore[arg-type]
    axes, first, second = zip(*pairs, strict=True)
    return axes, first, second


def _stretches(axis: Axis, other: Axis) -> bool:
    selected = axis.origin is not None and len(axis.origin) > 1
    unbound = axis.labels is None or other.labels is None or selected
    return axis.size == 1 != other.size and unbound


def multiplied(a: Grid, b: Grid) -> Grid:
    a, b = broadcast(*(replace(grid, cells=grid.cells.compact()) for grid in (a, b)))
    return Grid(a.axes, a.cells.times(b.cells), a.blocks | b.blocks)


def divided(a: Grid, divisors: Data) -> Grid:
    a, b = broadcast(a, Grid.of_data(divisors))
    if not b.cells.counts.all():
        raise MisfitError("division by zero")
    cells = a.cells.compact()
    with np.errstate(over="ignore"):
        weights = cells.weights / b.cells.weights.repeat(cells.counts)
    return replace(a, cells=replace(cells, weights=weights))


def matrix_product(a: Grid | Data, b: Grid | Data) -> Grid:
    """`a @ b`, by NumPy's rules."""
    if not a.axes or not b.axes:
        raise MisfitError("@ takes arrays; multiply by a scalar with *")
    inner = a.axes[-1], b.axes[-min(2, len(b.axes))]
    if inner[0].size != inner[1].size and None in (inner[0].labels, inner[1].labels):
        raise MisfitError(f"the shapes {shape_of(a.axes)} and {shape_of(b.axes)} do not align")
    _, first, second = paired(*inner)
    if isinstance(a, Grid) and isinstance(b, Data) and len(b.axes) <= 2 and first is None:
        return _times_data(a, b, second)
    flat = max(len(a.axes), len(b.axes)) <= 2
    if isinstance(a, Data) and isinstance(b, Grid) and flat and second is None:
        return _reversed(_times_data(_reversed(b), _transposed(a), first))
    a, b = (Grid.of_data(side) if isinstance(side, Data) else side for side in (a, b))
    if len(b.axes) == 1:
        return multiplied(a, b).summed([len(a.axes) - 1])
    a = a.with_new_axis(len(a.axes))
    product = multiplied(a, b.with_new_axis(len(b.axes) - 2) if len(a.axes) > 2 else b)
    return product.summed([len(product.axes) - 2])


def _reversed(grid: Grid) -> Grid:
    return grid.transposed(range(len(grid.axes))[::-1])


def _transposed(data: Data) -> Data:
    if len(data.axes) == 1:
        return data
    row, column = np.divmod(data.positions, max(data.axes[1].size, 1))
    return Data(data.axes[::-1], column * data.axes[0].size + row, data.values)


def _times_data(grid: Grid, data: Data, order: Array | None) -> Grid:
    """`grid @ data`, in time that follows the entries of `data` that are not 0."""
    inner, width = grid.axes[-1].size, math.prod(shape_of(data.axes[1:]))
    height = math.prod(grid.shape[:-1])
    if height == width == 1 and order is None and _is_full(data.positions, inner):
        cells = grid.cells.compact()
        cells = cells.scaled(data.values if cells.one_each else data.values.repeat(cells.counts))
        return Grid((*grid.axes[:-1], *data.axes[1:]), cells.summed(1), grid.blocks)
    row, column = np.divmod(data.positions, max(width, 1))
    values = data.values
    if order is not None:
        by_row = Cells.of_terms(data.axes[0].size, row, column[:, None], values).take(order)
        row, column, values = by_row.cell, by_row.ids[:, 0], by_row.weights
    cells = grid.cells.compact()
    check_size(max(cells.counts.reshape(height, inner).sum(0).take(row).sum(), height * width))
    check_size(height * len(row))
    by_column = Cells.of_terms(width, column, row[:, None], values)
    lines = np.arange(height)[:, None]
    taken = cells.take((lines * inner + by_column.ids[:, 0]).ravel())
    ends = np.append(lines * len(row) + by_column.start[:-1], taken.size)
    factors = np.tile(by_column.weights, height).repeat(taken.counts)
    product = Cells(taken.start.take(ends), taken.ids, taken.weights).scaled(factors)
    return Grid((*grid.axes[:-1], *data.axes[1:]), product, grid.blocks)


def _is_full(positions: Array, size: int) -> bool:
    return len(positions) == size and bool((positions[1:] > positions[:-1]).all())


def pooled(grids: Sequence[Grid]) -> tuple[Grid, list[Array]]:
    """All the cells in one flat grid whose first cell is 0, and where those of each grid are."""
    cells = chained([Cells.of_numbers(np.zeros(1)), *(grid.cells for grid in grids)])
    offsets = np.cumsum([1, *(grid.cells.size for grid in grids)])
    blocks: frozenset[Any] = frozenset().union(*(grid.blocks for grid in grids))
    places = [grid.positions + offset for grid, offset in zip(grids, offsets, strict=False)]
    return Grid((Axis(cells.size),), cells, blocks), places
