"""NumPy's functions that rearrange arrays. Each is run on the numbers of the cells."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cutwright.modelling.expressions.axes import Axes, Axis, MisfitError, paired, plain_axes
from cutwright.modelling.expressions.grid import Grid, pooled

KEEP_AXES = frozenset({"roll", "flip", "fliplr", "flipud", "triu", "tril", "copy"})
"""Entries move, or become 0, under labels that stay where they are."""

DROP_LABELS = frozenset(
    {"reshape", "ravel", "squeeze", "expand_dims", "broadcast_to", "tile", "repeat", "take"}
    | {"diag", "diagonal", "delete", "swapaxes", "moveaxis"}
)
JOIN = frozenset({"concatenate", "stack", "hstack", "vstack", "column_stack"})


def rearranged(grid: Grid, function: Callable[..., Any], *args: Any, **options: Any) -> Grid:
    pool, (places,) = pooled([grid])
    moved = _called(function, places, *args, **options)
    axes, name = plain_axes(moved.shape), function.__name__
    if name in KEEP_AXES and moved.shape == grid.shape:
        axes = grid.axes
    elif name in ("diag", "diagonal") and grid.axes == grid.axes[:1] * 2 and not (args or options):
        axes = grid.axes[:1]
    elif name in ("swapaxes", "moveaxis"):
        marker = function(np.empty(range(1, len(axes) + 1)), *args, **options)
        axes = tuple(grid.axes[size - 1] for size in marker.shape)
    return pool.take(moved, axes)


def joined(grids: Sequence[Grid], function: Callable[..., Any], *args: Any, **options: Any) -> Grid:
    """Grids side by side. The axes that they share are aligned by label, and keep their labels."""
    name, count = function.__name__, max((len(grid.axes) for grid in grids), default=0)
    along = args[0] if args else options.get("axis", 0)
    if name in ("vstack", "column_stack"):
        name, along = "stack" if count == 1 else "concatenate", int(name == "column_stack")
    elif name == "hstack":
        name, along = "concatenate", int(count > 1)
    if along is None or not count or any(len(grid.axes) != count for grid in grids):
        pool, places = pooled(grids)
        moved = _called(function, places, *args, **options)
        return pool.take(moved, plain_axes(moved.shape))
    along %= count + (name == "stack")
    shared = [k for k in range(count) if name == "stack" or k != along]
    grids = [_in_line(grid, grids[0].axes, shared) for grid in grids]
    pool, places = pooled(grids)
    moved = _called(function, places, *args, **options)
    axes = [grids[0].axes[k] for k in shared]
    axes.insert(along, Axis(len(grids)) if name == "stack" else _end_to_end(grids, along))
    return pool.take(moved, tuple(axes))


def stacked(grids: Sequence[Grid], axes: Axes) -> Grid:
    """The grids as the entries of an array with these axes."""
    stack = joined(grids, np.stack)
    return replace(stack, axes=(*axes, *stack.axes[1:]))


def _in_line(grid: Grid, wanted: Axes, shared: Sequence[int]) -> Grid:
    for k in shared:
        order = paired(replace(wanted[k], origin=wanted[k].origin or ()), grid.axes[k])[2]
        if order is not None:
            axes = (*grid.axes[:k], wanted[k], *grid.axes[k + 1 :])
            grid = grid.take(grid.positions.take(order, k), axes)
    return grid


def _end_to_end(grids: Sequence[Grid], along: int) -> Axis:
    axes = [grid.axes[along] for grid in grids]
    size = sum(axis.size for axis in axes)
    labels = tuple(label for axis in axes for label in axis.labels or ())
    if len(set(labels)) < size:
        return Axis(size)
    related = all(axis.origin == axes[0].origin for axis in axes)
    return Axis(size, labels, axes[0].origin if related else labels)


def _called(function: Callable[..., Any], *args: Any, **options: Any) -> Any:
    try:
        return np.asarray(function(*args, **options))
    except (ValueError, IndexError) as error:
        raise MisfitError(str(error)) from None
