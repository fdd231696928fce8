"""Declaring variables. An axis is a count, or a sequence of labels."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from cutwright.modelling.expressions.axes import (
    Axes,
    MisfitError,
    Names,
    declared_axis,
    first_repeat,
    shape_of,
)
from cutwright.modelling.expressions.blocks import Block, Kind
from cutwright.modelling.expressions.cells import check_size
from cutwright.modelling.expressions.data import Data, make_pandas_defer
from cutwright.modelling.expressions.expression import Expression
from cutwright.modelling.expressions.grid import Grid, common_axes
from cutwright.modelling.expressions.operands import operand
from cutwright.support.arrays import Array
from cutwright.support.errors import CutwrightError
from cutwright.support.sums import EXACT_RANGE


def binary(name: str, *axes: Any) -> Expression:
    """Variables that are 0 or 1: a single one, or an array with these axes.

    >>> x = binary("x", ["ACME", "BOLT"])
    >>> [3, 4] @ x
    3*x[ACME] + 4*x[BOLT]
    """
    return _declare(name, "binary", axes, 0, 1)


def spin(name: str, *axes: Any) -> Expression:
    """Variables that are -1 or +1.

    >>> s = spin("s", 3)
    >>> s[:-1] @ s[1:]
    s[0]*s[1] + s[1]*s[2]
    """
    return _declare(name, "spin", axes, -1, 1)


def integer(name: str, *axes: Any, low: Any = 0, high: Any = None) -> Expression:
    """Whole numbers from `low` to `high`, both included. Each is a number, or one an entry.

    >>> integer("crates", low=1, high=9) ** 2
    crates**2
    """
    return _declare(name, "integer", axes, low, high)


def choice(name: str, items: Any, options: Any) -> Expression:
    """A binary matrix in which each item, a row, has a 1 for exactly one option.

    >>> choice("colour", 5, ["red", "green"])[0, "red"]
    colour[0,red]
    """
    return _declare(name, "choice", (items, options), 0, 1)


def permutation(name: str, items: Any, places: Any = None) -> Expression:
    """A binary matrix that gives each item, a row, a place of its own.

    By default there are as many places as items, counted from 0. With more, some stay empty.

    >>> permutation("stop", ["Oslo", "Bergen"])["Oslo", 1]
    stop[Oslo,1]
    """
    return _declare(name, "permutation", (items, places), 0, 1)


def _declare(name: str, kind: Kind, given: tuple[Any, ...], low: Any, high: Any) -> Expression:
    if not isinstance(name, str) or not name.strip() or not name.isprintable():
        raise CutwrightError(f"a variable's name comes first and is a line of text, not {name!r}")
    make_pandas_defer(Expression)
    with _naming(name):
        axes = _axes(kind, given)
        names = Names(name, axes)
        check_size(math.prod(names.shape))
        if not names.are_distinct():
            raise MisfitError(f"two entries would be named {first_repeat(names)}")
        if kind == "integer":
            low, high = _bounds(low, "low", names), _bounds(high, "high", names)
            for k in np.flatnonzero(low > high)[:1]:
                raise CutwrightError(f"variable {names[k]} has low={low[k]} above high={high[k]}")
    low, high = (np.broadcast_to(np.asarray(end, np.int64), len(names)) for end in (low, high))
    return Expression.of_block(Block.declare(name, kind, axes, low, high))


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except MisfitError as error:
        raise CutwrightError(f"variable {name}: {error}") from None


def _axes(kind: Kind, given: tuple[Any, ...]) -> Axes:
    if kind == "permutation" and given[1] is None:
        items = declared_axis(given[0])
        return items, declared_axis(items.size)
    axes = tuple(map(declared_axis, given))
    if kind == "choice" and axes[0].size and not axes[1].size:
        raise MisfitError("there is no option to choose")
    if kind == "permutation" and axes[0].size > axes[1].size:
        raise MisfitError(f"{axes[0].size} items do not fit into {axes[1].size} places")
    return axes


def _bounds(given: Any, end: str, names: Names) -> Array:
    data = None if given is None else operand(given, names.axes, infinite=True)
    if not isinstance(data, Data) or np.isinf(data.values).any():
        raise MisfitError(f"an integer must be bounded: give a finite number as {end}=")
    axes, _, orders = common_axes(names.axes, data.axes)
    if shape_of(axes) != names.shape:
        raise MisfitError(f"{end} has the shape {shape_of(data.axes)}, not {names.shape}")
    cells = Grid.of_data(data).spread(axes, orders).cells
    bounds = np.bincount(cells.cell, cells.weights, cells.size)
    for k in np.flatnonzero((bounds % 1 != 0) | (np.abs(bounds) >= EXACT_RANGE))[:1]:
        raise CutwrightError(
            f"variable {names[k]} has {end}={bounds[k]}, not a whole number below 2**53"
        )
    return bounds.astype(np.int64)
