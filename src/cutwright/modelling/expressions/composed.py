"""NumPy's functions that are made of sums, products and joins, such as `einsum` and `where`."""

from __future__ import annotations

import inspect
import re
import string
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cutwright.modelling.expressions.axes import MisfitError
from cutwright.modelling.expressions.cells import Cells, added
from cutwright.modelling.expressions.data import Data
from cutwright.modelling.expressions.functions import joined
from cutwright.modelling.expressions.grid import Grid, broadcast, multiplied
from cutwright.modelling.expressions.operands import as_grid, operand

SUBSCRIPTS = re.compile(r"([a-zA-Z,]*)(?:->([a-zA-Z]*))?")


def _where(condition: Any, a: Any, b: Any) -> Grid:
    mask = operand(condition)
    if not isinstance(mask, Data):
        raise MisfitError("numpy.where takes no variable as its condition; write c*a + (1 - c)*b")
    ones = (mask.dense() != 0).ravel()
    masks = (Grid(mask.axes, Cells.of_numbers(own.astype(np.float64))) for own in (ones, ~ones))
    first, second = broadcast(*map(multiplied, _grids(a, b), masks))
    return Grid(first.axes, added([first.cells, second.cells]), first.blocks | second.blocks)


def _append(a: Any, b: Any, axis: int | None = None) -> Grid:
    return joined(_grids(a, b), np.concatenate, axis=axis)


def _einsum(subscripts: Any, *operands: Any, optimize: Any = False) -> Grid:
    return _contracted(subscripts, _grids(*operands))


def _tensordot(a: Any, b: Any, axes: Any = 2) -> Grid:
    grids = _grids(a, b)
    return _contracted(_tensor_subscripts(grids[0].shape, grids[1].shape, axes), grids)


COMPOSED: dict[str, Callable[..., Grid]] = {
    "append": _append,
    "einsum": _einsum,
    "tensordot": _tensordot,
    "where": _where,
}


def composed(name: str, *args: Any, **options: Any) -> Grid:
    try:
        inspect.signature(COMPOSED[name]).bind(*args, **options)
    except TypeError as error:
        raise MisfitError(f"numpy.{name} on expressions: {error}") from None
    return COMPOSED[name](*args, **options)


def _grids(*given: Any) -> list[Grid]:
    return [as_grid(operand(each)) for each in given]


def _contracted(subscripts: Any, grids: Sequence[Grid]) -> Grid:
    """Multiplies from the left, and sums over each index as soon as nothing later has it."""
    inputs, output = _parsed(subscripts, grids)
    total, held = grids[0], inputs[0]
    for k in range(1, len(grids)):
        total, held = _kept(total, held, output + "".join(inputs[k:]))
        both = "".join(dict.fromkeys(held + inputs[k]))
        total, held = multiplied(_over(total, held, both), _over(grids[k], inputs[k], both)), both
    return _over(*_kept(total, held, output), output)


def _tensor_subscripts(a: tuple[int, ...], b: tuple[int, ...], axes: Any) -> str:
    first, second = list(string.ascii_lowercase[: len(a)]), list(string.ascii_uppercase[: len(b)])
    ends = (range(-axes, 0), range(axes)) if isinstance(axes, int) else map(np.atleast_1d, axes)
    try:
        for i, j in zip(*ends, strict=True):
            if a[i] != b[j]:
                raise ValueError
            second[j] = first[i]
    except (IndexError, ValueError):
        raise MisfitError(f"the shapes {a} and {b} do not fit axes={axes}") from None
    free = [index for index in first + second if (index in first) != (index in second)]
    return f"{''.join(first)},{''.join(second)}->{''.join(free)}"


def _parsed(subscripts: Any, grids: Sequence[Grid]) -> tuple[list[str], str]:
    found = SUBSCRIPTS.fullmatch(str(subscripts).replace(" ", ""))
    if found is None:
        raise MisfitError(f"einsum takes letters, as in 'ij,j->i', not {subscripts!r}")
    inputs, every = found[1].split(","), found[1].replace(",", "")
    once = sorted(index for index in every if every.count(index) == 1)
    output = "".join(once) if found[2] is None else found[2]
    if list(map(len, inputs)) != [len(g.axes) for g in grids] or not set(output) <= set(every):
        raise MisfitError(f"{subscripts!r} does not fit the shapes {[g.shape for g in grids]}")
    if any(len(set(own)) < len(own) for own in (*inputs, output)):
        raise MisfitError(f"{subscripts!r} repeats an index within an array; use .diagonal()")
    return inputs, output


def _kept(grid: Grid, indices: str, wanted: str) -> tuple[Grid, str]:
    """Summed over the indices that are not wanted, and those that remain."""
    over = [k for k, index in enumerate(indices) if index not in wanted]
    return grid.summed(over), "".join(index for index in indices if index in wanted)


def _over(grid: Grid, indices: str, order: str) -> Grid:
    """With its axes in this order, and one of length 1 for each index that it lacks."""
    grid = grid.transposed([indices.index(index) for index in order if index in indices])
    for k, index in enumerate(order):
        grid = grid if index in indices else grid.with_new_axis(k)
    return grid
