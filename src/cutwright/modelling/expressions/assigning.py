"""Values for an array of variables, as the `{name: value}` that an answer is made of."""

from __future__ import annotations

from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from cutwright.modelling.expressions.axes import MisfitError, shape_of
from cutwright.modelling.expressions.blocks import Layout
from cutwright.modelling.expressions.data import Data
from cutwright.modelling.expressions.grid import Grid, common_axes
from cutwright.modelling.expressions.operands import operand
from cutwright.support.arrays import Array


def named_values(grid: Grid, given: Any) -> dict[str, float]:
    """From numbers, the set of the labels at 1, or `{item: option}` for a matrix."""
    ids = grid.variable_ids
    if ids is None:
        raise MisfitError("an answer gives values to variables, not to other expressions")
    layout = Layout(grid.blocks)
    positions = layout.positions(ids.ravel())
    if len(grid.axes) == 2 and isinstance(given, Mapping) and _is_by_item(grid, given):
        given = set(given.items())
    if isinstance(given, Set) and grid.axes:
        rest = np.where(layout.domains.spin.take(positions), -1, 0)
        values = np.where(_numbers(grid, dict.fromkeys(given, 1), sparing=True), 1, rest)
    else:
        values = _numbers(grid, given, sparing=False)
    names = layout.variables.labels
    pairs = zip(positions.tolist(), values.tolist(), strict=True)
    return {str(names[position]): value for position, value in pairs}


def _is_by_item(grid: Grid, given: Mapping[Any, Any]) -> bool:
    nested = any(isinstance(value, Mapping) for value in given.values())
    return not nested and all(key in grid.axes[0].index for key in given)


def _numbers(grid: Grid, given: Any, *, sparing: bool) -> Array:
    data = operand(given, grid.axes, sparing=sparing)
    if not isinstance(data, Data):
        raise MisfitError("the values of an answer are numbers")
    if data.axes and len(data.axes) != len(grid.axes):
        raise MisfitError(f"the values have the shape {shape_of(data.axes)}, not {grid.shape}")
    axes, _, orders = common_axes(grid.axes, data.axes)
    if shape_of(axes) != grid.shape:
        raise MisfitError(f"the values have the shape {shape_of(data.axes)}, not {grid.shape}")
    cells = Grid.of_data(data).spread(axes, orders).cells
    return np.bincount(cells.cell, cells.weights, cells.size)
